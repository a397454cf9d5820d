"""A table as it lies, or turned so that dates that run down it run across."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from openpyxl.utils import column_index_from_string, get_column_letter

from wardrota_domain import _, in_figures

from ..._runtime.errors import UserError
from ..files.tables import MOST_COLUMNS, Row, Table
from ..preview import Instructions

_MOST_CELLS = 2_000_000


@dataclass
class Context:
    """What is known before a grid is read."""

    instructions: Instructions
    today: date
    nurses_named: Callable[[str], set[str]] = lambda _: set()
    """Those on the staff whose name or id a text may be."""
    has_staff: bool = False
    mapped: Mapping[str, str] = field(default_factory=dict)
    """The ward's own headings."""

    def is_nurse(self, text: str) -> bool:
        return bool(self.nurses_named(text))

    def identify(self, text: str) -> str | None:
        nurses = self.nurses_named(text)
        return min(nurses) if len(nurses) == 1 else None


class Place(NamedTuple):
    """A cell of the sheet: its row's number, and its column from 0."""

    row: int
    column: int


class View(NamedTuple):
    """A table's lines: its rows or, if it is turned, its columns."""

    lines: list[Row]
    table: Table
    row_numbers: list[int] | None = None
    """If it is turned: the row that each of a line's cells is from."""
    start: int = 0
    """Where it begins, if it is one strip of a table."""

    @property
    def is_turned(self) -> bool:
        return self.row_numbers is not None

    def place(self, line: Row, at: int) -> Place:
        return Place(line.number, at) if self.row_numbers is None else Place(self.row_numbers[at], line.number - 1)

    def label(self, line: Row) -> str:
        """As a spreadsheet shows it: 7 or C."""
        return get_column_letter(line.number) if self.is_turned else str(line.number)


def as_it_lies(table: Table, instructions: Instructions) -> View:
    """Less the rows and columns that are to be left out."""
    columns = {column_index_from_string(one) - 1 for one in instructions.leave_out if one.isalpha()}
    rows = [row for row in table.rows if str(row.number) not in instructions.leave_out]
    if columns:
        rows = [row._replace(cells=["" if at in columns else one for at, one in enumerate(row.cells)]) for row in rows]
    return View([row for row in rows if any(row.cells)], table)


def turned(view: View) -> View:
    rows, width = view.lines, max(len(row.cells) for row in view.lines)
    if width > MOST_COLUMNS or width * len(rows) > _MOST_CELLS:
        raise UserError(
            _(
                "a grid with dates down may have {columns} columns and {cells} cells at most",
                columns=MOST_COLUMNS,
                cells=in_figures(_MOST_CELLS, ","),
            )
        )
    marked = [(at, row.struck) for at, row in enumerate(rows) if row.struck]
    lines = [
        Row(
            column + 1,
            [row.cell(column) for row in rows],
            is_hidden=column in view.table.hidden_columns,
            struck=frozenset(at for at, struck in marked if column in struck),
        )
        for column in range(width)
    ]
    hidden = {at for at, row in enumerate(rows) if row.is_hidden}
    table = Table(lines, hidden, view.table.commented, view.table.epoch, view.table.is_workbook)
    return View([line for line in lines if any(line.cells)], table, [row.number for row in rows])
