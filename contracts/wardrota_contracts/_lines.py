"""Version 1 writes a nurse's week as a *line*, such as "EEL--LL". These turn lines into cells, and back."""

from collections.abc import Iterable, Sequence
from functools import cache

from ._values import Shift

SHIFT_NAMES: dict[str, Shift] = {"E": "early", "L": "late", "N": "night"}


@cache
def _read_line(line: str) -> tuple[str | None, ...]:
    return tuple(None if letter == "-" else letter for letter in line)


def cells_of(row: str | Sequence[str | None]) -> tuple[str | None, ...]:
    """From a line or a list: a shift's code for each date, or None where she is off."""
    return _read_line(row) if isinstance(row, str) else tuple(row)


def line_of(cells: Iterable[str | None]) -> str:
    return "".join([cell or "-" for cell in cells])


def shortest_form(cells: Sequence[str | None]) -> str | list[str | None]:
    """A line, where that can say it."""
    return line_of(cells) if all(cell is None or len(cell) == 1 for cell in cells) else list(cells)
