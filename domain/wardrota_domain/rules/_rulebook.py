"""One nurse's rules in one period: what the search is handed, and the verdict on any row."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import wardrota_ga as ga

from ..ward import Row
from ._frame import Frame
from ._parts import ForSearch, Rank
from ._rule import Miss, Rule

_LEAST_REACH = 12


def reach_of(rules: Iterable[Rule]) -> int:
    """How many dates beyond the period they look."""
    return max([_LEAST_REACH, *(rule.reach for rule in rules)])


def may_be_off(rules: Iterable[Rule]) -> bool:
    """Whether a day off can never break one of them."""
    return not any(rule.is_hard and rule.rank == Rank.SHAPE for rule in rules)


class Rulebook:
    """Nothing above it knows a rule by its name."""

    def __init__(self, rules: Sequence[Rule], frame: Frame) -> None:
        self.rules, self.frame = rules, frame
        # The search names the parts that conflict, so each bears its rule's sentence.
        self._parts = {rule: [part.named(rule.asks) for part in rule.parts(frame)] for rule in rules}
        self.hard = [part for rule in rules if rule.is_hard for part in self._parts[rule]]
        self._soft = {
            rule: [part.weighted(rule.firmness) for part in parts]
            for rule, parts in self._parts.items()
            if isinstance(rule.firmness, int)
        }
        self.breaches = cache(self._breaches)

    @property
    def soft(self) -> list[ForSearch]:
        return [part for parts in self._soft.values() for part in parts]

    def _misses(self, rules: Iterable[Rule], row: Row) -> Iterator[Miss]:
        for rule in rules:
            yield from rule.misses(self.frame, row, self._parts[rule])

    def _breaches(self, row: Row) -> list[Miss]:
        """Those of her hours come last, as they are often the result of the others."""
        misses = self._misses((rule for rule in self.rules if rule.is_hard), row)
        return sorted(misses, key=lambda miss: miss.rule.rank == Rank.HOURS)

    def cost_of(self, parts: Sequence[ForSearch], row: Row) -> int:
        nurse = ga.Nurse(name=self.frame.nurse, rules=parts, before=self.frame.before, after=self.frame.after)
        return sum(units * (weight or 0) for _, _, units, weight in ga.row_misses(nurse, row))

    def costs(self, row: Row) -> Counter[str]:
        """By the rule's name."""
        costs = Counter[str]()
        for rule, parts in self._soft.items():
            costs[rule.name] += self.cost_of(parts, row)
        return costs
