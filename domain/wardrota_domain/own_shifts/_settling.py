"""A legal row for one nurse, as near as can be to her usual one; or else the row that misses the rules by least."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import wardrota_ga as ga
from wardrota_ga import Cells, NoLegalRowError, PeriodSettings, Rule, Total

from ..planning import Search
from ..ward import Cell, Row
from ._days import weekly_minutes
from ._limits import SHAPES
from ._machines import Excused
from ._row import AnyRule, NurseRow
from ._rules import hours_between, rule_of

# Where rules collide, rest comes before notice, notice before the shape of her runs, and those before her hours.
_REST_WEIGHT, _NOTICE_WEIGHT, _SHAPE_WEIGHT, _MINUTE_WEIGHT = 500_000, 100_000, 30_000, 20
_ALONE = PeriodSettings(work=0.2, threads=1, gap=0.5)
_ALL_UNITS = 10**6


class Settled(NamedTuple):
    row: Row
    rules: list[AnyRule]
    """Her hard rules and closed cells, eased just enough to let `row` pass."""
    conflict: tuple[str, ...] = ()


def closed_cells(nurse: NurseRow, notice_weight: int | None = None, but: Collection[tuple[int, Cell]] = ()) -> Cells:
    closed = {cell: notice_weight if why == "notice" else None for cell, why in nurse.locks.closed.items()}
    return Cells(
        name="absence, pins and the past", costs={cell: one for cell, one in closed.items() if cell not in but}
    )


def change_costs(nurse: NurseRow, cost: int) -> Cells:
    cells = (
        (at, cell)
        for at, wanted in enumerate(nurse.locks.wanted)
        for cell in (None, *nurse.writer.codes)
        if cell != wanted
    )
    return Cells(name="changes", costs=dict.fromkeys(cells, cost))


def _weight(rule: Rule | Total) -> int:
    weights = {"hours_tolerance": _MINUTE_WEIGHT, "hours_tolerance/later": 1}
    if rule_of(rule.name) == "max_week_hours":
        return _REST_WEIGHT // 60
    return weights.get(rule.name, _SHAPE_WEIGHT if rule_of(rule.name) in SHAPES else _REST_WEIGHT)


def _eased(nurse: NurseRow, row: Row) -> Iterator[Rule | Total]:
    breaches = ga.score(nurse.alone(nurse.hard), {nurse.id: row}).breaches
    for rule in nurse.hard:
        missed = {one.day or 0: one.units for one in breaches if one.rule == rule.name}
        if not missed:
            yield rule
        elif isinstance(rule, Total):
            at_most = None if rule.at_most is None else rule.at_most + missed[0]
            is_under = rule.at_least and nurse.duty.rostered(nurse.times, row) < rule.at_least
            yield replace(rule, at_least=rule.at_least - missed[0]) if is_under else replace(rule, at_most=at_most)
        else:
            units = tuple((day, units if day < len(row) else _ALL_UNITS) for day, units in missed.items())
            yield Excused(name=rule.name, rule=rule, units_by_day=units)


def _best_row(nurse: NurseRow, rules: Sequence[AnyRule], search: Search) -> Row:
    return search.run_period(nurse.alone(rules), _ALONE).solutions[0].roster[nurse.id]


def _tightened(nurse: NurseRow, row: Row, others: Sequence[AnyRule], search: Search) -> Row:
    """The search only estimates what a soft total costs, so each missed one is pressed further as a hard limit."""
    for at, rule in enumerate(nurse.hard):
        eased = list(_eased(nurse, row))
        while isinstance(rule, Total) and isinstance(total := eased[at], Total) and total is not rule:
            at_most = None if total.at_most is None else total.at_most - (total.at_most != rule.at_most)
            eased[at] = replace(total, at_least=min(rule.at_least, total.at_least + 1), at_most=at_most)
            try:
                row = _best_row(nurse, [*eased, *others], search)
            except NoLegalRowError:
                break
            eased = list(_eased(nurse, row))
    return row


def settle(nurse: NurseRow, search: Search) -> Settled:
    strict: list[AnyRule] = [*nurse.hard, closed_cells(nurse)]
    wanted = nurse.locks.wanted
    if nurse.duty.has_roster and not nurse.breaches(wanted):
        return Settled(wanted, strict)
    aims = [change_costs(nurse, 1)] * nurse.duty.has_roster
    try:
        return Settled(_best_row(nurse, [*strict, *aims], search), strict)
    except NoLegalRowError as error:
        conflict = tuple(dict.fromkeys(map(rule_of, error.rules)))
    softened = [replace(rule, weight=_weight(rule)) for rule in nurse.hard]
    row = _best_row(nurse, [*softened, closed_cells(nurse, _NOTICE_WEIGHT), *aims], search)
    row = _tightened(nurse, row, [closed_cells(nurse, but=set(enumerate(row))), *aims], search)
    return Settled(row, [*_eased(nurse, row), closed_cells(nurse, but=set(enumerate(row)))], conflict)


def conflict_in_terms(nurse: NurseRow, search: Search) -> tuple[str, ...]:
    """The rules that leave her no row even with no absence, pin, past or balance."""
    writer = replace(nurse.writer, before=(), after=(), absent=frozenset())
    rules: list[AnyRule] = [one for one in writer.rules(nurse.limits) if one.weight is None]
    due, leeway = weekly_minutes(nurse.terms) * len(writer.minutes) / 7, 60 * nurse.tolerance.value
    rules.append(hours_between("hours_tolerance", writer.minutes, due - leeway, due + leeway, nurse.tolerance.weight))
    never = max(nurse.barred, key=len) | set(writer.codes) - nurse.period.shifts.keys()
    rules.append(Total(name="max_shifts", amounts=dict.fromkeys(never, 1), at_most=0))
    problem = replace(nurse.alone(()), nurses=[ga.Nurse(name=nurse.id, rules=rules)])
    try:
        search.run_period(problem, _ALONE)
    except NoLegalRowError as error:
        return tuple(dict.fromkeys(map(rule_of, error.rules)))
    return ()
