"""Bank staff are no nurses of the ward. All that is held about one of them is the `name` in her bookings."""

import json
import re
from collections.abc import Iterator

from sqlalchemy import RowMapping

from wardrota_domain import BookingFact

from .._store.erased import values_in
from .._store.tables import events, facts
from .amending import Amender, Json, changed, changed_snapshot
from .names import Names
from .rejected import Rejected, rejected_of

_BETWEEN_NAMES = re.compile(r"\s*[,;&/]\s*|\s+(?:and|und)\s+")


class Bookings:
    """Those that name one person, or did so once. A booking for several may list their names."""

    def __init__(self, store: Amender, names: Names) -> None:
        self._store, self._names = store, names

    def _others(self, listed: str | None) -> str | None:
        """The booking's `name` without hers."""
        if not listed or self._names.is_one(listed):
            return None
        everyone = _BETWEEN_NAMES.split(listed)
        others = [name for name in everyone if not self._names.is_one(name) and not self._names.full.found_in(name)]
        return listed if others == everyone else ", ".join(others) or None

    def take_from_statements(self, statements: Json) -> None:
        for *_, fields in statements.values():
            if fields.get("name"):
                fields["name"] = self._others(fields["name"])

    def _take_from_snapshot(self, content: Json) -> None:
        for kind, _, statements in content["facts"]:
            if kind == BookingFact.kind:
                self.take_from_statements(statements)

    def facts(self) -> list[RowMapping]:
        rows = self._store.facts(facts.c.kind == BookingFact.kind)
        return [row for row in rows if changed(row["statements"], self.take_from_statements)]

    def events(self) -> list[tuple[RowMapping, Json]]:
        booked = self._store.incoming(events.c.type == "wardrota.bank.booked.v1")
        return [(row, data) for row, data in booked if data.get("name") and self._others(data["name"]) != data["name"]]

    def rejections(self) -> list[Rejected]:
        bookings = (one for one in rejected_of(self._store) if values_in(one.text, "booking"))
        return [message for message in bookings if message.has_name(self._names)]

    def held(self) -> Iterator[Json]:
        """For an export, each without the names of others."""
        standing = (fields for row in self.facts() for *_, fields in json.loads(row["statements"]).values())
        told = [*(data for _, data in self.events()), *standing]
        for data in {(one["booking"], one["date"], one["shift"], one["name"]): one for one in told}.values():
            hers = self._names.found_in(data["name"])
            yield data | {"name": ", ".join(hers)}

    def erase(self) -> None:
        """The bookings stay, and count as cover as before."""
        named, told = self.facts(), self.events()
        for row in named:
            self._store.set(facts, row, statements=changed(row["statements"], self.take_from_statements))
        for row, _ in told:
            self._store.blank(row)
        if named or told:
            self._store.snapshots(lambda packed: changed_snapshot(packed, self._take_from_snapshot))
