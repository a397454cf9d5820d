"""Turns a nurse's totals into counters: what each cell adds, and what each sum costs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from .._errors import ProblemError
from .._graphs.arrays import NO_AMOUNTS, Array
from .rules import MOST_COST, Shift, Total

_MOST_LANES_FOR_A_SHIFT = 8
_MOST_SUMS = 2_000_000


class Amounts:
    """The distinct tables of [day, move], each divided by its greatest common divisor."""

    def __init__(self, days: int, choices: Sequence[Shift]) -> None:
        self._days, self._choices = days, choices
        self.tables: list[Array] = []
        self._entries: dict[bytes, int] = {}
        self._rows: dict[tuple[int, ...], int] = {}
        """The distinct amounts of a day, numbered."""
        self._row_of: dict[int, int] = {}
        """By the id of a day's amounts, since nurses share them."""
        self._held: list[object] = []  # so that each id stays its own
        self.coarse = cache(self._coarse)
        self._read = cache(self._read_rows)
        self.entry_of(np.zeros((days, 2 * len(choices))))

    def entry_of(self, table: Array) -> int:
        table = table.astype(np.int16)
        entry = self._entries.setdefault(table.tobytes(), len(self.tables))
        if entry == len(self.tables):
            self.tables.append(table)
        return entry

    def read(self, total: Total) -> tuple[int, int]:
        """The total's entry, and the divisor."""
        by_day = [total.amounts] if isinstance(total.amounts, Mapping) else total.amounts
        for amounts in by_day:
            if id(amounts) not in self._row_of:
                row = tuple([amounts.get(shift, 0) for shift in self._choices])
                self._row_of[id(amounts)] = self._rows.setdefault(row, len(self._rows))
                self._held.append(amounts)
        return self._read(tuple(map(self._row_of.__getitem__, map(id, by_day))), tuple(total.once_on))

    def _read_rows(self, numbers: tuple[int, ...], once_on: tuple[int, ...]) -> tuple[int, int]:
        rows = list(self._rows)
        by_day = [rows[number] for number in numbers]
        divisor = math.gcd(*(amount for row in set(by_day) for amount in row)) or 1
        table = np.tile(np.array(by_day) // divisor, (self._days // len(by_day), 2))
        table[list(once_on), len(self._choices) :] = 0
        return self.entry_of(table), divisor

    def _coarse(self, entry: int) -> tuple[int, float]:
        """The entry in which a table of values counts it, and the unit of that."""
        unit = _unit_for(self.tables[entry])
        return entry if unit == 1 else self.entry_of(np.rint(self.tables[entry] / unit)), unit


@dataclass(frozen=True)
class Counter:
    entry: int
    costs: Array
    """For each sum from 0, infinite where it is illegal."""
    name: str = ""
    """Of the first of its totals that is soft."""


def _costs(total: Total, sums: Array, is_legal: Array, nurse: str) -> Array:
    """Its `cost` is asked only about the sums that earlier totals left legal."""
    beyond = np.maximum(0, total.at_least - sums)
    if total.at_most is not None:
        beyond += np.maximum(0, sums - total.at_most)
    costs = np.where(beyond > 0, np.inf, 0) if total.weight is None else beyond * float(total.weight)
    if total.cost:
        further = [total.cost(value) for value in sums[is_legal].tolist()]
        if any(not isinstance(one, int) or abs(one) > 1000 * MOST_COST for one in further):
            raise ProblemError(f"nurse {nurse}: {total.name}: cost must give whole numbers up to {1000 * MOST_COST:,}")
        costs[is_legal] += further
    return costs


def counters_of(totals: Sequence[Total], amounts: Amounts, allowed: Array, nurse: str) -> list[Counter]:
    """The two that gain most from a table come first. Cells that no legal sum has room for are taken from `allowed`."""
    costs: dict[int, Array] = {}
    names: dict[int, str] = {}
    for total in totals:
        entry, divisor = amounts.read(total)
        if (most := int(amounts.tables[entry].max(axis=1).sum())) > _MOST_SUMS:
            raise ProblemError(f"nurse {nurse}: {total.name}: amounts are too fine; use a larger unit")
        if total.cost or total.weight:
            names.setdefault(entry, total.name)
        so_far = costs.get(entry, np.zeros(most + 1))
        costs[entry] = so_far + _costs(total, np.arange(most + 1) * divisor, so_far < np.inf, nurse)
    choices, counters = allowed.shape[1], []
    for entry, cost in costs.items():
        allowed &= amounts.tables[entry][:, choices:] <= np.flatnonzero(cost < np.inf).max(initial=-1)
    for entry, cost in costs.items():
        most = int((amounts.tables[entry][:, :choices] * allowed).max(axis=1).sum())
        if cost[: most + 1].any():
            counters.append(Counter(entry, cost[: most + 1], names.get(entry, "")))

    def breadth(counter: Counter) -> tuple[int, int]:
        return int(amounts.tables[counter.entry][:, 1:choices].any(axis=0).sum()), len(counter.costs)

    def is_weekends(counter: Counter) -> bool:
        table = amounts.tables[counter.entry]
        return not np.array_equal(table[:, :choices], table[:, choices:])

    nothing = Counter(NO_AMOUNTS, np.zeros(1))
    counters.sort(key=breadth, reverse=True)
    lane = counters.pop(0) if counters else nothing
    rows = [at for at, one in enumerate(counters) if amounts.tables[one.entry].max() == 1]
    row = counters.pop(max(rows, key=lambda at: is_weekends(counters[at]))) if rows else nothing
    return [lane, row, *counters]


def _unit_for(table: Array) -> float:
    """Hours in odd minutes are rounded in a table, to the unit that they fit best."""
    if (largest := int(table.max())) <= _MOST_LANES_FOR_A_SHIFT:
        return 1.0
    sizes = table[table > 0].astype(np.float64)
    units = [largest / parts for parts in range(3, _MOST_LANES_FOR_A_SHIFT + 1)]
    return min(units, key=lambda unit: round(float(np.abs(np.rint(sizes / unit) * unit - sizes).mean()), 6))


def record_of(counter: Counter, amounts: Amounts, first_cost: int) -> tuple[float, ...]:
    """The fields of a `COUNTER`."""
    table, legal = amounts.tables[counter.entry], np.flatnonzero(counter.costs < np.inf)
    coarse, unit = amounts.coarse(counter.entry)
    lowest, highest = (int(legal[0]), int(legal[-1])) if len(legal) else (1, 0)
    slopes = np.diff(counter.costs[legal])
    least_slope = -np.inf if lowest > 0 else slopes.min(initial=0)
    most_slope = np.inf if highest < len(counter.costs) - 1 else slopes.max(initial=0)
    return counter.entry, coarse, first_cost, lowest, highest, unit, max(1, table.max()), least_slope, most_slope
