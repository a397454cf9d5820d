"""Messages that are committed with what caused them, and published afterwards."""

import time
import uuid
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, func, select

from wardrota_contracts import ROSTERS_EXCHANGE, Event, RosterData, new_event, routing_key

from .._telemetry.traces import current_traceparent
from .database import Database, defer, note_news, take_turn
from .tables import outbox

WORK_EXCHANGE = "wardrota.work"
BATCH = 200
_POST = outbox.insert().inline()


class Letter(NamedTuple):
    exchange: str
    key: str
    event_id: str
    body: bytes
    traceparent: str | None


def _post(connection: Connection, letters: list[Letter]) -> None:
    if letters:
        defer(connection, _POST, (letter._asdict() | {"stored_at": time.time()} for letter in letters))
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


def relay(database: Database, deliver: Callable[[list[Letter]], None]) -> int:
    """Deliver the oldest letters, and delete them once that has succeeded. Return how many there were."""
    oldest = select(outbox.c.seq, *(outbox.c[name] for name in Letter._fields)).order_by(outbox.c.seq).limit(BATCH)
    if database.is_sqlite:  # its one write lock must not be held while the broker answers
        with database.reading() as connection:
            rows = connection.execute(oldest).all()
        if rows:
            deliver([Letter(*row[1:]) for row in rows])
            with database.writing() as connection:
                connection.execute(delete(outbox).where(outbox.c.seq <= rows[-1].seq))
        return len(rows)
    with database.writing() as connection:
        take_turn(connection, "relay")
        if rows := connection.execute(oldest).all():
            deliver([Letter(*row[1:]) for row in rows])
            connection.execute(delete(outbox).where(outbox.c.seq.in_([row.seq for row in rows])))
    return len(rows)


def age(connection: Connection) -> float:
    oldest = connection.scalar(select(func.min(outbox.c.stored_at)))
    return time.time() - oldest if oldest else 0.0
