"""Reads a CSV file under each delimiter that it may have."""

import csv
import io
from collections.abc import Iterator
from functools import partial

from wardrota_domain import _

from ..._files.text import plain_lines, unicode_encoding
from ..._runtime.errors import UserError
from .tables import Row, Source, Table, head_of, tidy, within_limit


def decode(content: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether Windows-1252 had to be guessed."""
    try:
        return content.decode(encoding or unicode_encoding(content)), False
    except UnicodeDecodeError as error:
        is_partly_utf8 = not content.decode(errors="ignore").isascii()
        if not encoding and unicode_encoding(content) == "utf-8" and not is_partly_utf8:
            return decode(content, "windows-1252")[0], True
        line = content[: error.start].count(b"\n") + 1
        raise UserError(
            _(
                "row {row} is not text in {encoding}; save it as xlsx or as CSV in UTF-8",
                row=line,
                encoding=encoding or error.encoding,
            )
        ) from None
    except (LookupError, ValueError):
        raise UserError(_("the encoding {encoding} is not known", encoding=encoding)) from None


def _are_alike(pieces: list[str], cells: list[str]) -> bool:
    """By which of them hold figures."""
    pairs = [(piece, cell) for piece, cell in zip(pieces, cells, strict=False) if piece.strip() and cell.strip()]
    same = sum(any(map(str.isdigit, piece)) == any(map(str.isdigit, cell)) for piece, cell in pairs)
    return bool(pairs) and len(pieces) >= len(cells) - 1 and 4 * same >= 3 * len(pairs)


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a stray quotation mark has swallowed rows, where a note of several lines has not."""
    for at, cell in enumerate(cells):
        if "\n" in cell and cell.count(delimiter) >= max(2, len(cells) - 1):
            first, *later = (line.split(delimiter) for line in cell.split("\n"))
            own_row = [*cells[:at], "", *cells[at + 1 :]]
            if _are_alike(first[1:], cells[at + 1 :]) or any(_are_alike(line, own_row) for line in later):
                return True
    return False


def _rows(text: str, delimiter: str, is_checked: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    number, cells, line = 0, list[str](), 0
    try:
        for number, cells in enumerate(reader, 1):
            has_several_lines, line = reader.line_num > line + 1, reader.line_num
            if is_checked and has_several_lines and _holds_rows(cells, delimiter):
                break
            if any(cells) and any(tidied := list(map(tidy, cells))):
                yield Row(number, tidied)
    except csv.Error:
        if is_checked:
            raise UserError(
                _("row {row} has a quotation mark that never closes, or a huge cell", row=number + 1)
            ) from None
    if is_checked and cells:
        raise UserError(_("row {row} has a quotation mark that does not close in its cell; remove it", row=number))


def _table(text: str, delimiter: str) -> Table:
    return Table(within_limit(_rows(text, delimiter, is_checked=True)))


def text_sources(text: str) -> list[Source]:
    text = plain_lines(text) + "\n\n"  # the empty last row is missing if a quotation mark is still open
    delimiters = [one for one in ",;\t|" if one in text] or [","]
    return [Source("", head_of(_rows(text, one, is_checked=False)), partial(_table, text, one)) for one in delimiters]
