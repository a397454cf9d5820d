"""Writing a problem for the search."""

from collections.abc import Collection, Sequence
from itertools import permutations
from math import inf
from typing import Any

from wardrota_contracts import Policy
from wardrota_ga import Problem

from ..planning import Search
from ._bound import proven_best
from ._cover import WeekCover
from ._moves import nurses_moved
from ._patterns import Patterns, digits
from ._requirements import Ints, Requirements
from ._table import Table

TEAM_BY_DAY = 2  # one for early and one for late
_MOST_FOR_RINGS = 30


class ProblemWriter:
    """One pattern is to be chosen for each nurse."""

    def __init__(self, requirements: Requirements) -> None:
        self._requirements = requirements
        self._grades: list[int] = []
        self._patterns: list[Patterns] = []
        self._costs: list[Ints] = []
        self._ties: Sequence[Sequence[int]] | None = None
        self._scale, self._heaviest = 1, 0
        self.best_objective = 0
        """Of the last search, without the costs that break ties."""

    def add_nurse(self, grade: int, patterns: Patterns, costs: Ints) -> None:
        self._grades.append(grade)
        self._patterns.append(patterns)
        self._costs.append(costs)

    def break_ties(self, ties: Sequence[Sequence[int]]) -> None:
        """After a search: adds these costs, by nurse and pattern, so that together they weigh less than one point."""
        self._ties, self._scale = ties, 1 + sum(map(max, ties))
        self._heaviest = 2 * self.best_objective + 20  # no good roster pays more, and the search is surer with less

    def _scaled_costs(self) -> list[list[int]]:
        costs: list[list[int]] = [hers.tolist() for hers in self._costs]
        if self._ties is None:
            return costs
        return [
            [self._scale * cost + tie for cost, tie in zip(hers, ties, strict=True)]
            for hers, ties in zip(costs, self._ties, strict=True)
        ]

    def _scaled(self, weighted: list[dict[str, Any]]) -> list[dict[str, Any]]:
        if self._ties is None:
            return weighted
        return [one | {"weight": self._scale * min(one["weight"], self._heaviest)} for one in weighted]

    def _trade(self, choice: list[int]) -> None:
        """Two or three nurses who count in the same requirements pass their patterns round, while that costs less."""
        rows = zip(self._patterns, self._scaled_costs(), strict=True)
        costs = [dict(zip(patterns.tolist(), hers, strict=True)) for patterns, hers in rows]
        groups = {frozenset(one["nurses"]) for one in self._requirements.each}
        alike: dict[tuple[bool, ...], list[int]] = {}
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

    def solve(self, search: Search, options: int = 1, known_bound: int | None = None) -> list[list[int]]:
        """For each roster found, every nurse's pattern."""
        index: dict[int, int] = {}
        nurses = [
            {"grade": grade, "patterns": [index.setdefault(one, len(index)) for one in hers.tolist()], "costs": costs}
            for grade, hers, costs in zip(self._grades, self._patterns, self._scaled_costs(), strict=True)
        ]
        patterns = list(index)
        content = {
            "patterns": list(map(digits, patterns)),
            "nurses": nurses,
            "requirements": self._scaled(self._requirements.each),
            "groups": self._scaled(self._requirements.groups),
        }
        result = search.run(Problem.from_dict(content), options, known_bound)
        self.best_objective = result.solutions[0].objective // self._scale
        rosters = [[patterns[at] for at in solution.choice] for solution in result.solutions]
        if self._scale > 1:
            self._trade(rosters[0])
        return [roster for at, roster in enumerate(rosters) if roster not in rosters[:at]]

    def repair(self, search: Search) -> list[int]:
        """Every nurse's pattern in the best roster, where the costs hold most of them to one."""
        if all(len(hers) == 1 for hers in self._patterns):
            return [int(hers[0]) for hers in self._patterns]
        proven = proven_best(self._patterns, self._costs, self._requirements)
        if proven and proven.roster and search.takes_proven:
            return proven.roster
        return self.solve(search, known_bound=proven.objective if proven else None)[0]


class DaysAndNights:
    """The thesis's second step. The options of a repair share its costs and its requirements."""

    def __init__(self, table: Table, cover: WeekCover, policy: Policy) -> None:
        self._rows = table.rows
        self._costs = [
            row.penalties + policy.change_cost * row.changed_dates + policy.move_cost * moved
            for row, moved in zip(table.rows, nurses_moved(table.rows, cover), strict=True)
        ]
        self._requirements = wanted = Requirements(len(table.rows))
        needed, unbooked = (cover.needed_beside(bank).tolist() for bank in (cover.expected, cover.booked))
        has_agreed = needed != unbooked
        for slot in cover.open_slots:
            wanted.add_cover(table.by_level, slot, needed[slot], policy.bank_weight, policy.seniority_weight)
            if has_agreed:
                wanted.add_cover(table.by_level, slot, unbooked[slot], policy.agreed_bank_weight)
            for team in table.teams.values():
                wanted.add(team, [slot], policy.team_weight, at_least=TEAM_BY_DAY if slot < 7 else 1)
        for day in cover.open_weekend_days if len(table.heads) > 1 else ():
            wanted.add(table.heads, [day, day + 7], policy.head_weekend_weight, at_most=1)

    def problem(self, staying: Collection[str] = ()) -> ProblemWriter:
        """Nurses in `staying` change no more than the rules force."""
        problem = ProblemWriter(self._requirements)
        for row, costs in zip(self._rows, self._costs, strict=True):
            kept = ~row.moves_her if row.id in staying else slice(None)
            problem.add_nurse(row.grade, row.allowed.patterns[kept], costs[kept])
        return problem
