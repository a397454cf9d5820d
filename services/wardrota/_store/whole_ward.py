"""A ward's facts held in memory, for thousands of events in one transaction."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from sqlalchemy import Connection, Executable

from wardrota_domain import Fact

from .wards import WardStore

Key = tuple[str, str]


class _WholeWard(WardStore):
    """Each kind of fact is read when it is first asked for, and each fact is written once."""

    def __init__(self, connection: Connection, ward: str) -> None:
        super().__init__(connection, ward)
        self._held: dict[str, dict[str, Fact]] = {}
        self._unsaved: dict[Key, Fact] = {}
        self._by_nurse: dict[str | None, dict[Key, Fact]] | None = None

    def _of_kind(self, kind: str) -> dict[str, Fact]:
        if kind not in self._held:
            self._held[kind] = {fact.key: fact for fact in self.facts_of([kind])}
        return self._held[kind]

    def find(self, wanted: set[Key]) -> dict[Key, Fact]:
        return {(kind, key): held[key] for kind, key in wanted if key in (held := self._of_kind(kind))}

    def facts_from(self, first: date, nurse: str | None = None) -> list[Fact]:
        if self._by_nurse is None:
            self._by_nurse = defaultdict(dict)
            self._index([*super().facts_from(first), *self._unsaved.values()])
        held = [self._by_nurse[nurse]] if nurse else self._by_nurse.values()
        return [fact for facts in held for fact in facts.values() if fact.span[1] >= first]

    def _index(self, facts: list[Fact]) -> None:
        if self._by_nurse is None:
            return
        for fact in facts:
            self._by_nurse[fact.nurse][fact.kind, fact.key] = fact

    def staff_from(self, first: date) -> list[Fact]:
        return [fact for fact in self._of_kind("nurse").values() if fact.span[1] >= first]

    def staff_ids(self) -> list[str]:
        return list(self._of_kind("nurse"))

    def may_have_staff(self, count: int) -> bool:
        return len(self._of_kind("nurse")) >= count

    def count_standing(self, kind: str, first: date) -> int:
        self.write()
        return super().count_standing(kind, first)

    def save_facts(self, merged: list[Fact]) -> None:
        self.has_saved = True
        for fact in merged:
            self._of_kind(fact.kind)[fact.key] = self._unsaved[fact.kind, fact.key] = fact
        self._index(merged)

    def _found(self, statement: Executable, **given: object) -> list[Fact]:
        self.write()
        return super()._found(statement, **given)

    def write(self) -> None:
        super().save_facts(list(self._unsaved.values()))
        self._unsaved.clear()


@contextmanager
def whole_ward(connection: Connection, ward: str) -> Iterator[WardStore]:
    yield (store := _WholeWard(connection, ward))
    store.write()
