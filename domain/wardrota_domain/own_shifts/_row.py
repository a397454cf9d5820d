"""All that decides one nurse's row, and the verdict on any row."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property, lru_cache, partial

import wardrota_ga as ga
from wardrota_contracts import BreachV2, NurseHours, NurseUpdated, Policy, StrainV2
from wardrota_ga import Cells, Total

from ..planning import PlacedWish
from ..rules import (
    HOLIDAYS,
    NIGHTS,
    STAND_BY,
    WEEKENDS,
    Burden,
    ForSearch,
    Miss,
    Part,
    Rank,
    Rulebook,
    distinct_strains,
    row_misses,
)
from ..ward import DAY, Cell, Row
from ..words import N_
from ._duty import Duty
from ._fairness import Amounts, Bearer, Sharing
from ._ledger import total
from ._locks import Locks
from ._wishes import wish_costs

AIMS = {
    "balance": N_("her balance of hours"),
    "wishes": N_("her wishes"),
    "stand_by": N_("being on call"),
    "preference": N_("her liking for days or nights"),
    f"fair_{NIGHTS}": N_("her share of nights"),
    f"fair_{WEEKENDS}": N_("her share of weekends"),
    f"fair_{HOLIDAYS}": N_("her share of holidays"),
    f"fair_{STAND_BY}": N_("her share of on-call shifts"),
}
"""The parts of her penalty that are no rules, with the words for each."""
_BURDEN_WEIGHTS = {NIGHTS: 1, WEEKENDS: 4, HOLIDAYS: 3, STAND_BY: 2}
_PREFERENCE_POINTS = 2
_STAND_BY_POINTS = 8  # so that nobody is put on call only to even out her hours
_FURTHEST_FROM_SHARE = 12  # beyond it the cost rises no faster, so that it never outweighs a missing place
_NEAR_HER_SHARE, _STEEPENING, _FURTHEST_STEEPENED = 1, 16, 2
"""Near her share, fairness yields to wishes and strain. Further away it rises faster, or it would drift over a year."""


def _convex(distance: float, furthest: float) -> float:
    nearer = min(abs(distance), furthest)
    return nearer * (2 * abs(distance) - nearer)


@lru_cache(2**14)  # each plan of a period asks about the same sums
def _balance_cost(target: float, minutes: int) -> int:
    hours = abs(minutes - target) / 60
    return round(hours / 2 + _convex(hours, 24) / 12)


def _unfairness(distance: float, steepening: int) -> float:
    beyond = max(0, abs(distance) - _NEAR_HER_SHARE)
    return _convex(distance, _FURTHEST_FROM_SHARE) + steepening * _convex(beyond, _FURTHEST_STEEPENED)


@lru_cache(2**14)
def _share_cost(weight: int, steepening: int, target: float, count: int) -> int:
    best = _unfairness(max(0, round(target)) - target, steepening)
    return round(weight * (_unfairness(count - target, steepening) - best))


@dataclass
class NurseRow:
    """One nurse in one planning: her rules, and the aims that are no rules, such as her wishes and her shares."""

    id: str
    terms: NurseUpdated
    duty: Duty
    locks: Locks
    book: Rulebook
    unneeded: Sequence[frozenset[str]]
    """By date, the shifts for which the cover has no use of her, whatever was pinned or accepted."""
    opening: float
    bearer: Bearer
    excess: Amounts
    """Over her share, before this period."""
    shares: Amounts
    wishes: list[PlacedWish]
    debt: int
    sharing: Sharing
    policy: Policy
    is_held: bool
    """She has an accepted or a drafted row, so a change costs something."""
    times_moved: int
    """By repairs of this period and the last."""
    own_row: Row | None = None
    """Hers in a draft of the ward's own roster."""
    unwritten_from: int | None = None
    """Where that ends, if it leaves dates to be planned. Her hours are made up there, and that is no change."""
    kept: Sequence[BreachV2] = ()
    """The breaches that an accepted own roster came with."""

    def __post_init__(self) -> None:
        self.frame = self.book.frame
        self.times, self.period = self.frame.times, self.frame.times.period
        self.is_employed = self.frame.owed.is_employed
        self.searched = self.book
        """What the search is handed. It differs from `book` once that has proved too intricate."""
        self.costs = cache(self._costs)

    def simplify(self) -> bool:
        """Gives the search a coarser view of her rules: first totals for machines, then only the hard ones.

        False if there is nothing left to give up."""
        rules = self.searched.rules
        if self.searched.frame.is_lean:
            if all(rule.is_hard for rule in rules):
                return False
            firm = [rule for rule in rules if not isinstance(rule.firmness, int)]
            rules = firm if len(firm) < len(rules) else [rule for rule in rules if rule.is_hard]
        self.searched = Rulebook(rules, replace(self.frame, is_lean=True))
        return True

    @cached_property
    def _aims(self) -> list[ForSearch]:
        owed = self.frame.owed
        balance = Total(name="balance", amounts=owed.minutes, cost=partial(_balance_cost, owed.target))
        return [balance, *self._share_costs(), *self._tastes()]

    @property
    def soft(self) -> list[ForSearch]:
        balance, *others = self._aims
        return [balance, *self.searched.soft, *others]

    def borne(self, burden: Burden, row: Row) -> int:
        return self.sharing.borne(burden, row, self.bearer.stakes[burden].fixed)

    def over_shares(self, row: Row) -> int:
        """The whole nights, weekends, holidays and so on that it gives her beyond her share."""
        over = 0
        for burden in (burden for burden in self.sharing.burdens if self.bearer.stakes[burden].weight):
            most = max(0, math.ceil(self.shares[burden.name] - self.excess[burden.name] - 1e-6))
            over += max(0, self.borne(burden, row) - most)
        return over

    def _share_weights(self) -> Iterator[tuple[Burden, str, int, int]]:
        """Each with the name of its cost, its weight and its steepening. A ward's own weight gets none."""
        steepening, fairness = 0 if self.sharing.is_first_edition else _STEEPENING, self.policy.fairness_weight
        for burden in self.sharing.burdens:
            if burden.name in _BURDEN_WEIGHTS:
                yield burden, f"fair_{burden.name}", _BURDEN_WEIGHTS[burden.name] * fairness, steepening
        for rule in self.book.rules:
            if rule.shares and rule.holds_on(None):
                is_soft = isinstance(rule.firmness, int)
                yield (
                    rule.shares,
                    rule.name,
                    int(rule.firmness) if is_soft else max(1, fairness),
                    0 if is_soft else steepening,
                )

    def _share_costs(self) -> Iterator[Total]:
        for burden, name, weight, steepening in self._share_weights():
            stake = self.bearer.stakes[burden]
            dates = set(self.sharing.dates_of(burden)) - stake.fixed
            if weight and dates and (stake.weight or self.sharing.is_first_edition):
                codes = [code for code in self.frame.codes if burden.codes is None or code in burden.codes]
                worked: dict[Cell, int] = dict.fromkeys(codes, 1)
                yield Total(
                    name=name,
                    amounts=[worked if at in dates else {} for at in range(self.frame.days)],
                    once_on=[at for at in dates if burden.name == WEEKENDS and at - 1 in dates],
                    cost=partial(_share_cost, weight, steepening, self.shares[burden.name] - self.excess[burden.name]),
                )

    def _tastes(self) -> Iterator[Cells]:
        yield Cells(name="wishes", costs=wish_costs(self.wishes, self.debt, self.policy))
        if alone := [code for code in self.frame.codes if self.period.known_shifts[code].is_stand_by_alone]:
            cells = [(at, code) for at in range(self.frame.days) for code in alone]
            yield Cells(name="stand_by", costs=dict.fromkeys(cells, _STAND_BY_POINTS))
        if prefers := self.terms.prefers:
            disliked = [code for code in self.frame.codes if (code in self.sharing.nights) == (prefers == "days")]
            cells = [(at, code) for at in range(self.frame.days) for code in disliked]
            yield Cells(name="preference", costs=dict.fromkeys(cells, _PREFERENCE_POINTS))

    def for_search(self, rules: Sequence[ForSearch]) -> ga.Nurse:
        return ga.Nurse(name=self.id, rules=rules, before=self.frame.before, after=self.frame.after)

    def missed(self, rules: Sequence[ForSearch], row: Row) -> set[str]:
        """The names of those that the row misses, hard or soft."""
        return {rule.name for rule in rules if any(one.weight != 0 for one in row_misses(rule, self.frame, row))}

    def alone(self, rules: Sequence[ForSearch]) -> ga.PeriodProblem:
        return ga.PeriodProblem(days=self.frame.days, shifts=self.frame.codes, nurses=[self.for_search(rules)])

    def balance(self, row: Row) -> float:
        return self.opening + self.duty.ledger.rostered(row) - self.duty.ledger.to_roster

    def hours(self, row: Row) -> NurseHours:
        """As events give them: what is due is less her credits."""
        entries = self.duty.ledger.entries(row)
        minutes = {
            "rostered": total(entries, "shift", "duty"),
            "due": -total(entries, "due", "credit"),
            "balance": self.balance(row),
            "overtime": total(entries, "overtime"),
        }
        return NurseHours(**{name: round(one / 60, 2) + 0.0 for name, one in minutes.items()})

    def date_of(self, miss: Miss) -> date:
        return self.period.last_day if miss.day is None else self.period.start + DAY * miss.day

    def breach_of(self, miss: Miss) -> BreachV2:
        return BreachV2(rule=miss.rule.name, nurse=self.id, date=self.date_of(miss), count=miss.units)

    def breaches(self, row: Row) -> list[BreachV2]:
        return list(map(self.breach_of, self.book.breaches(row)))

    def strains(self, row: Row, before: Row | None = None) -> list[StrainV2]:
        """All of them, or those that `before` did not have."""
        known = {(miss.rule, miss.day): miss.units for miss in self.book.strains(before)} if before else {}
        misses = [miss for miss in self.book.strains(row) if miss.units > known.get((miss.rule, miss.day), 0)]
        return [
            StrainV2(
                rule=miss.rule.name,
                level=str(miss.rule.strain),
                nurse=self.id,
                date=self.date_of(miss),
                words=miss.words,
            )
            for miss in distinct_strains(misses)
        ]

    def owes_hours(self, row: Row) -> bool:
        """So many that a hard rule makes her work more."""
        misses = self.to_mend(self.book.breaches(row))
        return self.balance(row) < 0 and any(miss.rule.rank == Rank.HOURS for miss in misses)

    @cached_property
    def tolerated(self) -> list[BreachV2]:
        """The breaches of the ward's own roster, which a repair leaves alone."""
        misses = self.book.breaches(self.own_row) if self.own_row else ()
        own = (miss for miss in misses if self.unwritten_from is None or miss.rule.rank != Rank.HOURS)
        return [*self.kept, *map(self.breach_of, own)]

    def to_mend(self, misses: Iterable[Miss]) -> list[Miss]:
        """Those that are not tolerated. A balance that is stays so, however it moves."""
        if not self.tolerated:
            return list(misses)
        names = {one.rule for one in self.tolerated}
        others = (miss for miss in misses if miss.rule.rank != Rank.HOURS or miss.rule.name not in names)
        return self.unknown(others, self.tolerated)

    @property
    def hard(self) -> list[Part]:
        """For the search. A rule of which she has only tolerated breaches is eased just enough to let those pass."""
        if not self.tolerated:
            return self.searched.hard
        row, misses = self.locks.wanted, self.book.breaches(self.locks.wanted)
        eased = {miss.rule.asks for miss in misses} - {miss.rule.asks for miss in self.to_mend(misses)}
        return [
            replace(part, search=part.eased(self.frame, row), bounds=None) if part.search.name in eased else part
            for part in self.searched.hard
        ]

    def _costs(self, row: Row) -> dict[str, int]:
        costs = self.book.costs(row)
        for aim in self._aims:
            costs[aim.name] += self.book.cost_of([aim], row)
        return costs

    def unknown(self, misses: Iterable[Miss], known: Sequence[BreachV2]) -> list[Miss]:
        """Each of the `known` breaches excuses one miss of its rule on its date that is no greater."""
        left, new = sorted((one for one in known if one.nurse == self.id), key=lambda one: one.count), []
        for miss in misses:
            about = miss.rule.name, self.date_of(miss)
            excuse = next((one for one in left if (one.rule, one.date) == about and one.count >= miss.units), None)
            if excuse:
                left.remove(excuse)
            else:
                new.append(miss)
        return new

    def new_breaches(self, row: Row, known: Sequence[BreachV2]) -> list[Miss]:
        return self.unknown(self.book.breaches(row), known)

    def changes(self, row: Row) -> int:
        return sum(cell != wanted for cell, wanted in zip(row, self.held, strict=False))

    @property
    def held(self) -> Row:
        """Her wanted row, as far as a change to it costs anything."""
        return self.locks.wanted[: self.unwritten_from]
