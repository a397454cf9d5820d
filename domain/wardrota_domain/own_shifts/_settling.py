"""A legal row for one nurse, as near as can be to her usual one; or else the row that misses the rules by least."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from wardrota_ga import Cells, NoLegalRowError, PeriodSettings, Total

from ..planning import Search
from ..rules import ForSearch, Owed, Rank, Rulebook
from ..ward import Cell, Row
from ._days import weekly_minutes
from ._row import NurseRow

_ALONE = PeriodSettings(work=0.2, threads=1, gap=0.5)


class Settled(NamedTuple):
    row: Row
    rules: list[ForSearch]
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
        for cell in (None, *nurse.frame.codes)
        if cell != wanted
    )
    return Cells(name="changes", costs=dict.fromkeys(cells, cost))


def _eased(nurse: NurseRow, row: Row) -> list[ForSearch]:
    return [part.eased(nurse.frame, row) for part in nurse.book.hard]


def _best_row(nurse: NurseRow, rules: Sequence[ForSearch], search: Search) -> Row:
    return search.run_period(nurse.alone(rules), _ALONE).solutions[0].roster[nurse.id]


def _tightened(nurse: NurseRow, row: Row, others: Sequence[ForSearch], search: Search) -> Row:
    """The search only estimates what a soft total costs, so each missed one is pressed further as a hard limit."""
    for at, rule in enumerate(nurse.hard):
        eased = _eased(nurse, row)
        while isinstance(rule, Total) and isinstance(total := eased[at], Total) and total is not rule:
            at_most = None if total.at_most is None else total.at_most - (total.at_most != rule.at_most)
            eased[at] = replace(total, at_least=min(rule.at_least, total.at_least + 1), at_most=at_most)
            try:
                row = _best_row(nurse, [*eased, *others], search)
            except NoLegalRowError:
                break
            eased = _eased(nurse, row)
    return row


def settle(nurse: NurseRow, search: Search) -> Settled:
    strict: list[ForSearch] = [*nurse.hard, closed_cells(nurse)]
    wanted = nurse.locks.wanted
    if nurse.duty.has_roster and not nurse.breaches(wanted):
        return Settled(wanted, strict)
    aims = [change_costs(nurse, 1)] * nurse.duty.has_roster
    try:
        return Settled(_best_row(nurse, [*strict, *aims], search), strict)
    except NoLegalRowError as error:
        conflict = error.rules
    softened = [part.giving_way() for part in nurse.book.hard]
    row = _best_row(nurse, [*softened, closed_cells(nurse, int(Rank.NOTICE)), *aims], search)
    row = _tightened(nurse, row, [closed_cells(nurse, but=set(enumerate(row))), *aims], search)
    return Settled(row, [*_eased(nurse, row), closed_cells(nurse, but=set(enumerate(row)))], conflict)


def conflict_in_terms(nurse: NurseRow, search: Search) -> tuple[str, ...]:
    """The rules that leave her no row even with no absence, pin, past or balance."""
    frame = nurse.frame
    owed = Owed(weekly_minutes(nurse.terms) * frame.days / 7, frame.minutes, [], None, is_employed=True)
    never = max(frame.barred, key=len) | set(frame.codes) - nurse.period.shifts.keys()
    bare = replace(frame, before=(), after=(), excused=frozenset(), barred=[never] * frame.days, owed=owed)
    try:
        _best_row(
            replace(nurse, book=Rulebook(nurse.book.rules, bare)),
            [one.search for one in Rulebook(nurse.book.rules, bare).hard],
            search,
        )
    except NoLegalRowError as error:
        return error.rules
    return ()
