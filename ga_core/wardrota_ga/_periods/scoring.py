"""What a roster costs and breaks, from the same definitions that build the graphs."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from .problem import Nurse, PeriodProblem, Roster, check_roster
from .rules import Cells, Rule, Shift, Total, excess


@dataclass(frozen=True)
class Breach:
    """A hard rule is missed by `units`. Cover and links have no `nurse`, and a total has no `day`."""

    rule: str
    nurse: str | None
    day: int | None
    units: int


@dataclass(frozen=True)
class PeriodSolution:
    roster: Mapping[str, tuple[Shift, ...]]
    objective: int
    costs: Mapping[str, int]
    """The objective, by the name of each rule that costs anything."""
    breaches: tuple[Breach, ...]
    """In what the search returns, these are only ever hard minimums of cover, or hard links."""


Miss = tuple[str, int | None, int, int | None]  # rule, day, units, weight


def _read(rule: Rule, state: Hashable, first_day: int, shifts: Sequence[Shift]) -> tuple[Hashable, Counter[int]]:
    """The state after these shifts, and the units missed on each day."""
    missed: Counter[int] = Counter()
    for day, shift in enumerate(shifts, first_day):
        state, units = rule.step(state, day, shift)
        if units:
            missed[day] = units
    return state, missed


def state_at_start(rule: Rule, before: Sequence[Shift]) -> Hashable:
    return _read(rule, rule.start(), -len(before), before)[0]


def missed_after(rule: Rule, state: Hashable, days: int, after: Sequence[Shift]) -> Counter[int]:
    """What the period's end in `state` adds to all that the days `after` it miss by themselves."""

    def missed_from(first: Hashable) -> Counter[int]:
        last, missed = _read(rule, first, days, after)
        return missed + Counter({days + len(after) - 1: rule.end(last)})

    return missed_from(state) - missed_from(rule.start()) if after else missed_from(state)


def _sum_of(total: Total, nurse: Nurse, row: Sequence[Shift]) -> int:
    by_day = [total.amounts] * len(row) if isinstance(total.amounts, Mapping) else total.amounts
    added = [amounts.get(shift, 0) for amounts, shift in zip(by_day, row, strict=True)]
    for day in total.once_on:
        yesterday = row[day - 1] if day else next(reversed(nurse.before), None)
        if yesterday is not None:
            added[day] = 0
    return sum(added)


def row_misses(nurse: Nurse, row: Sequence[Shift]) -> Iterator[Miss]:
    for rule in nurse.rules:
        if isinstance(rule, Cells):
            for day, shift in enumerate(row):
                if (cost := rule.costs.get((day, shift), 0)) != 0:
                    yield rule.name, day, 1, cost
        elif isinstance(rule, Total):
            value = _sum_of(rule, nurse, row)
            if units := excess(rule, value):
                yield rule.name, None, units, rule.weight
            if rule.cost:
                yield rule.name, None, 1, rule.cost(value)
        else:
            state, missed = _read(rule, state_at_start(rule, nurse.before), 0, row)
            for day, units in (missed + missed_after(rule, state, len(row), nurse.after)).items():
                yield rule.name, day, units, rule.weight


def _cover_misses(problem: PeriodProblem, roster: Roster) -> Iterator[Miss]:
    on_duty: dict[tuple[int, Shift], list[str]] = {}
    for name, row in roster.items():
        for cell in enumerate(row):
            on_duty.setdefault(cell, []).append(name)
    for line in problem.cover:
        present = [name for shift in set(line.shifts) for name in on_duty.get((line.day, shift), ())]
        count = len(present) if line.nurses is None else sum(name in line.nurses for name in present)
        if count < line.minimum:
            yield f"{line.name}: under the minimum", line.day, line.minimum - count, line.minimum_weight
        if count < line.ideal:
            yield f"{line.name}: under the ideal", line.day, line.ideal - count, line.ideal_weight
        if line.maximum is not None and count > line.maximum:
            yield f"{line.name}: over the maximum", line.day, count - line.maximum, line.maximum_weight


def _link_misses(problem: PeriodProblem, roster: Roster) -> Iterator[Miss]:
    for link in problem.links:
        days = [day for nurse, day, shift in set(link.cells) if roster[nurse][day] == shift]
        if len(days) > link.at_most:
            yield link.name, max(days), len(days) - link.at_most, link.weight


def score(problem: PeriodProblem, roster: Roster) -> PeriodSolution:
    """Judge any roster, legal or not."""
    check_roster(problem, roster, "roster")
    rows = {nurse.name: tuple(roster[nurse.name]) for nurse in problem.nurses}
    misses: dict[str | None, Iterator[Miss]] = {one.name: row_misses(one, rows[one.name]) for one in problem.nurses}
    misses[None] = chain(_cover_misses(problem, rows), _link_misses(problem, rows))
    costs: Counter[str] = Counter()
    breaches = []
    for nurse, found in misses.items():
        for rule, day, units, weight in found:
            if weight is None:
                breaches.append(Breach(rule, nurse, day, units))
            else:
                costs[rule] += units * weight
    by_rule = {rule: cost for rule, cost in sorted(costs.items()) if cost}
    return PeriodSolution(rows, sum(by_rule.values()), by_rule, tuple(breaches))
