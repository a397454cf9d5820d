"""What a nurse sees: accepted shifts only, and of her colleagues only what hangs on the ward's wall."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from wardrota_contracts import Wish
from wardrota_domain import (
    DAY,
    Absence,
    AbsenceFact,
    Asked,
    Edit,
    Editor,
    Mode,
    Opening,
    Period,
    Setup,
    ShiftType,
    Ward,
    planning_for,
    week_start,
)

from .._store.wards import WardStore
from .gaps import openings_of, requests_of
from .tallies import signed
from .wishing import When, her_wishes

WEEKS_SHOWN = 8


class Day(NamedTuple):
    date: date
    shift: ShiftType | None
    is_away: bool
    has_roster: bool

    @property
    def words(self) -> str:
        if self.shift:
            return f"{self.shift.name[0].upper()}{self.shift.name[1:]}, {self.shift.start:%H:%M}–{self.shift.end:%H:%M}"
        return "Away" if self.is_away else "Off" if self.has_roster else "No roster yet"


class Hours(NamedTuple):
    period: Period
    hours: float
    balance: str | None


class NurseView:
    def __init__(self, store: WardStore, setup: Setup, nurse: str, now: datetime) -> None:
        self._store, self.setup, self.nurse, self._now = store, setup, nurse, now
        self.today, self._names = setup.calendar.local_date(now), store.names()
        self._wards: dict[date, Ward] = {}

    def name_of(self, nurse: str) -> str:
        return self._names.get(nurse, nurse)

    def _ward(self, period: Period) -> Ward:
        if period.start not in self._wards:
            self._wards[period.start] = self._store.load(self.setup, period)
        return self._wards[period.start]

    def days_in(self, period: Period, nurse: str) -> list[Day]:
        ward = self._ward(period)
        if not (known := ward.nurses.get(nurse)):
            return [Day(day, None, True, False) for day in period.dates]
        row, away, has_roster = (
            ward.accepted_row(known, period),
            known.away_in(period),
            bool(ward.record(period).accepted),
        )
        return [
            Day(day, self.setup.calendar.type_on(day, code) if code else None, away.shows(at, code), has_roster)
            for at, (day, code) in enumerate(zip(period.dates, row, strict=True))
        ]

    def day(self, day: date, nurse: str | None = None) -> Day:
        period = self.setup.calendar.holding(day)
        return self.days_in(period, nurse or self.nurse)[period.dates.index(day)]

    def _periods(self, first: date) -> list[Period]:
        starts = {self.setup.calendar.holding(first + DAY * at).start for at in range(7 * WEEKS_SHOWN)}
        periods = [self.setup.calendar.holding(start) for start in sorted(starts)]
        if periods[0].start not in self._wards:
            self._wards |= dict.fromkeys(starts, self._store.load(self.setup, *periods))
        return periods

    def weeks_from(self, day: date) -> list[list[Day]]:
        first = week_start(day, self.setup.latest.week_starts_on)
        days = [one for period in self._periods(first) for one in self.days_in(period, self.nurse) if one.date >= first]
        return [days[at : at + 7] for at in range(0, 7 * WEEKS_SHOWN, 7)]

    def hours_from(self, day: date) -> Iterator[Hours]:
        for period in self._periods(week_start(day, self.setup.latest.week_starts_on)):
            ward = self._ward(period)
            if (
                (accepted := ward.record(period).accepted)
                and self.nurse in accepted.shifts
                and self.nurse in ward.nurses
            ):
                row, balance = ward.accepted_row(ward.nurses[self.nurse], period), None
                if period.has_own_shifts:
                    planning = planning_for(ward.only([self.nurse]), period.start, self._now, Mode())
                    balance = signed(planning.balance(self.nurse, row))
                yield Hours(period, round(period.hours_of(row), 1), balance)

    def colleagues_on(self, day: date) -> list[tuple[str, Day]]:
        """Those with something else than she has; the ones who are most like her first."""
        period, hers = self.setup.calendar.holding(day), self.day(day)
        staff, at = self._ward(period).staff(period), period.dates.index(day)
        ranks = {key: (one.terms_in(period).roles, one.terms_in(period).grade) for key, one in staff.items()}
        others = ((key, self.days_in(period, key)[at]) for key in staff if hers.has_roster and not hers.is_away)
        able = [(key, theirs) for key, theirs in others if not theirs.is_away and theirs.shift != hers.shift]
        return sorted(able, key=lambda one: (ranks[one[0]] != ranks.get(self.nurse), self.name_of(one[0]).casefold()))

    @cached_property
    def openings(self) -> list[tuple[Opening, Day, list[str]]]:
        """Those that she could claim now, each with the strains that it would add."""
        found = []
        for opening in openings_of(self._store, self.setup, self._now):
            period = self.setup.calendar.holding(opening.date)
            editor = Editor(self._ward(period), period, self._now, {self.nurse})
            if not editor.bar_to_claim(self.nurse, opening):
                shift = period.shifts[str(period.code_of(opening.shift))]
                strains = [strain.words for strain in editor.strains([editor.claim_of(self.nurse, opening)])]
                found.append((opening, Day(opening.date, shift, False, True), strains))
        return found

    @cached_property
    def requests(self) -> list[Asked]:
        def is_hers(asked: Asked) -> bool:
            return self.nurse in (asked.nurse, asked.colleague)

        return list(filter(is_hers, requests_of(self._store, self.today)))

    def strains_of(self, asked: Asked) -> list[str]:
        """What a swap that waits would add for her."""
        if not asked.is_open or not asked.cells:
            return []
        taken = (theirs if asked.nurse == self.nurse else hers for hers, theirs in asked.cells)
        edits = [Edit(self.nurse, day, cell) for day, cell in zip(asked.dates, taken, strict=True)]
        strains = []
        for start, its in groupby(edits, lambda edit: self.setup.calendar.holding(edit.date).start):
            period = self.setup.calendar.holding(start)
            strains += Editor(self._ward(period), period, self._now, {self.nurse}).strains(list(its))
        return [strain.words for strain in strains]

    def why_not(self, asked: Asked) -> str:
        """A colleague's hours and rest are her own business."""
        causes = (
            words if about in (None, self.nurse) else f"it does not fit the roster of {self.name_of(str(about))}"
            for about, words in asked.causes
        )
        return "; ".join(dict.fromkeys(causes))

    @cached_property
    def wishes(self) -> list[tuple[When, Wish]]:
        return list(her_wishes(self._store, self.setup, self.nurse, self.today))

    @cached_property
    def sicknesses(self) -> list[tuple[str, Absence]]:
        """Those that have not ended."""
        facts = (one for one in self._store.facts_from(self.today, self.nurse) if isinstance(one, AbsenceFact))
        return [(fact.id, one) for fact in facts if (one := fact.latest.value) and one.kind == "sickness"]
