"""The best of a repair, where that is quick to prove.

In a repair, moving anybody costs far more than anything else about her week. So the best roster lies very near the one
in which each nurse has her cheapest pattern, and the few rosters that could be best can all be costed. If one of them
is better than every other, no search is needed. If several tie, the search chooses, and stops when it has their cost.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._patterns import Patterns
from ._requirements import Ints, Requirements

_MOST_ROSTERS = 1_500
"""To cost more would take longer than the search."""
_MOST_PAIRINGS = 50_000


class Proven(NamedTuple):
    objective: int
    roster: list[int] | None
    """Every nurse's pattern. None if several rosters are best."""


class _Rosters(NamedTuple):
    """Each differs from the cheapest roster in the same number of nurses."""

    entries: Ints
    """A row for each roster, with an entry for each of those nurses, in their order."""
    regret: Ints
    deficits: Ints


class _Entries:
    """An entry is one pattern of one nurse. Its regret is what it costs beyond her cheapest."""

    def __init__(self, patterns: Sequence[Patterns], costs: Sequence[Ints], requirements: Requirements) -> None:
        self._penalty = requirements.penalty
        sizes = [len(hers) for hers in patterns]
        self._pattern, cost = np.concatenate(patterns), np.concatenate(costs)
        self._nurse = np.arange(len(sizes)).repeat(sizes)
        self._cheapest = np.lexsort((cost, self._nurse))[np.cumsum(sizes) - sizes]
        self._least_cost = int(cost[self._cheapest].sum())
        self._regret = cost - cost[self._cheapest][self._nurse]
        given = requirements.given_by(self._nurse, self._pattern)
        self._gain = given - given[self._cheapest][self._nurse]
        self._deficits = requirements.needed - given[self._cheapest].sum(axis=0)

    def _good_objective(self) -> int:
        """That of a roster in which no one further nurse gains by leaving her cheapest pattern."""
        regret, deficits = 0, self._deficits
        objective, is_free = int(self._penalty(deficits[None])[0]), np.ones(len(self._nurse), bool)
        while len(open_entries := np.flatnonzero(is_free & (regret + self._regret < objective))):
            objectives = regret + self._regret[open_entries] + self._penalty(deficits - self._gain[open_entries])
            if objectives.min() >= objective:
                break
            entry, objective = open_entries[objectives.argmin()], int(objectives.min())
            regret, deficits = regret + self._regret[entry], deficits - self._gain[entry]
            is_free &= self._nurse != self._nurse[entry]
        return objective

    def _one_more_moved(self, rosters: _Rosters, most_regret: int) -> _Rosters | None:
        """None if they are too many."""
        is_affordable = self._regret <= most_regret - rosters.regret.min()
        is_affordable[self._cheapest] = False
        others = np.flatnonzero(is_affordable)
        if len(others) * len(rosters.regret) > _MOST_PAIRINGS:
            return None
        last_moved = self._nurse[rosters.entries].max(axis=1, initial=-1, keepdims=True)
        fits = (self._nurse[others] > last_moved) & (rosters.regret[:, None] + self._regret[others] <= most_regret)
        roster, place = fits.nonzero()
        if len(roster) > _MOST_ROSTERS:
            return None
        added = others[place]
        return _Rosters(
            np.column_stack((rosters.entries[roster], added)),
            rosters.regret[roster] + self._regret[added],
            rosters.deficits[roster] - self._gain[added],
        )

    def best(self) -> Proven | None:
        least, best = self._good_objective(), list[Ints]()
        rosters: _Rosters | None = _Rosters(np.zeros((1, 0), np.int64), np.zeros(1, np.int64), self._deficits[None])
        while rosters and len(rosters.regret):
            objectives = rosters.regret + self._penalty(rosters.deficits)
            if objectives.min() < least:
                least, best = int(objectives.min()), []
            best.extend(rosters.entries[objectives == least])
            rosters = self._one_more_moved(rosters, least)
        if rosters is None:
            return None
        if len(best) != 1:
            return Proven(self._least_cost + least, None)
        chosen = self._cheapest.copy()
        chosen[self._nurse[best[0]]] = best[0]
        return Proven(self._least_cost + least, self._pattern[chosen].tolist())


def proven_best(patterns: Sequence[Patterns], costs: Sequence[Ints], requirements: Requirements) -> Proven | None:
    """`patterns` and `costs` are by nurse. None if too many rosters could be best."""
    return _Entries(patterns, costs, requirements).best()
