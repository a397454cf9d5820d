"""The exchanges and queues. Every process declares them."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, NamedTuple

from aiormq import AMQPError, ChannelInvalidStateError
from aiormq.abc import AbstractChannel, AbstractConnection

from wardrota_contracts import ROSTERS_EXCHANGE, STAFFING_EXCHANGE

from .._store.outbox import WORK_EXCHANGE

DEAD = "wardrota.dead"
PROBE_EXCHANGE = "wardrota.probe"
_OLD_AUDIT = "wardrota.audit"

_GUARDED = {
    "x-queue-type": "quorum",
    "x-dead-letter-exchange": DEAD,
    # Together these two keep a dead letter until the dead-letter queue has confirmed it.
    "x-dead-letter-strategy": "at-least-once",
    "x-overflow": "reject-publish",
    # RabbitMQ 4 would give up after 20 deliveries, which a run of restarts can reach with a good event.
    "x-delivery-limit": 1_000,
}


class Queue(NamedTuple):
    name: str
    exchange: str
    prefetch: int
    arguments: dict[str, Any] = _GUARDED


INTAKE = Queue("wardrota.intake", STAFFING_EXCHANGE, 512)
PLANNER = Queue("wardrota.planner", WORK_EXCHANGE, 0)  # a planner sets its prefetch by its number of workers
NOTIFIER = Queue("wardrota.notifier", ROSTERS_EXCHANGE, 64)
# Listing dead letters returns them to the queue, which counts as a delivery.
DEAD_LETTERS = Queue(DEAD, DEAD, 0, {"x-queue-type": "quorum", "x-delivery-limit": 1_000_000})


def _with_common(queues: tuple[Queue, ...]) -> list[Queue]:
    return list({queue.name: queue for queue in (DEAD_LETTERS, INTAKE, PLANNER, *queues)}.values())


async def bind(channel: AbstractChannel, *more: Queue) -> None:
    """This is cheap enough to repeat, and fails if a queue is missing."""
    for exchange in (DEAD, STAFFING_EXCHANGE, WORK_EXCHANGE, ROSTERS_EXCHANGE):
        await channel.exchange_declare(exchange=exchange, exchange_type="topic", durable=True)
    for queue in _with_common(more):
        await channel.queue_bind(queue.name, queue.exchange, "#")


async def declare(channel: AbstractChannel, *more: Queue) -> None:
    for queue in _with_common(more):
        await channel.queue_declare(queue.name, durable=True, arguments=queue.arguments)
    await channel.exchange_declare(exchange=PROBE_EXCHANGE, exchange_type="fanout", durable=True)
    await bind(channel, *more)


async def retire_audit_queue(connection: AbstractConnection, record: Callable[[list[bytes]], Awaitable[None]]) -> None:
    """The first release filled the trail through a queue. What is left in it is recorded, and the queue deleted."""
    with suppress(AMQPError, ChannelInvalidStateError):  # usually there is none
        channel = await connection.channel()
        await channel.queue_declare(_OLD_AUDIT, passive=True)
        await channel.queue_unbind(_OLD_AUDIT, ROSTERS_EXCHANGE, "#")
        while tag := (message := await channel.basic_get(_OLD_AUDIT)).delivery_tag:
            await record([message.body])
            await channel.basic_ack(tag)
        await channel.queue_delete(_OLD_AUDIT)
        await channel.close()
