"""The consumers' connection. It never publishes, so a broker's alarm cannot block it."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, cast

import aiormq
from aio_pika.abc import AbstractChannel, AbstractRobustConnection
from faststream import AckPolicy
from faststream.rabbit import Channel, RabbitBroker, RabbitQueue
from faststream.rabbit.message import RabbitMessage

from .._telemetry import metrics
from .._telemetry.logs import log
from .batches import BatchConsumer, InBatches, delivery_of
from .failover import PROBE_SECONDS, TIMEOUT, Kept
from .topology import Queue, bind, declare, retire_audit_queue

DRAIN_SECONDS = 15.0
_BATCH_DRAIN_SECONDS = 10.0

OneByOne = Callable[[bytes, str | None], Awaitable[bool]]
"""Takes a body and its trace. True once all is stored; False gives the message up to the dead-letter queue."""
Handler = OneByOne | InBatches


async def _as_sent(message: Any) -> Any:
    """FastStream's own decoder would drop broken JSON before a handler sees it."""
    return message


async def _underlying(channel: AbstractChannel) -> aiormq.Channel:
    return cast(aiormq.Channel, await channel.get_underlay_channel())


def _subscribe(broker: RabbitBroker, queue: Queue, channel: Channel, handler: OneByOne) -> None:
    subscriber = broker.subscriber(
        RabbitQueue(queue.name, declare=False),
        channel=channel,
        ack_policy=AckPolicy.MANUAL,
        decoder=_as_sent,
        no_reply=True,
    )

    async def consume(message: RabbitMessage) -> None:
        try:
            is_handled = await handler(*delivery_of(message.body, message.content_type, message.headers))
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


class Consumers(Kept):
    purpose = "consuming"

    def __init__(
        self, urls: list[str], handlers: list[tuple[Queue, Handler]], record: Callable[[list[bytes]], Awaitable[None]]
    ) -> None:
        """`record` takes what an earlier release left in its audit queue."""
        super().__init__(urls)
        self._handlers, self._queues, self._record = handlers, [queue for queue, _ in handlers], record

    async def _use(self, url: str) -> None:
        # Without `apply_types`, since its injection of arguments goes through a thread pool for every message.
        broker = RabbitBroker(url, timeout=TIMEOUT, graceful_timeout=DRAIN_SECONDS, logger=None, apply_types=False)
        connection, may_drain = None, True
        in_batches: list[BatchConsumer] = []
        try:
            connection = await asyncio.wait_for(broker.connect(), TIMEOUT)
            await self._consume(broker, connection, in_batches)
            may_drain = False
        except Exception:
            may_drain = False
            raise
        finally:
            may_drain &= self.is_up
            self._lost()
            for consumer in in_batches:  # first, because stopping FastStream closes the connection
                await consumer.stop(_BATCH_DRAIN_SECONDS if may_drain else 0)
            with suppress(Exception):
                await asyncio.wait_for(broker.stop(), DRAIN_SECONDS + 2 if may_drain else 0.5)
            with suppress(Exception):
                await asyncio.wait_for(connection.close(), 1) if connection else None

    async def _start(
        self, broker: RabbitBroker, connection: AbstractRobustConnection, in_batches: list[BatchConsumer]
    ) -> list[aiormq.Channel]:
        """Returns the consumers' channels, and adds those that FastStream does not run to `in_batches`."""
        consuming, subscribed = [], []
        for queue, handler in self._handlers:
            if isinstance(handler, InBatches):
                consuming.append(await _underlying(await connection.channel()))
                in_batches.append(BatchConsumer(consuming[-1], queue, handler))
                await in_batches[-1].start()
            else:
                subscribed.append(Channel(prefetch_count=queue.prefetch))
                _subscribe(broker, queue, subscribed[-1], handler)
        await broker.start()
        manager = broker.config.channel_manager
        return consuming + [await _underlying(await manager.get_channel(one)) for one in subscribed]

    async def _consume(
        self, broker: RabbitBroker, connection: AbstractRobustConnection, in_batches: list[BatchConsumer]
    ) -> None:
        lost = asyncio.Event()
        connection.close_callbacks.add(lambda *_: lost.set())
        async with asyncio.timeout(3 * TIMEOUT):
            declaring = await (await connection.channel()).get_underlay_channel()
            await declare(declaring, *self._queues)
            consuming = await self._start(broker, connection, in_batches)
        retiring = asyncio.create_task(retire_audit_queue(declaring.connection, self._record))
        try:
            # A closed channel or a deleted queue ends a consumer while the connection lives on.
            while not lost.is_set() and all(one.consumers and not one.is_closed for one in consuming):
                for consumer in in_batches:
                    consumer.check()
                self._answered()
                with suppress(TimeoutError):
                    await asyncio.wait_for(lost.wait(), PROBE_SECONDS)
                async with asyncio.timeout(TIMEOUT):
                    await bind(declaring, *self._queues)  # nothing tells a consumer that its exchange was deleted
        finally:
            retiring.cancel()
