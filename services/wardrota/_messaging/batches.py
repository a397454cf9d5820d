"""A consumer for a busy queue: it hands on what is waiting as one batch, and acknowledges the batch in one frame.

It reads aio-pika's underlying channel, because FastStream's work for each message costs as much as storing the event.
"""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

from aiormq import Channel
from aiormq.abc import DeliveredMessage

from .._intake.binary_mode import structured
from .._store.oversized import shortened
from .._telemetry import metrics
from .._telemetry.logs import log
from .topology import Queue

Delivery = tuple[bytes, str | None]
"""A body in structured mode, and the trace in its header."""


class InBatches(NamedTuple):
    """A handler of many deliveries. For each, True once it is stored; False gives it up to the dead-letter queue."""

    handle: Callable[[list[Delivery]], Awaitable[list[bool]]]


def delivery_of(body: bytes, content_type: str | None, headers: Mapping[str, object]) -> Delivery:
    parent = headers.get("traceparent")
    return structured(body, content_type, headers), parent if isinstance(parent, str) else None


class _Waiting(NamedTuple):
    tag: int
    delivery: Delivery | None
    """None if it could not be read."""


class BatchConsumer:
    """Needs a channel of its own, since an acknowledgement covers all earlier deliveries on that channel.

    For the same reason it acknowledges nothing more once a batch has failed. The broker then delivers that batch again.
    """

    def __init__(self, channel: Channel, queue: Queue, handler: InBatches) -> None:
        self._channel, self._queue, self._handler = channel, queue, handler
        self._waiting: list[_Waiting] = []
        self._has_work, self._is_draining = asyncio.Event(), False
        self._working = asyncio.create_task(self._work())

    async def start(self) -> None:
        await self._channel.basic_qos(prefetch_count=self._queue.prefetch)
        await self._channel.basic_consume(self._queue.name, self._receive)

    def check(self) -> None:
        """Raise what has ended its work, if anything has."""
        if self._working.cancelled():  # as aiormq does to whatever waits for a channel that closes
            raise ConnectionError("it closed a consumer's channel")
        if self._working.done():
            self._working.result()

    async def stop(self, seconds: float) -> None:
        """Take no more, and finish what has been delivered if the time allows."""
        try:
            if seconds:
                with suppress(Exception):
                    await asyncio.wait_for(self._drain(), seconds)
        finally:
            self._working.cancel()
            await asyncio.gather(self._working, return_exceptions=True)

    async def _drain(self) -> None:
        for name in list(self._channel.consumers):
            await self._channel.basic_cancel(name)
        self._is_draining = True
        self._has_work.set()
        await self._working
        await self._channel.close()  # which returns only when the broker has read the last acknowledgement

    async def _receive(self, message: DeliveredMessage) -> None:
        """Every message must join the line, or a later acknowledgement would cover it unseen."""
        properties, delivery = message.header.properties, None
        try:
            body, parent = delivery_of(message.body, properties.content_type, properties.headers or {})
            delivery = shortened(body), parent
        except Exception:
            log.exception("handler failed", queue=self._queue.name)
        self._waiting.append(_Waiting(message.delivery_tag or 0, delivery))
        self._has_work.set()

    async def _work(self) -> None:
        most = self._queue.prefetch // 2  # the other half arrives while this one is being stored
        while not self._is_draining:
            await self._has_work.wait()
            while self._waiting:
                batch, self._waiting = self._waiting[:most], self._waiting[most:]
                await self._settle(batch)
            self._has_work.clear()

    async def _settle(self, batch: list[_Waiting]) -> None:
        outcomes = iter(await self._handler.handle([delivery for _, delivery in batch if delivery]))
        last_handled = None
        for tag, delivery in batch:
            if delivery and next(outcomes):
                last_handled = tag
            else:
                metrics.DEAD_LETTERS.inc()
                await self._channel.basic_reject(tag, requeue=False)
        if last_handled:
            await self._channel.basic_ack(last_handled, multiple=True)
