"""The periods around the one being planned: what was worked, each nurse's balance, and her excess over fair shares."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, datetime
from functools import cache, cached_property
from itertools import takewhile
from typing import NamedTuple

from wardrota_contracts import NurseUpdated

from ..facts import ClosingFact, CorrectionFact, WorkedFact
from ..rules import Burden, Rule, Worked
from ..ward import (
    DAY,
    LATER_PERIODS,
    LOOK_BACK,
    WEEK,
    Carried,
    Cell,
    Nurse,
    Period,
    Row,
    Times,
    Ward,
    first_counted,
)
from ._days import days_of
from ._duty import HISTORY, Basis, duty_of
from ._fairness import Amounts, Sharing
from ._holidays import holidays_in
from ._reckoning import Reckoning
from ._rulings import Rulings

_DRIFT = "minutes"  # rostered less due, since her opening balance
_LONGEST_REST_DAYS = 3
_WEEK_MINUTES, _WEEK_DAYS = "minutes in the week of ", "dates in the week of "


class Known(NamedTuple):
    """One nurse in another period."""

    row: Row
    dates: set[int]
    drift: float
    weeks: dict[date, Worked] = {}
    """By the first date of each ward week, as far as it lies in that period."""
    times_moved: int = 0


def _by_week(times: Times, row: Row, present: Collection[int]) -> dict[date, Worked]:
    weeks = defaultdict[date, Worked](Worked)
    for at, cell in enumerate(row):
        week = times.period.start + DAY * (at - times.place_in_week(at))
        weeks[week] = Worked(weeks[week].minutes + times.working(at, cell), weeks[week].days + (at in present))
    return weeks


def _week_of(name: str) -> date | None:
    """Of a sum that is kept for one week."""
    return date.fromisoformat(name[-10:]) if name.startswith((_WEEK_MINUTES, _WEEK_DAYS)) else None


def _opening_terms(nurse: Nurse, period: Period) -> NurseUpdated | None:
    giving = (one for one in nurse.all_terms(in_hours=True)[::-1] if one.opening_balance_hours is not None)
    return next((one for one in giving if (one.valid_from or date.min) < period.end), None)


def _given_balance(nurse: Nurse, period: Period) -> float:
    terms = _opening_terms(nurse, period)
    return 60 * ((terms and terms.opening_balance_hours) or 0)


def _starts_afresh(nurse: Nurse, period: Period) -> bool:
    terms = _opening_terms(nurse, period)
    return bool(terms and terms.valid_from and terms.valid_from >= period.start)


class History:
    """Reads each other period once."""

    def __init__(self, ward: Ward, period: Period, edition: int, hours_edition: int | None = None) -> None:
        """`hours_edition` is that by which the period's own hours are counted, if it is another."""
        self._hours_edition = hours_edition or edition
        self._ward, self._period, self._staff = ward, period, ward.staff(period)
        self._settings, self.rulings = ward.setup.latest, Rulings(ward, period, edition)
        self._worked = {fact.span for fact in ward.facts if isinstance(fact, WorkedFact | CorrectionFact | ClosingFact)}
        """The dates of which something is known without a roster."""
        self._known_from = cache(self._read)
        self.balances = defaultdict[date, dict[str, float]](dict)
        """At the end of each earlier period that `sums` has read, by its start and by nurse."""

    @cached_property
    def _further_burdens(self) -> list[Burden]:
        return self.rulings.further_burdens()

    def sharing(self, period: Period) -> Sharing:
        def rules_for(terms: NurseUpdated) -> list[Rule]:
            return self.rulings.on(terms, period.start)

        holidays = holidays_in(period, self._settings)
        return Sharing(period, holidays, rules_for, self._further_burdens, self.rulings.edition)

    def basis(self, period: Period) -> Basis:
        """A period with no roster is counted as the next one that has one, whose opening balance must stay."""
        ward, edition = self._ward, self._hours_edition
        later = sorted(start for start, one in ward.records.items() if one.accepted and start >= period.start)
        is_its_own = bool(later) and period.start != self._period.start
        if is_its_own and not period.start < self._period.start <= later[0]:
            edition = accepted.edition if (accepted := ward.records[later[0]].accepted) else edition
        return Basis(ward, Times(period), Reckoning(ward.setup, period, edition), self.rulings)

    def _read(self, start: date) -> dict[str, Known]:
        period, known = self._period.calendar.holding(start), {}
        accepted = self._ward.record(period).accepted
        if not accepted and not any(first < period.end and last >= start for first, last in self._worked):
            return {}
        basis = self.basis(period)
        for key, nurse in self._staff.items():
            dates = set(range(len(period.dates)) if accepted else nurse.recorded_in(period))
            if period.traits.counts_hours:
                duty = duty_of(basis, nurse, HISTORY)
                drift = duty.ledger.rostered(duty.usual) - duty.ledger.to_roster
                weeks = _by_week(duty.times, duty.usual, duty.present)
                known[key] = Known(duty.usual, dates, drift, weeks, duty.standing.times_moved)
            else:
                known[key] = Known(nurse.worked_in(period, self._ward.accepted_row(nurse, period)), dates, 0)
        return known

    def known(self, nurse: Nurse, period: Period) -> Known:
        return self._known_from(period.start).get(nurse.id) or Known(period.off_row, set(), 0)

    def _add(self, sums: dict[str, Amounts], period: Period) -> None:
        known, closing = self._known_from(period.start), self._ward.closings.get(period.start)
        for key, nurse in self._staff.items():
            sums[key][_DRIFT] *= not _starts_afresh(nurse, period)
            sums[key][_DRIFT] += known[key].drift if known and not closing else 0
            if closing and key in closing.balances:
                sums[key][_DRIFT] = closing.balances[key] - _given_balance(nurse, period)
            self.balances[period.start][key] = _given_balance(nurse, period) + sums[key][_DRIFT]
            for week, worked in known[key].weeks.items() if known else ():
                sums[key][f"{_WEEK_MINUTES}{week}"] += worked.minutes
                sums[key][f"{_WEEK_DAYS}{week}"] += worked.days
        if known and self._settings.policy.history_weeks:
            sharing = self.sharing(period)
            bearers = {key: sharing.bearer(days_of(self._staff[key], period), one.dates) for key, one in known.items()}
            for key, excess in sharing.excess(bearers, {key: one.row for key, one in known.items()}).items():
                sums[key].update({burden: sums[key][burden] + amount for burden, amount in excess.items()})

    @cached_property
    def _eventful_dates(self) -> list[date]:
        """In order. A period that holds none changes no sum, and there may be thousands of those."""
        worked = (first + DAY * at for first, last in self._worked for at in range((last - first).days + 1))
        terms = (one for nurse in self._staff.values() for one in nurse.all_terms(in_hours=True))
        afresh = (one.valid_from for one in terms if one.valid_from and one.opening_balance_hours is not None)
        return sorted({*self._ward.records, *worked, *afresh})

    def _sums_before(self, end: date) -> dict[str, Amounts]:
        carried = self._ward.carried(self._period)
        sums = defaultdict[str, Amounts](lambda: defaultdict(float))
        for nurse, amounts in carried.by_nurse.items() if carried else ():
            sums[nurse].update(amounts)
        first = first_counted(self._ward.setup, carried)
        earliest = min([end, *self._ward.records, *(start for start, _ in self._worked)])
        period = self._period.calendar.holding(max(first, earliest))
        while period.start < end:
            self._add(sums, period)
            following = bisect_left(self._eventful_dates, period.end)
            if following == len(self._eventful_dates):
                break
            period = period.calendar.holding(self._eventful_dates[following])
        return sums

    @cached_property
    def sums(self) -> dict[str, Amounts]:
        """By nurse, up to the period."""
        return self._sums_before(self._period.start)

    def opening_balance(self, nurse: Nurse) -> float:
        drift = 0 if _starts_afresh(nurse, self._period) else self.sums[nurse.id][_DRIFT]
        return _given_balance(nurse, self._period) + drift

    def carried(self, now: datetime) -> Carried:
        """Recent periods are left open, because their sickness and records of work may still be corrected."""
        calendar, last = self._period.calendar, self._ward.carried(self._period)
        since = calendar.holding(min(calendar.local_date(now), self._period.start) - LOOK_BACK).start
        since = max(since, first_counted(self._ward.setup, last))
        by_nurse = {}
        for key, sums in self._sums_before(since).items():
            first_week = self._first_week_needed(key)
            by_nurse[key] = {
                name: amount for name, amount in sums.items() if (_week_of(name) or date.max) >= first_week
            }
        return Carried(since=since, by_nurse=by_nurse)

    def _first_week_needed(self, key: str) -> date:
        rules = self.rulings.of(self._staff[key].terms_in(self._period)) if key in self._staff else ()
        return self._period.start - WEEK * max((rule.weeks_back for rule in rules), default=0)

    def other_weeks(self, nurse: Nurse) -> dict[int, Worked]:
        """Her hours before the period, and in the accepted ones after it, by the first day of each ward week."""
        start, sums, first_week = self._period.start, self.sums[nurse.id], self._first_week_needed(nurse.id)
        if first_week == start:
            return {}
        earlier = {week for name in sums if (week := _week_of(name)) and week >= first_week}
        found = [(week, Worked(sums[f"{_WEEK_MINUTES}{week}"], sums[f"{_WEEK_DAYS}{week}"])) for week in earlier]
        for period in map(self._period.shifted, range(1, LATER_PERIODS + 1)):
            found += self.known(nurse, period).weeks.items()
        weeks = defaultdict[int, Worked](Worked)
        for week, worked in found:
            day = (week - start).days
            weeks[day] = Worked(weeks[day].minutes + worked.minutes, weeks[day].days + worked.days)
        return dict(weeks)

    def later_drifts(self, nurse: Nurse) -> Iterator[float]:
        """How far her balance moves from this period's end to that of each accepted one after it."""
        drift = 0.0
        for period in map(self._period.shifted, range(1, LATER_PERIODS + 1)):
            if _starts_afresh(nurse, period):
                return
            if self._ward.record(period).accepted:
                yield (drift := drift + self.known(nurse, period).drift)

    def before(self, nurse: Nurse, days: int) -> tuple[Cell, ...]:
        """Back to the first date of which nothing is known."""
        cells, period = list[Cell](), self._period
        while len(cells) < days:
            period = period.shifted(-1)
            known = self.known(nurse, period)
            places = list(takewhile(known.dates.__contains__, reversed(range(len(known.row)))))
            cells += [known.row[at] for at in places]
            if len(places) < len(known.row):
                break
        return tuple(cells[:days][::-1])

    def after(self, nurse: Nurse, days: int, may_be_off: bool) -> tuple[Cell, ...]:
        """The next period's accepted shifts; or else its first dates, as far as absence and pins settle them.

        Where `may_be_off`, she is taken to be off before an early pinned day, so that the rest before it can be had.
        """
        period = self._period.shifted(1)
        if self._ward.record(period).accepted:
            return self.known(nurse, period).row[:days]
        settled = {at: period.code_of(str(pin.value.shift)) for at, pin in nurse.pins_in(period).items()}
        settled |= dict.fromkeys(nurse.away_in(period).absent)
        duties = {(duty.date - period.start).days for duty in nurse.duties if duty.date >= period.start}
        early = {at for at, code in settled.items() if code} | duties
        first = min(early, default=_LONGEST_REST_DAYS)
        if first in duties:
            settled.setdefault(first, None)
        is_night = bool(settled.get(first)) and period.shifts[str(settled[first])].is_night
        if may_be_off and first < _LONGEST_REST_DAYS and not is_night:
            settled |= dict.fromkeys(range(first))
        return tuple(settled[at] for at in takewhile(settled.__contains__, range(days)))
