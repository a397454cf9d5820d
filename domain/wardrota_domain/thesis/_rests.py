"""The hours of rest between shifts on consecutive dates. Early or late decides them, so this works on whole lines."""

import itertools
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from ..ward import DAY, Period
from ._patterns import Patterns

MARKED_HOURS = 11
_LETTERS = "-ELN"
_DIGITS = str.maketrans(_LETTERS, "0123")


@cache
def _every_line() -> tuple[NDArray[np.int8], Patterns]:
    """Each line's letters by day, and its pattern."""
    letters = np.array(list(itertools.product(range(4), repeat=7)), np.int8)
    return letters, (np.array([0, 1, 1, 1 << 7])[letters] << np.arange(7)).sum(axis=1)


class Rests:
    def __init__(self, week: Period) -> None:
        self._week, self.hours_before = week, cache(self._hours_before)

    def _hours_before(self, day: int, earlier: str, later: str) -> float:
        calendar, on = self._week.calendar, self._week.start + DAY * day
        if "-" in (earlier, later):
            return np.inf
        start = calendar.moment(on, self._week.shifts[later].start)
        return (start - calendar.ends(on - DAY, earlier)).total_seconds() / 3600

    def under(self, hours: float) -> bytes:
        """By day, earlier letter and later letter: 1 if the rest between them is shorter."""
        pairs = itertools.product(range(8), _LETTERS, _LETTERS)
        return bytes(self.hours_before(*pair) < hours for pair in pairs)

    def marked(self, before: str, line: str) -> Iterator[tuple[date, float]]:
        for day, pair in enumerate(itertools.pairwise(before + line)):
            if (hours := self.hours_before(day, *pair)) < MARKED_HOURS:
                yield self._week.dates[day], round(hours, 2)


@lru_cache(2**7)
def _faults(is_short: bytes, before: str, after: str) -> NDArray[np.int8]:
    """The short rests of each line. `is_short` is what `Rests.under` gives."""
    around = np.pad(_every_line()[0], ((0, 0), (1, 1)), constant_values=(_LETTERS.index(before), _LETTERS.index(after)))
    by_pair = np.frombuffer(is_short, np.int8).reshape(8, len(_LETTERS), len(_LETTERS))
    faults: NDArray[np.int8] = by_pair[np.arange(8), around[:, :-1], around[:, 1:]].sum(axis=1, dtype=np.int8)
    return faults


def _is_among(patterns: Patterns, others: Patterns) -> NDArray[np.bool_]:
    is_there = np.zeros(1 << 14, bool)
    is_there[others] = True
    return is_there[patterns]


class RestedLines:
    """The lines that are left to one nurse, if rests under `hours` are forbidden."""

    def __init__(self, rests: Rests, hours: float, before: str, after: str) -> None:
        self._letters, self._patterns = _every_line()
        self._faults = _faults(rests.under(hours), before, after)
        self._is_left = np.ones(len(self._letters), bool)

    def _among(self, patterns: Patterns) -> NDArray[np.bool_]:
        among: NDArray[np.bool_] = self._is_left & _is_among(self._patterns, patterns)
        return among

    def fix(self, day: int, letter: str, patterns: Patterns) -> bool:
        """Keeps the lines with this letter, unless there are none."""
        left = self._among(patterns) & (self._letters[:, day] == _LETTERS.index(letter))
        self._is_left = left if left.any() else self._is_left
        return bool(left.any())

    def allow_only(self, day_shifts: Mapping[int, str]) -> None:
        for day, letter in day_shifts.items():
            self._is_left &= self._letters[:, day] != _LETTERS.index("L" if letter == "E" else "E")

    def keep_best(self, patterns: Patterns) -> None:
        left = self._among(patterns)
        self._is_left = left & (self._faults == self._faults[left].min())

    def lack(self, patterns: Patterns) -> Patterns:
        """By pattern, 1 if it has no line left."""
        return (~_is_among(patterns, self._patterns[self._is_left])).astype(np.int64)

    def has(self, line: str) -> bool:
        return bool(self._is_left[int(line.translate(_DIGITS), 4)])
