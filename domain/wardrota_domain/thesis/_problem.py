"""Writing a problem for the search."""

from collections.abc import Collection, Sequence
from itertools import permutations
from math import inf
from typing import Any

from wardrota_contracts import Policy
from wardrota_ga import Problem

from ..planning import Search
from ._cover import WeekCover
from ._moves import nurses_moved
from ._patterns import digits
from ._table import Table

TEAM_BY_DAY = 2  # one for early and one for late
_MOST_FOR_RINGS = 30


class ProblemWriter:
    def __init__(self) -> None:
        self._index: dict[int, int] = {}
        self._nurses: list[dict[str, Any]] = []
        self._requirements: list[dict[str, Any]] = []
        self._groups: list[dict[str, Any]] = []
        self._scale = 1
        self.best_objective = 0
        """Of the last search, without the costs that break ties."""

    def add_nurse(self, grade: int, patterns: Sequence[int], costs: Sequence[int]) -> None:
        indexes = [self._index.setdefault(pattern, len(self._index)) for pattern in patterns]
        self._nurses.append({"grade": grade, "patterns": indexes, "costs": list(costs)})

    def require(self, nurses: list[int], slots: list[int], weight: int, **bound: int) -> int:
        self._requirements.append({"nurses": nurses, "slots": slots, "weight": weight, **bound})
        return len(self._requirements) - 1

    def require_cover(
        self, by_level: list[list[int]], slot: int, needed: list[int], bank: int, seniority: int = 0
    ) -> list[int]:
        """A bank shift for the largest number missing at any level, and seniority at each level but the lowest."""
        levels = [
            self.require(nurses, [slot], seniority if level < len(needed) - 1 else 0, at_least=max(0, needed[level]))
            for level, nurses in enumerate(by_level)
        ]
        self._groups.append({"requirements": levels, "weight": bank})
        return levels

    def require_junior_bank(
        self, by_level: list[list[int]], slot: int, needed: list[int], bank: int, seniority: int
    ) -> None:
        """Seniority for the grades of the bank staff alone: one who is senior enough fills the levels below her too."""
        levels = self.require_cover(by_level, slot, needed, bank)
        self._groups += [{"requirements": levels[:end], "weight": seniority} for end in range(1, len(levels))]

    def break_ties(self, ties: Sequence[Sequence[int]]) -> None:
        """After a search: adds these costs, by nurse and pattern, so that together they weigh less than one point."""
        self._scale = scale = 1 + sum(map(max, ties))
        for nurse, hers in zip(self._nurses, ties, strict=True):
            nurse["costs"] = [scale * cost + tie for cost, tie in zip(nurse["costs"], hers, strict=True)]
        enough = 2 * self.best_objective + 20  # no good roster pays more, and the search is surer with less
        for weighted in (*self._requirements, *self._groups):
            weighted["weight"] = scale * min(weighted["weight"], enough)

    def _trade(self, choice: list[int]) -> None:
        """Two or three nurses who count in the same requirements pass their patterns round, while that costs less."""
        costs = [dict(zip(nurse["patterns"], nurse["costs"], strict=True)) for nurse in self._nurses]
        groups, alike = {frozenset(one["nurses"]) for one in self._requirements}, dict[tuple[bool, ...], list[int]]()
        for at in range(len(choice)):
            alike.setdefault(tuple(at in group for group in groups), []).append(at)
        for nurses in alike.values():
            sizes = (2, 3) if len(nurses) <= _MOST_FOR_RINGS else (2,)
            has_traded = True
            while has_traded:
                has_traded = False
                for ring in (ring for size in sizes for ring in permutations(nurses, size) if ring[0] == min(ring)):
                    passed = {at: choice[other] for at, other in zip(ring, (*ring[1:], ring[0]), strict=True)}
                    if sum(costs[at].get(pattern, inf) - costs[at][choice[at]] for at, pattern in passed.items()) < 0:
                        choice[:], has_traded = [passed.get(at, kept) for at, kept in enumerate(choice)], True

    def solve(self, search: Search, options: int = 1) -> list[list[int]]:
        """For each roster found, every nurse's pattern."""
        patterns = list(self._index)
        parts = {"nurses": self._nurses, "requirements": self._requirements, "groups": self._groups}
        result = search.run(Problem.from_dict({"patterns": list(map(digits, patterns)), **parts}), options)
        self.best_objective = result.solutions[0].objective // self._scale
        choices = [list(solution.choice) for solution in result.solutions]
        if self._scale > 1:
            self._trade(choices[0])
        return [
            [patterns[index] for index in choice] for at, choice in enumerate(choices) if choice not in choices[:at]
        ]


def days_and_nights(table: Table, cover: WeekCover, policy: Policy, staying: Collection[str] = ()) -> ProblemWriter:
    """The thesis's second step. Nurses in `staying` change no more than the rules force."""
    problem = ProblemWriter()
    for row, moved in zip(table.rows, nurses_moved(table.rows, cover), strict=True):
        kept = ~row.moves_her if row.id in staying else slice(None)
        costs = row.penalties + policy.change_cost * row.changed_dates + policy.move_cost * moved
        problem.add_nurse(row.grade, row.allowed.patterns[kept].tolist(), costs[kept].tolist())
    needed, unbooked = (cover.needed_beside(bank).tolist() for bank in (cover.expected, cover.booked))
    has_agreed = needed != unbooked
    for slot in cover.open_slots:
        problem.require_cover(table.by_level, slot, needed[slot], policy.bank_weight, policy.seniority_weight)
        if has_agreed:
            problem.require_cover(table.by_level, slot, unbooked[slot], policy.agreed_bank_weight)
        for team in table.teams.values():
            problem.require(team, [slot], policy.team_weight, at_least=TEAM_BY_DAY if slot < 7 else 1)
    for day in cover.open_weekend_days if len(table.heads) > 1 else ():
        problem.require(table.heads, [day, day + 7], policy.head_weekend_weight, at_most=1)
    return problem
