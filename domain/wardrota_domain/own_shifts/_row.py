"""All that decides one nurse's row, and the verdict on any row."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import wardrota_ga as ga
from wardrota_contracts import BreachV2, NurseHours, NurseUpdated, Policy
from wardrota_ga import Cells, Rule, Total

from ..ward import DAY, Cell, Row
from ._duty import Duty
from ._fairness import BURDENS, Amounts, Sharing
from ._limits import ALL, Limit, Limits
from ._locks import Locks
from ._rules import RuleWriter, hours_between, rule_of
from ._wishes import PlacedWish, wish_costs

AnyRule = Rule | Total | Cells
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


def _is_hard(rule: Rule | Total) -> bool:
    return rule.weight is None and not (isinstance(rule, Total) and rule.cost)


@dataclass
class NurseRow:
    id: str
    terms: NurseUpdated
    duty: Duty
    locks: Locks
    limits: Limits
    barred: list[frozenset[str]]
    """By date, the shifts that she never works."""
    writer: RuleWriter
    opening: float
    later_drifts: list[float]
    excess: Amounts
    """Over her share, before this period."""
    shares: Amounts
    wishes: list[PlacedWish]
    debt: int
    sharing: Sharing
    policy: Policy

    def __post_init__(self) -> None:
        self.times, self.period = self.writer.times, self.writer.times.period
        self.breaches, self.costs = cache(self._breaches), cache(self._costs)
        self.tolerance = self.limits.get(("hours_tolerance", ALL), Limit(0, 0))
        self.is_employed = any(self.duty.days.terms)
        rules = [*self._hours_rules(), *self.writer.rules(self.limits)]
        if any(self.barred):
            never: list[dict[Cell, int]] = [dict.fromkeys(codes, 1) for codes in self.barred]
            rules.append(Total(name="max_shifts/never", amounts=never, at_most=0))
        self.hard = [rule for rule in rules if _is_hard(rule)]
        self.soft: list[AnyRule] = [
            *(rule for rule in rules if not _is_hard(rule)),
            *self._share_rules(),
            *self._tastes(),
        ]

    def _hours_rules(self) -> Iterator[Total]:
        minutes = list(self.writer.minutes)
        for at, code in self.duty.overtime.items():
            minutes[at] = {cell: one for cell, one in minutes[at].items() if cell != code}
        target, leeway = self.duty.due - self.opening, 60 * self.tolerance.value
        yield hours_between("hours_tolerance", minutes, target - leeway, target + leeway, self.tolerance.weight)
        if self.later_drifts and self.tolerance.weight is None:
            # It must not push an accepted later period out of tolerance, nor further out.
            lowest, highest = target - leeway - min(self.later_drifts), target + leeway - max(self.later_drifts)
            usual = [self.duty.rostered(self.times, self.locks.wanted)] * self.duty.has_roster
            yield hours_between("hours_tolerance/later", minutes, min([lowest, *usual]), max([highest, *usual]), None)
        yield Total(name="balance", amounts=minutes, cost=partial(_balance_cost, target))

    def _share_rules(self) -> Iterator[Total]:
        codes, days = self.writer.codes, len(self.period.dates)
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
            disliked = [code for code in self.writer.codes if (code in self.sharing.nights) == (prefers == "days")]
            cells = [(at, code) for at in range(len(self.period.dates)) for code in disliked]
            yield Cells(name="preference", costs=dict.fromkeys(cells, _PREFERENCE_POINTS))

    def for_search(self, rules: Sequence[AnyRule]) -> ga.Nurse:
        return ga.Nurse(name=self.id, rules=rules, before=self.writer.before, after=self.writer.after)

    def alone(self, rules: Sequence[AnyRule]) -> ga.PeriodProblem:
        return ga.PeriodProblem(days=len(self.period.dates), shifts=self.writer.codes, nurses=[self.for_search(rules)])

    def balance(self, row: Row) -> float:
        return self.opening + self.duty.rostered(self.times, row) - self.duty.due

    def hours(self, row: Row) -> NurseHours:
        rostered = self.duty.rostered(self.times, row)
        overtime = sum(map(self.times.worked, range(len(row)), row)) - rostered
        minutes = {"rostered": rostered, "due": self.duty.due, "balance": self.balance(row), "overtime": overtime}
        return NurseHours(**{name: round(one / 60, 2) + 0.0 for name, one in minutes.items()})

    def _breach(self, breach: ga.Breach) -> BreachV2:
        rule, day, units = rule_of(breach.rule), breach.day, breach.units
        if rule == "max_week_hours":
            day, units = int(breach.rule.partition("/")[2]), math.ceil(units / 60)
        date = self.period.last_day if day is None else self.period.start + DAY * day
        return BreachV2(rule=rule, nurse=self.id, date=date, count=units)

    def _breaches(self, row: Row) -> list[BreachV2]:
        scored = ga.score(self._by_hard_rules, {self.id: row})
        breaches = [self._breach(one) for one in scored.breaches if rule_of(one.rule) != "hours_tolerance"]
        beyond = abs(self.balance(row)) - 60 * self.tolerance.value - 1e-6
        if beyond > 0 and self.tolerance.weight is None and self.is_employed:
            breaches.append(self._breach(ga.Breach("hours_tolerance", self.id, None, math.ceil(beyond / 60))))
        return breaches

    @cached_property
    def _by_hard_rules(self) -> ga.PeriodProblem:
        return self.alone(self.hard)

    def _costs(self, row: Row) -> dict[str, int]:
        costs = Counter[str]()
        for name, cost in ga.score(self.alone(self.soft), {self.id: row}).costs.items():
            costs[rule_of(name)] += cost
        return dict(costs)

    def new_breaches(self, row: Row, known: Sequence[BreachV2]) -> list[BreachV2]:
        def is_known(new: BreachV2) -> bool:
            return any(
                (one.nurse, one.rule, one.date) == (self.id, new.rule, new.date) and one.count >= new.count
                for one in known
            )

        return [breach for breach in self.breaches(row) if not is_known(breach)]

    def against(self, row: Row, at: int, cell: Cell) -> list[str]:
        """The hard rules that keep this one cell from changing. A volunteer needs no notice."""
        if (cause := self.locks.closed.get((at, cell), "notice")) != "notice":
            return [cause]
        changed = (*row[:at], cell, *row[at + 1 :])
        return list(dict.fromkeys(one.rule for one in self.new_breaches(changed, self.breaches(row))))

    def changes(self, row: Row) -> int:
        return sum(cell != wanted for cell, wanted in zip(row, self.locks.wanted, strict=True))
