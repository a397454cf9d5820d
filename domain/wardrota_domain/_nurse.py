"""One nurse, as her facts describe her."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from wardrota_contracts import NurseUpdated

from ._facts import Fact, Statement
from ._patterns import OFF_WEEK, bits, both_slots
from ._week import DAY, Week


class Away(NamedTuple):
    """A week's absence, as bits."""

    gone: int  # dates of sickness, or outside her employment
    leave: int  # other dates of annual leave or training
    lost: int  # slots that she cannot work


@dataclass
class Nurse:
    id: str
    record: Fact
    facts: dict[str, list[Fact]] = field(default_factory=lambda: defaultdict(list))

    @cached_property
    def _terms(self) -> list[NurseUpdated]:
        terms = (NurseUpdated.model_validate({"ward": "_", **one.said}) for one in self.record.labelled("terms/"))
        return sorted(terms, key=lambda one: one.valid_from or date.min)

    def terms_in(self, week: Week) -> NurseUpdated:
        first = next((day for day in week.dates if self.is_employed(day)), week.start)
        return next((one for one in reversed(self._terms) if (one.valid_from or date.min) <= first), self._terms[0])

    @cached_property
    def employment(self) -> list[tuple[date, date]]:
        joined, left = self.record.statements.get("joined"), self.record.statements.get("left")
        first, last = joined.day("first_day") if joined else date.min, left.day("last_day") if left else date.max
        if joined and left and first > last:
            return [(date.min, last), (first, date.max)] if joined.time > left.time else []
        return [(first, last)]

    def is_employed(self, day: date) -> bool:
        return any(first <= day <= last for first, last in self.employment)

    def _first_named(self, day: date, absences: list[Fact]) -> datetime | None:
        naming = [
            named
            for absence in absences
            for named in absence.labelled("named/")
            if named.day("first_day") <= day <= named.day("last_day")
        ]
        if not self.is_employed(day):
            naming += [named for named in self.record.labelled("named/") if named.day("last_day") < day]
        return min((named.moment for named in naming), default=None)

    def away_in(self, week: Week) -> Away:
        end = week.start + 7 * DAY
        spans = [(absence, *absence.span) for absence in self.facts["absence"]]
        spans = [span for span in spans if span[1] <= end and span[2] >= week.start]
        gone = leave = lost = 0
        for at, day in enumerate((*week.dates, end)):
            absences = [absence for absence, first, last in spans if first <= day <= last]
            if not absences and self.is_employed(day):
                continue
            kinds = {absence.latest.said["kind"] for absence in absences}
            if at < 7:
                lost |= both_slots(1 << at)
                if "sickness" in kinds or not self.is_employed(day):
                    gone |= 1 << at
                elif kinds - {"unavailable"}:
                    leave |= 1 << at
            named = self._first_named(day, absences)
            if at > 0 and (named is None or named < week.begins(at - 1, "night")):
                lost |= bits([at - 1 + 7])
        return Away(gone, leave, lost)

    @cached_property
    def _by_date(self) -> dict[tuple[str, date], Fact]:
        return {(kind, fact.span[0]): fact for kind in ("wishes", "pin", "adjustment") for fact in self.facts[kind]}

    def _dated(self, kind: str, week: Week) -> list[tuple[int, Fact]]:
        return [(at, fact) for at, day in enumerate(week.dates) if (fact := self._by_date.get((kind, day)))]

    def wishes_in(self, week: Week) -> dict[tuple[int, str], int]:
        """Strength by day of the week and shift."""
        return {
            (day, shift): wish.said["strength"]
            for day, fact in self._dated("wishes", week)
            for shift, wish in sorted(fact.statements.items())
            if wish.said["strength"]
        }

    def pins_in(self, week: Week) -> dict[int, Statement]:
        return {day: fact.latest for day, fact in self._dated("pin", week) if fact.latest.said["shift"]}

    def adjustments_in(self, week: Week) -> dict[str, int]:
        made = [one for _, fact in self._dated("adjustment", week) for one in fact.statements.values()]
        latest = {one.said["pattern"]: one.said["penalty"] for one in sorted(made, key=lambda one: one[:3])}
        return {pattern: penalty for pattern, penalty in latest.items() if penalty is not None}

    def worked_in(self, week: Week, otherwise: str = OFF_WEEK) -> str:
        """`otherwise`, with what `week.worked` says laid over it."""
        cells = list(otherwise)
        for record in sorted((fact.latest for fact in self.facts["worked"]), key=lambda one: one[:3]):
            offset = (record.day("week") - week.start).days
            for day in range(max(0, offset), min(7, offset + 7)):
                cells[day] = record.said["line"][day - offset]
        return "".join(cells)


def is_known(record: Fact | None) -> bool:
    return bool(record and record.labelled("terms/"))


def most_at_once(records: list[Fact], today: date) -> int:
    """The greatest number of nurses employed on one date, from today on."""
    nurses = [Nurse(record.key, record) for record in records if is_known(record)]
    firsts = {today} | {first for nurse in nurses for first, _ in nurse.employment if first > today}
    return max(sum(nurse.is_employed(day) for nurse in nurses) for day in firsts)
