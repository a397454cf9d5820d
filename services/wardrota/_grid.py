"""A roster laid out for people, for the terminal and the board alike."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from wardrota_contracts import BankShift, Breach, Explanation, Option, UnmetWish
from wardrota_domain._cover import SHIFTS
from wardrota_domain._patterns import OFF_WEEK
from wardrota_domain._table import Table
from wardrota_domain._week import say


class Cell(NamedTuple):
    letter: str
    was: str | None
    """The accepted roster's letter, where this differs from it."""
    is_away: bool
    is_pinned: bool
    is_unwished: bool


class GridRow(NamedTuple):
    nurse: str
    name: str
    grade: int | None
    cells: list[Cell]
    explanation: Explanation | None


class CoverCell(NamedTuple):
    present: list[int]
    needed: list[int]

    @property
    def short_grade(self) -> int | None:
        """The least senior level at which nurses are missing."""
        return max(
            (level + 1 for level, needed in enumerate(self.needed) if self.present[level] < needed), default=None
        )


class Grid(NamedTuple):
    dates: tuple[date, ...]
    rows: list[GridRow]
    cover: dict[str, list[CoverCell]]


def _rows(table: Table, option: Option) -> Iterator[GridRow]:
    before = {(change.nurse, change.date): change.before for change in option.changes}
    rows = {row.id: row for row in table.rows}
    for nurse in {*option.shifts, *(change.nurse for change in option.changes)}:
        row, explanation = rows.get(nurse), option.explanations.get(nurse)
        unwished = {wish.date for wish in explanation.unmet_wishes} if explanation else set()
        cells = [
            Cell(
                letter,
                before.get((nurse, day)),
                is_away=row is None or bool(row.duty.limits.lost >> at & 1),
                is_pinned=row is not None and at in row.held_pins and row.held_pins[at].letter == letter,
                is_unwished=day in unwished,
            )
            for at, (day, letter) in enumerate(zip(table.week.dates, option.shifts.get(nurse, OFF_WEEK), strict=True))
        ]
        yield GridRow(nurse, (row and row.terms.name) or nurse, row.terms.grade if row else None, cells, explanation)


def grid_of(table: Table, option: Option) -> Grid:
    rows = sorted(_rows(table, option), key=lambda row: (row.grade or 99, row.nurse))
    at_work = {row.nurse: "".join("-" if cell.is_away else cell.letter for cell in row.cells) for row in rows}
    present, needed = (table.cover.present(at_work) + table.cover.booked).tolist(), table.cover.demand.tolist()
    cover = {
        str(shift): [CoverCell(present[day][at], needed[day][at]) for day in range(7)]
        for at, shift in enumerate(SHIFTS)
    }
    return Grid(table.week.dates, rows, cover)


def say_bank(bank: BankShift) -> str:
    return f"{say(bank.date)}, {bank.shift}: {bank.count} of grade {bank.grade}"


def say_wish(wish: UnmetWish) -> str:
    return f"{say(wish.date)} ({'any shift' if wish.shift == 'any' else wish.shift}, strength {wish.strength})"


def say_breach(breach: Breach) -> str:
    if breach.rule == "head_weekend":
        return f"{say(breach.date)}: {breach.count + 1} head nurses work"
    return f"{say(breach.date)}, {breach.shift}: team {breach.team} is {breach.count} short"
