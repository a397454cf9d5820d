"""A file's cells, as the text that the user sees."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

MOST_BYTES = 10 * 2**20
MOST_ROWS, MOST_COLUMNS = 20_000, 800
HEADER_WITHIN = 50
UNCOMPUTED = "#UNCOMPUTED!"
EXCEL_EPOCH = date(1899, 12, 30)


class Row(NamedTuple):
    number: int
    cells: list[str]
    is_hidden: bool = False
    struck: frozenset[int] = frozenset()
    colours: frozenset[str] = frozenset()

    def cell(self, at: int) -> str:
        return self.cells[at] if at < len(self.cells) else ""


@dataclass
class Table:
    rows: list[Row]
    """Without the empty ones."""
    hidden_columns: set[int] = field(default_factory=set)
    commented: list[str] = field(default_factory=list)
    epoch: date = EXCEL_EPOCH
    """Day 0 of dates that are shown as numbers."""
    is_workbook: bool = False


class Source(NamedTuple):
    """A worksheet, or a text file under one delimiter. Only the one that is chosen is read to its end."""

    name: str
    head: list[Row]
    load: Callable[[], Table]


def head_of(rows: Iterable[Row]) -> list[Row]:
    return list(islice(rows, HEADER_WITHIN))


def within_limit(rows: Iterable[Row]) -> list[Row]:
    """Just enough to tell that there are too many."""
    return list(islice(rows, MOST_ROWS + HEADER_WITHIN + 1))


class Wrapped(str):
    """A cell of several lines. It reads as one line, but each of its lines may be a name."""

    lines: list[str]


@lru_cache(2**16)
def tidy(text: str) -> str:
    if "\n" not in text.strip():
        return _one_line(text)
    wrapped = Wrapped(_one_line(text))
    wrapped.lines = list(map(_one_line, text.splitlines()))
    return wrapped


def _one_line(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", text)).split())
    if formula := re.fullmatch(r'="(.*)"', text):  # how a CSV keeps leading zeros from Excel
        return formula[1]
    return re.sub(r"(^|;)'(?=[=+@-])|^'(?=\d)", r"\1", text)
