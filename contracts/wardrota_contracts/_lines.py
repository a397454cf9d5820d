"""Version 1 writes a nurse's week as a *line*, such as "EEL--LL". These turn lines into cells, and back."""

from collections.abc import Iterable
from functools import cache

from ._values import Shift

SHIFT_NAMES: dict[str, Shift] = {"E": "early", "L": "late", "N": "night"}


@cache
def cells_of(line: str) -> tuple[str | None, ...]:
    """A shift's code for each date, or None where she is off."""
    return tuple(None if letter == "-" else letter for letter in line)


def line_of(cells: Iterable[str | None]) -> str:
    return "".join([cell or "-" for cell in cells])
