"""Where one nurse appears in a ward's store."""

import json
import re
from collections.abc import Iterator
from functools import cached_property

from sqlalchemy import ColumnElement, RowMapping

from .._store.erased import as_text, has_value
from .._store.tables import facts, rejections
from .amending import Amender, Json, changed, rows_of

_DATE = r"(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]* \d\d? [A-Z][a-z]+"


def _is_in(value: Json, nurse: str) -> bool:
    """Of an event's data, or one statement of a fact."""
    is_her_name = value.get("meaning") == nurse and value.get("part") == "nurses"
    named = value.get("nurse"), value.get("colleague"), *value.get("nurses", {}).values()
    edited = (cell["nurse"] for cell in value.get("cells", ()) if isinstance(cell, dict))  # a swap's cells are pairs
    return is_her_name or nurse in named or nurse in edited


def _said(row: RowMapping) -> list[Json]:
    return [fields for *_, fields in json.loads(row["statements"]).values()]


class Traces:
    def __init__(self, store: Amender, nurse: str) -> None:
        self._store, self.nurse = store, nurse

    def is_her_fact(self, statements: Json) -> bool:
        return any(_is_in(fields, self.nurse) for *_, fields in statements.values())

    def _facts(self, condition: ColumnElement[bool]) -> Iterator[RowMapping]:
        return rows_of(self._store.connection, facts, facts.c.ward == self._store.ward, condition)

    @cached_property
    def _facts_with_her_id(self) -> list[RowMapping]:
        rows = self._facts(facts.c.statements.contains(self.nurse))
        return [row for row in rows if self.is_her_fact(json.loads(row["statements"]))]

    @cached_property
    def facts(self) -> list[RowMapping]:
        """With her name in a sheet's mapping that was forgotten, and so has her id no more."""
        mappings = self._facts(facts.c.kind == "mapping")
        forgotten = [
            row for row in mappings if any(self._is_unmapped(one["text"], one["meaning"]) for one in _said(row))
        ]
        return self._facts_with_her_id + forgotten

    def take_from_rules(self, terms: Json) -> None:
        """Takes her out of a colleague's `apart_from` and `with`."""
        rules = terms.get("rules") or {}
        apart = rules.get("apart_from") or []
        holder, field = (apart, "limit") if isinstance(apart, dict) else (rules, "apart_from")
        if apart:
            holder[field] = [
                one for one in holder[field] if (one["limit"] if isinstance(one, dict) else one) != self.nurse
            ]
        for name in ("with", "with_"):
            if rules.get(name) and self.nurse in rules[name]["nurses"]:
                others = [nurse for nurse in rules[name]["nurses"] if nurse != self.nurse]
                rules[name] = rules[name] | {"nurses": others} if others else None

    def take_from_statements(self, statements: Json) -> None:
        """Of a fact that is not hers: a colleague's terms, an offer, or a closed period's balances."""
        for *_, fields in statements.values():
            self.take_from_rules(fields)
            fields.get("balances", {}).pop(self.nurse, None)
            if self.nurse in fields.get("offered_to", ()):
                fields["offered_to"] = [nurse for nurse in fields["offered_to"] if nurse != self.nurse]

    @cached_property
    def offers(self) -> list[RowMapping]:
        """Colleagues' handovers and open shifts that were offered to her."""
        rows = self._facts(facts.c.kind.in_(["asked", "opening"]) & facts.c.statements.contains(self.nurse))
        return [row for row in rows if any(self.nurse in one.get("offered_to", ()) for one in _said(row))]

    @property
    def handovers_offered(self) -> list[Json]:
        return [one for row in self.offers if row["kind"] == "asked" for one in _said(row)]

    @cached_property
    def requests_for_leave(self) -> set[str]:
        """Their ids. The events that are published about them name nobody."""
        requests = (one for row in self.facts if row["kind"] == "asked" for one in _said(row))
        return {one["id"] for one in requests if one["kind"] != "swap"}

    @cached_property
    def closings(self) -> list[RowMapping]:
        """The closed periods that hold her balance. Her statement of each has it too."""
        rows = self._facts((facts.c.kind == "closing") & facts.c.statements.contains(self.nurse))
        return [row for row in rows if changed(row["statements"], self.take_from_statements)]

    @cached_property
    def colleagues_facts(self) -> list[RowMapping]:
        """Those whose rules name her."""
        rows = self._facts((facts.c.kind == "nurse") & facts.c.statements.contains(self.nurse))
        return [row for row in rows if changed(row["statements"], self.take_from_statements)]

    def _is_unmapped(self, text: str, meaning: str | None) -> bool:
        return text.casefold() in self._folded and meaning != self.nurse and meaning not in self._colleagues

    @cached_property
    def events(self) -> list[tuple[RowMapping, Json]]:
        """With those that name only one of her absences or requests."""
        keys = {row["key"] for row in self.facts if row["kind"] in ("absence", "asked", "duty")}
        return [
            (row, data)
            for row, data in self._store.incoming()
            if _is_in(data, self.nurse)
            or (data.get("absence") or data.get("request") or data.get("duty")) in keys
            or any(self._is_unmapped(*pair) for pair in data.get("nurses", {}).items())
        ]

    @cached_property
    def names(self) -> set[str]:
        """All that she has had, and those by which sheets know her."""
        told = [data for _, data in self._store.incoming() if _is_in(data, self.nurse)]
        said = (fields for row in self._facts_with_her_id for fields in _said(row))
        names = {fields.get("name") or fields.get("text") for fields in (*said, *told)}
        names |= {text for data in told for text, who in data.get("nurses", {}).items() if who == self.nurse}
        return {name for name in names if name and name != self.nurse}

    @cached_property
    def _folded(self) -> set[str]:
        return {name.casefold() for name in self.names}

    @cached_property
    def _colleagues(self) -> dict[str, list[str]]:
        """Their names, by id."""
        others = self._facts((facts.c.kind == "nurse") & (facts.c.key != self.nurse))
        return {row["key"]: [one["name"] for one in _said(row) if one.get("name")] for row in others}

    @cached_property
    def _names_and_dates(self) -> re.Pattern[str]:
        """Jan is not meant by a date, nor Anna by her colleague Anna Schmidt, so those match too."""
        everyones = self.names.union(*self._colleagues.values())
        longest_first = map(re.escape, sorted(everyones, key=len, reverse=True))
        return re.compile(rf"(?<!\w)({'|'.join([_DATE, *longest_first])})(?!\w)", re.IGNORECASE)

    def without_names(self, text: str, is_prose: bool = True) -> str:
        """Wardrota's own prose has her name as it was given, and may have it as an ordinary word."""

        def replacement(match: re.Match[str]) -> str:
            is_hers = match[0] in self.names if is_prose else match[0].casefold() in self._folded
            return self.nurse if is_hers else match[0]

        return self._names_and_dates.sub(replacement, text)

    def is_named_in(self, text: str, is_prose: bool = True) -> bool:
        by_id = rf"(^|\b(of|nurse|and) ){re.escape(self.nurse)}[ ,:]"
        return self.without_names(text, is_prose) != text or bool(is_prose and re.search(by_id, text))

    def rejections(self) -> Iterator[RowMapping]:
        """Those of her ward, or of no readable one, that have her id, a name or contact of hers, or an absence's id."""
        values = [self.nurse, *(row["key"] for row in self.facts if row["kind"] in ("absence", "duty"))]
        values += [one["value"] for row in self.facts if row["kind"] == "contact" for one in _said(row) if one["value"]]
        for row in rows_of(self._store.connection, rejections):
            text = as_text(row["body"])
            is_of_her_ward = row["ward"] == self._store.ward or (not row["ward"] and not self._names_another_ward(text))
            is_named = any(
                self.is_named_in(one, is_prose=False) for one in (text, row["body"].decode("cp1252", "replace"))
            )
            if is_of_her_ward and (is_named or any(has_value(text, value) for value in values)):
                yield row

    def _names_another_ward(self, text: str) -> bool:
        return bool(re.search(r'"ward"\s*:\s*"[\w.@-]+"', text)) and not has_value(text, self._store.ward)
