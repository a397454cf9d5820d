"""What is remembered of an erasure, so that old events do not undo it: her id, and up to when."""

import base64
import hashlib
import json
import re
from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import Connection, select

from wardrota_contracts import AbsenceCancelled, DutyCancelled, Event, SheetMapped, StaffingData

from .tables import wards

_NOT_OF_NURSES = {
    *("specversion", "id", "source", "type", "subject", "ward", "proposal", "option", "grade", "count", "name", "by"),
    *("absence", "duty", "swap", "request", "opening", "booking", "shift", "shifts", "was", "code", "kind"),
    *("role", "roles", "teams", "agency", "strength", "hours", "days", "nights"),
}
"""The fields of a message whose value may be the same as a short id by chance."""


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

    def add_nameless(self, now: datetime) -> str:
        """For a bank nurse's name. What is stored has to change, so that a plan under way does not write it back."""
        earlier = self._times.setdefault("bank", {})
        earlier[str(len(earlier))] = now.isoformat()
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


def _unescaped(text: str) -> str:
    halves = re.sub(r"\\u([0-9a-fA-F]{4})", lambda escape: chr(int(escape[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _unpacked(packed: str) -> bytes:
    """As much as can be read of base64 that may be wrapped or cut short."""
    letters = re.sub(r"\\[nr]|[^A-Za-z0-9+/]", "", packed.translate(str.maketrans("-_", "+/")))
    return base64.b64decode((letters[:-1] if len(letters) % 4 == 1 else letters) + "==")


def as_text(body: bytes, encoding: str = "utf-8") -> str:
    """A message that need not be JSON, or UTF-8, with its escapes undone, and followed by what it has in base64."""
    text = _unescaped(body.replace(b"\0", b"").decode(encoding, "replace"))
    packed = re.findall(r'"data_base64"\s*:\s*"([^"]*)', text)
    return "\n".join([text, *(_unescaped(_unpacked(one).decode(encoding, "replace")) for one in packed)])


def values_in(text: str, *fields: str) -> set[str]:
    """The texts and numbers that these fields have, in a message that need not be JSON."""
    found = re.findall(rf"""["'](?:{"|".join(fields)})["']\s*:\s*(?:"([^"]*)|'([^']*)|(\d+))""", text)
    return {"".join(forms) for forms in found}


def has_id(text: str, nurse: str) -> bool:
    """In a field that holds nurses, or that is not known. The id 1 is not meant by an event's `"id": "1"`."""
    places = re.finditer(rf"""(?:["'](\w{{1,64}})["']\s*:|[:{{,\[])[\s\[]{{0,64}}["']{re.escape(nurse)}["']""", text)
    return any(place[1] not in _NOT_OF_NURSES for place in places) or nurse in values_in(text, "nurse", "colleague")


def is_about_the_erased(connection: Connection, body: bytes) -> bool:
    """For a message that is rejected, and whose ward may be unreadable."""
    rows = connection.execute(select(wards.c.ward, wards.c.erased).where(wards.c.erased.is_not(None))).all()
    text = as_text(body) if rows else ""
    named = values_in(text, "ward")
    return any(ward in named and any(has_id(text, one) for one in Erased(erased).nurses) for ward, erased in rows)
