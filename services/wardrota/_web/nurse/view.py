"""What a nurse sees: accepted shifts only, and of her colleagues only what hangs on the ward's wall."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from wardrota_contracts import DutyBooked, Wish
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
    Statement,
    StatementFact,
    Ward,
    planning_for,
    week_start,
)

from ..._hours.leave import Entitlement, entitlements, leave_warnings
from ..._store.wards import WardStore
from ..shared.gaps import openings_of, requests_of
from ..shared.ledger_view import DUTY_WORDS
from ..shared.tallies import signed
from ..shared.wishing import When, her_wishes

WEEKS_SHOWN = 8


class Day(NamedTuple):
    date: date
    shift: ShiftType | None
    is_away: bool
    has_roster: bool
    duties: tuple[DutyBooked, ...] = ()

    @property
    def has_work(self) -> bool:
        return bool(self.shift or self.duties)

    @property
    def words(self) -> str:
        parts = [f"{DUTY_WORDS[one.kind]}, {one.start:%H:%M}–{one.end:%H:%M}" for one in self.duties]
        if self.shift:
            parts.insert(0, f"{self.shift.name[0].upper()}{self.shift.name[1:]}, {self.shift.clocks}")
        return "; ".join(parts) or ("Away" if self.is_away else "Off" if self.has_roster else "No roster yet")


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
        row, away = ward.accepted_row(known, period), known.away_in(period)
        has_roster, is_she = bool(ward.record(period).accepted), nurse == self.nurse
        days = []
        for at, (day, code) in enumerate(zip(period.dates, known.worked_in(period, row), strict=True)):
            shift = None
            if code:
                shift = known.as_worked(period, day, code) if is_she else self.setup.calendar.type_on(day, code)
            duties = tuple(duty for duty in known.duties if is_she and duty.date == day)
            days.append(Day(day, shift, away.shows(at, code), has_roster, duties))
        return days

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
                row = ward.past_row(ward.nurses[self.nurse], period)
                planning = planning_for(ward.only([self.nurse]), period.start, self._now, Mode())
                balance = signed(planning.balance(self.nurse, row)) if period.has_own_shifts else None
                yield Hours(period, round(planning.hours_worked(self.nurse, row), 1), balance)

    def statement(self, period: Period) -> Statement | None:
        """None where she has no ledger, or it is only a draft's."""
        if closed := self._store.fact(StatementFact, f"{self.nurse}/{period.start}"):
            return closed.value
        if not self._store.record(period.start).accepted:
            return None
        planning = planning_for(self._ward(period).only([self.nurse]), period.start, self._now, Mode())
        return planning.books.statement(self.nurse) if planning.books and self.nurse in planning.nurses else None

    @cached_property
    def entitlement(self) -> Entitlement | None:
        return entitlements(self._store, self.setup, self.today, self.today, self.nurse).get(self.nurse)

    def warnings_of(self, asked: Asked) -> list[str]:
        return leave_warnings(self._store, self.setup, asked.id, self.today) if asked.is_open else []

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
