"""What is remembered of an erasure, so that old events do not undo it: her id, and up to when."""

import hashlib
import json
import re
from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import Connection, select

from wardrota_contracts import AbsenceCancelled, DutyCancelled, Event, SheetMapped, StaffingData

from .tables import wards


def _mark(absence: str) -> str:
    return hashlib.sha256(absence.encode()).hexdigest()[:16]


class Erased:
    def __init__(self, stored: str | None) -> None:
        self._times: dict[str, dict[str, str]] = {"nurses": {}, "absences": {}} | json.loads(stored or "{}")
        self.stored, self.nurses = stored, self._times["nurses"].keys()

    def add(self, nurse: str, absences: Iterable[str], until: datetime) -> str:
        """Returns all, as it is stored. The id of an absence or a duty may be telling, so only a mark of it is kept."""
        self._times["nurses"][nurse] = until.isoformat()
        self._times["absences"].update(dict.fromkeys(map(_mark, absences), until.isoformat()))
        return json.dumps(self._times)

    def voids(self, event: Event[StaffingData]) -> bool:
        """A later event about the same id is taken: she may have come back."""
        data, times = event.data, self._times["nurses"]
        about: list[str | None] = (
            list(data.nurses.values()) if isinstance(data, SheetMapped) else [getattr(data, "nurse", None)]
        )
        if isinstance(data, AbsenceCancelled | DutyCancelled):
            key = data.absence if isinstance(data, AbsenceCancelled) else data.duty
            about, times = [_mark(key)], self._times["absences"]
        return any(event.time <= datetime.fromisoformat(times[one]) for one in about if one in times)


def erased_from(connection: Connection, ward: str) -> str | None:
    """As it is stored. What was read before this changed must not be written back."""
    stored: str | None = connection.scalar(select(wards.c.erased).where(wards.c.ward == ward))
    return stored


def as_text(body: bytes) -> str:
    """A message that need not be JSON, or UTF-8, with its escapes undone."""
    text = body.replace(b"\0", b"").decode(errors="replace")
    return re.sub(r"\\u([0-9a-fA-F]{4})", lambda escape: chr(int(escape[1], 16)), text)


def has_value(text: str, value: str) -> bool:
    """Whether a field has it, or is named by it."""
    return bool(re.search(rf"""[:{{,\[]\s*["']{re.escape(value)}["']""", text))


def is_about_the_erased(connection: Connection, body: bytes) -> bool:
    """For a message that is rejected, and whose ward may be unreadable."""
    rows = connection.execute(select(wards.c.ward, wards.c.erased).where(wards.c.erased.is_not(None))).all()
    text = as_text(body) if rows else ""
    return any(
        has_value(text, ward) and any(has_value(text, one) for one in Erased(erased).nurses) for ward, erased in rows
    )
