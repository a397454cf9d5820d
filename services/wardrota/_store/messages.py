"""The log of events taken in, and the messages that were rejected."""

import hashlib
import json
import secrets
import time
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from itertools import compress
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, select

from wardrota_contracts import MAX_BYTES, Event, InvalidEvent, StaffingData

from . import chain
from .bulk import BulkInsert
from .database import Database, upsert
from .oversized import size_and_digest
from .tables import events, rejections

ERASED = "erased"
"""The type and the digest of an event of which only its name is left."""
_KEY = "ward", "source", "id"
_SALT_BYTES = 16
_SORTED = json.JSONEncoder(sort_keys=True, check_circular=False)
_LOG = BulkInsert(events, lambda insert: insert.on_conflict_do_nothing().returning(*(events.c[name] for name in _KEY)))


def blanked(row: Mapping[Any, Any]) -> dict[str, Any]:
    return {**row, "type": ERASED, "digest": ERASED, "salt": "", "body": b'{"data": {}}'}


def row_of(event: Event[StaffingData], body: bytes, has_own_time: bool = True) -> dict[str, Any]:
    """Spacing, the order of fields and defaults do not change the digest. Nor does a time of arrival."""
    moment = event.time.astimezone(UTC).isoformat()
    data = event.data.model_dump(mode="json", exclude_defaults=True)
    content = _SORTED.encode([event.type, moment if has_own_time else None, data])
    about = {"source": event.source, "id": event.id, "ward": event.data.ward, "type": event.type, "time": moment}
    digest = hashlib.sha256(content.encode()).hexdigest()
    return {**about, "received_at": time.time(), "digest": digest, "body": body}


def _salted(rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """Drawn all at once, since each draw gives up the interpreter's lock. A blanked row keeps its empty salt."""
    drawn = secrets.token_bytes(_SALT_BYTES * len(rows))
    salts = (drawn[at : at + _SALT_BYTES].hex() for at in range(0, len(drawn), _SALT_BYTES))
    return [{"salt": salt} | row for salt, row in zip(salts, rows, strict=True)]


def log_once(connection: Connection, rows: Sequence[dict[str, Any]]) -> list[bool]:
    """For each, whether it is new. Raise `InvalidEvent` if one repeats an id of its ward with other content."""
    rows = _salted(rows)
    keys, are_new = list(map(itemgetter(*_KEY), rows)), []
    unseen = set(map(tuple, _LOG(connection, rows)))
    for key in keys:
        are_new.append(key in unseen)
        unseen.discard(key)
    if repeats := [(*key, row["digest"]) for key, row, is_new in zip(keys, rows, are_new, strict=True) if not is_new]:
        named = (events.c[name].in_({key[at] for key in repeats}) for at, name in enumerate(_KEY))
        stored = set(
            map(tuple, connection.execute(select(*(events.c[name] for name in (*_KEY, "digest"))).where(*named)))
        )
        if any(one[3] != ERASED and stored.isdisjoint({one, (*one[:3], ERASED)}) for one in repeats):
            raise InvalidEvent("id: this source has already sent this id with other content")
    new = list(compress(rows, are_new))
    chain.append(connection, (chain.event_seals(new[at : at + 500]) for at in range(0, len(new), 500)))
    return are_new


def earlier_rejection(connection: Connection, body: bytes) -> str | None:
    same = rejections.c.digest == hashlib.sha256(body).hexdigest()
    reason: str | None = connection.scalar(select(rejections.c.reason).where(same))
    return reason


def keep_rejected(connection: Connection, body: bytes, ward: str | None, reason: str, keeps_body: bool) -> bool:
    """False if this very message was rejected before."""
    size, digest = size_and_digest(body)
    row = {"digest": digest, "ward": ward, "reason": reason, "received_at": time.time()}
    insert = upsert(connection.dialect.name, rejections).on_conflict_do_nothing().returning(rejections.c.number)
    kept = {"size": size, "body": body[:MAX_BYTES]} if keeps_body else {"size": 0, "body": b""}
    return connection.scalar(insert, row | kept) is not None


def has_events(database: Database) -> bool:
    with database.reading() as connection:
        return connection.scalar(select(events.c.id).limit(1)) is not None


def times_configured(connection: Connection, ward: str) -> list[datetime]:
    arrivals = select(events.c.received_at).filter_by(ward=ward, type="wardrota.ward.configured.v1")
    return [datetime.fromtimestamp(moment, UTC) for moment in connection.scalars(arrivals)]
