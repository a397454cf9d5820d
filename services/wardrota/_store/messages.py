"""The log of events taken in, and the messages that were rejected."""

import hashlib
import json
import time
from collections.abc import Sequence
from datetime import UTC
from functools import cache

from sqlalchemy import Connection, Executable, select

from wardrota_contracts import MAX_BYTES, Event, InvalidEvent, StaffingData

from .database import upsert
from .tables import events, rejections


@cache
def _log_events(dialect: str) -> Executable:
    return upsert(dialect, events).on_conflict_do_nothing().returning(events.c.source, events.c.id)


def _row(event: Event[StaffingData], body: bytes) -> dict[str, object]:
    """Spacing, the order of fields and defaults do not change the digest."""
    moment = event.time.astimezone(UTC).isoformat()
    content = json.dumps(
        [event.type, moment, event.data.model_dump(mode="json", exclude_defaults=True)], sort_keys=True
    )
    about = {"source": event.source, "id": event.id, "ward": event.data.ward, "type": event.type, "time": moment}
    return {**about, "received_at": time.time(), "digest": hashlib.sha256(content.encode()).hexdigest(), "body": body}


def log_once(connection: Connection, messages: Sequence[tuple[Event[StaffingData], bytes]]) -> list[bool]:
    """For each message, whether it is new. Raise `InvalidEvent` if one repeats an id with other content."""
    rows = [_row(event, body) for event, body in messages]
    unseen = {(source, event_id) for source, event_id in connection.execute(_log_events(connection.dialect.name), rows)}
    are_new = []
    for row in rows:
        are_new.append((row["source"], row["id"]) in unseen)
        unseen.discard((row["source"], row["id"]))
    if repeats := [row for row, is_new in zip(rows, are_new, strict=True) if not is_new]:
        named = (events.c[name].in_({row[name] for row in repeats}) for name in ("source", "id"))
        stored = set(
            map(tuple, connection.execute(select(events.c.source, events.c.id, events.c.digest).where(*named)))
        )
        if any((row["source"], row["id"], row["digest"]) not in stored for row in repeats):
            raise InvalidEvent("id: this source has already sent this id with other content")
    return are_new


def earlier_rejection(connection: Connection, body: bytes) -> str | None:
    same = rejections.c.digest == hashlib.sha256(body).hexdigest()
    reason: str | None = connection.scalar(select(rejections.c.reason).where(same))
    return reason


def keep_rejected(connection: Connection, body: bytes, ward: str | None, reason: str) -> bool:
    """False if this very message was rejected before."""
    row = {"digest": hashlib.sha256(body).hexdigest(), "ward": ward, "reason": reason, "received_at": time.time()}
    insert = upsert(connection.dialect.name, rejections).on_conflict_do_nothing().returning(rejections.c.number)
    return connection.scalar(insert, row | {"size": len(body), "body": body[:MAX_BYTES]}) is not None
