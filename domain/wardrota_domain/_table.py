"""The week's penalty table: for each nurse the patterns that she may work, and what each costs."""

import hashlib
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wardrota_contracts import NurseUpdated

from ._cover import Cover
from ._duty import Duty, Occasion, duty_of
from ._nurse import Nurse
from ._patterns import Patterns, count, dates_of, pattern_of
from ._penalties import Parts, Tastes, base_of, debt_after, penalty_parts
from ._records import Mode
from ._rules import Pin, Row, allowed_patterns
from ._ward import NEIGHBOUR_WEEKS, Ward

WEEKEND = (5, 6)


@dataclass(frozen=True)
class NurseRow:
    id: str
    terms: NurseUpdated
    is_employed: bool
    duty: Duty
    row: Row
    tastes: Tastes
    past_bases: list[int]
    """The base penalties of her previous weeks, the latest first."""
    parts: Parts
    changed_dates: Patterns
    fixed_shifts: dict[int, str]
    """Early or late, on the days where that is not the split's to choose."""

    @cached_property
    def penalties(self) -> Patterns:
        penalties: Patterns = np.sum(self.parts, axis=0)
        return penalties

    @cached_property
    def moves_her(self) -> NDArray[np.bool_]:
        """By pattern: whether it changes more of her dates than absence and pins force."""
        moves: NDArray[np.bool_] = self.changed_dates > self.changed_dates.min()
        return moves

    @cached_property
    def held_pins(self) -> dict[int, Pin]:
        return {
            day: pin for day, pin in self.row.held_pins.items() if pin.letter in ("-", "N", self.fixed_shifts.get(day))
        }

    @cached_property
    def failed_pins(self) -> dict[int, Pin]:
        return {day: pin for day, pin in self.duty.limits.pins.items() if day not in self.held_pins}

    def place_of(self, pattern: int) -> int:
        return int(self.row.patterns.searchsorted(pattern))


def _fixed_shifts(duty: Duty, row: Row) -> dict[int, str]:
    limits = duty.limits
    kept = {day: letter for day, letter in enumerate(duty.usual) if letter in "EL" and limits.in_notice >> day & 1}
    pinned = {day: pin.letter for day, pin in row.held_pins.items() if pin.letter in "EL"}
    return kept | pinned | {day: letter for day, letter in kept.items() if limits.begun >> day & 1}


class Table:
    def __init__(self, ward: Ward, start: date, now: datetime, mode: Mode) -> None:
        self.ward, self.now, self.mode, self.policy = ward, now, mode, ward.settings.policy
        self.week = ward.week(start)
        self.record = ward.record(self.week)
        accepted = self.record.accepted
        self.occasion = Occasion(self.week, now, accepted, mode.from_scratch and not self.week.slots_begun(now))
        self.is_repair = accepted is not None and not self.occasion.from_scratch
        self.cover = Cover(ward, self.week, now)
        self.expected_bank = self.cover.expected(None if mode.requested else accepted)
        self._earlier = [
            self.week.shifted(-1 - back) for back in range(max(self.policy.history_weeks, NEIGHBOUR_WEEKS))
        ]
        self.rows = [
            self._row(nurse, is_employed)
            for nurse in ward.nurses.values()
            if (is_employed := any(map(nurse.is_employed, self.week.dates)))
            or (accepted and nurse.id in accepted.standings)
            or nurse.pins_in(self.week)
        ]

    def _row(self, nurse: Nurse, is_employed: bool) -> NurseRow:
        lines = [self.ward.past_line(nurse, week) for week in self._earlier]
        bases = [
            base_of(pattern, Tastes(nurse.wishes_in(week), nurse.terms_in(week).prefers), self.policy) if pattern else 0
            for pattern, week in zip(map(pattern_of, lines), self._earlier[: self.policy.history_weeks], strict=False)
        ]
        terms, duty = nurse.terms_in(self.week), duty_of(self.ward, nurse, self.occasion, lines)
        row, tastes = allowed_patterns(duty.limits), Tastes(nurse.wishes_in(self.week), terms.prefers)
        parts = penalty_parts(row.patterns, tastes, debt_after(bases), nurse.adjustments_in(self.week), self.policy)
        changed = count(dates_of(row.patterns ^ duty.limits.usual)) * (self.is_repair and duty.has_roster)
        return NurseRow(
            nurse.id, terms, is_employed, duty, row, tastes, bases, parts, changed, _fixed_shifts(duty, row)
        )

    @cached_property
    def by_level(self) -> list[list[int]]:
        """For each grade level, the rows that count in it."""
        levels = [self.cover.level_of[row.id] for row in self.rows]
        return [[at for at, hers in enumerate(levels) if hers <= level] for level in range(self.cover.levels)]

    @cached_property
    def teams(self) -> dict[str, list[int]]:
        teams: dict[str, list[int]] = {}
        for at, row in enumerate(self.rows):
            for team in set(row.terms.teams) if row.is_employed else ():
                teams.setdefault(team, []).append(at)
        return dict(sorted(teams.items()))

    @cached_property
    def heads(self) -> list[int]:
        return [at for at, row in enumerate(self.rows) if row.terms.head]

    @cached_property
    def weekend_days(self) -> list[int]:
        return [
            day for day in range(7) if self.week.dates[day].weekday() in WEEKEND and day + 7 in self.cover.open_slots
        ]

    @cached_property
    def failed_pins(self) -> list[str]:
        return [pin.event for row in self.rows for pin in row.failed_pins.values()]

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two tables that give the same options."""
        rows = [
            (
                (row.id, row.is_employed, row.duty.usual, row.fixed_shifts),
                (row.duty.limits.edges.before == "L", row.duty.limits.edges.after == "E"),
                [values.tolist() for values in (row.row.patterns, row.penalties, row.changed_dates)],
                {wish: strength for wish, strength in row.tastes.wishes.items() if wish[1] in ("early", "late")},
            )
            for row in self.rows
        ]
        counts = [
            one.tolist() for one in (self.cover.demand, self.cover.booked, self.expected_bank, self.cover.is_open)
        ]
        rules = self.by_level, self.teams, self.heads, self.failed_pins, self.record.accepted_option
        policy = self.policy.model_dump(exclude={"auto_accept", "horizon_weeks", "notice_hours", "history_weeks"})
        times = self.ward.settings.timezone, self.ward.settings.shift_times.model_dump(mode="json")
        return hashlib.sha256(repr((rows, counts, rules, policy, times)).encode()).hexdigest()
