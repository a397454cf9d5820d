"""A legal row for one nurse, as near as can be to her usual one; or else the row that misses the rules by least."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from wardrota_ga import Cells, NoLegalRowError, PeriodSettings, Total

from ..planning import Search
from ..rules import ForSearch, Part, Rank
from ..ward import Cell, Row
from ._locks import GIVING_WAY
from ._row import NurseRow

CLOSED_CELLS = "absence, pins and the past"
_ALONE = PeriodSettings(work=0.2, threads=1, gap=0.5, keeps_graphs=True)
_STRAIN_WEIGHT = 15
"""Of a heavy strain that cannot be avoided: more than a change, and less than one minute beyond her hours."""


class Settled(NamedTuple):
    row: Row
    rules: list[ForSearch]
    """Her hard rules, heavy strains and closed cells, eased just enough to let `row` pass."""
    conflict: tuple[str, ...] = ()
    """The sentences of the hard rules that no row keeps together."""


def closed_cells(nurse: NurseRow, notice_weight: int | None = None, but: Collection[tuple[int, Cell]] = ()) -> Cells:
    closed = {cell: notice_weight if why in GIVING_WAY else None for cell, why in nurse.locks.closed.items()}
    return Cells(name=CLOSED_CELLS, costs={cell: one for cell, one in closed.items() if cell not in but})


def change_costs(nurse: NurseRow, cost: int) -> Cells:
    cells = (
        (at, cell) for at, wanted in enumerate(nurse.held) for cell in (None, *nurse.frame.codes) if cell != wanted
    )
    return Cells(name="changes", costs=dict.fromkeys(cells, cost))


def eased_rules(nurse: NurseRow, parts: Sequence[Part], row: Row) -> list[ForSearch]:
    return [part.eased(nurse.frame, row) for part in parts]


def kept_rules(nurse: NurseRow, chosen: Row | None = None) -> list[ForSearch]:
    """All that the search must keep. The strains that people chose, in her accepted row or by pins, may stay."""
    chosen, parts = chosen or nurse.locks.wanted, nurse.searched.avoided
    avoided = eased_rules(nurse, parts, chosen) if any(chosen) else [part.search for part in parts]
    return [*(part.search for part in nurse.hard), *avoided, closed_cells(nurse)]


def _best_row(nurse: NurseRow, rules: Sequence[ForSearch], search: Search, names_conflicts: bool = False) -> Row:
    """It is tried first without her costly rules, which most rows keep anyway."""
    settings = _ALONE.changed(names_conflicts=names_conflicts)
    costly = {rule.asks for rule in nurse.searched.rules if rule.is_costly}

    def best(rules: Sequence[ForSearch]) -> Row:
        return search.best_roster(nurse.alone(rules), settings)[nurse.id]

    row = best([rule for rule in rules if rule.name not in costly])
    return best(rules) if nurse.missed([rule for rule in rules if rule.name in costly], row) else row


def _tightened(nurse: NurseRow, row: Row, others: Sequence[ForSearch], search: Search) -> Row:
    """The search only estimates what a soft total costs, so each missed one is pressed further as a hard limit."""
    hard = nurse.hard
    for at, rule in enumerate(part.search for part in hard):
        eased = eased_rules(nurse, hard, row)
        while isinstance(rule, Total) and isinstance(total := eased[at], Total) and total is not rule:
            at_most = None if total.at_most is None else total.at_most - (total.at_most != rule.at_most)
            eased[at] = replace(total, at_least=min(rule.at_least, total.at_least + 1), at_most=at_most)
            try:
                row = _best_row(nurse, [*eased, *others], search)
            except NoLegalRowError:
                break
            eased = eased_rules(nurse, hard, row)
    return row


def _softened(part: Part, highest_rank: Rank, may_overwork: bool) -> list[ForSearch]:
    if part.rank > highest_rank:
        return [part.search]
    if part.rank == Rank.HOURS and isinstance(part.search, Total) and not may_overwork:
        return [replace(part.search, at_least=0), part.giving_way()]
    return [part.giving_way()]


def _missing_least(nurse: NurseRow, aims: Sequence[ForSearch], search: Search, edition: int) -> Row:
    """Her hours give way first, and then any rule by its rank.

    With no upper limit on her hours, the search looks mostly among rows that have far too many. So that goes last.
    """
    attempts = [(Rank.HOURS, False), (Rank.HOURS, True), (Rank.REST, False)] if edition > 1 else []

    def attempt(rank: Rank, may_overwork: bool) -> Row:
        rules = [rule for part in nurse.hard for rule in _softened(part, rank, may_overwork)]
        closed = closed_cells(nurse, int(Rank.NOTICE) if rank > Rank.NOTICE else None)
        return _best_row(nurse, [*rules, closed, *aims], search)

    for rank, may_overwork in attempts:
        with suppress(NoLegalRowError):
            return attempt(rank, may_overwork)
    return attempt(Rank.REST, may_overwork=True)


def settle(nurse: NurseRow, search: Search, edition: int) -> Settled:
    book, wanted = nurse.searched, nurse.locks.wanted
    if nurse.is_held and not nurse.to_mend(nurse.book.breaches(wanted)):
        return Settled(wanted, kept_rules(nurse))
    aims: list[ForSearch] = [change_costs(nurse, 1)] if nurse.is_held else []
    if book.avoided:
        with suppress(NoLegalRowError):
            return Settled(_best_row(nurse, [*kept_rules(nurse), *aims], search), kept_rules(nurse))
        aims += [part.weighted(_STRAIN_WEIGHT) for part in book.avoided]
    try:
        row = _best_row(
            nurse, [*(part.search for part in nurse.hard), closed_cells(nurse), *aims], search, names_conflicts=True
        )
        return Settled(row, kept_rules(nurse, row))
    except NoLegalRowError as error:
        conflict = error.rules
    row = _missing_least(nurse, aims, search, edition)
    row = _tightened(nurse, row, [closed_cells(nurse, but=set(enumerate(row))), *aims], search)
    eased = eased_rules(nurse, [*nurse.hard, *book.avoided], row)
    return Settled(row, [*eased, closed_cells(nurse, but=set(enumerate(row)))], conflict)
