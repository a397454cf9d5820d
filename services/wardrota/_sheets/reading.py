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

from .._errors import UserError
from .._text import plain_lines, unicode_encoding

MOST_BYTES = 10 * 2**20
MOST_ROWS, MOST_COLUMNS = 20_000, 200
HEADER_WITHIN = 50
Rows = list[list[str]]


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


def _shown(cell: Any) -> str:
    value, form = cell.value, cell.number_format or ""
    if isinstance(value, datetime):
        return value.date().isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in form:
            return f"{round(value * 100, 6):g}%"
        if value == int(value):
            return str(int(value)).zfill(len(form) if set(form) == {"0"} else 0)
    return "" if value is None else str(value)


def _workbook_tables(content: bytes) -> list[Rows]:
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 10 * MOST_BYTES:
            raise UserError("the workbook unpacks to more than 100 MB")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            tables = []
            for sheet in sorted(book.worksheets, key=lambda sheet: sheet is not book.active):
                sheet.reset_dimensions()  # some programs write them wrong
                rows = islice(sheet.iter_rows(), 10 * MOST_ROWS) if sheet.sheet_state == "visible" else ()
                tables.append([[_shown(cell) for cell in row[:MOST_COLUMNS]] for row in rows])
            return tables
    except UserError:
        raise
    except Exception:  # openpyxl fails in many ways on a damaged file
        raise UserError("this is not a readable xlsx workbook; save it again as xlsx or CSV") from None


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    try:
        return content.decode(encoding or unicode_encoding(content))
    except LookupError:
        raise UserError(f"the encoding {encoding} is not known") from None
    except UnicodeDecodeError as error:
        is_partly_utf8 = not content.decode(errors="ignore").isascii()
        if not encoding and unicode_encoding(content) == "utf-8" and not is_partly_utf8:
            notes.append("The file is not Unicode, and was read as Windows-1252. If names look wrong, give --encoding.")
            return _decode(content, "windows-1252", notes)
        line = content[: error.start].count(b"\n") + 1
        raise UserError(
            f"row {line} is not text in {encoding or error.encoding}; give --encoding, or save as UTF-8"
        ) from None


def _text_tables(text: str) -> Iterator[Rows]:
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(plain_lines(text)), delimiter=delimiter, skipinitialspace=delimiter != "\t")
        try:
            yield list(reader)
        except csv.Error:
            raise UserError(f"row {reader.line_num} has a quotation mark that never closes, or a huge cell") from None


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
    headers = [(table, at, list(map(_tidy, row))) for table in tables for at, row in enumerate(table[:HEADER_WITHIN])]
    if not headers:
        raise UserError("the file is empty")
    table, header_at, header = max(headers, key=lambda candidate: likeness(candidate[2]))
    if sum(likeness(row) == likeness(header) for other, _, row in headers if other is not table) and content.startswith(
        b"PK\x03"
    ):
        notes.append(
            "Several worksheets have these columns; only the one that was open when the file was saved is read."
        )
    numbered = enumerate(table[header_at + 1 :], header_at + 2)
    rows = [(number, cells) for number, row in numbered if any(cells := list(map(_tidy, row))) and cells != header]
    if len(rows) > MOST_ROWS:
        raise UserError(f"the sheet has more than {MOST_ROWS:,} rows")
    return Sheet(header, header_at + 1, rows, notes)
