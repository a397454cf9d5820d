"""The service's link to RabbitMQ. When any part of it is lost, all of it is built again."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from aio_pika.abc import AbstractRobustConnection
from faststream import AckPolicy
from faststream.rabbit import Channel, RabbitBroker, RabbitExchange, RabbitQueue
from faststream.rabbit.message import RabbitMessage

from wardrota_contracts import CONTENT_TYPE

from .._runtime.errors import first_line
from .._store.outbox import WORK_EXCHANGE, Letter
from .._telemetry import metrics
from .._telemetry.logs import log
from .topology import Queue, declare

TIMEOUT = 10.0
DRAIN_SECONDS = 15.0

Handler = Callable[[bytes, str | None], Awaitable[bool]]
"""Takes a body and its trace. True once all is stored; False gives the message up to the dead-letter queue."""


class BrokerAway(Exception):
    pass


async def _as_sent(message: Any) -> Any:
    """FastStream's own decoder would drop broken JSON before a handler sees it."""
    return message


def _subscribe(broker: RabbitBroker, queue: Queue, channel: Channel, handler: Handler) -> None:
    subscriber = broker.subscriber(
        RabbitQueue(queue.name, declare=False),
        channel=channel,
        ack_policy=AckPolicy.MANUAL,
        decoder=_as_sent,
        no_reply=True,
    )

    async def consume(message: RabbitMessage) -> None:
        parent = message.headers.get("traceparent")
        try:
            is_handled = await handler(message.body, parent if isinstance(parent, str) else None)
        except Exception:
            log.exception("handler failed", queue=queue.name)
            is_handled = False
        if is_handled:
            await message.ack()
        else:
            metrics.DEAD_LETTERS.inc()
            await message.reject()

    subscriber(consume)
    # FastStream sets this only after it has begun to consume, and leaves a delivery before that unanswered.
    subscriber.running = True


class Link:
    def __init__(self, url: str, handlers: list[tuple[Queue, Handler]]) -> None:
        self._url, self._handlers = url, handlers
        self._broker: RabbitBroker | None = None
        self._lost = asyncio.Event()

    @property
    def is_up(self) -> bool:
        return self._broker is not None and not self._lost.is_set()

    async def keep_up(self) -> None:
        """Runs until it is cancelled, and then lets the handlers finish."""
        wait = 0.25
        while True:
            publishing = Channel(publisher_confirms=True, on_return_raises=True)
            broker = RabbitBroker(
                self._url,
                timeout=TIMEOUT,
                default_channel=publishing,
                graceful_timeout=DRAIN_SECONDS,
                logger=None,
                apply_types=False,  # its injection of arguments goes through a thread pool for every message
            )
            connection = None
            try:
                connection = await broker.connect()
                await self._serve(broker, connection)
                log.warning("lost the broker")
                wait = 0.25
            except Exception as error:
                log.warning("waiting for the broker", cause=first_line(error))
            finally:
                await self._close(broker, connection)
            await asyncio.sleep(wait)
            wait = min(2 * wait, 3)

    async def _serve(self, broker: RabbitBroker, connection: AbstractRobustConnection) -> None:
        self._lost = lost = asyncio.Event()
        connection.close_callbacks.add(lambda *_: lost.set())
        channels = [Channel(prefetch_count=queue.prefetch) for queue, _ in self._handlers]
        for (queue, handler), channel in zip(self._handlers, channels, strict=True):
            _subscribe(broker, queue, channel, handler)
        async with asyncio.timeout(3 * TIMEOUT):
            async with connection.channel() as declaring:
                await declare(declaring, *(queue for queue, _ in self._handlers))
            await broker.start()
            manager = broker.config.channel_manager
            consuming = [await (await manager.get_channel(channel)).get_underlay_channel() for channel in channels]
        self._broker = broker
        log.info("connected to the broker")
        # A closed channel or a deleted queue ends a consumer while the connection lives on.
        while not lost.is_set() and all(one.consumers and not one.is_closed for one in consuming):
            with suppress(TimeoutError):
                await asyncio.wait_for(lost.wait(), 0.25)
        lost.set()

    async def _close(self, broker: RabbitBroker, connection: AbstractRobustConnection | None) -> None:
        was_up, self._broker = self.is_up, None
        with suppress(Exception):
            async with asyncio.timeout(DRAIN_SECONDS + 2 if was_up else 0.5):
                await broker.stop()
        with suppress(Exception):
            async with asyncio.timeout(2):
                await connection.close() if connection else None

    async def publish(self, letters: list[Letter]) -> None:
        """Returns once the broker has confirmed them all."""
        broker, lost = self._broker, self._lost
        if broker is None or lost.is_set():
            raise BrokerAway
        sending = [
            broker.publish(
                letter.body,
                exchange=RabbitExchange(letter.exchange, declare=False),
                routing_key=letter.key,
                persist=True,
                timeout=TIMEOUT,
                message_id=letter.event_id,
                content_type="text/plain" if letter.exchange == WORK_EXCHANGE else CONTENT_TYPE,
                headers={"traceparent": letter.traceparent} if letter.traceparent else None,
            )
            for letter in letters
        ]
        try:
            async with asyncio.timeout(2 * TIMEOUT):
                # An exchange's first use looks it up, which would let the letters behind it overtake.
                for name in {letter.exchange for letter in letters}:
                    await broker.declare_exchange(RabbitExchange(name, declare=False))
                outcomes = await asyncio.gather(*sending, return_exceptions=True)
        except Exception as error:
            outcomes = [error]
        finally:
            for unsent in sending:
                unsent.close()
        if failure := next((one for one in outcomes if isinstance(one, BaseException)), None):
            log.warning("publishing failed", cause=type(failure).__name__)
            lost.set()  # declaring everything again also mends a deleted exchange or binding
            raise BrokerAway
