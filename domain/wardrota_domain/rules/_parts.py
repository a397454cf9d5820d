"""What a rule hands to the search. A rule writes its parts as hard ones, and they are softened here."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache, partial
from typing import Any, NamedTuple, Self

import wardrota_ga as ga

from ..ward import Cell, Row
from ._frame import Amounts, Frame

ForSearch = ga.Rule | ga.Total | ga.Cells
HOUR = 60
_ALL_UNITS = 10**6


class RowMiss(NamedTuple):
    day: int | None
    units: int
    weight: int | None


class Rank(IntEnum):
    """Where hard rules collide, the lower gives way. The value is what one unit missed then costs."""

    LATER_HOURS = 60
    HOURS = 1_200
    SHAPE = 30_000
    """Of her runs and her pattern: the rules that a day off can break too."""
    COVER = 50_000
    NOTICE = 100_000
    REST = 500_000


@dataclass(frozen=True, kw_only=True)
class Excused(ga.Rule):
    """Another rule, less the misses that cannot be avoided."""

    rule: ga.Rule
    units_by_day: tuple[tuple[int, int], ...]

    def start(self) -> Hashable:
        return self.rule.start()

    def step(self, state: Any, day: int, shift: Cell) -> tuple[Hashable, int]:
        state, missed = self.rule.step(state, day, shift)
        if missed:
            missed = max(0, missed - dict(self.units_by_day).get(day, 0))
        return state, missed


@dataclass(frozen=True, kw_only=True)
class During(ga.Rule):
    """Another rule, whose misses count only on some days. It starts to read `reach` days before them."""

    rule: ga.Rule
    first: float
    until: float
    reach: int

    def start(self) -> Hashable:
        return self.rule.start()

    def step(self, state: Any, day: int, shift: Cell) -> tuple[Hashable, int]:
        if not self.first - self.reach <= day < self.until:
            return self.rule.start(), 0
        state, missed = self.rule.step(state, day, shift)
        return state, missed if day >= self.first else 0


def units_beyond(lowest: float, highest: float, unit: int, total: float) -> int:
    return math.ceil(max(0, lowest - total, total - highest) / unit - 1e-6)


def _cost_beyond(lowest: float, highest: float, unit: int, weight: int, total: int) -> int:
    return weight * units_beyond(lowest, highest, unit, total)


@dataclass(frozen=True, eq=False)
class Part:
    """One state machine, total or set of cells of a rule."""

    search: ForSearch
    rank: Rank
    day: int | None = None
    """The date to which a total's miss belongs. None is the period as a whole."""
    unit: int = 1
    """How much of a total is one unit of the rule, such as the 60 minutes of an hour."""
    bounds: tuple[float, float] | None = None
    """Of a total whose limits are no whole numbers."""

    @classmethod
    def between(
        cls,
        amounts: Amounts,
        lowest: float,
        highest: float,
        rank: Rank,
        unit: int,
        day: int | None = None,
        once_on: Sequence[int] = (),
    ) -> Self:
        at_least = max(0, math.ceil(lowest - 1e-6))
        at_most = None if highest == math.inf else max(0, math.floor(highest + 1e-6))
        total = ga.Total(name="", amounts=amounts, once_on=once_on, at_least=at_least, at_most=at_most)
        return cls(total, rank, day, unit, (lowest, highest))

    def named(self, name: str) -> Self:
        return replace(self, search=replace(self.search, name=name))

    def during(self, first_day: int | None, end_day: int | None, reach: int) -> Self | None:
        """As far as it lies in those days. A total belongs whole to its `day`, or else to the period's first."""
        if first_day is None and end_day is None:
            return self
        first, end = -math.inf if first_day is None else first_day, math.inf if end_day is None else end_day
        if isinstance(self.search, ga.Total):
            return self if first <= (self.day or 0) < end else None
        if isinstance(self.search, ga.Cells):
            costs = {cell: cost for cell, cost in self.search.costs.items() if first <= cell[0] < end}
            return replace(self, search=replace(self.search, costs=costs))
        return replace(self, search=During(name="", rule=self.search, first=first, until=end, reach=reach))

    def weighted(self, weight: int) -> ForSearch:
        """Soft, at `weight` for each unit."""
        if isinstance(self.search, ga.Total) and self.bounds:
            cost = partial(_cost_beyond, *self.bounds, self.unit, weight)
            return replace(self.search, at_least=0, at_most=None, cost=cost)
        return self._at(weight)

    def giving_way(self) -> ForSearch:
        """Soft, at its rank. Even a part of a unit counts."""
        return self._at(max(1, int(self.rank) // self.unit) if isinstance(self.search, ga.Total) else int(self.rank))

    def _at(self, weight: int) -> ForSearch:
        if isinstance(self.search, ga.Cells):
            return replace(self.search, costs=dict.fromkeys(self.search.costs, weight))
        return replace(self.search, weight=weight)

    def missed(self, frame: Frame, row: Row) -> dict[int | None, int]:
        """By day, in the search's own units. A total has no day."""
        return _missed(self.search, frame, row)

    def eased(self, frame: Frame, row: Row) -> ForSearch:
        """Still hard, but just loose enough to let `row` pass."""
        search, missed = self.search, self.missed(frame, row)
        if not missed:
            return search
        if isinstance(search, ga.Cells):
            taken = set(enumerate(row))
            return replace(search, costs={cell: None for cell in search.costs if cell not in taken})
        if isinstance(search, ga.Total):
            if _missed(replace(search, at_most=None), frame, row):
                return replace(search, at_least=search.at_least - missed[None])
            return replace(search, at_most=(search.at_most or 0) + missed[None])
        dated = ((day, units) for day, units in missed.items() if day is not None)
        by_day = tuple((day, units if day < len(row) else _ALL_UNITS) for day, units in dated)
        return Excused(name=search.name, rule=search, units_by_day=by_day)


def _read(search: ForSearch, before: Sequence[Cell], after: Sequence[Cell], row: Row) -> tuple[RowMiss, ...]:
    nurse = ga.Nurse(name="", rules=[search], before=before, after=after)
    return tuple(RowMiss(day, units, weight) for _, day, units, weight in ga.row_misses(nurse, row))


_read_again = lru_cache(2**14)(_read)


def row_misses(search: ForSearch, frame: Frame, row: Row) -> tuple[RowMiss, ...]:
    """What a state machine makes of a row is remembered, since most rows are the same in the next plan."""
    read = _read_again if isinstance(search, ga.Rule) else _read
    return read(search, tuple(frame.before), tuple(frame.after), tuple(row))


def _missed(search: ForSearch, frame: Frame, row: Row) -> dict[int | None, int]:
    return {miss.day: miss.units for miss in row_misses(search, frame, row)}
