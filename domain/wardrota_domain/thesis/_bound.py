"""The best objective of a repair, where that is quick to prove.

In a repair, moving anybody costs far more than anything else about her week. So the best roster lies very near the one
in which each nurse has her cheapest pattern, and the few rosters that could be best can all be costed. A search that is
told the result stops when it gets there, and need not go on to convince itself.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._patterns import Patterns
from ._requirements import Ints, Requirements

_MOST_ROSTERS = 1_500
"""To cost more would take longer than the search saves."""
_MOST_PAIRINGS = 50_000


class _Rosters(NamedTuple):
    """Each differs from the cheapest roster in the same number of nurses."""

    last_moved: Ints
    """The last of those nurses. Only later ones are added, so that no roster is made twice."""
    regret: Ints
    deficits: Ints


class _Entries:
    """An entry is one pattern of one nurse. Its regret is what it costs beyond her cheapest."""

    def __init__(self, patterns: Sequence[Patterns], costs: Sequence[Ints], requirements: Requirements) -> None:
        self._penalty = requirements.penalty
        sizes = [len(hers) for hers in patterns]
        cost = np.concatenate(costs)
        self._nurse = np.arange(len(sizes)).repeat(sizes)
        self._cheapest = np.lexsort((cost, self._nurse))[np.cumsum(sizes) - sizes]
        self._least_cost = int(cost[self._cheapest].sum())
        self._regret = cost - cost[self._cheapest][self._nurse]
        given = requirements.given_by(self._nurse, np.concatenate(patterns))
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
        is_later = self._nurse[others] > rosters.last_moved[:, None]
        fits = is_later & (rosters.regret[:, None] + self._regret[others] <= most_regret)
        roster, place = fits.nonzero()
        if len(roster) > _MOST_ROSTERS:
            return None
        added = others[place]
        return _Rosters(
            self._nurse[added],
            rosters.regret[roster] + self._regret[added],
            rosters.deficits[roster] - self._gain[added],
        )

    def best_objective(self) -> int | None:
        least = self._good_objective()
        rosters: _Rosters | None = _Rosters(np.array([-1]), np.array([0]), self._deficits[None])
        while rosters and len(rosters.regret):
            least = min(least, int((rosters.regret + self._penalty(rosters.deficits)).min()))
            rosters = self._one_more_moved(rosters, most_regret=least - 1)
        return self._least_cost + least if rosters else None


def best_objective(patterns: Sequence[Patterns], costs: Sequence[Ints], requirements: Requirements) -> int | None:
    """`patterns` and `costs` are by nurse. None if too many rosters could be best."""
    return _Entries(patterns, costs, requirements).best_objective()
