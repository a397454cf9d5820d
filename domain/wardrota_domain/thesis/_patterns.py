"""Patterns as bit masks (bits 0 to 6 are days, 7 to 13 nights), and a nurse's week as a *line* such as "EEL--LL"."""

from collections.abc import Iterable
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Side = Literal["days", "nights"]
Patterns = NDArray[np.int64]

DAYS = 0b1111111
NIGHTS = DAYS << 7
SLOTS_OF: dict[Side, int] = {"days": DAYS, "nights": NIGHTS}
OFF_WEEK = "-------"
LETTER_OF = {"early": "E", "late": "L", "night": "N", "off": "-"}

_ANY = np.arange(1 << 14, dtype=np.int64)
EVERY_PATTERN: Patterns = _ANY[_ANY & (_ANY >> 7) == 0]
"""All weeks with at most one shift a date."""


def bits(places: Iterable[int]) -> int:
    mask = 0
    for place in places:
        mask |= 1 << place
    return mask


def slot_of(day: int, letter: str) -> int:
    """The bit of a line's cell; 0 for a day off."""
    return 0 if letter == "-" else 1 << (day + 7 * (letter == "N"))


def both_slots(dates: int) -> int:
    return dates | dates << 7


@cache
def pattern_of(line: str) -> int:
    return sum(slot_of(day, letter) for day, letter in enumerate(line))


def keeping(line: str, slots: int) -> str:
    return "".join(letter if slot_of(day, letter) & slots else "-" for day, letter in enumerate(line))


def with_cell(line: str, day: int, letter: str) -> str:
    return line[:day] + letter + line[day + 1 :]


def dates_of(patterns: Patterns) -> Patterns:
    return (patterns | patterns >> 7) & DAYS


def count(patterns: Patterns) -> Patterns:
    return np.bitwise_count(patterns).astype(np.int64)


def blocks(patterns: Patterns) -> Patterns:
    """The number of runs of consecutive shifts: the thesis's v(i)."""
    dates = dates_of(patterns)
    return count(dates & ~(dates << 1))


@cache
def digits(pattern: int) -> str:
    return f"{pattern:014b}"[::-1]


def from_digits(text: str) -> int:
    return int(text[::-1], 2)


def sketch(pattern: int) -> str:
    """A pattern before the early and late split, such as "DDD--DD"."""
    return "".join("D" if pattern >> day & 1 else "N" if pattern >> day + 7 & 1 else "-" for day in range(7))
