"""Rosters and empty templates as xlsx or CSV. Users' text is never a formula."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Literal

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from wardrota_domain._patterns import slot_of
from wardrota_domain._ward import Ward
from wardrota_domain._week import Week

from .._errors import UserError
from .importing import COLUMNS, Kind

Form = Literal["xlsx", "csv"]
MEDIA_TYPES = {"xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "csv": "text/csv"}
Rows = Sequence[Sequence[str | int]]


def _inert(cell: str | int) -> str:
    """Also after a semicolon, where Excel starts a new cell in much of Europe."""
    return re.sub(r"(^|;)(?=[\s\"]*[=+@-])", r"\1'", str(cell))


def as_csv(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _as_xlsx(rows: Rows, title: str) -> bytes:
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "A2"
    for at, column in enumerate(zip(*rows, strict=True), 1):
        layout = sheet.column_dimensions[get_column_letter(at)]
        layout.width = min(40, max(12, *(len(str(value)) + 2 for value in column)))
        if column[0] in ("nurse", "contract", "shifts"):
            layout.number_format = "@"  # keeps 007 and 4/3 as they are typed
        for number, value in enumerate(column, 1):
            cell = sheet.cell(number, at, value or None)
            cell.font = Font(bold=number == 1)
            if value and isinstance(value, str):
                cell.data_type, cell.number_format = "s", "@"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _write(rows: Rows, title: str, form: Form) -> bytes:
    return _as_xlsx(rows, title) if form == "xlsx" else as_csv(rows).encode("utf-8-sig")


def template(kind: Kind, form: Form) -> bytes:
    required, optional = COLUMNS[kind]
    return _write([required + optional], kind, form)


def roster(ward: Ward, week: Week, form: Form) -> bytes:
    accepted = ward.record(week).accepted
    if accepted is None:
        raise UserError(f"ward {ward.id} has no accepted roster for the week of {week.start}")
    rows: list[list[str | int]] = [["nurse", "name", "grade", *map(str, week.dates)]]
    for nurse, line in accepted.shifts.items():
        known = ward.nurses.get(nurse)
        terms, lost = (known.terms_in(week), known.away_in(week).lost) if known else (None, 0)
        cells = (
            "away" if lost & (slot_of(day, letter) or 1 << day) else letter.strip("-")
            for day, letter in enumerate(line)
        )
        rows.append([nurse, (terms and terms.name) or "", terms.grade if terms else "", *cells])
    return _write(rows, str(week.start), form)
