"""Finds the table in a CSV or xlsx file, however it was saved. Cells come out as the text that the user sees."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple

import openpyxl

from .._files.text import plain_lines, unicode_encoding
from .._runtime.errors import UserError

MOST_BYTES = 10 * 2**20
MOST_ROWS, MOST_COLUMNS = 20_000, 200
HEADER_WITHIN = 50
UNCOMPUTED = "#UNCOMPUTED!"
Rows = list[list[str]]


class _Table(NamedTuple):
    rows: Rows
    runaway_row: int | None = None
    """Where a quotation mark swallows the rows below it."""


class Sheet(NamedTuple):
    header: list[str]
    header_row: int
    rows: list[tuple[int, list[str]]]
    notes: list[str]


def _tidy(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", text)).split())
    if formula := re.fullmatch(r'="(.*)"', text):  # how a CSV keeps leading zeros from Excel
        return formula[1]
    return re.sub(r"^'(?=[=+@\d-])", "", text)


def _shown(cell: Any, as_typed: Any) -> str:
    value, form = cell.value, (cell.number_format or "").partition(";")[0]
    if value is None:
        return UNCOMPUTED if as_typed.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, datetime):
        return value.date().isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in form:
            return f"{round(value * 100, 6):g}%"
        if value == int(value):
            padded = re.fullmatch(r'((?:"[^"]*"|\\.)*)(0+)', form)  # such as "N"000
            prefix, zeros = padded.groups() if padded else ("", "")
            return re.sub(r'["\\]', "", prefix) + str(int(value)).zfill(len(zeros))
    return str(value)


def _visible_sheets(content: bytes, computed: bool) -> Iterator[Iterator[Any]]:
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet is not book.active):
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some programs write them wrong
            yield (row[:MOST_COLUMNS] for row in islice(sheet.iter_rows(), 10 * MOST_ROWS))


def _workbook_tables(content: bytes) -> list[_Table]:
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 10 * MOST_BYTES:
            raise UserError("the workbook unpacks to more than 100 MB")
        with warnings.catch_warnings(action="ignore"):
            sheets = zip(_visible_sheets(content, True), _visible_sheets(content, False), strict=True)
            return [_Table([list(map(_shown, *rows)) for rows in zip(*both, strict=True)]) for both in sheets]
    except UserError:
        raise
    except Exception:  # openpyxl fails in many ways on a damaged file
        raise UserError("this is not a readable xlsx workbook; save it again as xlsx or CSV") from None


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    try:
        return content.decode(encoding or unicode_encoding(content))
    except UnicodeDecodeError as error:
        is_partly_utf8 = not content.decode(errors="ignore").isascii()
        if not encoding and unicode_encoding(content) == "utf-8" and not is_partly_utf8:
            notes.append("The file was read as Windows-1252. If names look wrong, save it as UTF-8.")
            return _decode(content, "windows-1252", notes)
        line = content[: error.start].count(b"\n") + 1
        raise UserError(
            f"row {line} is not text in {encoding or error.encoding}; save it as xlsx or as CSV in UTF-8"
        ) from None
    except (LookupError, ValueError):
        raise UserError(f"the encoding {encoding} is not known") from None


def _text_tables(text: str) -> Iterator[_Table]:
    lines = plain_lines(text) + "\n\n"  # the empty last row is missing if a quotation mark is still open
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(lines), delimiter=delimiter, skipinitialspace=delimiter != "\t")
        try:
            rows = list(reader)
        except csv.Error:
            raise UserError(f"row {reader.line_num} has a quotation mark that never closes, or a huge cell") from None
        holding_rows = (
            number
            for number, row in enumerate(rows, 1)
            if any("\n" in cell and cell.count(delimiter) >= max(2, len(row) - 1) for cell in row)
        )
        yield _Table(rows, next(holding_rows, len(rows) if rows[-1] else None))


def read_sheet(content: bytes, likeness: Callable[[list[str]], int], encoding: str | None = None) -> Sheet:
    """The header is the row, of any worksheet and under any delimiter, with the greatest `likeness`."""
    if len(content) > MOST_BYTES:
        raise UserError("the file is larger than 10 MB")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError("this is an old xls file, or has a password; save it as xlsx or CSV")
    notes: list[str] = []
    tables = (
        _workbook_tables(content)
        if content.startswith(b"PK\x03")
        else list(_text_tables(_decode(content, encoding, notes)))
    )
    headers = [
        (table, at, list(map(_tidy, row)))
        for table in tables
        for at, row in enumerate(table.rows[:HEADER_WITHIN])
        if row
    ]
    if not headers:
        raise UserError("the file is empty")
    table, header_at, header = max(headers, key=lambda candidate: likeness(candidate[2]))
    if table.runaway_row:
        raise UserError(f"row {table.runaway_row} has a quotation mark that does not close in its cell; remove it")
    if sum(likeness(row) == likeness(header) for other, _, row in headers if other is not table) and content.startswith(
        b"PK\x03"
    ):
        notes.append(
            "Several worksheets have these columns; only the one that was open when the file was saved is read."
        )
    numbered = enumerate(table.rows[header_at + 1 :], header_at + 2)
    rows = [(number, cells) for number, row in numbered if any(cells := list(map(_tidy, row))) and cells != header]
    if len(rows) > MOST_ROWS:
        raise UserError(f"the sheet has more than {MOST_ROWS:,} rows")
    return Sheet(header, header_at + 1, rows, notes)
