"""Sums over stretches of dates, each with its own limits. Counts and even weeks are made of them."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import wardrota_ga as ga

from ..ward import Cell, Times
from ._frame import Frame
from ._parts import Part, Rank

EVERY_WEEKDAY = frozenset(range(7))
SUNDAY = 6
WEEKEND = frozenset([5, SUNDAY])


class Window(NamedTuple):
    """Its `last` day belongs to it."""

    first: int
    last: int
    lowest: int
    highest: int | None

    @property
    def days(self) -> range:
        return range(self.first, self.last + 1)

    def within(self, frame: Frame) -> range:
        """Its days that lie in the period."""
        return range(max(0, self.first), min(frame.days, self.last + 1))

    def beyond(self, total: int) -> int:
        return max(0, self.lowest - total, 0 if self.highest is None else total - self.highest)


@dataclass(frozen=True)
class Measure:
    """What a cell adds to a sum."""

    times: Times
    codes: frozenset[Cell]
    weekdays: frozenset[int] = EVERY_WEEKDAY
    is_minutes: bool = False
    is_weekends: bool = False
    """Then a Sunday adds nothing if its Saturday did."""
    is_all_work: bool = False
    """Then her other duties add too, and stand-by at home does not."""
    is_as_counted: bool = False
    """Then minutes are those of her balance, which has a share of any stand-by, and not her working time."""

    def weekday(self, day: int) -> int:
        return (self.times.period.start.weekday() + day) % 7

    def amount(self, day: int, cell: Cell) -> int:
        times = self.times
        if self.weekday(day) not in self.weekdays:
            return 0
        if self.is_as_counted:
            return times.counted(day, cell) + sum(one.minutes for one in times.others.get(day, ()) if one.is_counted)
        if self.is_all_work:
            return times.working(day, cell) if self.is_minutes else int(bool(times.stints(day, cell)))
        if cell not in self.codes:
            return 0
        return times.working(day, cell) - times.working(day, None) if self.is_minutes else 1

    def most(self, days: range) -> int:
        return sum(max((self.amount(day, code) for code in self.codes), default=0) for day in days)

    def total(self, days: range, cells: Mapping[int, Cell]) -> int:
        adding = [day for day in days if day in cells and self.amount(day, cells[day])]
        if self.is_weekends:
            return len({day - self.weekday(day) for day in adding})
        return sum(self.amount(day, cells[day]) for day in adding)


class _Lookups(NamedTuple):
    amount: Callable[[int, Cell], int]
    most_after: Callable[[int, int], int]
    """That the days after one, up to another, can add."""


@lru_cache(16)
def _lookups_of(measure: Measure) -> _Lookups:
    """Each nurse has her own machine, but they measure alike."""
    return _Lookups(cache(measure.amount), cache(lambda day, last: measure.most(range(day + 1, last + 1))))


class _Open(NamedTuple):
    """A window that may yet be missed."""

    last: int
    need: int
    """To reach its lowest sum."""
    room: int | None
    """Up to its highest; None once that cannot be passed."""


@dataclass(frozen=True, kw_only=True)
class _Machine(ga.Rule):
    """The state is the open windows, and whether yesterday was a Saturday that counted."""

    windows: tuple[Window, ...]
    measure: Measure
    unit: int

    @cached_property
    def _starting(self) -> dict[int, _Open]:
        return {one.first: _Open(one.last, one.lowest, one.highest) for one in self.windows}

    @cached_property
    def _lookups(self) -> _Lookups:
        return _lookups_of(self.measure)

    def step(self, state: tuple[tuple[_Open, ...], bool] | None, day: int, shift: Cell) -> tuple[Hashable, int]:
        amount_of, most_after = self._lookups
        if state is None:  # of a window that has begun, only the highest sum can be judged
            state = tuple(_Open(one.last, 0, one.highest) for one in self.windows if one.first < day <= one.last), False
        was_open, has_saturday = state
        amount = amount_of(day, shift)
        adding = [(one, 0 if has_saturday else amount) for one in was_open]
        if day in self._starting:
            adding.append((self._starting[day], amount))

        still_open, beyond = [], 0
        for (last, need, room), added in adding:
            need = max(0, need - added)
            if room is not None:
                beyond, room = max(beyond, added - room), max(0, room - added)
                room = None if room >= most_after(day, last) else room
            if last == day:
                beyond = max(beyond, need)
            elif need or room is not None:
                still_open.append(_Open(last, need, room))
        has_saturday = self.measure.is_weekends and bool(amount) and self.measure.weekday(day) != SUNDAY
        return (tuple(still_open), has_saturday), math.ceil(beyond / self.unit)


def as_machine(windows: Sequence[Window], measure: Measure, rank: Rank, unit: int) -> Part:
    """The search keeps it exactly, but its states multiply with those of her other rules."""
    return Part(_Machine(name="", windows=tuple(windows), measure=measure, unit=unit), rank)


@lru_cache(16)
def _amounts_by_day(measure: Measure) -> list[dict[Cell, int]]:
    days = range(len(measure.times.period.dates))
    cells = measure.codes | {None} if measure.times.others else measure.codes
    return [{cell: measure.amount(day, cell) for cell in cells} for day in days]


def as_totals(
    windows: Sequence[Window], measure: Measure, frame: Frame, rank: Rank, unit: int, is_rolling: bool = False
) -> Iterator[Part]:
    """One for each window that her row can miss. They add no states, but the search only estimates what they cost."""
    known = frame.cells(frame.times.period.off_row)
    outside = {day: cell for day, cell in known.items() if not 0 <= day < frame.days}
    by_day = _amounts_by_day(measure)
    for window in windows:
        inside = window.within(frame)
        given = measure.total(window.days, outside)
        lowest = window.lowest - given
        highest = math.inf if window.highest is None else window.highest - given
        most: float = _lookups_of(measure).most_after(inside.start - 1, inside.stop - 1)
        if measure.is_minutes and len(window.days) > 7:
            most = min(most, frame.most_minutes)
        if inside and (lowest > 0 or highest < most):
            amounts = [by_day[day] if day in inside else {} for day in range(frame.days)]
            sundays = [day for day in inside[1:] if measure.is_weekends and measure.weekday(day) == SUNDAY]
            yield Part.between(amounts, lowest, highest, rank, unit, window.last if is_rolling else inside[0], sundays)


def ward_weeks(frame: Frame) -> Iterator[range]:
    """All that lie in the period, whole or in part."""
    for first in range(-frame.times.place_in_week(0), frame.days, 7):
        yield range(first, first + 7)
