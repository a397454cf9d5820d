"""The exchanges and queues. Every process declares them, so the audit queue fills before an auditor first runs."""

from typing import Any, NamedTuple

from aio_pika import ExchangeType
from aio_pika.abc import AbstractChannel

from wardrota_contracts import ROSTERS_EXCHANGE, STAFFING_EXCHANGE

from .._store.outbox import WORK_EXCHANGE

DEAD = "wardrota.dead"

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


INTAKE = Queue("wardrota.intake", STAFFING_EXCHANGE, 64)
PLANNER = Queue("wardrota.planner", WORK_EXCHANGE, 2)
AUDIT = Queue("wardrota.audit", ROSTERS_EXCHANGE, 64)
NOTIFIER = Queue("wardrota.notifier", ROSTERS_EXCHANGE, 64)
# Listing dead letters returns them to the queue, which counts as a delivery.
DEAD_LETTERS = Queue(DEAD, DEAD, 0, {"x-queue-type": "quorum", "x-delivery-limit": 1_000_000})


async def declare(channel: AbstractChannel, *more: Queue) -> None:
    for queue in (DEAD_LETTERS, INTAKE, PLANNER, AUDIT, *more):
        exchange = await channel.declare_exchange(queue.exchange, ExchangeType.TOPIC, durable=True)
        declared = await channel.declare_queue(queue.name, durable=True, arguments=queue.arguments)
        await declared.bind(exchange, "#")
