"""Reads in a few statements what a batch of events will ask for, since each round trip costs more than a merge."""

from collections.abc import Callable
from datetime import date
from functools import cache, lru_cache
from typing import Any

from sqlalchemy import Connection, Executable, Select, func, literal_column, select, true

from wardrota_domain import Fact, SettingsFact, Setup

from .bulk import as_given, given_rows
from .parsed import fact_from
from .tables import facts
from .wards import WardStore

Key = tuple[str, str]

_LONGEST_LASTING_SETTINGS = 16_384
_GIVEN = given_rows(facts)
_CONTENT = select(facts.c.ward, facts.c.kind, facts.c.key, facts.c.statements).where(facts.c.ward == _GIVEN.c.ward)


def _for_each_given(query: Select[*tuple[Any, ...]]) -> Executable:
    """OFFSET keeps the server from turning the look-ups into a scan of the whole table."""
    found = query.correlate(_GIVEN).offset(literal_column("0")).lateral()
    return select(found).select_from(_GIVEN).join(found, true())


_BY_KEY = _for_each_given(_CONTENT.where(facts.c.kind == _GIVEN.c.kind, facts.c.key == _GIVEN.c.key))
_BY_NURSE = _for_each_given(_CONTENT.where(facts.c.nurse == _GIVEN.c.nurse, facts.c.last_day >= _GIVEN.c.last_day))
_STAFF = _for_each_given(
    _CONTENT.with_only_columns(_GIVEN.c.ward, func.string_agg(facts.c.key, " ")).where(facts.c.kind == "nurse")
)


@lru_cache(1_024)
def _lasting_setup(ward: str, statements: str) -> tuple[Fact, Setup]:
    """So that a ward's calendar is not worked out again for each batch."""
    fact = fact_from(ward, "ward", "", statements)
    assert isinstance(fact, SettingsFact)
    return fact, Setup(fact)


class _ReadAhead(WardStore):
    def __init__(
        self, connection: Connection, ward: str, keys: set[Key], staff: Callable[[], dict[str, list[str]]]
    ) -> None:
        super().__init__(connection, ward)
        self.held: dict[Key, Fact] = {}
        self.whole_nurses: set[str] = set()
        self._keys, self._staff = keys, staff

    def hold(self, kind: str, key: str, statements: str) -> None:
        if kind == "ward" and len(statements) < _LONGEST_LASTING_SETTINGS:
            self._setup = _lasting_setup(self.ward, statements)
            self.held[kind, key] = self._setup[0]
        else:
            self.held[kind, key] = fact_from(self.ward, kind, key, statements)

    def find(self, wanted: set[Key]) -> dict[Key, Fact]:
        if not wanted <= self._keys:
            return super().find(wanted)
        return {key: self.held[key] for key in wanted if key in self.held}

    def facts_from(self, first: date, nurse: str | None = None) -> list[Fact]:
        if nurse not in self.whole_nurses:
            return super().facts_from(first, nurse)
        return [fact for fact in self.held.values() if fact.nurse == nurse and fact.span[1] >= first]

    def staff_ids(self) -> list[str]:
        return sorted({*self._staff()[self.ward], *(key for kind, key in self.held if kind == "nurse")})

    def may_have_staff(self, count: int) -> bool:
        return len(self.staff_ids()) >= count

    def save_facts(self, merged: list[Fact]) -> None:
        self.held |= {(fact.kind, fact.key): fact for fact in merged}
        super().save_facts(merged)


def stores_for(
    connection: Connection, wanted: dict[str, set[Key]], nurses: set[Key], first: date
) -> dict[str, WardStore]:
    """A store for each locked ward. `nurses` are (ward, nurse) pairs whose facts from `first` on may be asked for."""
    if connection.dialect.name == "sqlite":  # it has no round trips
        return {ward: WardStore(connection, ward) for ward in wanted}

    @cache
    def staff() -> dict[str, list[str]]:
        rows = connection.execute(_STAFF, as_given([{"ward": ward} for ward in wanted])).all()
        return {ward: (ids or "").split() for ward, ids in rows}

    stores = {ward: _ReadAhead(connection, ward, theirs, staff) for ward, theirs in wanted.items()}
    keys = [{"ward": ward, "kind": kind, "key": key} for ward, theirs in wanted.items() for kind, key in theirs]
    rows = list(connection.execute(_BY_KEY, as_given(keys)).all())
    if nurses:
        whole = [{"ward": ward, "nurse": nurse, "last_day": first} for ward, nurse in nurses]
        rows += connection.execute(_BY_NURSE, as_given(whole)).all()
    for ward, kind, key, statements in rows:
        stores[ward].hold(kind, key, statements)
    for ward, nurse in nurses:
        stores[ward].whole_nurses.add(nurse)
    return dict(stores)
