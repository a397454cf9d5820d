"""Reads in a few statements what a batch of events will ask for, since each round trip costs more than a merge."""

import json
from datetime import date

from sqlalchemy import Connection, func, select, tuple_

from wardrota_domain import Fact, from_stored

from .tables import facts
from .wards import WardStore

Key = tuple[str, str]
MOST_KEYS = 1_000


class _ReadAhead(WardStore):
    def __init__(self, connection: Connection, ward: str, keys: set[Key]) -> None:
        super().__init__(connection, ward)
        self.held: dict[Key, Fact] = {}
        self.whole_nurses: set[str] = set()
        self.most_staff = sum(kind == "nurse" for kind, _ in keys)
        self._keys = keys

    def find(self, wanted: set[Key]) -> dict[Key, Fact]:
        return (
            {key: self.held[key] for key in wanted & self.held.keys()} if wanted <= self._keys else super().find(wanted)
        )

    def facts_from(self, first: date, nurse: str | None = None) -> list[Fact]:
        if nurse not in self.whole_nurses:
            return super().facts_from(first, nurse)
        return [fact for fact in self.held.values() if fact.nurse == nurse and fact.span[1] >= first]

    def may_have_staff(self, count: int) -> bool:
        return self.most_staff >= count

    def save_facts(self, merged: list[Fact]) -> None:
        self.held |= {(fact.kind, fact.key): fact for fact in merged}
        super().save_facts(merged)


def stores_for(
    connection: Connection, wanted: dict[str, set[Key]], nurses: set[Key], first: date
) -> dict[str, WardStore]:
    """A store for each locked ward. `nurses` are (ward, nurse) pairs whose facts from `first` on may be asked for."""
    keys = [(ward, *key) for ward, theirs in wanted.items() for key in theirs]
    if connection.dialect.name == "sqlite" or len(keys) > MOST_KEYS:  # SQLite has no round trips
        return {ward: WardStore(connection, ward) for ward in wanted}
    stores = {ward: _ReadAhead(connection, ward, theirs) for ward, theirs in wanted.items()}
    content = select(facts.c.ward, facts.c.kind, facts.c.key, facts.c.statements)
    rows = list(connection.execute(content.where(tuple_(facts.c.ward, facts.c.kind, facts.c.key).in_(keys))))
    if nurses:
        theirs = facts.c.ward.in_({ward for ward, _ in nurses})
        rows += connection.execute(
            content.where(theirs, facts.c.last_day >= first, tuple_(facts.c.ward, facts.c.nurse).in_(nurses))
        )
        for ward, count in connection.execute(
            select(facts.c.ward, func.count()).where(theirs, facts.c.kind == "nurse").group_by(facts.c.ward)
        ):
            stores[ward].most_staff += count
    for ward, kind, key, statements in rows:
        stores[ward].held[kind, key] = from_stored(ward, kind, key, json.loads(statements))
    for ward, nurse in nurses:
        stores[ward].whole_nurses.add(nurse)
    return dict(stores)
