"""Whether a nurse's fixed cells break one of her other hard rules, whatever is planned between them."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from datetime import date

import wardrota_ga as ga

from ..ward import DAY, Cell, Period, Times, say
from ..words import _, say_stored
from ._frame import Frame
from ._in_force import barred_by
from ._parts import ForSearch, Rank
from ._rule import Rule
from ._rulebook import Rulebook, reach_of

Choices = Mapping[int, frozenset[Cell]]
"""By day, the cells that she may have."""


def fixed_by(rules: Sequence[Rule], period: Period, days: range | None = None) -> dict[int, frozenset[Cell]]:
    """By day, the cells to which her rules hold her, where they hold her to any."""
    fixed = {}
    for rule in (rule for rule in rules if type(rule).fixes is not Rule.fixes):
        for day in days or range(len(period.dates)):
            if (cells := rule.fixes(period.start + DAY * day)) is not None:
                fixed[day] = cells
    return fixed


def _first_failure(machine: ga.Rule, choices: Choices) -> int | None:
    states: set[Hashable] = {machine.start()}
    for day, cells in choices.items():
        steps = (machine.step(state, day, cell) for state in states for cell in cells)
        if not (states := {state for state, missed in steps if not missed}):
            return day
    return None


def _cannot_be_kept(total: ga.Total, choices: Choices, days: int) -> bool:
    by_day = [total.amounts] * days if isinstance(total.amounts, Mapping) else total.amounts
    amounts = [[by_day[day].get(cell, 0) for cell in choices[day]] for day in range(days)]
    least = sum(min(ones) for day, ones in enumerate(amounts) if day not in total.once_on)
    return sum(map(max, amounts)) < total.at_least or (total.at_most is not None and least > total.at_most)


def _failure(search: ForSearch, choices: Choices, days: int) -> int | None:
    """The day on which it fails. A total fails on the period's first."""
    if isinstance(search, ga.Rule):
        return _first_failure(search, choices)
    if isinstance(search, ga.Total):
        return 0 if _cannot_be_kept(search, choices, days) else None
    return next((day for day in range(days) if all((day, cell) in search.costs for cell in choices[day])), None)


def _clashes_in(period: Period, rules: Sequence[Rule], roles: Sequence[str]) -> Iterator[str]:
    times, codes, days = Times(period), tuple(period.shifts), len(period.dates)
    minutes: list[dict[Cell, int]] = [{code: times.working(day, code) for code in codes} for day in range(days)]
    frame = Frame("", times, codes, minutes, barred=[barred_by(rules)] * days, roles=[roles] * days, is_lean=True)
    span = range(-reach_of(rules), days)
    fixed = fixed_by(rules, period, span)
    choices = {day: fixed.get(day, frozenset([None, *codes])) for day in span}
    for part in Rulebook([rule for rule in rules if rule.rank > Rank.HOURS], frame).hard:
        if (day := _failure(part.search, choices, days)) is not None:
            when = say(period.start + DAY * (day if part.day is None else part.day))
            asks = say_stored(part.search.name)
            if isinstance(part.search, ga.Total):
                yield _("“{asks}”, in the dates from {day}", asks=asks, day=when)
            else:
                yield _("“{asks}”, on {day}", asks=asks, day=when)


def clash_of_pattern(rules: Sequence[Rule], roles: Sequence[str], period: Period, last: date) -> str | None:
    """The first rule that it breaks from this period until `last`, with the date. Her hours are left to the plan."""
    hard = [rule for rule in rules if rule.is_hard]
    while period.start <= last:
        if fixed_by(hard, period) and (clash := next(_clashes_in(period, hard, roles), None)):
            return clash
        period = period.shifted(1)
    return None
