"""Builds every nurse's row from the ward's facts."""

from collections.abc import Sequence
from datetime import timedelta
from functools import cache, cached_property

from ..planning import Occasion
from ..rules import Frame, Owed, Rulebook, barred_by, fixed_by, may_be_off, reach_of
from ..ward import Cell, Nurse, Times, Ward, minute_of
from ._cover import PeriodCover
from ._days import weekly_minutes
from ._duty import Deadlines, Duty, duty_of
from ._history import History
from ._locks import GIVING_WAY, Locks, locks_of
from ._row import NurseRow
from ._team import Team
from ._wishes import debt_of, wishes_of


def _deadlines(occasion: Occasion, notice_hours: float) -> Deadlines:
    """Notice protects an accepted roster only."""
    begun = minute_of(occasion.now) + 1
    notice = minute_of(occasion.now + timedelta(hours=notice_hours, seconds=59))
    return Deadlines(begun, max(begun, notice) if occasion.accepted else begun)


def _takes_part(nurse: Nurse, occasion: Occasion) -> bool:
    period, accepted = occasion.period, occasion.accepted
    is_rostered = bool(accepted and nurse.id in accepted.shifts)
    is_corrected = any(one.date == period.start for one in nurse.corrections)
    return is_rostered or is_corrected or any(map(nurse.is_employed, period.dates)) or bool(nurse.pins_in(period))


def _excused(nurse: Nurse, duty: Duty, occasion: Occasion) -> frozenset[int]:
    """The dates, also of the periods to either side, on which being off is not the roster's doing."""
    period, excused = occasion.period, set(range(duty.standing.first_due)) | duty.away.absent
    for other in (period.shifted(-1), period.shifted(1)):
        excused |= {at + (other.start - period.start).days for at in nurse.away_in(other).absent}
    return frozenset(excused | {at for at, _ in duty.away.lost if at in duty.standing.taken})


class _Table:
    """What all rows of one planning have in common."""

    def __init__(self, ward: Ward, occasion: Occasion, history: History, cover: PeriodCover) -> None:
        self._occasion, self._history, self._cover = occasion, history, cover
        self._period = period = occasion.period
        basis = history.basis(period)
        self._policy, self._times = ward.setup.latest.policy, basis.times
        self._deadlines = _deadlines(occasion, self._policy.notice_hours)
        self.staff = staff = {key: nurse for key, nurse in ward.staff(period).items() if _takes_part(nurse, occasion)}
        self._duties = {
            key: duty_of(basis, nurse, self._deadlines, occasion.from_scratch, occasion.own_draft)
            for key, nurse in staff.items()
        }
        self._rules = rules = {key: history.rulings.of(nurse.terms_in(period)) for key, nurse in staff.items()}
        self._before = {key: history.before(nurse, reach_of(rules[key])) for key, nurse in staff.items()}
        self._after = {
            key: history.after(nurse, reach_of(rules[key]), may_be_off(rules[key])) for key, nurse in staff.items()
        }
        usual = (duty.usual for duty in self._duties.values())
        in_use = set[Cell]().union(*self._before.values(), *self._after.values(), *usual)
        self._codes = tuple(code for code in sorted(period.known_shifts) if code in period.shifts or code in in_use)
        self._minutes = cache(self._minutes_by)
        self._sharing = history.sharing(period)
        self._bearers = {key: self._sharing.bearer(duty.days, duty.counted) for key, duty in self._duties.items()}
        self._shares = self._sharing.expected(self._bearers, cover)

    def _minutes_by(self, times: Times, is_working_time: bool) -> list[dict[Cell, int]]:
        """What each cell adds on each date, to her working time or else to her balance."""
        measure = times.working if is_working_time else times.counted
        cells: tuple[Cell, ...] = (*self._codes, None) if is_working_time and times.others else self._codes
        return [{cell: measure(at, cell) for cell in cells} for at in range(len(self._period.dates))]

    def _owed(self, nurse: Nurse, duty: Duty, locks: Locks) -> Owed:
        regular = list(self._minutes(duty.times, False))
        for at, code in duty.overtime.items():
            regular[at] = {cell: minutes for cell, minutes in regular[at].items() if cell != code}
        return Owed(
            target=duty.ledger.to_roster - self._history.opening_balance(nurse),
            minutes=regular,
            later_drifts=list(self._history.later_drifts(nurse)),
            accepted=duty.ledger.rostered(locks.wanted) if duty.has_roster else None,
            is_employed=any(duty.days.terms),
            weekly=[weekly_minutes(terms or nurse.terms_in(self._period)) for terms in duty.days.terms],
        )

    def _barred(self, duty: Duty) -> list[frozenset[str]]:
        barred, by_rules = [], dict[int, frozenset[str]]()
        for terms, day in zip(duty.days.terms, self._period.dates, strict=True):
            rules = self._history.rulings.on(terms, day) if terms else ()
            if id(rules) not in by_rules:
                by_rules[id(rules)] = barred_by(rules)
            barred.append(by_rules[id(rules)])
        return barred

    def _not_chosen(self, key: str, unneeded: Sequence[frozenset[str]], locks: Locks) -> list[frozenset[str]]:
        """Less what a pin or a pattern asks for, and what was accepted although the cover had no use for it."""
        duty, left = self._duties[key], list(unneeded)
        if self._occasion.edition == 1:
            return []
        for at, cells in fixed_by(self._rules[key], self._period).items():
            if cells <= left[at]:
                left[at] -= cells
        for at in (*locks.pins, *duty.standing.beyond_cover):
            left[at] -= {locks.wanted[at]}
        own = self._occasion.own_draft
        for at, cell in enumerate(own.shifts.get(key, ()) if own else ()):
            left[at] -= {cell}
        return left

    def _unwritten_from(self, duty: Duty) -> int | None:
        own, end = self._occasion.own_draft, duty.standing.unwritten_from
        if own and own.own and (end is not None or not self._occasion.accepted):
            end = max(own.own.end, end or 0)
            if any(cell for row in own.shifts.values() for cell in row[end:]):
                return None
        return end if end is not None and end < len(self._period.dates) else None

    @cached_property
    def _is_as_written(self) -> bool:
        """Whether no absence has taken a shift of the ward's own roster. Only then is the rest planned by itself."""
        own, accepted = self._occasion.own_draft, self._occasion.accepted
        roster = accepted.shifts if accepted else own.shifts if own else {}
        return all(
            duty.away.taken_from(roster[key]) == roster[key] for key, duty in self._duties.items() if key in roster
        )

    def row_of(self, key: str) -> NurseRow:
        nurse, duty, history, period = self.staff[key], self._duties[key], self._history, self._period
        drafted = draft.shifts.get(key) if (draft := self._occasion.draft) else None
        locks = locks_of(nurse, (None, *self._codes), duty, duty.times, self._deadlines, drafted)
        if (end := self._unwritten_from(duty)) is not None and self._is_as_written:
            for at, wanted in enumerate(locks.wanted[:end]):  # they give way as cells within notice do
                for cell in (cell for cell in (None, *self._codes) if cell != wanted):
                    locks.closed.setdefault((at, cell), "notice")
        unneeded, terms = self._cover.unneeded_of(key), nurse.terms_in(period)
        frame = Frame(
            nurse=key,
            times=duty.times,
            codes=self._codes,
            minutes=self._minutes(duty.times, True),
            before=self._before[key],
            after=self._after[key],
            excused=_excused(nurse, duty, self._occasion),
            impossible={cell for cell, cause in locks.closed.items() if cause not in ("pin", *GIVING_WAY)},
            barred=self._barred(duty),
            unneeded=self._not_chosen(key, unneeded, locks),
            roles=[(one or terms).roles for one in duty.days.terms],
            owed=self._owed(nurse, duty, locks),
            present=duty.present,
            other_weeks=history.other_weeks(nurse),
        )
        occasion, previous = self._occasion, period.shifted(-1)
        own = occasion.own_draft
        last = history.known(nurse, previous)
        last_wishes = (one for one in wishes_of(nurse, previous) if (one.wish.date - previous.start).days in last.dates)
        return NurseRow(
            id=key,
            terms=terms,
            duty=duty,
            locks=locks,
            book=Rulebook(self._rules[key], frame),
            unneeded=unneeded,
            opening=history.opening_balance(nurse),
            bearer=self._bearers[key],
            excess={burden.name: history.sums[key][burden.name] for burden in self._sharing.burdens},
            shares=self._shares[key],
            wishes=list(wishes_of(nurse, period)),
            debt=debt_of(last_wishes, last.row, self._policy) if last.dates else 0,
            sharing=self._sharing,
            policy=self._policy,
            is_held=duty.has_roster or drafted is not None,
            own_row=duty.away.taken_from(own.shifts[key]) if own and key in own.shifts else None,
            unwritten_from=self._unwritten_from(duty),
            kept=duty.standing.kept,
            times_moved=duty.standing.times_moved + last.times_moved,
        )


def team_of(ward: Ward, occasion: Occasion, history: History, cover: PeriodCover) -> Team:
    table = _Table(ward, occasion, history, cover)
    return Team({key: table.row_of(key) for key in table.staff})
