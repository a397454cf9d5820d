"""A roster as it hangs on the wall, read with no ward to compare it with."""

from datetime import date
from typing import NamedTuple

from ..._runtime.errors import UserError
from ..files.reading import read_sheet
from ..findings import Findings
from ..preview import Instructions
from ..words import is_total
from .grid_dates import dated_columns, dates_of, is_weekday_row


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


def wall_grid(content: bytes, instructions: Instructions, today: date) -> WallGrid:
    """Raises `UserError` with a question if it cannot tell how the sheet is laid out."""
    sheet = read_sheet(content, lambda row: len(dated_columns(row)), instructions, Findings())
    dated = dated_columns(sheet.header, instructions.date_order, sheet.table.epoch)
    if not dated:
        raise UserError("the sheet has no row or column of dates")
    left_out = [" ".join(filter(None, row.cells)) for row in sheet.above]
    titles = [instructions.month] if instructions.month else left_out
    dates = dates_of(sheet.header, dated, None, titles, instructions.date_order, today)
    people, section = [], ""
    for row in sheet.rows:
        cells = {day: row.cell(at) for at, day in dates.items()}
        if is_total(row.cell(0)) or not any(cells.values()) or is_weekday_row(row, list(dates)):
            left_out.append(" ".join(filter(None, row.cells)))
            section = section if any(cells.values()) else row.cell(0)
        else:
            beside = {title: row.cell(at) for at, title in enumerate(sheet.header.cells) if at and at not in dates}
            people.append(WallPerson(row.cell(0), beside, section, cells, row.number))
    return WallGrid(people, sorted(dates.values()), left_out)
