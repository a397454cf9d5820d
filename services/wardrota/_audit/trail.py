"""Appending to the trail, and reading it. Each record's hash covers its content and the hash before it."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, select

from wardrota_contracts import Event, InvalidEvent, RosterData, parse_roster_event

from .._store.database import Database, take_turn
from .._store.tables import audit

GENESIS = "0" * 64
PAGE = 200


class Record(NamedTuple):
    seq: int
    recorded: str
    event_id: str
    name: str
    time: str
    ward: str | None
    week: str | None
    proposal: str | None
    body: str
    previous: str
    hash: str

    def holds(self, day: date) -> bool:
        """Whether it is about the week or period of this date."""
        try:
            first = date.fromisoformat(self.week or "")
            last = json.loads(self.body)["data"].get("last_day")
            return first <= day and (str(day) <= last if last else (day - first).days < 7)
        except (ValueError, LookupError, TypeError, AttributeError):
            return False

    def due_hash(self) -> str:
        return hashlib.sha256(json.dumps(self[:-1], default=repr).encode()).hexdigest()

    @property
    def event(self) -> Event[RosterData]:
        return parse_roster_event(self.body.encode())


def stamp(moment: datetime) -> str:
    """Of fixed width, so that text sorts as time does."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def _content(body: bytes) -> Record:
    """Read as plain JSON, so that an event type from a newer release is recorded too."""
    try:
        event: dict[str, Any] = json.loads(body.decode())
        name = re.sub(r"^wardrota\.|\.v[12]$", "", event["type"])
        data = event["data"]
        about = data.get("ward"), data.get("week") or data.get("first_day"), data.get("proposal")
        ward, week, proposal = (value if isinstance(value, str) else None for value in about)
        time = stamp(datetime.fromisoformat(event["time"]))
        return Record(0, "", str(event["id"]), name, time, ward, week, proposal, body.decode(), "", "")
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InvalidEvent("message: is not one of Wardrota's events") from None


def head(connection: Connection) -> tuple[int, str]:
    last = connection.execute(select(audit.c.seq, audit.c.hash).order_by(audit.c.seq.desc()).limit(1)).first()
    return (last.seq, last.hash) if last else (0, GENESIS)


def record(database: Database, bodies: Sequence[bytes]) -> None:
    """Append the events that the trail does not have yet."""
    contents = {content.event_id: content for content in map(_content, bodies)}
    if not contents:
        return
    with database.writing() as connection:
        take_turn(connection, "audit")
        known = set(connection.scalars(select(audit.c.event_id).where(audit.c.event_id.in_(contents))))
        (seq, previous), rows = head(connection), []
        for content in contents.values():
            if content.event_id not in known:
                linked = content._replace(seq=seq + 1, recorded=stamp(datetime.now(UTC)), previous=previous)
                seq, previous = linked.seq, linked.due_hash()
                rows.append(linked._asdict() | {"hash": previous})
        if rows:
            connection.execute(audit.insert(), rows)


def read(database: Database, *conditions: ColumnElement[bool], after: int | None = None) -> Iterator[Record]:
    """In order, a page at a time, so that neither memory nor a transaction grows with the trail."""
    matching = select(*(audit.c[name] for name in Record._fields)).where(*conditions).order_by(audit.c.seq).limit(PAGE)
    while True:
        with database.reading() as connection:
            page = connection.execute(matching if after is None else matching.where(audit.c.seq > after)).all()
        yield from (Record(*row) for row in page)
        if len(page) < PAGE:
            return
        after = page[-1].seq
