"""Reads xlsx. A worksheet is streamed, and its empty rows are dropped before they are parsed.

openpyxl's fast mode sees neither merged cells nor hidden rows, and its full mode builds every empty cell.
"""

import io
import posixpath
import re
import zipfile
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Never
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.packaging.relationship import get_dependents
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from wardrota_domain import N_, _, in_figures

from ..._runtime.errors import UserError
from .tables import MOST_BYTES, MOST_COLUMNS, MOST_ROWS, Row, Source, Table, head_of, within_limit
from .workbook_cells import Style, Text, number_shown, other_shown, styles_of, text_of

_CHUNK, _MOST_CONTENT, _MOST_STREAMED = 2**18, 10 * MOST_BYTES, 200 * MOST_BYTES
_NONE: frozenset[Never] = frozenset()  # shared, since most rows have no marks
_TOO_LARGE = N_("the workbook holds more than 100 MB, not counting empty rows")


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except UserError:
        raise
    except Exception:  # a damaged file fails in many ways
        raise UserError(_("this is not a readable xlsx workbook; save it again as xlsx or CSV")) from None


def _without_entities(xml: bytes) -> bytes:
    if b"<!DOCTYPE" in xml.replace(b"\0", b""):
        raise ValueError("no workbook has a document type")
    return xml


class _Book:
    def __init__(self, content: bytes) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        (path,) = self.related("", "officeDocument").values()
        self.root, self.worksheets = fromstring(self.part(path)), self.related(path, "worksheet")
        is_1904 = any(one.get("date1904") in ("1", "true") for one in self.root.iterfind("{*}workbookPr"))
        self.epoch = CALENDAR_MAC_1904 if is_1904 else CALENDAR_WINDOWS_1900
        parts = self.related(path, "styles").values()
        styles = [style for part in parts for style in styles_of(fromstring(self.part(part)))]
        self.styles = {str(at): style for at, style in enumerate(styles)}
        self.strings = [text for part in self.related(path, "sharedStrings").values() for text in self._strings(part)]
        self.number_shown = cache(partial(number_shown, epoch=self.epoch))

    def part(self, path: str) -> bytes:
        if self.archive.getinfo(path).file_size > _MOST_CONTENT:
            raise UserError(_(_TOO_LARGE))
        return _without_entities(self.archive.read(path))

    def related(self, path: str, kind: str) -> dict[str, str]:
        names, (folder, name) = set(self.archive.namelist()), posixpath.split(path)
        links = posixpath.join(folder, "_rels", f"{name}.rels")
        if links not in names or not self.part(links):
            return {}
        found = (one for one in get_dependents(self.archive, links) if one.Type.endswith(f"/{kind}"))
        return {str(one.Id): one.Target for one in found if one.Target in names}

    def _strings(self, path: str) -> Iterator[Text]:
        for _event, element in iterparse(io.BytesIO(self.part(path))):
            if element.tag.endswith("}si"):
                yield text_of(element)
                element.clear()


@cache
def _column(letters: str) -> int:
    return column_index_from_string(letters) - 1


def _merge(rows: list[Row], ranges: list[str]) -> None:
    """A merged cell's value holds for all its cells."""
    numbers = [row.number for row in rows]
    for left, top, right, bottom in map(range_boundaries, ranges):
        if not (left and top and right and bottom):
            continue
        covered = range(bisect_left(numbers, top), bisect_left(numbers, bottom + 1))
        if not covered or numbers[covered[0]] != top or not (text := rows[covered[0]].cell(left - 1)):
            continue
        columns, is_struck = range(left - 1, min(right, MOST_COLUMNS)), left - 1 in rows[covered[0]].struck
        for at in covered:
            cells = rows[at].cells
            cells += [""] * (columns.stop - len(cells))
            cells[columns.start : columns.stop] = [text] * len(columns)
            rows[at] = rows[at]._replace(struck=rows[at].struck.union(columns)) if is_struck else rows[at]


class _Worksheet:
    def __init__(self, book: _Book, path: str) -> None:
        self._book, self._path = book, path
        self._before = self._after = self._prefix = b""

    def _tags(self, tags: bytes) -> bytes:
        """With the sheet's own prefix."""
        return re.sub(b"</?", lambda opening: opening[0] + self._prefix, tags)

    def _pieces(self) -> Iterator[bytes]:
        """Whole rows, many at a time. What lies before and after the rows is kept."""
        if self._book.archive.getinfo(self._path).file_size > _MOST_STREAMED:
            raise UserError(_(_TOO_LARGE))
        with self._book.archive.open(self._path) as stream:
            held = stream.read(8 * _CHUNK)
            opening = re.search(rb"<(\w+:|)sheetData\s*(/?)>", held)
            if opening is None:
                raise ValueError("a worksheet with no data")
            self._before, self._prefix = _without_entities(held[: opening.start()]), opening[1]
            row_end, row_start, end = map(self._tags, (b"</row>", b"<row", b"</sheetData>"))
            held = end * bool(opening[2]) + held[opening.end() :]
            while end not in held:
                if not (more := stream.read(_CHUNK)) or len(held) > MOST_BYTES:
                    raise ValueError("a worksheet with no end")
                cut = max(0, held.rfind(row_start), held.rfind(row_end) + len(row_end) if row_end in held else 0)
                yield held[:cut]
                held = held[cut:] + more
            last, _end, after = held.partition(end)
            yield last
            self._after = after + stream.read(_MOST_CONTENT)

    def _elements(self) -> Iterator[tuple[int, Element]]:
        """The rows that show something, each with its place among all."""
        place = size = 0
        for piece in self._pieces():
            start, end, value, blank, inline, formula = map(
                self._tags, (b"<row", b"</row>", b"</v>", b"<v></v>", b"</is>", b"<f")
            )

            def shows(xml: bytes) -> bool:
                has_value = xml.count(value) > xml.count(blank) or inline in xml  # noqa: B023
                return has_value or (formula in xml and xml.count(formula) > xml.count(b't="str"'))  # noqa: B023

            kept, places = [], []
            for xml in piece.split(end) if shows(piece) else [piece]:
                place += xml.count(start)
                if shows(xml):
                    kept.append(xml[xml.rfind(start) :] + end)
                    places.append(place)
            if (size := size + sum(map(len, kept))) > _MOST_CONTENT:
                raise UserError(_(_TOO_LARGE))
            if kept:
                root = fromstring(self._before + b"".join(kept) + self._tags(b"</worksheet>"))
                yield from zip(places, root[-len(kept) :], strict=True)

    def _shown(self, cell: Element, style: Style) -> Text:
        kind, value, has_formula = cell.get("t", "n"), None, False
        for child in cell:
            if child.tag.endswith("}is"):
                return text_of(child)
            has_formula |= child.tag.endswith("}f")
            value = child.text if child.tag.endswith("}v") else value
        if value and kind == "s":
            return self._book.strings[int(value)]
        is_number = value and kind == "n"
        return Text(self._book.number_shown(value, style) if is_number else other_shown(kind, value, has_formula))

    def _row(self, number: int, element: Element) -> Row:
        cells, struck, colours, at, plain = list[str](), set(), set(), -1, Style()
        for cell in element:
            at = _column(name.rstrip("0123456789")) if (name := cell.get("r")) else at + 1
            style = self._book.styles.get(cell.get("s", "0"), plain)
            text, is_struck = self._shown(cell, style) if len(cell) else ("", False)
            if style.colour:
                colours.add(style.colour)
            if text:
                if at >= MOST_COLUMNS:
                    raise UserError(_("row {row} has more than {most} columns", row=number, most=MOST_COLUMNS))
                cells += [""] * (at + 1 - len(cells))
                cells[at] = text
                if is_struck or style.is_struck:
                    struck.add(at)
        is_hidden = element.get("hidden") in ("1", "true") or element.get("ht") == "0"
        return Row(number, cells, is_hidden, frozenset(struck) or _NONE, frozenset(colours) or _NONE)

    def rows(self) -> Iterator[Row]:
        for place, element in self._elements():
            if (row := self._row(int(element.get("r", place)), element)).cells:
                yield row

    def table(self) -> Table:
        with _readable():
            book, rows = self._book, within_limit(self.rows())
            table = Table(rows, epoch=book.epoch.date(), is_workbook=True)
            if not self._after:
                raise UserError(_("the sheet has more than {most} rows", most=in_figures(MOST_ROWS, ",")))
            around = fromstring(self._before + self._after)
            _merge(rows, [one.attrib["ref"] for one in around.iterfind("{*}mergeCells/*")])
            for one in around.iterfind("{*}cols/*"):
                if one.get("hidden") in ("1", "true"):
                    table.hidden_columns.update(
                        range(int(one.attrib["min"]) - 1, min(int(one.attrib["max"]), MOST_COLUMNS))
                    )
            for part in book.related(self._path, "comments").values():
                table.commented += [
                    one.attrib["ref"] for one in fromstring(book.part(part)).iterfind("{*}commentList/*")
                ]
            return table


def workbook_sources(content: bytes) -> list[Source]:
    """The visible worksheets, the one that was open first."""
    with _readable():
        book, sources = _Book(content), []
        view = book.root.find("{*}bookViews/*")
        active = 0 if view is None else int(view.get("activeTab", 0))
        for _at, sheet in sorted(enumerate(book.root.iterfind("{*}sheets/*")), key=lambda one: one[0] != active):
            link = next(value for name, value in sheet.attrib.items() if name.endswith("}id"))
            if sheet.get("state", "visible") == "visible" and link in book.worksheets:
                worksheet = _Worksheet(book, book.worksheets[link])
                sources.append(Source(sheet.attrib["name"], head_of(worksheet.rows()), worksheet.table))
        return sources
