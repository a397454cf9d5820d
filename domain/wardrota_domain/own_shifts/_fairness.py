"""Nights, weekends and public holidays: what each nurse has had of them, and her share."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import date
from functools import cache
from typing import NamedTuple

from wardrota_contracts import NurseUpdated

from ..rules import Rule, barred_by
from ..ward import Period, Row
from ._cover import PeriodCover, fits
from ._days import Days, counting_roles, weekly_minutes

BURDENS = {"nights": 1, "weekends": 4, "holidays": 3}
"""With how heavily one of each weighs."""
_NIGHT_LOVERS_SHARE = 3
Amounts = dict[str, float]
"""By burden."""


@cache
def holidays_of(place: str, year: int) -> frozenset[date]:
    """Raises `NotImplementedError` for an unknown country or region."""
    import holidays  # takes long, and few wards need it

    country, _, region = place.partition("-")
    return frozenset(holidays.country_holidays(country, region or None, years=year))


def holidays_in(period: Period, named: str | list[date]) -> set[int]:
    def holds(day: date) -> bool:
        return day in (holidays_of(named, day.year) if isinstance(named, str) else named)

    return {at for at, day in enumerate(period.dates) if holds(day)}


class Bearer(NamedTuple):
    roles: frozenset[str]
    weights: Amounts


class Sharing:
    """Of one period."""

    def __init__(self, period: Period, holidays: set[int], rules_for: Callable[[NurseUpdated], list[Rule]]) -> None:
        self._period, self.holidays, self._rules_for = period, holidays, rules_for
        self.nights = frozenset(code for code, shift in period.known_shifts.items() if shift.is_night)
        self._own_nights = {code for code, shift in period.calendar.own.shifts.items() if shift.is_night}

    def borne(self, row: Row) -> Amounts:
        worked = [at for at, cell in enumerate(row) if cell]
        weekdays = [self._period.start.weekday() + at for at in worked]
        return {
            "nights": sum(cell in self.nights for cell in row),
            "weekends": len({day // 7 for day in weekdays if day % 7 >= 5}),
            "holidays": len(self.holidays.intersection(worked)),
        }

    def bearer(self, days: Days, known: Collection[int]) -> Bearer:
        """She weighs by her contract on each date, but not while she is away for long or supernumerary."""
        dates_under: dict[int, tuple[NurseUpdated, list[int]]] = {}
        for at in sorted(set(known) - days.long_away):
            if (terms := days.terms[at]) and counting_roles(terms, self._period.dates[at]) is not None:
                dates_under.setdefault(id(terms), (terms, []))[1].append(at)
        weights, roles = dict.fromkeys(BURDENS, 0.0), frozenset[str]()
        for terms, dates in dates_under.values():
            rules, weight, roles = self._rules_for(terms), weekly_minutes(terms) * len(dates), frozenset(terms.roles)
            if self._own_nights - barred_by(rules):
                weights["nights"] += weight * (_NIGHT_LOVERS_SHARE if terms.prefers == "nights" else 1)
            weights["weekends"] += weight * all(rule.most_weekends(len(dates)) for rule in rules)
            weights["holidays"] += weight
        return Bearer(roles, weights)

    def excess(self, bearers: Mapping[str, Bearer], rows: Mapping[str, Row]) -> dict[str, Amounts]:
        """What each has borne beyond her share of all that those with her roles have."""
        borne, excess = {nurse: self.borne(rows[nurse]) for nurse in bearers}, defaultdict[str, Amounts](dict)
        for burden in BURDENS:
            groups = defaultdict[frozenset[str], list[str]](list)
            for nurse, bearer in bearers.items():
                groups[bearer.roles] += [nurse] * bool(bearer.weights[burden])
            for group in filter(None, groups.values()):
                rate = sum(borne[one][burden] for one in group) / sum(bearers[one].weights[burden] for one in group)
                for nurse in group:
                    excess[nurse][burden] = borne[nurse][burden] - rate * bearers[nurse].weights[burden]
        return excess

    def expected(self, bearers: Mapping[str, Bearer], cover: PeriodCover) -> dict[str, Amounts]:
        """Each one's share of what the cover asks for. Later periods make up for how far the roster differs."""

        @cache
        def weight_on(roles: tuple[str, ...], burden: str) -> float:
            return sum(one.weights[burden] for one in bearers.values() if not roles or one.roles.intersection(roles))

        def rate(roles: frozenset[str], burden: str, at: int, codes: Iterable[str]) -> float:
            """For each unit of weight. One shift may fill several lines, so the most demanding line counts."""
            asked = [
                (line, max(line.min, line.ideal or 0) / len(line.shifts) / weight)
                for line in cover.by_date[at]
                if fits(line, roles) and (weight := weight_on(tuple(line.roles), burden))
            ]
            return sum(max((one for line, one in asked if code in line.shifts), default=0) for code in codes)

        @cache
        def rates(roles: frozenset[str]) -> Amounts:
            codes, first_weekday, weekends = (
                self._period.shifts,
                self._period.start.weekday(),
                defaultdict[int, float](float),
            )
            places = range(len(self._period.dates))
            for at in (at for at in places if (first_weekday + at) % 7 >= 5):
                week = (first_weekday + at) // 7
                weekends[week] = max(weekends[week], rate(roles, "weekends", at, codes))
            return {
                "nights": sum(rate(roles, "nights", at, sorted(self._own_nights)) for at in places),
                "weekends": sum(weekends.values()),
                "holidays": sum(rate(roles, "holidays", at, codes) for at in sorted(self.holidays)),
            }

        return {
            nurse: {burden: rates(one.roles)[burden] * one.weights[burden] for burden in BURDENS}
            for nurse, one in bearers.items()
        }
