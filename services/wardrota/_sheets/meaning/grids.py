"""Names down and dates across, in one block or in several below each other."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from openpyxl.utils import get_column_letter

from wardrota_domain import DAY

from ..files.reading import Sheet
from ..files.tables import Row
from ..findings import quoted
from ..layout.dates import say_date
from ..layout.grid_dates import dated_columns, dates_of, has_month, is_weekday_row
from ..layout.headings import columns_of, field_of
from ..preview import Kind
from ..words import is_total
from . import cells
from .job import Job
from .lines import WHO, Line, Lines
from .marks import Mark, Marks
from .people import People
from .plausible import Plausible


class Marked(NamedTuple):
    """All that a sheet says of one nurse."""

    line: Line
    marks: dict[date, Mark]


class _Block(NamedTuple):
    lines: Lines
    dates: dict[int, date]


def _is_next_header(row: Row, sheet: Sheet) -> bool:
    columns = dated_columns(row, epoch=sheet.table.epoch)
    is_headed_alike = row.cell(0) in ("", sheet.header.cell(0)) and len(columns) > 2
    return is_headed_alike or any(one.month for one in columns.values())


def _titles(rows: list[Row]) -> list[str]:
    return [" ".join(dict.fromkeys(row.cells)) for row in rows]


def _block(job: Job, kind: Kind, sheet: Sheet, follows: date | None) -> _Block:
    order, header, rows = job.instructions.date_order, sheet.header, sheet.rows
    dated = dated_columns(header, order, sheet.table.epoch)
    below = [
        row for row in rows[:1] if not row.cell(0) or row.cell(0) == header.cell(0) or field_of(kind, row.cell(0), {})
    ]
    weekdays = next((row for row in (*below, *sheet.above[-1:]) if is_weekday_row(row, list(dated))), None)
    beside = [text for at, text in enumerate(header.cells) if at not in dated]
    titles = [*_titles([row for row in sheet.above if row is not weekdays]), " ".join(beside)]
    if follows:
        titles = [f"{follows + DAY:%Y-%m}"] if next(iter(dated.values())).day == (follows + DAY).day else titles
    else:
        titles = (
            [job.instructions.month + f" {next(iter(dated.values())).day}"]
            if job.instructions.month
            else [*titles, sheet.name]
        )
    dates = dates_of(header, dated, weekdays, titles, order, job.today)
    if weekdays:
        width = range(max(len(header.cells), len(weekdays.cells)))
        header = header._replace(
            cells=[header.cell(at) if at in dated else weekdays.cell(at) or header.cell(at) for at in width]
        )
    sheet = sheet._replace(header=header, rows=[row for row in rows if row is not weekdays])
    if hidden := sorted(sheet.table.hidden_columns & dates.keys()):
        job.findings.note(f"Hidden columns were read too: {', '.join(str(dates[at]) for at in hidden[:30])}.")
    return _Block(Lines(job, sheet, columns_of(kind, sheet, job.mapped["columns"], job.findings, dates)), dates)


def _blocks(job: Job, kind: Kind, sheet: Sheet) -> Iterator[_Block]:
    starts = [at for at, row in enumerate(sheet.rows) if _is_next_header(row, sheet)]
    follows, above = None, sheet.above
    for start, end in zip([-1, *starts], [*starts, len(sheet.rows)], strict=True):
        rows, titles = sheet.rows[start + 1 : end], list[Row]()
        while end < len(sheet.rows) and rows and _leads_in(job, rows[-1], sheet.rows[end]):
            titles.insert(0, rows.pop())
        header = sheet.rows[start] if start >= 0 else sheet.header
        yield (block := _block(job, kind, sheet._replace(above=above, header=header, rows=rows), follows))
        follows, above = max(block.dates.values()), titles


def _leads_in(job: Job, row: Row, header: Row) -> bool:
    """Whether it is the title or the weekdays of the block below it."""
    is_weekdays = row.cell(0) in ("", header.cell(0)) and is_weekday_row(row, list(dated_columns(header)))
    texts = set(row.cells) - {""}
    return is_weekdays or (len(texts) == 1 and has_month(min(texts)) and min(texts) not in job.record.names.values())


def _is_no_nurse(line: Line, dates: dict[int, date], people: People) -> bool:
    """A total, a heading or a key."""
    texts = [text for at in dates if (text := line.row.cell(at))]
    nurse = line.written("nurse")
    if people.perhaps(line) or (nurse and " " not in nurse and (line.whom != nurse or not is_total(nurse))):
        return False
    is_counts = all(re.fullmatch(r"-?[\d.,/]*\d", text) for text in texts)
    is_key = is_total(line.whom) and not all(text.isalpha() and len(text) <= 4 for text in texts)
    has_no_gaps = bool(line.job.record.staff) or len(texts) == len(dates)  # else they may be a ward's codes
    return not texts or is_key or (is_counts and has_no_gaps) or set(texts) == {line.row.cell(0)}


def _marks(line: Line, dates: dict[int, date], marks: Marks) -> Iterator[tuple[date, Mark]]:
    job, row = line.job, line.row
    for at, day in dates.items():
        text = row.cell(at)
        if at in row.struck and not job.instructions.include_marked:
            job.findings.note(
                f"the cell in column {get_column_letter(at + 1)} is struck out, and read as empty",
                row.number,
                line.whom,
            )
            text = ""
        try:
            if text:
                cells.check_computed(text)
            yield day, marks.read(line, "cell", text)
        except ValueError as error:
            line.fault(str(day), f"{quoted(text)} {error}", at)


def add_marks(grid: dict[str, Marked], nurse: str, line: Line, marks: dict[date, Mark]) -> None:
    earlier = grid.setdefault(nurse, Marked(line, {}))
    if any(earlier.marks.get(day, mark) != mark for day, mark in marks.items()):
        line.fault("nurse", f"contradicts row {earlier.line.number}")
    earlier.marks.update(marks)


def read_grid(job: Job, kind: Kind, sheet: Sheet) -> dict[str, Marked]:
    people, grid, blocks = People(job), dict[str, Marked](), list(_blocks(job, kind, sheet))
    used = {row.cell(at) for lines, dates in blocks for row in lines.sheet.rows for at in dates}
    marks = Marks(job, kind == "wishes", used, is_own_export=sheet.header.cells[:3] == ["nurse", "name", "roles"])
    for lines, dates in blocks:
        lines.note_formats()
        for line in (Line(lines, row) for row in lines.sheet.rows):
            if lines.is_left_out(line, {at for field, at in lines.columns.items() if field in WHO}):
                continue
            if _is_no_nurse(line, dates, people):
                job.findings.note("taken as a heading or a total, and not read", line.number, line.whom)
            elif any(line.row.cells[len(lines.sheet.header.cells) :]) and not sheet.table.is_workbook:
                job.findings.fault(
                    "has more cells than the header; a cell with a comma needs quotation marks", line.number
                )
            else:
                nurse, hers = people.find(line), dict(_marks(line, dates, marks))
                if nurse:
                    add_marks(grid, nurse, line, hers)
    days = [day for _, dates in blocks for day in dates.values()]
    job.findings.note(f"The grid is read as {say_date(min(days))} to {say_date(max(days))}.")
    if kind == "worked" and min(days) > job.today:
        job.findings.note("These dates lie ahead. Once each has passed, it counts as worked, whatever was rostered.")
    plausible = Plausible(job, oldest=2 * 365 * DAY) if kind == "worked" else Plausible(job)
    plausible.check(sheet.header.number, min(days), max(days))
    plausible.finish()
    return grid
