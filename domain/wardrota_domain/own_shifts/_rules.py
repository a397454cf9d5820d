"""A nurse's limits, written as rules for the search. A name is the rule's, and may go on after a slash."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from wardrota_ga import Rule, Runs, Successions, Total, WholeWeekends

from ..ward import Cell
from ._limits import ALL, Limit, Limits
from ._machines import LongestBreak, Rest, RestAfterNights, WeekendsRunning, WeeklyRest
from ._times import Times

Minutes = Sequence[Mapping[Cell, int]]


def rule_of(name: str) -> str:
    return name.partition("/")[0]


def days_seen(limits: Limits) -> int:
    """How far beyond the period her rules look."""
    runs = (limit.value * (7 if "weekends" in name else 1) for (name, _), limit in limits.items() if "consec" in name)
    return max(12, 1 + max(runs, default=0))


def _hours_beyond(lowest: float, highest: float, weight: int, minutes: int) -> int:
    return weight * math.ceil(max(0, lowest - minutes, minutes - highest) / 60 - 1e-6)


def hours_between(name: str, minutes: Minutes, lowest: float, highest: float, weight: int | None) -> Total:
    if weight is not None:
        return Total(name=name, amounts=minutes, cost=partial(_hours_beyond, lowest, highest, weight))
    at_least, at_most = max(0, math.ceil(lowest - 1e-6)), max(0, math.floor(highest + 1e-6))
    return Total(name=name, amounts=minutes, at_least=at_least, at_most=at_most)


@dataclass(frozen=True)
class RuleWriter:
    times: Times
    codes: tuple[str, ...]
    """Those that the problem knows."""
    minutes: Minutes
    before: Sequence[Cell] = ()
    after: Sequence[Cell] = ()
    absent: frozenset[int] = frozenset()

    def rules(self, limits: Limits) -> Iterator[Rule | Total]:
        rest = limits.get(("min_rest_hours", ALL))
        if rest is None or rest.weight is not None:  # two shifts never overlap
            yield Rest(name="min_rest_hours/overlap", times=self.times, minutes=0)
        for (name, codes), limit in limits.items():
            yield from self._rule(name, codes, limit)

    def _week_hours(self, most: float, weight: int | None) -> Iterator[Total]:
        days = len(self.minutes)
        outside = dict(enumerate(self.before, -len(self.before))) | dict(enumerate(self.after, days))
        for first in range(-self.times.place_in_week(0), days, 7):
            week = range(first, first + 7)
            left = most - sum(self.times.worked(at, outside.get(at)) for at in week)
            minutes = [self.minutes[at] if at in week else {} for at in range(days)]
            if sum(max(one.values(), default=0) for one in minutes) > left:
                yield hours_between(f"max_week_hours/{max(0, first)}", minutes, 0, left, weight)

    def _rule(self, rule: str, codes: frozenset[str], limit: Limit) -> Iterator[Rule | Total]:
        (value, weight), times, types = limit, self.times, self.times.period.known_shifts
        name = "/".join([rule, *sorted(codes)])
        counted: Sequence[Cell] = [None] if rule.endswith("_off") else sorted(codes) or self.codes
        match rule:
            case "min_rest_hours":
                yield Rest(name=name, weight=weight, times=times, minutes=round(60 * value))
            case "weekly_rest_hours" if value:
                yield WeeklyRest(name=name, weight=weight, times=times, minutes=round(60 * value))
            case "rest_after_nights_hours":
                nights = frozenset(code for code in self.codes if types[code].is_night)
                yield RestAfterNights(name=name, weight=weight, times=times, minutes=round(60 * value), nights=nights)
            case "max_consecutive_off":
                yield LongestBreak(name=name, weight=weight, at_most=value, excused=self.absent)
            case "max_consecutive_days" | "max_consecutive":
                yield Runs(name=name, weight=weight, shifts=counted, at_most=value)
            case "min_consecutive_days" | "min_consecutive_off" | "min_consecutive":
                yield Runs(name=name, weight=weight, shifts=counted, at_least=value)
            case "forbidden":
                barred: dict[Cell, list[str]] = {
                    one: [other for other in self.codes if [one, other] in value] for one in self.codes
                }
                yield Successions(name=name, weight=weight, forbidden=barred)
            case "forward_rotation":
                starts = {code: types[code].start for code in self.codes}
                earlier: dict[Cell, list[str]] = {
                    one: [other for other in starts if starts[other] < start] for one, start in starts.items()
                }
                yield Successions(name=name, weight=weight, forbidden=earlier)
            case "max_week_hours":
                yield from self._week_hours(60 * value, weight)
            case "max_shifts" if limit != Limit(0):  # a shift that she never works is barred date by date
                yield Total(name=name, weight=weight, amounts=dict.fromkeys(counted, 1), at_most=value)
            case "max_weekends":
                days, saturday = len(self.minutes), times.saturday
                yield Total.of_weekends(self.codes, days, name=name, weight=weight, at_most=value, saturday=saturday)
            case "max_consecutive_weekends":
                yield WeekendsRunning(name=name, weight=weight, at_most=value, saturday=times.saturday)
            case "whole_weekends":
                yield WholeWeekends(name=name, weight=weight, saturday=times.saturday)
