"""Where one nurse appears in a ward's store."""

import json
from collections.abc import Iterator
from functools import cached_property

from sqlalchemy import RowMapping

from wardrota_domain import about, marks_of, nurses_in, with_stored_marks

from .._store.erased import has_id, values_in
from .._store.tables import audit, facts, notices
from .amending import Amender, Json, changed, rows_of
from .bank import Bookings
from .names import Names
from .rejected import Rejected, rejected_of
from .released import Released
from .sentences import Sentences

BY_NURSE = "explanations", "hours"
FINDINGS = {"strains", "breaches", "short_rests"}
"""With `BY_NURSE`, the fields of an option that say something about a nurse, beyond her shifts."""
_PARTS_OF_A_MAPPING = "columns", "codes", "nurses"
_SAYS_NOTHING = None, "ignore", "note"
"""A column with any other meaning holds something of every nurse, even if one of them is called Day."""


def _is_in(value: Json, nurse: str) -> bool:
    """Of an event's data, or one statement of a fact."""
    is_her_name = value.get("meaning") == nurse and value.get("part") == "nurses"
    named = value.get("nurse"), value.get("colleague"), *value.get("nurses", {}).values()
    edited = (cell["nurse"] for cell in value.get("cells", ()) if isinstance(cell, dict))  # a swap's cells are pairs
    return is_her_name or nurse in named or nurse in edited


def gaps_in(part: Json) -> list[Json]:
    """What may have `candidates` in an event's data or an option."""
    return [part, *(gap for name in ("bank", "opened", "surplus") for gap in part.get(name, ()))]


def _said(row: RowMapping) -> list[Json]:
    return [fields for *_, fields in json.loads(row["statements"]).values()]


class Traces:
    """Each list is read when it is first used, so `read_all` must come before any change."""

    def __init__(self, store: Amender, nurse: str) -> None:
        self._store, self.nurse = store, nurse

    def read_all(self) -> None:
        _ = self.facts, self.events, self.rejections, self.names, self._published_reasons, self._her_event_names

    def is_her_fact(self, statements: Json) -> bool:
        return any(_is_in(fields, self.nurse) for *_, fields in statements.values())

    @cached_property
    def _facts_with_her_id(self) -> list[RowMapping]:
        rows = self._store.facts(facts.c.statements.contains(self.nurse))
        return [row for row in rows if self.is_her_fact(json.loads(row["statements"]))]

    @cached_property
    def facts(self) -> list[RowMapping]:
        """With the headings, codes and names of sheets that have her name."""
        mappings = (row for row in self._store.facts(facts.c.kind == "mapping") if row not in self._facts_with_her_id)
        labels = [
            row for row in mappings for one in _said(row) if self._is_hers(one["part"], one["text"], one["meaning"])
        ]
        return self._facts_with_her_id + labels

    def _is_hers(self, part: str, text: str, meaning: str | None) -> bool:
        """Of one thing that a ward has mapped."""
        if part == "nurses" and (meaning == self.nurse or meaning in self.colleagues):
            return meaning == self.nurse
        if self.names.is_whole_in(text):
            return True
        if part == "columns" and meaning not in _SAYS_NOTHING:
            return False
        return self.names.is_one(text) or self._names_and_id.is_partly_in(text)

    def mapped_in(self, data: Json) -> Json:
        """Her part of a `sheet.mapped`."""
        found = {
            part: {text: meaning for text, meaning in data.get(part, {}).items() if self._is_hers(part, text, meaning)}
            for part in _PARTS_OF_A_MAPPING
            if "sheet" in data
        }
        return {part: hers for part, hers in found.items() if hers}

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

    def is_her_cause(self, nurse: str | None, words: str) -> bool:
        """Of a swap's refusal."""
        return self.nurse in ([nurse] if nurse else nurses_in(self.released.sentence(words)))

    def take_from_statements(self, statements: Json) -> None:
        """Of a fact that is not hers: a colleague's terms, an offer, a refused swap, or a closed period's balances."""
        for *_, fields in statements.values():
            self.take_from_rules(fields)
            fields.get("balances", {}).pop(self.nurse, None)
            if self.nurse in fields.get("offered_to", ()):
                fields["offered_to"] = [nurse for nurse in fields["offered_to"] if nurse != self.nurse]
            if fields.get("causes"):
                fields["causes"] = [cause for cause in fields["causes"] if not self.is_her_cause(*cause)]

    @cached_property
    def others_facts(self) -> list[RowMapping]:
        """Those from which `take_from_statements` takes something."""
        rows = self._store.facts(facts.c.statements.contains(self.nurse))
        others = (row for row in rows if not self.is_her_fact(json.loads(row["statements"])))
        return [row for row in others if changed(row["statements"], self.take_from_statements)]

    def said_by_others(self, kind: str) -> list[Json]:
        return [one for row in self.others_facts if row["kind"] == kind for one in _said(row)]

    @cached_property
    def requests_for_leave(self) -> set[str]:
        """Their ids. The events that are published about them name nobody."""
        requests = (one for row in self.facts if row["kind"] == "asked" for one in _said(row))
        return {one["id"] for one in requests if one["kind"] != "swap"}

    def _keys(self, *kinds: str) -> set[str]:
        return {row["key"] for row in self.facts if row["kind"] in kinds}

    @cached_property
    def events(self) -> list[tuple[RowMapping, Json]]:
        """With those that name only one of her absences, duties or requests, or have her name in a label or in `by`."""
        keys = {"absence": self._keys("absence", "asked"), "request": self._keys("asked"), "duty": self._keys("duty")}
        return [
            (row, data)
            for row, data in self._store.incoming()
            if _is_in(data, self.nurse)
            or any(data.get(field) in hers for field, hers in keys.items())
            or self.mapped_in(data)
            or self.is_by_her(data)
        ]

    @cached_property
    def _her_event_names(self) -> set[tuple[str, str]]:
        return {(row["source"], row["id"]) for row, _ in self.events}

    @cached_property
    def colleagues(self) -> dict[str, list[str]]:
        """Their names, by id."""
        others = self._store.facts(facts.c.kind == "nurse", facts.c.key != self.nurse)
        return {row["key"]: [one["name"] for one in _said(row) if one.get("name")] for row in others}

    @cached_property
    def _told(self) -> list[Json]:
        """All that was ever said under her id."""
        said = (fields for row in self._facts_with_her_id for fields in _said(row))
        return [*said, *(data for _, data in self._store.incoming() if _is_in(data, self.nurse))]

    @cached_property
    def names(self) -> Names:
        """All that she has had, and those by which sheets know her."""
        names = {fields.get("name") or fields.get("text") for fields in self._told}
        names |= {text for data in self._told for text, who in data.get("nurses", {}).items() if who == self.nurse}
        theirs = (name for known in self.colleagues.values() for name in known)
        return Names((name for name in names if name and name != self.nurse), theirs)

    @cached_property
    def _names_and_id(self) -> Names:
        theirs = (name for key, known in self.colleagues.items() for name in (key, *known))
        return Names([self.nurse, *self.names.hers], theirs)

    @cached_property
    def _contacts(self) -> Names:
        """All mail addresses and phone numbers that she has had."""
        given = (fields.get(name) for fields in self._told for name in ("email", "phone", "value"))
        return Names(one for one in given if isinstance(one, str))

    def without_her_name(self, by: str) -> str:
        """Who decided is the sender's own word. Her id takes the place of her name, since the trail has to say who."""
        return self.names.replaced(self._contacts.replaced(by, self.nurse), self.nurse)

    def is_by_her(self, data: Json) -> bool:
        return bool(data.get("by")) and self.without_her_name(data["by"]) != data["by"]

    @cached_property
    def bookings(self) -> Bookings:
        """She may also have worked as bank staff."""
        return Bookings(self._store, self.names.full)

    @cached_property
    def released(self) -> Released:
        return Released(self.nurse, self.names)

    def _is_in_message(self, message: Rejected) -> bool:
        return (
            has_id(message.text, self.nurse)
            or message.has_name(self.names)
            or bool(self._contacts.found_in(message.text))
            or not self._absences_and_duties.isdisjoint(values_in(message.text, "absence", "duty", "request"))
        )

    @cached_property
    def _absences_and_duties(self) -> set[str]:
        return self._keys("absence", "duty") | self.requests_for_leave

    @cached_property
    def rejections(self) -> list[Rejected]:
        """The messages that have her id, a name or contact of hers, or the id of one of her absences."""
        return list(filter(self._is_in_message, rejected_of(self._store)))

    def sentences_of(self, data: Json) -> Sentences:
        """Of a published event or an option. An answer to an event of hers is about her, unless it says otherwise."""
        sentences = Sentences(data, self.released)
        reason = sentences.single.get("reason")
        if reason and not marks_of(reason) and self._is_answer_to_her(data):
            sentences.single["reason"] = about(reason, self.nurse)
        return sentences

    def _is_answer_to_her(self, data: Json) -> bool:
        if "event" not in data:
            return "about" not in data and self.nurse in data.get("nurses", ())  # a swap that a release refused
        return (
            bool(data["event"] and (data["event"]["source"], data["event"]["id"]) in self._her_event_names)
            or any(message.is_answered_by(data) for message in self.rejections)
            or bool(self.names.full.found_in(data["reason"]))  # a rejection repeats the name of an unknown field
        )

    @cached_property
    def _published_reasons(self) -> dict[str, str]:
        """Each with its marks, by its plain text."""
        rows = self._store.published(audit.c.name.in_(["event.rejected", "planning.failed"]))
        reasons = (Sentences(json.loads(row["body"])["data"], self.released).single["reason"] for row in rows)
        return {reason: reason for reason in reasons if marks_of(reason)}

    def as_published(self, reason: str) -> str:
        """A rejected message and a period keep a plain copy of a published reason. This gives it its marks again."""
        return self._published_reasons.get(reason, reason)

    @property
    def subjects_of_notices(self) -> list[str]:
        """What the notices about her requests for leave have in place of a week. Their words name nobody."""
        return [f"request/{key}" for key in self.requests_for_leave]

    def others_notices(self) -> Iterator[tuple[RowMapping, str]]:
        """The waiting ones that say something about her, each with its marked text."""
        theirs = notices.c.ward == self._store.ward, notices.c.audience != f"nurse:{self.nurse}"
        for row in rows_of(self._store.connection, notices, *theirs):
            text = with_stored_marks(row["text"], row["about"]) if row["about"] else self.released.notice(row["text"])
            if row["week"] in self.subjects_of_notices:
                text = about(text, self.nurse)
            if self.nurse in nurses_in(text):
                yield row, text
