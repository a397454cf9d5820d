"""Draws a sheet as it was read, or as far as it was."""

from collections.abc import Iterable

from openpyxl.utils import get_column_letter

from ..files.tables import Table
from ..findings import printable
from ..preview import Drawing, DrawnCell, DrawnRow, Repeat, Role
from .views import Place

_FIRST_ROWS, _MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 60, 120, 45, 60


class Sketch:
    """What each cell has been taken for. All others are left out."""

    def __init__(self, table: Table) -> None:
        self._table, self._roles = table, dict[int, dict[int, Role]]()
        self.is_turned = self.has_names_in_cells = False
        self.repeats: dict[int, Repeat | None] = {}

    def mark(self, role: Role, places: Iterable[Place]) -> None:
        for row, column in places:
            if column < _MOST_COLUMNS:
                self._roles.setdefault(row, {})[column] = role

    def unmark(self, places: Iterable[Place]) -> None:
        for row, column in places:
            self._roles.get(row, {}).pop(column, None)

    def drawing(self) -> Drawing:
        """Of a long sheet: its first rows, and those further down that are not people."""
        rows = self._table.rows
        later = (row for row in rows[_FIRST_ROWS:] if "name" not in self._roles.get(row.number, {}).values())
        later = (row for row in later if "code" not in self._roles.get(row.number, {}).values())
        shown = [*rows[:_FIRST_ROWS], *later][:_MOST_ROWS]
        width = max(len(row.cells) for row in rows)
        columns = range(min(width, _MOST_COLUMNS))
        drawn = []
        for row in shown:
            roles = self._roles.get(row.number, {})
            cells = [DrawnCell(text=printable(row.cell(at)[:_LONGEST_TEXT]), role=roles.get(at)) for at in columns]
            drawn.append(DrawnRow(number=row.number, cells=cells))
        return Drawing(
            dates="down" if self.is_turned else "across",
            cells="names" if self.has_names_in_cells else "codes",
            columns=[get_column_letter(at + 1) for at in columns],
            rows=drawn,
            more_rows=len(rows) - len(shown),
            more_columns=width - len(columns),
            blocks=self.repeats,
        )
