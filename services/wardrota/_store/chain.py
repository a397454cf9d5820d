"""Appends to the audit trail, in the transaction of whatever is recorded.

Each record's hash covers its content and the hash before it. A published event is recorded whole. What must stay
erasable, an incoming event or a proposal's facts, is recorded by its *seal*, a digest.
"""

import hashlib
import json
import re
import uuid
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from wardrota_contracts import Event, InvalidEvent, RosterData, parse_roster_event

from .bulk import BulkInsert
from .database import at_commit, take_turn
from .tables import audit

GENESIS = "0" * 64
EVENT_SEALS, FACT_SEALS, AMENDMENTS = SEALS = "sealed.events", "sealed.facts", "sealed.amendments"
ERASURE, EXPIRY = "erasure", "expiry"
_SEALED_COLUMNS = "ward", "source", "id", "type", "time", "received_at", "digest", "salt"
_HEAD = select(audit.c.seq, audit.c.hash).order_by(audit.c.seq.desc()).limit(1)
_APPEND = BulkInsert(audit)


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


def published(body: bytes) -> Record:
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
    last = connection.execute(_HEAD).first()
    return (last.seq, last.hash) if last else (0, GENESIS)


def own_record(name: str, content: object, ward: str | None = None) -> Record:
    """One that is no published event."""
    return Record(
        0, "", str(uuid.uuid4()), name, stamp(datetime.now(UTC)), ward, None, None, json.dumps(content), "", ""
    )


def event_seal(row: Mapping[Any, Any]) -> str:
    """With a salt that is erased with the event, so that the seal cannot confirm a guess."""
    return hashlib.sha256(json.dumps([row[name] for name in _SEALED_COLUMNS]).encode() + row["body"]).hexdigest()


def event_seals(rows: Iterable[Mapping[Any, Any]]) -> Record:
    return own_record(EVENT_SEALS, [[row["ward"], row["source"], row["id"], event_seal(row)] for row in rows])


def fact_seal(row: Mapping[Any, Any]) -> str:
    return hashlib.sha256(row["proposed"].encode() + row["snapshot"]).hexdigest()


def fact_seals(rows: Iterable[Mapping[Any, Any]]) -> Record:
    return own_record(FACT_SEALS, [[row["proposal"], fact_seal(row)] for row in rows])


def append_now(connection: Connection, contents: list[Record]) -> None:
    """This holds the trail's lock until the commit."""
    if not contents:
        return
    take_turn(connection, "audit")
    (seq, previous), now, rows = head(connection), stamp(datetime.now(UTC)), []
    for content in contents:
        linked = content._replace(seq=seq + 1, recorded=now, previous=previous)
        seq, previous = linked.seq, linked.due_hash()
        rows.append(linked._asdict() | {"hash": previous})
    _APPEND(connection, rows)


def append(connection: Connection, contents: Iterable[Record]) -> None:
    at_commit(connection, append_now, contents)
