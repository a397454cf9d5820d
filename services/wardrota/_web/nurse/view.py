"""What a nurse sees: accepted shifts only, and of her colleagues only what hangs on the ward's wall."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from wardrota_contracts import DutyBooked, Wish
from wardrota_domain import (
    DAY,
    Asked,
    ContactFact,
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
    _,
    planning_for,
    say_stored,
    week_start,
)

from ..._hours.leave import Entitlement, entitlements, leave_warnings
from ..._store.wards import WardStore
from ..shared.gaps import openings_of
from ..shared.ledger_view import DUTY_WORDS
from ..shared.tallies import signed
from ..shared.wishing import When, her_wishes, say_shift_name

WEEKS_SHOWN = 8


class Day(NamedTuple):
    """What one nurse has on one date."""

    date: date
    shift: ShiftType | None
    is_away: bool
    has_roster: bool
    duties: tuple[DutyBooked, ...] = ()

    @property
    def has_work(self) -> bool:
        return bool(self.shift or self.duties)

    @property
    def shift_name(self) -> str:
        return say_shift_name(self.shift.name) if self.shift else _("off")

    @property
    def words(self) -> str:
        parts = [f"{_(DUTY_WORDS[one.kind])}, {one.start:%H:%M}–{one.end:%H:%M}" for one in self.duties]
        if self.shift:
            parts.insert(0, f"{self.shift_name[0].upper()}{self.shift_name[1:]}, {self.shift.clocks}")
        if parts:
            return "; ".join(parts)
        if self.is_away:
            return _("Away")
        return _("Off") if self.has_roster else _("No roster yet")


class Hours(NamedTuple):
    """Her hours in one period."""

    period: Period
    hours: float
    balance: str | None


class NurseView:
    """The ward as one nurse may see it, at one moment."""

    def __init__(self, store: WardStore, setup: Setup, nurse: str, now: datetime) -> None:
        self.store, self.setup, self.nurse, self.now = store, setup, nurse, now
        self.today, self._names = setup.calendar.local_date(now), store.names()
        self._wards: dict[date, Ward] = {}

    def name_of(self, nurse: str) -> str:
        return self._names.get(nurse, nurse)

    def ward(self, period: Period) -> Ward:
        if period.start not in self._wards:
            self._wards[period.start] = self.store.load(self.setup, period)
        return self._wards[period.start]

    def days_in(self, period: Period, nurse: str, supposed: Ward | None = None) -> list[Day]:
        ward = supposed or self.ward(period)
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

    def periods_shown(self, day: date) -> list[Period]:
        first = week_start(day, self.setup.latest.week_starts_on)
        starts = {self.setup.calendar.holding(first + DAY * at).start for at in range(7 * WEEKS_SHOWN)}
        periods = [self.setup.calendar.holding(start) for start in sorted(starts)]
        if periods[0].start not in self._wards:
            self._wards |= dict.fromkeys(starts, self.store.load(self.setup, *periods))
        return periods

    def weeks_from(self, day: date) -> list[list[Day]]:
        first = week_start(day, self.setup.latest.week_starts_on)
        days = [
            one for period in self.periods_shown(first) for one in self.days_in(period, self.nurse) if one.date >= first
        ]
        return [days[at : at + 7] for at in range(0, 7 * WEEKS_SHOWN, 7)]

    def hours_from(self, day: date) -> Iterator[Hours]:
        for period in self.periods_shown(day):
            ward = self.ward(period)
            if (
                (accepted := ward.record(period).accepted)
                and self.nurse in accepted.shifts
                and self.nurse in ward.nurses
            ):
                row = ward.past_row(ward.nurses[self.nurse], period)
                planning = planning_for(ward.only([self.nurse]), period.start, self.now, Mode())
                balance = signed(planning.balance(self.nurse, row)) if period.traits.counts_hours else None
                yield Hours(period, round(planning.hours_worked(self.nurse, row), 1), balance)

    def statement(self, period: Period) -> Statement | None:
        """None where she has no ledger, or it is only a draft's."""
        if closed := self.store.fact(StatementFact, f"{self.nurse}/{period.start}"):
            return closed.value
        if not self.store.record(period.start).accepted:
            return None
        ward = self.ward(period)
        planning = planning_for(ward.only([self.nurse]), period.start, self.now, Mode())
        if not planning.books or self.nurse not in planning.nurses:
            return None
        return planning.books.statement(self.nurse, ward.past_row(ward.nurses[self.nurse], period))

    @cached_property
    def entitlement(self) -> Entitlement | None:
        return entitlements(self.store, self.setup, self.today, self.today, self.nurse).get(self.nurse)

    @cached_property
    def contact(self) -> dict[str, str]:
        """Her own address and number, as her form shows them."""
        fact = self.store.fact(ContactFact, self.nurse) or ContactFact(self.nurse, {})
        return {"email": fact.email or "", "phone": fact.phone or ""}

    def warnings_of(self, asked: Asked) -> list[str]:
        warnings = leave_warnings(self.store, self.setup, asked.id, self.today) if asked.is_open else []
        return [say_stored(one) for one in warnings]

    def wall(self, period: Period) -> list[tuple[str, list[Day]]]:
        """Everybody's row of the accepted roster, by name."""
        ward = self.ward(period)
        accepted = ward.record(period).accepted
        staff = [key for key in (accepted.shifts if accepted else ()) if key in ward.nurses]
        staff.sort(key=lambda key: self.name_of(key).casefold())
        return [(key, self.days_in(period, key)) for key in staff]

    def colleagues_on(self, day: date) -> list[tuple[str, Day]]:
        """Those with something else than she has; the ones who are most like her first."""
        period, hers = self.setup.calendar.holding(day), self.day(day)
        staff, at = self.ward(period).staff(period), period.dates.index(day)
        ranks = {key: (one.terms_in(period).roles, one.terms_in(period).grade) for key, one in staff.items()}
        others = ((key, self.days_in(period, key)[at]) for key in staff if hers.has_roster and not hers.is_away)
        able = [(key, theirs) for key, theirs in others if not theirs.is_away and theirs.shift != hers.shift]
        return sorted(able, key=lambda one: (ranks[one[0]] != ranks.get(self.nurse), self.name_of(one[0]).casefold()))

    @cached_property
    def openings(self) -> list[tuple[Opening, Day, list[str]]]:
        """Those that she could claim now, each with the strains that it would add."""
        found = []
        for opening in openings_of(self.store, self.setup, self.now):
            period = self.setup.calendar.holding(opening.date)
            editor = Editor(self.ward(period), period, self.now, {self.nurse})
            if not editor.bar_to_claim(self.nurse, opening):
                shift = period.shifts[str(period.code_of(opening.shift))]
                strains = [
                    say_stored(strain.words) for strain in editor.strains([editor.claim_of(self.nurse, opening)])
                ]
                found.append((opening, Day(opening.date, shift, False, True), strains))
        return found

    def strains_of(self, asked: Asked) -> list[str]:
        """What a swap that waits would add for her."""
        if not asked.is_open or not asked.cells or (asked.is_handover and asked.nurse == self.nurse):
            return []
        taken = (theirs if asked.nurse == self.nurse else hers for hers, theirs in asked.cells)
        edits = [Edit(self.nurse, day, cell) for day, cell in zip(asked.dates, taken, strict=True)]
        strains = []
        for start, its in groupby(edits, lambda edit: self.setup.calendar.holding(edit.date).start):
            period = self.setup.calendar.holding(start)
            strains += Editor(self.ward(period), period, self.now, {self.nurse}).strains(list(its))
        return [say_stored(strain.words) for strain in strains]

    def periods_of(self, dates: Iterable[date]) -> list[Period]:
        starts = {self.setup.calendar.holding(day).start for day in dates}
        return [self.setup.calendar.holding(start) for start in sorted(starts)]

    def why_not(self, asked: Asked) -> str:
        """A colleague's hours and rest are her own business."""
        causes = []
        for about, words in asked.causes:
            if about is None or about == self.nurse:
                causes.append(say_stored(words))
            else:
                causes.append(_("it does not fit the roster of {name}", name=self.name_of(about)))
        return "; ".join(dict.fromkeys(causes))

    @cached_property
    def wishes(self) -> list[tuple[When, Wish]]:
        return list(her_wishes(self.store, self.setup, self.nurse, self.today))
