"""Nights, weekends, public holidays and whatever else a ward shares: what each nurse has had of them, and her share."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from wardrota_contracts import NurseUpdated

from ..rules import HOLIDAYS, NIGHTS, STAND_BY, WEEKENDS, Burden, Rule, barred_by, fixed_by
from ..ward import Cell, Period, Row
from ._cover import PeriodCover, fits
from ._days import Days, counting_roles, weekly_minutes

_NIGHT_LOVERS_SHARE = 3
Amounts = dict[str, float]
"""By the burden's name."""


class Stake(NamedTuple):
    """One nurse's part in one burden."""

    weight: float = 0
    most: float = math.inf
    """That her own hard limits let her bear."""
    fixed: frozenset[int] = frozenset()
    """The dates on which her pattern decides it. They are outside the sharing."""
    outside: float = 0
    """What she bears outside the sharing, so that the others need not."""


class Bearer(NamedTuple):
    roles: frozenset[str]
    stakes: dict[Burden, Stake]


def shared_out(total: float, stakes: Mapping[str, Stake]) -> dict[str, float]:
    """By weight. Where her own limits keep a nurse under her share, the rest is shared among the others."""
    shares: dict[str, float] = {}
    while left := {nurse: stake for nurse, stake in stakes.items() if nurse not in shares}:
        rate = (total - sum(shares.values())) / sum(stake.weight for stake in left.values())
        capped = {nurse: stake.most for nurse, stake in left.items() if rate * stake.weight > stake.most}
        shares |= capped or {nurse: rate * stake.weight for nurse, stake in left.items()}
    return shares


def groups_of(bearers: Mapping[str, Bearer], burden: Burden) -> Iterable[dict[str, Stake]]:
    """It is shared among those who can bear it and have the same roles."""
    groups = defaultdict[frozenset[str], dict[str, Stake]](dict)
    for nurse, bearer in bearers.items():
        if bearer.stakes[burden].weight:
            groups[bearer.roles][nurse] = bearer.stakes[burden]
    return groups.values()


class Sharing:
    """Of one period."""

    def __init__(
        self,
        period: Period,
        holidays: set[int],
        rules_for: Callable[[NurseUpdated], Sequence[Rule]],
        further: Iterable[Burden],
        edition: int,
    ) -> None:
        self._period, self._holidays, self._rules_for = period, holidays, rules_for
        self.is_first_edition = edition == 1
        self.nights = frozenset(code for code, shift in period.known_shifts.items() if shift.is_night)
        self._own_codes = frozenset(period.calendar.own.shifts)
        self.burdens = [Burden(NIGHTS, self.nights), Burden(WEEKENDS), Burden(HOLIDAYS), *further]
        if on_call := frozenset(code for code, shift in period.known_shifts.items() if shift.on_call):
            self.burdens.append(Burden(STAND_BY, on_call))
        self.borne = cache(self._borne)

    def dates_of(self, burden: Burden) -> list[int]:
        dates = range(len(self._period.dates))
        if burden.name == WEEKENDS:
            return [at for at in dates if self._period.dates[at].weekday() >= 5]
        return sorted(self._holidays) if burden.name == HOLIDAYS else list(dates)

    def _count(self, burden: Burden, dates: Collection[int]) -> int:
        if burden.name == WEEKENDS:
            return len({(self._period.start.weekday() + at) // 7 for at in dates})
        return len(dates)

    @staticmethod
    def _bears(burden: Burden, cell: Cell) -> bool:
        return cell is not None and (burden.codes is None or cell in burden.codes)

    def _borne(self, burden: Burden, row: Row, fixed: frozenset[int]) -> int:
        dates = [at for at in self.dates_of(burden) if at not in fixed and self._bears(burden, row[at])]
        return self._count(burden, dates)

    def _stake(self, burden: Burden, terms: NurseUpdated, dates: Sequence[int]) -> Stake:
        """Under one set of terms."""
        rules, days = self._rules_for(terms), len(self._period.dates)
        weight, workable = weekly_minutes(terms) * len(dates), self._own_codes - barred_by(rules)
        limits = (rule.most_of(burden, days) for rule in rules if rule.firmness in ("must", "avoid"))
        most = min(limits, default=math.inf) * len(dates) / days
        if burden.codes is not None and workable.isdisjoint(burden.codes):
            return Stake(most=0)
        if burden.name == NIGHTS and terms.prefers == "nights":
            night = self._period.calendar.own.shifts[min(workable & self.nights)]
            all_her_hours = weight / 7 / (night.length - night.break_minutes)
            if workable <= self.nights and not self.is_first_edition:  # a permanent night nurse
                return Stake(most=0, outside=all_her_hours)
            weight, most = _NIGHT_LOVERS_SHARE * weight, min(most, all_her_hours)
        if self.is_first_edition:
            return Stake(weight if most or burden.name != WEEKENDS else 0)
        return self._less_pattern(burden, Stake(weight if most else 0, most), rules, dates)

    def _less_pattern(self, burden: Burden, stake: Stake, rules: Sequence[Rule], dates: Sequence[int]) -> Stake:
        bearing = set(self.dates_of(burden)).intersection(dates)
        outcomes = {
            at: {self._bears(burden, cell) for cell in cells}
            for at, cells in fixed_by(rules, self._period).items()
            if at in bearing
        }
        fixed = frozenset(at for at, outcome in outcomes.items() if len(outcome) == 1)
        if not fixed:
            return stake
        outside = self._count(burden, [at for at in fixed if True in outcomes[at]])
        return Stake(stake.weight * (1 - len(fixed) / len(bearing)), max(0, stake.most - outside), fixed, outside)

    def bearer(self, days: Days, known: Collection[int]) -> Bearer:
        """She weighs by her contract on each date, but not while she is away for long or supernumerary."""
        dates_under: dict[int, tuple[NurseUpdated, list[int]]] = {}
        for at in sorted(set(known) - days.long_away):
            if (terms := days.terms[at]) and counting_roles(terms, self._period.dates[at]) is not None:
                dates_under.setdefault(id(terms), (terms, []))[1].append(at)
        stakes, roles = dict.fromkeys(self.burdens, Stake(most=0)), frozenset[str]()
        for terms, dates in dates_under.values():
            roles = frozenset(terms.roles)
            for burden, before in stakes.items():
                more = self._stake(burden, terms, dates)
                stakes[burden] = Stake(
                    before.weight + more.weight,
                    before.most + more.most,
                    before.fixed | more.fixed,
                    before.outside + more.outside,
                )
        return Bearer(roles, stakes)

    def excess(self, bearers: Mapping[str, Bearer], rows: Mapping[str, Row]) -> dict[str, Amounts]:
        """What each has borne beyond her share of all that those with her roles have."""
        excess = defaultdict[str, Amounts](dict)
        for burden in self.burdens:
            for group in groups_of(bearers, burden):
                borne = {nurse: self.borne(burden, rows[nurse], stake.fixed) for nurse, stake in group.items()}
                for nurse, share in shared_out(sum(borne.values()), group).items():
                    excess[nurse][burden.name] = borne[nurse] - share
        return excess

    def _asked(self, burden: Burden, bearers: Mapping[str, Bearer], cover: PeriodCover) -> dict[str, float]:
        """Each one's part, by weight, of what the lines that she fits ask for."""
        codes = list(self._period.shifts) if burden.codes is None else sorted(burden.codes & self._own_codes)

        @cache
        def weight_on(roles: tuple[str, ...]) -> float:
            fitting = (one for one in bearers.values() if not roles or one.roles.intersection(roles))
            return sum(one.stakes[burden].weight for one in fitting)

        def rate_on(roles: frozenset[str], at: int) -> float:
            """For each unit of weight. One shift may fill several lines, so the most demanding line counts."""
            asked = [
                (line, max(line.min, line.ideal or 0) / len(line.shifts) / weight)
                for line in cover.by_date[at]
                if fits(line, roles) and (weight := weight_on(tuple(line.roles)))
            ]
            return sum(max((one for line, one in asked if code in line.shifts), default=0) for code in codes)

        @cache
        def rate(roles: frozenset[str]) -> float:
            rates = defaultdict[int, float](float)
            for at in self.dates_of(burden):
                once = (self._period.start.weekday() + at) // 7 if burden.name == WEEKENDS else at
                rates[once] = max(rates[once], rate_on(roles, at))
            return sum(rates.values())

        return {nurse: rate(one.roles) * one.stakes[burden].weight for nurse, one in bearers.items()}

    def _expected(
        self, burden: Burden, bearers: Mapping[str, Bearer], cover: PeriodCover
    ) -> Iterator[tuple[str, float]]:
        asked = self._asked(burden, bearers, cover)
        for relieving in (one for one in bearers.values() if one.stakes[burden].outside):
            peers = [key for key, one in bearers.items() if one.roles & relieving.roles or one.roles == relieving.roles]
            if total := sum(asked[key] for key in peers):
                left = max(0, 1 - relieving.stakes[burden].outside / total)
                asked |= {key: left * asked[key] for key in peers}
        for group in () if self.is_first_edition else groups_of(bearers, burden):
            asked |= shared_out(sum(asked[nurse] for nurse in group), group)
        yield from asked.items()

    def expected(self, bearers: Mapping[str, Bearer], cover: PeriodCover) -> dict[str, Amounts]:
        """Each one's share of what the cover asks for. Later periods make up for how far the roster differs."""
        shares = defaultdict[str, Amounts](dict)
        for burden in self.burdens:
            for nurse, share in self._expected(burden, bearers, cover):
                shares[nurse][burden.name] = share
        return shares
