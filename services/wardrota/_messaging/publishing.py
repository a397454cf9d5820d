"""The connection that publishes, with confirms."""

import asyncio
from contextlib import suppress
from typing import cast

import aio_pika
from aiormq import Channel, DeliveryError, PublishError, spec
from aiormq.abc import AbstractChannel

from wardrota_contracts import CONTENT_TYPE

from .._store.outbox import WORK_EXCHANGE, Held, Letter
from .._telemetry.logs import log
from .failover import PROBE_SECONDS, TIMEOUT, Kept
from .topology import PROBE_EXCHANGE, Queue, declare

_CONFIRM_SECONDS = 10.0


class BrokerAway(Exception):
    pass


async def _is_blocked(channel: AbstractChannel) -> bool:
    """By an alarm. Another connection would be blocked too, so this one waits."""
    try:
        await asyncio.wait_for(channel.connection.ready(), 0.05)
    except TimeoutError:
        return not channel.connection.is_closed
    return False


class Publisher(Kept):
    purpose = "publishing"

    def __init__(self, urls: list[str], queues: list[Queue]) -> None:
        """A letter that one of this process's `queues` should get is sent again if no queue does."""
        super().__init__(urls)
        self._queues, self._failed = queues, asyncio.Event()
        self._channel: AbstractChannel | None = None
        self._must_arrive = {WORK_EXCHANGE, *(queue.exchange for queue in queues)}

    async def _use(self, url: str) -> None:
        connection = await asyncio.wait_for(aio_pika.connect(url), TIMEOUT)
        self._failed = failed = asyncio.Event()
        connection.close_callbacks.add(lambda *_: failed.set())
        try:
            async with asyncio.timeout(3 * TIMEOUT):
                channel = await (await connection.channel(on_return_raises=True)).get_underlay_channel()
                await declare(channel, *self._queues)
            self._channel = channel
            while not failed.is_set():
                await self._probe(channel)
                with suppress(TimeoutError):
                    await asyncio.wait_for(failed.wait(), PROBE_SECONDS)
        finally:
            self._channel = None
            self._lost()
            failed.set()
            with suppress(Exception):
                await asyncio.wait_for(connection.close(), 1)

    async def _probe(self, channel: AbstractChannel) -> None:
        """The broker tells of an alarm only those who publish, so this publishes, to no queue."""
        probing = asyncio.ensure_future(channel.basic_publish(b"", exchange=PROBE_EXCHANGE))
        try:
            was_blocked = False
            while not (await asyncio.wait([probing], timeout=TIMEOUT))[0]:
                if is_blocked := await _is_blocked(channel):
                    log.warning("the broker blocks publishing; it has a memory or disk alarm")
                elif not was_blocked:
                    raise TimeoutError("it does not answer")
                was_blocked = is_blocked
            probing.result()
        finally:
            probing.cancel()
        self._answered()

    async def _send(self, channel: AbstractChannel, letter: Letter) -> Held | None:
        properties = spec.Basic.Properties(
            content_type="text/plain" if letter.exchange == WORK_EXCHANGE else CONTENT_TYPE,
            delivery_mode=2,
            message_id=letter.event_id,
            headers={"traceparent": letter.traceparent} if letter.traceparent else None,
        )
        try:
            await cast(Channel, channel).basic_publish(
                letter.body,
                properties=properties,
                mandatory=letter.exchange in self._must_arrive,
                exchange=letter.exchange,
                routing_key=letter.key,
                wait=False,  # for the confirm only: waiting for the socket too would send the letters one at a time
            )
        except PublishError:
            raise
        except DeliveryError:
            return "refused"
        return None

    async def publish(self, letters: list[Letter]) -> dict[str, Held]:
        """Returns those, by id, that the broker did not confirm although it is there."""
        channel, failed = self._channel, self._failed
        if channel is None or not self.is_up:
            raise BrokerAway
        sending = [asyncio.ensure_future(self._send(channel, letter)) for letter in letters]
        done, waiting = await asyncio.wait(sending, timeout=_CONFIRM_SECONDS)
        for task in waiting:
            task.cancel()
        failures = [asyncio.CancelledError() if task.cancelled() else task.exception() for task in done]
        if failure := next(filter(None, failures), None):
            log.warning("publishing failed", cause=type(failure).__name__)
            failed.set()  # declaring everything again also mends a deleted exchange or binding
        if failure or (waiting and (failed.is_set() or not self.is_up)):
            raise BrokerAway
        outcomes: list[Held | None] = [task.result() if task in done else "unconfirmed" for task in sending]
        return {letter.event_id: held for letter, held in zip(letters, outcomes, strict=True) if held}
