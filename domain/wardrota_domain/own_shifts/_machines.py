"""The rules that the search does not bring along. Each reads a row day by day."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from wardrota_ga import Rule

from ..ward import Cell
from ._times import Times


def _hours_short(free_from: int | None, start: int) -> int:
    return 0 if free_from is None else max(0, math.ceil((free_from - start) / 60))


@dataclass(frozen=True, kw_only=True)
class _Timed(Rule):
    times: Times
    minutes: int

    def _if_binding(self, free_from: int | None, day: int) -> int | None:
        """Forgetting a time that can no longer matter keeps the states few."""
        return free_from if free_from is not None and free_from > self.times.first_start(day + 1) else None


@dataclass(frozen=True, kw_only=True)
class Rest(_Timed):
    """The state is when she may start again."""

    def step(self, state: int | None, day: int, shift: Cell) -> tuple[Hashable, int]:
        if shift is None:
            return self._if_binding(state, day), 0
        start, end = self.times.span(day, shift)
        return self._if_binding(end + self.minutes, day), _hours_short(state, start)


@dataclass(frozen=True, kw_only=True)
class RestAfterNights(_Timed):
    """The state is when she may start again, and whether the night was yesterday's."""

    nights: frozenset[str]

    def start(self) -> Hashable:
        return None, False

    def step(self, state: tuple[int | None, bool], day: int, shift: Cell) -> tuple[Hashable, int]:
        free_from, was_yesterday = state
        if shift is None:
            return (self._if_binding(free_from, day), False), 0
        start, end = self.times.span(day, shift)
        if shift not in self.nights:
            return (None, False), _hours_short(free_from, start)
        return (end + self.minutes, True), 0 if was_yesterday else _hours_short(free_from, start)


@dataclass(frozen=True, kw_only=True)
class WeeklyRest(_Timed):
    """The state is the end of her last shift (None once the rest since is long enough), whether this week has had its
    rest, whether the present rest holds a whole date of this week, and whether last week still depends on it."""

    def start(self) -> Hashable:
        return None, True, False, False

    def step(self, state: tuple[int | None, bool, bool, bool], day: int, shift: Cell) -> tuple[Hashable, int]:
        (last_end, is_settled, has_free_date, is_owed), times, missed = state, self.times, 0
        place = times.place_in_week(day)
        if place == 0:
            is_settled, has_free_date, is_owed = False, False, has_free_date and not is_settled
        if shift is None:
            has_free_date |= last_end is None or last_end <= times.midnight(day)
            if has_free_date and (last_end is None or times.first_start(day + 1) - last_end >= self.minutes):
                return (None, True, False, False), 0
            return (last_end, is_settled, has_free_date, is_owed), 0
        start, end = times.span(day, shift)
        is_long = last_end is None or start - last_end >= self.minutes
        missed += is_owed and not is_long
        is_settled |= has_free_date and is_long
        if not is_settled and end > times.midnight(day + 6 - place):  # no whole date of this week is left
            is_settled, missed = True, missed + 1
        return (end, is_settled, False, False), missed


@dataclass(frozen=True, kw_only=True)
class LongestBreak(Rule):
    """Days off running. The count starts again after each `excused` day."""

    at_most: int
    excused: frozenset[int]

    def start(self) -> Hashable:
        return 0

    def step(self, state: int, day: int, shift: Cell) -> tuple[Hashable, int]:
        if shift is not None or day in self.excused:
            return 0, 0
        return min(state + 1, self.at_most), int(state == self.at_most)


@dataclass(frozen=True, kw_only=True)
class WeekendsRunning(Rule):
    """The state is the weekends running, and whether the present one is among them."""

    at_most: int
    saturday: int

    def start(self) -> Hashable:
        return 0, False

    def step(self, state: tuple[int, bool], day: int, shift: Cell) -> tuple[Hashable, int]:
        (count, is_counted), place, missed = state, (day - self.saturday) % 7, 0
        if place < 2 and shift is not None and not is_counted:
            count, is_counted, missed = min(count + 1, self.at_most), True, int(count == self.at_most)
        return (count * is_counted, False) if place == 1 else (count, is_counted), missed


@dataclass(frozen=True, kw_only=True)
class Excused(Rule):
    """Another rule, less the misses that cannot be avoided."""

    rule: Rule
    units_by_day: tuple[tuple[int, int], ...]

    def start(self) -> Hashable:
        return self.rule.start()

    def step(self, state: Any, day: int, shift: Cell) -> tuple[Hashable, int]:
        state, missed = self.rule.step(state, day, shift)
        return state, missed and max(0, missed - dict(self.units_by_day).get(day, 0))
