"""Where one nurse appears in a ward's store."""

import json
import re
from collections.abc import Iterator
from functools import cached_property

from sqlalchemy import RowMapping

from .._store.erased import as_text, has_value
from .._store.tables import facts, rejections
from .amending import Amender, Json, rows_of


def _is_in(value: object, nurse: str) -> bool:
    """Of an event's data, or one statement of a fact."""
    if not isinstance(value, dict):
        return False
    is_her_name = value.get("meaning") == nurse and value.get("part") == "nurses"
    return is_her_name or value.get("nurse") == nurse or nurse in value.get("nurses", {}).values()


class Traces:
    def __init__(self, store: Amender, nurse: str) -> None:
        self._store, self.nurse = store, nurse

    def is_her_fact(self, statements: Json) -> bool:
        said = [fields for *_, fields in statements.values()]
        return any(_is_in(fields, self.nurse) or fields.get("colleague") == self.nurse for fields in said)

    @cached_property
    def facts(self) -> list[RowMapping]:
        rows = rows_of(
            self._store.connection, facts, facts.c.ward == self._store.ward, facts.c.statements.contains(self.nurse)
        )
        return [row for row in rows if self.is_her_fact(json.loads(row["statements"]))]

    @cached_property
    def events(self) -> list[tuple[RowMapping, Json]]:
        """With those that name only one of her absences or requests."""
        keys = {row["key"] for row in self.facts if row["kind"] in ("absence", "asked")}
        return [
            (row, data)
            for row, data in self._store.incoming()
            if _is_in(data, self.nurse) or (data.get("absence") or data.get("request")) in keys
        ]

    @cached_property
    def names(self) -> set[str]:
        """All that she has had, and those by which sheets know her."""
        said = (fields for row in self.facts for *_, fields in json.loads(row["statements"]).values())
        names = {fields.get("name") or fields.get("text") for fields in (*said, *(data for _, data in self.events))}
        names |= {text for _, data in self.events for text, who in data.get("nurses", {}).items() if who == self.nurse}
        return {name for name in names if name and name != self.nurse}

    @cached_property
    def _any_name(self) -> re.Pattern[str]:
        longest_first = "|".join(map(re.escape, sorted(self.names, key=len, reverse=True)))
        return re.compile(rf"(?<!\w)({longest_first or '(?!)'})(?!\w)", re.IGNORECASE)

    def without_names(self, text: str) -> str:
        return self._any_name.sub(self.nurse, text)

    def is_named_in(self, sentence: str) -> bool:
        by_id = rf"(^|\b(of|nurse|and) ){re.escape(self.nurse)}[ ,:]"
        return bool(self._any_name.search(sentence) or re.search(by_id, sentence))

    def rejections(self) -> Iterator[RowMapping]:
        """Those of her ward, or of no readable one, that have her id, a name of hers or an absence's id."""
        values = [self.nurse, *(row["key"] for row in self.facts if row["kind"] == "absence")]
        for row in rows_of(self._store.connection, rejections):
            text = as_text(row["body"])
            is_of_her_ward = row["ward"] == self._store.ward or (not row["ward"] and not self._names_another_ward(text))
            is_named = any(self._any_name.search(one) for one in (text, row["body"].decode("cp1252", "replace")))
            if is_of_her_ward and (is_named or any(has_value(text, value) for value in values)):
                yield row

    def _names_another_ward(self, text: str) -> bool:
        return bool(re.search(r'"ward"\s*:\s*"[\w.@-]+"', text)) and not has_value(text, self._store.ward)
