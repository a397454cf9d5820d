"""A roster as it hangs on the wall, read with no ward to compare it with."""

from datetime import date
from itertools import groupby
from typing import NamedTuple

from wardrota_domain import _

from ..._runtime.errors import UserError
from ..files.reading import read_sheet
from ..files.tables import Row
from ..findings import Findings
from ..preview import Instructions
from ..words import fold
from .date_runs import date_run
from .dates import say_date
from .drawing import Sketch
from .grid import find_grid, has_dates_down
from .views import Context


class WallPerson(NamedTuple):
    """All that a grid says of one person."""

    name: str
    beside: dict[str, str]
    """Her other columns, such as id, role or hours, by their headings."""
    section: str
    """The heading of her block or group, if it has one."""
    cells: dict[date, str]
    row: int


class WallGrid(NamedTuple):
    """A grid's people and dates, and the rows that were not read: titles, totals and legends."""

    people: list[WallPerson]
    dates: list[date]
    left_out: list[str]


def _likeness(row: Row) -> int:
    return 150 * (len(date_run(row.cells)) > 2) + min(19, len({*row.cells} - {""}))


def wall_grid(content: bytes, instructions: Instructions, today: date) -> WallGrid:
    """Raises `UserError` with a question if it cannot tell how the sheet is laid out."""
    sheet = read_sheet(content, _likeness, instructions, Findings(), lambda head: 150 * has_dates_down(head))
    mapped = {fold(title): field for title, field in instructions.columns.items()}
    if not (grid := find_grid(sheet, Context(instructions, today, mapped=mapped), Sketch(sheet.table))):
        raise UserError(_("the sheet has no row or column of dates"))
    people: dict[tuple[str, str], WallPerson] = {}
    for part in grid.parts:
        beside = [*part.beside, *(at for field, at in part.names.items() if field == "nurse")]
        for line, name, section, place in part.people:
            struck = frozenset[int]() if instructions.include_marked else line.struck
            if not instructions.include_marked and (line.is_hidden or not struck.isdisjoint(part.names.values())):
                grid.left_out.append(line)
                continue
            row = place(min(part.names.values())).row
            if not name:
                raise UserError(
                    _("row {row} has shifts but no name; mend it, or leave it out (--leave-out {row})", row=row)
                )
            key = line.cell(part.names["nurse"]) if "nurse" in part.names else ""
            person = people.setdefault((key, fold(name)), WallPerson(str(name), {}, section, {}, row))
            for at in beside:
                if title := part.header.cell(at):
                    person.beside[title] = person.beside.get(title) or line.cell(at)
            for at, day in part.dates.items():
                text = "" if at in struck else line.cell(at)
                if (earlier := person.cells.setdefault(day, text)) != text:
                    raise UserError(
                        _(
                            'rows {row} and {other_row} both have "{name}" on {day}: "{text}" and "{other_text}"',
                            row=person.row,
                            other_row=row,
                            name=name[:60],
                            day=say_date(day),
                            text=earlier[:30],
                            other_text=text[:30],
                        )
                    )
    if not people:
        raise UserError(_("the sheet has no nurses below its header"))
    dates = sorted({day for part in grid.parts for day in part.dates.values()})
    left_out = [" ".join(text for text, _ in groupby(filter(None, row.cells))) for row in grid.left_out]
    return WallGrid(list(people.values()), dates, left_out)
