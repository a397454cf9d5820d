"""The log of events taken in, and the messages that were rejected."""

import hashlib
import json
import time
from datetime import UTC
from functools import cache

from sqlalchemy import Connection, Executable, select

from wardrota_contracts import Event, InvalidEvent, StaffingData
from wardrota_contracts._values import MAX_BYTES

from .database import upsert
from .tables import events, rejections


@cache
def _log_event(dialect: str) -> Executable:
    return upsert(dialect, events).on_conflict_do_nothing().returning(events.c.id)


def log_once(connection: Connection, event: Event[StaffingData], body: bytes) -> bool:
    """False for a duplicate. Spacing, the order of fields and defaults do not make other content."""
    moment = event.time.astimezone(UTC).isoformat()
    content = json.dumps(
        [event.type, moment, event.data.model_dump(mode="json", exclude_defaults=True)], sort_keys=True
    )
    digest = hashlib.sha256(content.encode()).hexdigest()
    row = {"source": event.source, "id": event.id, "ward": event.data.ward, "type": event.type, "time": moment}
    if connection.scalar(
        _log_event(connection.dialect.name), row | {"received_at": time.time(), "digest": digest, "body": body}
    ):
        return True
    if digest != connection.scalar(
        select(events.c.digest).where(events.c.source == event.source, events.c.id == event.id)
    ):
        raise InvalidEvent("id: this source has already sent this id with other content")
    return False


def keep_rejected(connection: Connection, body: bytes, ward: str | None, reason: str) -> bool:
    """False if this very message was rejected before."""
    row = {"digest": hashlib.sha256(body).hexdigest(), "ward": ward, "reason": reason, "received_at": time.time()}
    insert = upsert(connection.dialect.name, rejections).on_conflict_do_nothing().returning(rejections.c.number)
    return connection.scalar(insert, row | {"size": len(body), "body": body[:MAX_BYTES]}) is not None
