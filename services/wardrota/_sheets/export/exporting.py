"""Rosters and empty templates as xlsx or CSV. Users' text is never a formula."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Literal

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from wardrota_domain import Period, Row, Ward

from ..._runtime.errors import UserError
from ..preview import Kind

Form = Literal["xlsx", "csv"]
MEDIA_TYPES = {"xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "csv": "text/csv"}
Rows = Sequence[Sequence[str | float]]
COLUMNS: dict[Kind, list[str]] = {
    "staff": [
        *("nurse", "name", "grade", "contract", "prefers", "head", "teams", "valid_from"),
        *("roles", "hours", "monthly_hours", "leave_hours", "email", "phone"),
    ],
    "wishes": ["nurse", "date", "shift", "strength", "want"],
    "absences": ["nurse", "kind", "first_day", "last_day", "absence", "half_day"],
    "duties": ["nurse", "date", "start", "end", "break_minutes", "kind", "duty"],
    "worked": ["nurse", "week", "shifts"],
}


def _inert(cell: str | float) -> str:
    """Also after a semicolon, where Excel starts a new cell in much of Europe. A number below zero stays one."""
    if not isinstance(cell, str):
        return f"{cell:.10g}"
    return re.sub(r"(^|;)(?=[\s\"]*[=+@-])", r"\1'", cell)


def as_csv(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _fill_in(sheet: Worksheet, rows: Rows) -> None:
    sheet.freeze_panes = "A2"
    for at, column in enumerate(zip(*rows, strict=True), 1):
        layout = sheet.column_dimensions[get_column_letter(at)]
        layout.width = min(40, max(12, *(len(str(value)) + 2 for value in column)))
        if column[0] in ("nurse", "contract", "shifts", "phone"):
            layout.number_format = "@"  # keeps 007 and 4/3 as they are typed
        for number, value in enumerate(column, 1):
            cell = sheet.cell(number, at, None if value == "" else value)
            if number == 1:
                cell.font = Font(bold=True)
            if value and isinstance(value, str):
                cell.data_type, cell.number_format = "s", "@"


def write_tables(tables: Mapping[str, Rows], form: Form) -> bytes:
    """A worksheet for each, or in a CSV file one below the other, with an empty row between them."""
    if form == "csv":
        return "\r\n".join(map(as_csv, tables.values())).encode("utf-8-sig")
    book, content = Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    for title, rows in tables.items():
        _fill_in(book.create_sheet(title), rows)
    book.save(content)
    return content.getvalue()


def _write(rows: Rows, title: str, form: Form) -> bytes:
    return write_tables({title: rows}, form)


def template(kind: Kind, form: Form) -> bytes:
    return _write([COLUMNS[kind]], kind, form)


def _cells(ward: Ward, period: Period, nurse: str, row: Row) -> list[str | int]:
    if (known := ward.nurses.get(nurse)) is None:
        return [nurse, "", "", *(code or "" for code in row)]
    terms, away, recorded = known.terms_in(period), known.away_in(period), known.recorded_in(period)
    shifts = []
    for at, code in enumerate(known.worked_in(period, row)):
        is_away = away.shows(at, code) or (at, code) in away.lost
        shifts.append(recorded.get(at) or ("away" if is_away else code or ""))
    return [nurse, terms.name or "", terms.grade or ", ".join(terms.roles), *shifts]


def roster(ward: Ward, period: Period, form: Form) -> bytes:
    accepted = ward.record(period).accepted
    if accepted is None:
        raise UserError(f"ward {ward.id} has no accepted roster for the {period.noun} of {period.start}")
    rows = [_cells(ward, period, nurse, row) for nurse, row in accepted.shifts.items()]
    return _write(
        [["nurse", "name", "roles" if period.traits.has_roles else "grade", *map(str, period.dates)], *rows],
        str(period.start),
        form,
    )
