"""One nurse's row of the penalty table: the patterns that she may work, and what each costs."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from wardrota_contracts import NurseUpdated, Policy, line_of

from ..planning import Occasion
from ..ward import NEIGHBOUR_WEEKS, Nurse, Period, Row, Ward, weeks_seen
from ._duty import Duty, duty_of
from ._evenness import Borne, borne_in
from ._patterns import Patterns, count, dates_of, pattern_of
from ._penalties import LETTERS_AGAINST, Parts, Tastes, base_of, debt_after, penalty_parts
from ._rests import RestedLines, Rests
from ._rules import Allowed, Edges, Pin, allowed_patterns
from ._slots import Slots
from ._terms import grade_of

_OTHER_SHIFTS = {"early": ("late", "night"), "late": ("early", "night"), "day": ("night",), "night": ("day",)}
"""A wish for a shift counts as one against these."""
_line_of = lru_cache(2**12)(line_of)


@dataclass(frozen=True)
class NurseRow:
    id: str
    terms: NurseUpdated
    is_employed: bool
    duty: Duty
    allowed: Allowed
    tastes: Tastes
    past_bases: list[int]
    """The base penalties of her previous weeks, the latest first."""
    parts: Parts
    changed_dates: Patterns
    fixed_shifts: dict[int, str]
    """Early or late, on the days where that is not the split's to choose."""
    borne: Borne

    @property
    def grade(self) -> int:
        return grade_of(self.terms)

    @cached_property
    def penalties(self) -> Patterns:
        penalties: Patterns = np.add.reduce(self.parts)
        return penalties

    @cached_property
    def moves_her(self) -> NDArray[np.bool_]:
        """By pattern: whether it changes more of her dates than absence and pins force."""
        moves: NDArray[np.bool_] = self.changed_dates > self.changed_dates.min()
        return moves

    @cached_property
    def held_pins(self) -> dict[int, Pin]:
        return {
            day: pin
            for day, pin in self.allowed.held_pins.items()
            if pin.letter in ("-", "N", self.fixed_shifts.get(day))
        }

    @cached_property
    def failed_pins(self) -> dict[int, Pin]:
        return {day: pin for day, pin in self.duty.limits.pins.items() if day not in self.held_pins}

    def place_of(self, pattern: int) -> int:
        return int(self.allowed.patterns.searchsorted(pattern))


def _fixed_shifts(duty: Duty, allowed: Allowed) -> dict[int, str]:
    limits = duty.limits
    kept = {day: letter for day, letter in enumerate(duty.usual) if letter in "EL" and limits.in_notice >> day & 1}
    pinned = {day: pin.letter for day, pin in allowed.held_pins.items() if pin.letter in "EL"}
    if allowed.lines:  # the lines that are left have settled what can be kept
        return pinned | dict(limits.only_shifts)
    begun = {day: letter for day, letter in kept.items() if limits.begun >> day & 1}
    return kept | pinned | begun | dict(limits.only_shifts)


def _tastes(nurse: Nurse, week: Period) -> Tastes:
    wishes: dict[tuple[int, str], int] = {}
    for at, day in enumerate(week.dates):
        for wish in nurse.wishes_on(day):
            for shift in _OTHER_SHIFTS.get(wish.shift, ()) if wish.want else {wish.shift} & LETTERS_AGAINST.keys():
                wishes[at, shift] = max(wish.strength, wishes.get((at, shift), 0))
    return Tastes(wishes, nurse.terms_in(week).prefers)


def _as_line(period: Period, row: Row) -> str:
    """The next period may already have the ward's own shifts."""
    return (
        line_of(code and period.known_shifts[code].time_of_day[0].upper() for code in row)
        if period.has_own_shifts
        else _line_of(row)
    )


class RowMaker:
    def __init__(self, ward: Ward, occasion: Occasion, slots: Slots) -> None:
        self._ward, self._occasion, self._slots = ward, occasion, slots
        self._policy: Policy = ward.setup.of(occasion.period).policy
        self._rests = Rests(occasion.period)
        week, weeks_back = occasion.period, weeks_seen(self._policy, occasion.accepted is not None)
        self._earlier = [week.shifted(-1 - back) for back in range(weeks_back)]
        self._later = [week.shifted(1 + ahead) for ahead in range(NEIGHBOUR_WEEKS)]

    def _past_bases(self, nurse: Nurse, earlier_lines: list[str]) -> list[int]:
        weeks = zip(map(pattern_of, earlier_lines), self._earlier[: self._policy.history_weeks], strict=False)
        return [base_of(pattern, _tastes(nurse, week), self._policy) if pattern else 0 for pattern, week in weeks]

    def _edges(self, nurse: Nurse, earlier_lines: list[str]) -> Edges:
        before = "".join(reversed(earlier_lines[:NEIGHBOUR_WEEKS]))
        after = "".join(_as_line(week, self._ward.accepted_row(nurse, week)) for week in self._later)
        return Edges.between(before, after, self._policy.max_consecutive_days)

    def row_of(self, nurse: Nurse) -> NurseRow:
        week = self._occasion.period
        earlier_lines = [_line_of(self._ward.past_row(nurse, earlier)) for earlier in self._earlier]
        duty = duty_of(nurse, self._occasion, self._slots, self._edges(nurse, earlier_lines))
        edges, least_rest = duty.limits.edges, self._policy.min_rest_hours
        lines = RestedLines(self._rests, least_rest, edges.before, edges.after) if least_rest else None
        allowed, tastes = allowed_patterns(duty.limits, lines, duty.usual), _tastes(nurse, week)
        bases = self._past_bases(nurse, earlier_lines)
        changes_count = self._occasion.is_repair and duty.has_roster
        return NurseRow(
            id=nurse.id,
            terms=nurse.terms_in(week),
            is_employed=any(map(nurse.is_employed, week.dates)),
            duty=duty,
            allowed=allowed,
            tastes=tastes,
            past_bases=bases,
            parts=penalty_parts(allowed.patterns, tastes, debt_after(bases), nurse.adjustments_in(week), self._policy),
            changed_dates=count(dates_of(allowed.patterns ^ duty.limits.usual)) * changes_count,
            fixed_shifts=_fixed_shifts(duty, allowed),
            borne=borne_in(earlier_lines if self._policy.history_weeks and not self._occasion.is_repair else [], week),
        )
