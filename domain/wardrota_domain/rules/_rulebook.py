"""One nurse's rules in one period: what the search is handed, and the verdict on any row."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property

from ..ward import Roster, Row
from ._between import RuleBetweenNurses
from ._frame import Colleagues, Frame
from ._parts import ForSearch, Part, Rank, row_misses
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
        self.rules = rules
        lasting = (rule for rule in rules if rule.is_hard and rule.holds_on(None))
        self.frame = replace(
            frame, most_minutes=min([frame.most_minutes, *(one.most_minutes(frame) for one in lasting)])
        )
        self.between = [rule for rule in rules if isinstance(rule, RuleBetweenNurses)]
        self._parts = cache(self._parts_of)
        self.breaches, self.strains = cache(self._breaches), cache(self._strains)

    def _parts_of(self, rule: Rule) -> list[Part]:
        # The search names the parts that conflict, so each bears its rule's sentence.
        parts = (part.during(rule.first_day, rule.end_day, rule.reach) for part in rule.parts(self.frame))
        return [part.named(rule.asks) for part in parts if part]

    @cached_property
    def hard(self) -> list[Part]:
        return [part for rule in self.rules if rule.is_hard for part in self._parts(rule)]

    @cached_property
    def avoided(self) -> list[Part]:
        """The search keeps these as it does the hard ones, but they give way first."""
        return [part for rule in self.rules if rule.firmness == "avoid" for part in self._parts(rule)]

    @cached_property
    def _soft(self) -> dict[Rule, list[ForSearch]]:
        return {
            rule: [part.weighted(rule.firmness) for part in self._parts(rule)]
            for rule in self.rules
            if isinstance(rule.firmness, int)
        }

    @property
    def soft(self) -> list[ForSearch]:
        return [part for parts in self._soft.values() for part in parts]

    def _misses(self, rules: Iterable[Rule], row: Row) -> Iterator[Miss]:
        for rule in rules:
            yield from (miss for miss in rule.misses(self.frame, row, self._parts(rule)) if rule.holds_on(miss.day))

    def _breaches(self, row: Row) -> list[Miss]:
        """Those of her hours come last, as they are often the result of the others."""
        misses = self._misses((rule for rule in self.rules if rule.is_hard), row)
        return sorted(misses, key=lambda miss: miss.rule.rank == Rank.HOURS)

    def _strains(self, row: Row) -> list[Miss]:
        return list(self._misses((rule for rule in self.rules if rule.strain), row))

    def misses_among(self, colleagues: Colleagues, roster: Roster) -> list[Miss]:
        """Of her rules between nurses, hard and soft."""
        misses = (miss for rule in self.between for miss in rule.misses_among(self.frame, colleagues, roster))
        return [miss for miss in misses if miss.rule.holds_on(miss.day)]

    def cost_of(self, parts: Sequence[ForSearch], row: Row) -> int:
        misses = (miss for part in parts for miss in row_misses(part, self.frame, row))
        return sum(miss.units * (miss.weight or 0) for miss in misses)

    def costs(self, row: Row) -> Counter[str]:
        """By the rule's name."""
        costs = Counter[str]()
        for rule, parts in self._soft.items():
            costs[rule.name] += self.cost_of(parts, row)
        return costs
