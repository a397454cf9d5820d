"""What the search pays for gaps and for changes."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from wardrota_contracts import Policy

from ._row import NurseRow

_MOST_WEIGHT = 10**6
_PLACES_FOR_A_HARD_MISS = 8
_MOVE_POINTS = 5  # for each point of `move_cost`, so that it outweighs most wishes, as it does on a thesis ward
_NIGHT, _DEEP, _SAME_DATE = 0.05, 0.25, 0.02
"""What a first plan adds to a bank shift: by night, for each other on its line, and for each other on its date."""
_NIGHT_IN_A_REPAIR, _DEEP_IN_A_REPAIR = 0.04, 0.06
"""The same in changes, so that they only decide between repairs with as many."""


class Weights(NamedTuple):
    missing: int
    """Of a bank shift."""
    change: int = 0
    move: int = 0
    agreed: int = 0
    night: int = 0
    deep: int = 0
    same_date: int = 0

    @property
    def most(self) -> int:
        return 10 * _MOST_WEIGHT

    @property
    def hard(self) -> int:
        """Of a hard rule between nurses. It must not pay, whatever it fills."""
        return min(_PLACES_FOR_A_HARD_MISS * max(self.missing, self.change, 100), self.most)

    @property
    def opened(self) -> int:
        """Of a place by which a repair leaves a line shorter than it was."""
        return min(3 * max(self.missing, 5 * self.change, 100), self.most)


def weights_of(policy: Policy, rows: Mapping[str, NurseRow], is_repair: bool) -> Weights:
    """The policy's, on a scale that keeps their rank above the soft costs. A needlessly wide one slows the search."""
    soft = [rule.firmness for row in rows.values() for rule in row.book.rules if isinstance(rule.firmness, int)]
    steepest = max(
        *soft, policy.ideal_weight, policy.over_weight, 10 * max(policy.wish_costs), 20 * policy.fairness_weight
    )
    if not is_repair:
        missing = min(10 * policy.bank_weight, 40 * steepest)
        night, deep, same_date = (round(share * missing) for share in (_NIGHT, _DEEP, _SAME_DATE))
        return Weights(missing, night=night, deep=deep, same_date=same_date)
    if not any(row.sharing.is_first_edition for row in rows.values()):
        steepest = max(steepest, 40 * policy.fairness_weight)  # so that not even a steepened share pays for a change
    factor = min(math.ceil(steepest / 100), _MOST_WEIGHT / max(1, policy.bank_weight, policy.change_cost))
    change = round(factor * policy.change_cost)
    return Weights(
        missing=round(factor * policy.bank_weight),
        change=change,
        move=round(factor * min(_MOVE_POINTS * policy.move_cost, policy.change_cost)),
        agreed=round(factor * min(policy.agreed_bank_weight, policy.change_cost // 8)),  # it must not pay for a change
        night=round(_NIGHT_IN_A_REPAIR * change),
        deep=round(_DEEP_IN_A_REPAIR * change),
    )
