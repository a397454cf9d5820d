"""Messages that are committed with what caused them, and published afterwards."""

import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, Row, bindparam, delete, func, select, update

from wardrota_contracts import ROSTERS_EXCHANGE, Event, RosterData, new_event, routing_key

from .._telemetry import metrics
from .._telemetry.logs import log
from .._telemetry.traces import current_traceparent
from . import chain
from .bulk import BulkInsert
from .database import Database, at_commit, note_news, take_turn
from .tables import outbox

WORK_EXCHANGE = "wardrota.work"
BATCH = 200
RETRY_SECONDS = 30, 600
_POST = BulkInsert(outbox)


class Letter(NamedTuple):
    exchange: str
    key: str
    event_id: str
    body: bytes
    traceparent: str | None


_OLDEST = (
    select(outbox.c.seq, outbox.c.attempts, *(outbox.c[name] for name in Letter._fields))
    .where(func.coalesce(outbox.c.due_at, 0) <= bindparam("now", type_=outbox.c.due_at.type))
    .order_by(outbox.c.seq)
    .limit(BATCH)
)
_DELETE = delete(outbox).where(outbox.c.seq.in_(bindparam("done", expanding=True)))
Held = Literal["refused", "unconfirmed"]
Deliver = Callable[[list[Letter]], Mapping[str, Held]]
"""Returns, by id, the letters that are to be tried again later."""


def _post_now(connection: Connection, letters: list[Letter]) -> None:
    """After the trail's lock, so that the outbox and the trail have one order."""
    _POST(connection, [letter._asdict() | {"stored_at": time.time()} for letter in letters])


def _post(connection: Connection, letters: list[Letter]) -> None:
    if letters:
        chain.append(connection, (chain.published(one.body) for one in letters if one.exchange == ROSTERS_EXCHANGE))
        at_commit(connection, _post_now, letters)
        note_news(connection)


def publish(connection: Connection, news: Sequence[RosterData], now: datetime) -> list[Letter]:
    events: list[Event[RosterData]] = [
        new_event(data, source="wardrota", id=str(uuid.uuid4()), time=now) for data in news
    ]
    parent = current_traceparent()
    letters = [Letter(ROSTERS_EXCHANGE, routing_key(one.data), one.id, one.to_bytes(), parent) for one in events]
    _post(connection, letters)
    return letters


def call_planner(connection: Connection, ward: str) -> None:
    _post(connection, [Letter(WORK_EXCHANGE, "due", str(uuid.uuid4()), ward.encode(), None)])


def _settle(connection: Connection, rows: Sequence[Row[*tuple[Any, ...]]], held: Mapping[str, Held]) -> None:
    """A refusal means that some queue is full. The others have the letter, so each new try is a duplicate for them."""
    done = []
    for row in rows:
        why, attempts = held.get(row.event_id), row.attempts or 0
        if not why or (why == "refused" and attempts >= len(RETRY_SECONDS)):
            done.append(row.seq)
        else:
            due_at = time.time() + RETRY_SECONDS[min(attempts, len(RETRY_SECONDS) - 1)]
            connection.execute(
                update(outbox).where(outbox.c.seq == row.seq).values(attempts=attempts + 1, due_at=due_at)
            )
        if why:
            metrics.HELD.labels("given_up" if row.seq in done else why).inc()
    connection.execute(_DELETE, {"done": done})
    if held:
        words = "a subscriber's queue is full or not available, so it misses events"
        log.error(
            words,
            count=len(held),
            first=next(iter(held)),
            keys=sorted({row.key for row in rows if row.event_id in held})[:5],
        )


def relay(database: Database, deliver: Deliver) -> int:
    """Deliver the oldest letters that are due, and delete them once that has succeeded. Return how many there were."""

    def delivered(rows: Sequence[Row[*tuple[Any, ...]]]) -> Mapping[str, Held]:
        return deliver([Letter(*row[2:]) for row in rows])

    if database.is_sqlite:  # its one write lock must not be held while the broker answers
        with database.reading() as connection:
            rows = connection.execute(_OLDEST, {"now": time.time()}).all()
        if rows:
            held = delivered(rows)
            with database.writing() as connection:
                _settle(connection, rows, held)
        return len(rows)
    with database.writing() as connection:
        take_turn(connection, "relay")
        if rows := connection.execute(_OLDEST, {"now": time.time()}).all():
            _settle(connection, rows, delivered(rows))
    return len(rows)


def age(connection: Connection) -> float:
    """Of the oldest letter that has never reached the broker."""
    oldest = connection.scalar(select(func.min(outbox.c.stored_at)).where(outbox.c.attempts.is_(None)))
    return time.time() - oldest if oldest else 0.0
