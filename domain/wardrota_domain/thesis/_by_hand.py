"""The hard rules, for a line that a person has changed."""

from collections.abc import Collection, Iterator
from itertools import pairwise

import numpy as np

from ..planning import Fault, Occasion
from ..words import _
from ._patterns import SLOTS_OF, Side, pattern_of, slot_of
from ._rests import Rests
from ._row import NurseRow
from ._rules import WORDS


def _side_of(row: NurseRow, pattern: int) -> Side | None:
    return max(row.duty.limits.due, key=lambda side: (pattern & SLOTS_OF[side]).bit_count(), default=None)


def _extras(row: NurseRow, line: str) -> set[int]:
    return {day for day, pin in row.held_pins.items() if pin.extra and pin.letter == line[day]}


def shifts_over(row: NurseRow, line: str) -> int:
    limits, side = row.duty.limits, _side_of(row, pattern_of(line))
    return pattern_of(line).bit_count() - (limits.due[side] if side else 0) + limits.counted_extras.bit_count()


class Judge:
    def __init__(self, occasion: Occasion, least_rest: float | None) -> None:
        self._occasion, self._least_rest, self._rests = occasion, least_rest or 0, Rests(occasion.period)

    def _of_cell(self, row: NurseRow, day: int, was: str, now: str) -> Iterator[str]:
        limits = row.duty.limits
        if slot_of(day, now) & limits.lost or (now in "EL" and limits.only_shifts.get(day, now) != now):
            yield "absence"
        has_begun = now != "-" and self._occasion.period.begins(day, now) <= self._occasion.now
        if has_begun or slot_of(day, was) & limits.begun:
            yield "past"

    def _short_rests(self, row: NurseRow, line: str) -> set[tuple[str, int]]:
        edges = row.duty.limits.edges
        return {
            ("rest" if pair[0] == "N" and pair[1] in "EL" else "min_rest", day)
            for day, pair in enumerate(pairwise(edges.before + line + edges.after))
            if (pair[0] == "N" and pair[1] in "EL")
            or (self._least_rest and self._rests.hours_before(day, *pair) < self._least_rest)
        }

    def _of_week(self, row: NurseRow, before: str, after: str, extra: Collection[int]) -> Iterator[str]:
        limits, old, new = row.duty.limits, pattern_of(before), pattern_of(after)
        was_long, is_long = limits.edges.long_runs(np.array([old, new]))
        if is_long > was_long:
            yield "run"
        side, old_side = _side_of(row, new), _side_of(row, old)
        kept = old & ~SLOTS_OF[old_side] if old_side else 0
        if side and new & ~old and new & ~(SLOTS_OF[side] | kept):
            yield "side"
            return
        was_over = shifts_over(row, before) - len(_extras(row, before))
        if abs(shifts_over(row, after) - len(_extras(row, after).union(extra))) > abs(was_over):
            yield "contract"

    def faults(self, row: NurseRow, before: str, after: str, extra: Collection[int]) -> list[Fault]:
        week = self._occasion.period
        changed = (day for day in range(7) if before[day] != after[day])
        dated = [(rule, day) for day in changed for rule in self._of_cell(row, day, before[day], after[day])]
        if dated:
            return [Fault(row.id, rule, week.dates[day], _(WORDS[rule])) for rule, day in dated]
        rests = sorted(self._short_rests(row, after) - self._short_rests(row, before))
        return [
            *(Fault(row.id, rule, week.dates[min(day, 6)], _(WORDS[rule])) for rule, day in rests),
            *(
                Fault(row.id, rule, None, _(WORDS[rule]), spares_overtime=rule == "contract")
                for rule in self._of_week(row, before, after, extra)
            ),
        ]
