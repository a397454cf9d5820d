"""The thesis's third step: days become early and late. It is the same kind of problem, with those as its 14 slots."""

import itertools
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wardrota_contracts import Policy

from ..planning import Search
from ._cover import WeekCover
from ._patterns import Patterns, bits, sketch
from ._penalties import wish_cost
from ._problem import ProblemWriter
from ._requirements import Ints, Requirements
from ._row import NurseRow
from ._table import Table

TIE = 8  # every cost is times this, so that sharing spare nurses between early and late only breaks ties


@lru_cache(2**12)
def _every_split(pattern: int, letters: tuple[str, ...]) -> tuple[str, ...]:
    """`letters` has, for each day, what a day shift may become."""
    choices = (theirs if letter == "D" else letter for letter, theirs in zip(sketch(pattern), letters, strict=True))
    return tuple(map("".join, itertools.product(*choices)))


def _lines(row: NurseRow, pattern: int, stays: bool) -> tuple[str, ...]:
    letters = [letter if letter in "EL" else "EL" for letter in row.duty.usual] if stays else ["EL"] * 7
    for day, letter in row.fixed_shifts.items():
        letters[day] = letter
    lines = _every_split(pattern, tuple(letters))
    rested = tuple(filter(row.allowed.lines.has, lines)) if row.allowed.lines else lines
    return _lines(row, pattern, stays=False) if stays and not rested else rested


def _flips(turnable: str, line: str) -> int:
    return sum(before + after in ("EL", "LE") for before, after in zip(turnable, line, strict=True))


def _turnable(row: NurseRow) -> str:
    """Her usual line, less the shifts that are not the split's to choose."""
    if not row.fixed_shifts:
        return row.duty.usual
    return "".join("-" if day in row.fixed_shifts else letter for day, letter in enumerate(row.duty.usual))


def flips(row: NurseRow, line: str) -> int:
    """Accepted shifts that the split turned from early to late, or back."""
    return 0 if line == row.duty.usual else _flips(_turnable(row), line)


class _Splits(NamedTuple):
    """The lines that one pattern of days and nights may become. The rest is by line."""

    lines: dict[int, str]
    """By their earlies and lates, which are the split's patterns."""
    patterns: Patterns
    flips: Ints
    quick_returns: Ints


@lru_cache(2**12)
def _splits(lines: tuple[str, ...], turnable: str, before: str, after: str) -> _Splits:
    """Most nurses of most wards have one of a few hundred weeks."""
    slots = [bits(day + 7 * (letter == "L") for day, letter in enumerate(line) if letter in "EL") for line in lines]
    return _Splits(
        dict(zip(slots, lines, strict=True)),
        np.array(slots, np.int64),
        np.array([_flips(turnable, line) for line in lines], np.int64),
        np.array([(before + line + after).count("LE") for line in lines], np.int64),
    )


class EarlyAndLate:
    """Splits the rosters of one planning. They differ in few nurses, so each one's costs are kept."""

    def __init__(self, table: Table, cover: WeekCover, policy: Policy, is_repair: bool) -> None:
        self._table, self._cover, self._policy, self._is_repair = table, cover, policy, is_repair
        # Each rank outweighs whatever the next can gain from the few flips that mend one shift.
        most_teams = max((len(row.terms.teams) for row in table.rows), default=0)
        gained = 2 * policy.quick_return_cost + max(policy.wish_costs) + most_teams * policy.team_weight
        self._comfort = 4 * TIE * gained + 1
        self._person_weight, self._flip_weight = self._comfort, 2 * self._comfort
        self._seniority_weight = 8 * (self._flip_weight + self._person_weight)
        self._bank_weight = (cover.levels + 1) * self._seniority_weight
        self._costs: dict[tuple[str, tuple[str, ...]], tuple[_Splits, Ints]] = {}

    def _costed(self, row: NurseRow, pattern: int, lines: tuple[str, ...]) -> tuple[_Splits, Ints]:
        edges = row.duty.limits.edges
        splits = _splits(lines, _turnable(row), edges.before, edges.after)
        costs = TIE * self._policy.quick_return_cost * splits.quick_returns
        for (day, shift), strength in row.tastes.wishes.items():
            if shift in ("early", "late"):
                is_against = splits.patterns >> (day + 7 * (shift == "late")) & 1
                costs += TIE * wish_cost(self._policy, strength) * is_against
        if self._is_repair:
            costs += self._flip_weight * splits.flips
            if not row.moves_her[row.place_of(pattern)]:
                costs += self._person_weight * (splits.flips > 0)
        return splits, costs

    def _requirements(self, patterns: list[int]) -> Requirements:
        table, cover, wanted = self._table, self._cover, Requirements(len(patterns))
        needed, unbooked = (cover.demand - cover.expected).tolist(), (cover.demand - cover.booked).tolist()
        at_work = (np.array(patterns)[:, None] >> np.arange(7) & 1).sum(axis=0).tolist()
        for day, shift in np.argwhere(cover.is_open[:, :2]).tolist():
            slot = day + 7 * shift
            wanted.add_junior_bank(table.by_level, slot, needed[day][shift], self._bank_weight, self._seniority_weight)
            if unbooked[day] != needed[day]:  # saving an agreed bank shift is worth a wish, but not a flip
                wanted.add_cover(table.by_level, slot, unbooked[day][shift], self._comfort // 2)
            for team in table.teams.values():
                wanted.add(team, [slot], TIE * self._policy.team_weight, at_least=1)
            spare = at_work[day] - needed[day][0][-1] - needed[day][1][-1]
            if spare > 1:
                wanted.add(table.by_level[-1], [slot], 1, at_least=max(0, needed[day][shift][-1] + spare // 2))
        return wanted

    def lines(self, search: Search, patterns: list[int], staying: Collection[str] = ()) -> list[str]:
        """The best line for each nurse's pattern. Those in `staying` keep their earlies and lates."""
        choices = [_lines(row, one, row.id in staying) for row, one in zip(self._table.rows, patterns, strict=True)]
        if all(len(hers) == 1 for hers in choices):
            return [line for (line,) in choices]
        problem, by_slots = ProblemWriter(self._requirements(patterns)), []
        for row, pattern, lines in zip(self._table.rows, patterns, choices, strict=True):
            if (row.id, lines) not in self._costs:
                self._costs[row.id, lines] = self._costed(row, pattern, lines)
            splits, costs = self._costs[row.id, lines]
            problem.add_nurse(row.grade, splits.patterns, costs)
            by_slots.append(splits.lines)
        chosen = problem.repair(search) if self._is_repair else problem.solve(search)[0]
        return [hers[slots] for hers, slots in zip(by_slots, chosen, strict=True)]
