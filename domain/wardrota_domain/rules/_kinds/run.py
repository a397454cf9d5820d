"""Dates running: at work, off, or on certain shifts."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import wardrota_ga as ga

from ...ward import ANY_SHIFT, DAY_OFF, Cell, Scheme
from .._frame import Frame
from .._parts import Part, Rank
from .._rule import Rule
from .._sentences import Blank, Entry, Sentence, number
from .._shapes import ByShift, Single

_SHIFT = Blank("shift", "shift", "Shifts", "nights")


def _of_days(name: str, text: str, usual: int, shift: str, is_most: bool) -> Sentence:
    return Sentence(name, text, Single(), (number("Days", usual),), {"shift": shift, "is_most": is_most})


def _by_shift(name: str, text: str, usual: int, is_most: bool) -> Sentence:
    return Sentence(name, text, ByShift(), (number("Number", usual), _SHIFT), {"is_most": is_most})


@dataclass(frozen=True, kw_only=True)
class _LongestBreak(ga.Rule):
    """Days off running. The count starts again after each `excused` day."""

    at_most: int
    excused: frozenset[int]

    def start(self) -> Hashable:
        return 0

    def step(self, state: int, day: int, shift: Cell) -> tuple[Hashable, int]:
        if shift is not None or day in self.excused:
            return 0, 0
        return min(state + 1, self.at_most), int(state == self.at_most)


class Run(Rule):
    """A unit is a date too many, or too few."""

    sentences = (
        _of_days("max_consecutive_days", "At most {limit} days running", 6, ANY_SHIFT, is_most=True),
        _of_days("min_consecutive_days", "At least {limit} days running", 2, ANY_SHIFT, is_most=False),
        _of_days("max_consecutive_off", "At most {limit} days off running", 5, DAY_OFF, is_most=True),
        _of_days("min_consecutive_off", "At least {limit} days off running", 2, DAY_OFF, is_most=False),
        _by_shift("max_consecutive", "At most {limit} {shift} running", 3, is_most=True),
        _by_shift("min_consecutive", "At least {limit} {shift} running", 2, is_most=False),
    )

    def __init__(self, entry: Entry, scheme: Scheme) -> None:
        super().__init__(entry, scheme)
        self._shift: str = entry.value("shift")
        self._limit: int = entry.value("limit")
        self._is_most: bool = entry.value("is_most")

    @property
    def rank(self) -> Rank:
        return Rank.REST if self._is_most and self._shift != DAY_OFF else Rank.SHAPE

    @property
    def reach(self) -> int:
        return self._limit + 1

    def parts(self, frame: Frame) -> Iterator[Part]:
        counted = frame.cells_named(self._shift, self.scheme) - self.entry.without
        if not self._is_most:
            yield Part(ga.Runs(name="", shifts=counted, at_least=self._limit), self.rank)
        elif self._shift == DAY_OFF:
            yield Part(_LongestBreak(name="", at_most=self._limit, excused=frame.excused), self.rank)
        else:
            yield Part(ga.Runs(name="", shifts=counted, at_most=self._limit), self.rank)

    def missed(self, units: int) -> str:
        if self._shift == DAY_OFF and not self._is_most and self._limit == 2:
            return "a lone day off"
        what = {ANY_SHIFT: "days", DAY_OFF: "days off"}.get(self._shift) or self.scheme.say(self._shift)
        return f"{'more' if self._is_most else 'fewer'} than {self._limit} {what} running"
