"""All that decides one nurse's row, and the verdict on any row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial

import wardrota_ga as ga
from wardrota_contracts import BreachV2, NurseHours, NurseUpdated, Policy
from wardrota_ga import Cells, Total

from ..rules import ForSearch, Miss, Rank, Rulebook
from ..ward import DAY, Cell, Row
from ._duty import Duty
from ._fairness import BURDENS, Amounts, Sharing
from ._locks import Locks
from ._wishes import PlacedWish, wish_costs

_PREFERENCE_POINTS = 2
_FURTHEST_FROM_SHARE = 12  # beyond it the cost rises no faster, so that it never outweighs a missing place


def _convex(distance: float, furthest: float) -> float:
    nearer = min(abs(distance), furthest)
    return nearer * (2 * abs(distance) - nearer)


def _balance_cost(target: float, minutes: int) -> int:
    hours = abs(minutes - target) / 60
    return round(hours / 2 + _convex(hours, 24) / 12)


def _share_cost(weight: int, target: float, count: int) -> int:
    best = _convex(max(0, round(target)) - target, _FURTHEST_FROM_SHARE)
    return round(weight * (_convex(count - target, _FURTHEST_FROM_SHARE) - best))


@dataclass
class NurseRow:
    """One nurse in one planning: her rules, and the costs that are no rules, such as her wishes and her shares."""

    id: str
    terms: NurseUpdated
    duty: Duty
    locks: Locks
    book: Rulebook
    opening: float
    excess: Amounts
    """Over her share, before this period."""
    shares: Amounts
    wishes: list[PlacedWish]
    debt: int
    sharing: Sharing
    policy: Policy

    def __post_init__(self) -> None:
        self.frame = self.book.frame
        self.times, self.period = self.frame.times, self.frame.times.period
        self.costs = cache(self._costs)
        self.is_employed = self.frame.owed.is_employed
        balance = Total(
            name="balance", amounts=self.frame.owed.minutes, cost=partial(_balance_cost, self.frame.owed.target)
        )
        self._balance: ForSearch = balance
        self._aims: list[ForSearch] = [*self._share_rules(), *self._tastes()]

    @property
    def hard(self) -> list[ForSearch]:
        return [part.search for part in self.book.hard]

    @property
    def soft(self) -> list[ForSearch]:
        return [self._balance, *self.book.soft, *self._aims]

    def _share_rules(self) -> Iterator[Total]:
        codes, days = self.frame.codes, len(self.period.dates)
        worked: dict[Cell, int] = dict.fromkeys(codes, 1)
        totals = {
            "nights": Total(name="", amounts={code: 1 for code in codes if code in self.sharing.nights}),
            "weekends": Total.of_weekends(codes, days, name="", at_most=days, saturday=self.times.saturday),
            "holidays": Total(name="", amounts=[worked if at in self.sharing.holidays else {} for at in range(days)]),
        }
        for burden, total in totals.items():
            if self.policy.fairness_weight and (burden != "holidays" or self.sharing.holidays):
                weight, target = (
                    BURDENS[burden] * self.policy.fairness_weight,
                    self.shares[burden] - self.excess[burden],
                )
                yield replace(total, name=f"fair_{burden}", at_most=None, cost=partial(_share_cost, weight, target))

    def _tastes(self) -> Iterator[Cells]:
        yield Cells(name="wishes", costs=wish_costs(self.wishes, self.debt, self.policy))
        if prefers := self.terms.prefers:
            disliked = [code for code in self.frame.codes if (code in self.sharing.nights) == (prefers == "days")]
            cells = [(at, code) for at in range(len(self.period.dates)) for code in disliked]
            yield Cells(name="preference", costs=dict.fromkeys(cells, _PREFERENCE_POINTS))

    def for_search(self, rules: Sequence[ForSearch]) -> ga.Nurse:
        return ga.Nurse(name=self.id, rules=rules, before=self.frame.before, after=self.frame.after)

    def alone(self, rules: Sequence[ForSearch]) -> ga.PeriodProblem:
        return ga.PeriodProblem(days=len(self.period.dates), shifts=self.frame.codes, nurses=[self.for_search(rules)])

    def balance(self, row: Row) -> float:
        return self.opening + self.duty.rostered(self.times, row) - self.duty.due

    def hours(self, row: Row) -> NurseHours:
        rostered = self.duty.rostered(self.times, row)
        overtime = sum(map(self.times.worked, range(len(row)), row)) - rostered
        minutes = {"rostered": rostered, "due": self.duty.due, "balance": self.balance(row), "overtime": overtime}
        return NurseHours(**{name: round(one / 60, 2) + 0.0 for name, one in minutes.items()})

    def date_of(self, miss: Miss) -> date:
        return self.period.last_day if miss.day is None else self.period.start + DAY * miss.day

    def breach_of(self, miss: Miss) -> BreachV2:
        return BreachV2(rule=miss.rule.name, nurse=self.id, date=self.date_of(miss), count=miss.units)

    def breaches(self, row: Row) -> list[BreachV2]:
        return list(map(self.breach_of, self.book.breaches(row)))

    def owes_hours(self, row: Row) -> bool:
        """So many that a hard rule makes her work more."""
        return self.balance(row) < 0 and any(miss.rule.rank == Rank.HOURS for miss in self.book.breaches(row))

    def _costs(self, row: Row) -> dict[str, int]:
        costs = self.book.costs(row)
        costs.update({aim.name: self.book.cost_of([aim], row) for aim in (self._balance, *self._aims)})
        return {name: cost for name, cost in sorted(costs.items()) if cost}

    def new_breaches(self, row: Row, known: Sequence[BreachV2]) -> list[Miss]:
        def is_known(new: BreachV2) -> bool:
            return any(
                (one.nurse, one.rule, one.date) == (self.id, new.rule, new.date) and one.count >= new.count
                for one in known
            )

        return [miss for miss in self.book.breaches(row) if not is_known(self.breach_of(miss))]

    def changes(self, row: Row) -> int:
        return sum(cell != wanted for cell, wanted in zip(row, self.locks.wanted, strict=True))
