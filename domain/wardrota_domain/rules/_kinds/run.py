"""Dates running: at work, off, or on certain shifts."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import wardrota_ga as ga
from wardrota_contracts import DAY_OFF

from ...ward import ANY_SHIFT, Cell, Row, Scheme
from ...words import N_, _, ngettext
from .._frame import Burden, Frame
from .._parts import HOUR, Part, Rank
from .._rule import Miss, Rule
from .._seen import as_at_work
from .._sentences import Blank, Entry, Sentence, Strain, number
from .._shapes import ByShift, Single
from .._strain import strain

_SHIFT = Blank("shift", "shift", N_("Shifts"), "nights")


def _of_days(name: str, text: str, usual: int, shift: str, is_most: bool, level: Strain | None = None) -> Sentence:
    fixed = {"shift": shift, "is_most": is_most}
    return Sentence(name, text, Single(), (number(N_("Days"), usual),), fixed, strain=level)


def _strain(level: Strain, topic: str, text: str, usual: int, **fixed: object) -> Sentence:
    return strain(level, topic, text, number(N_("Number"), usual), is_most=True, **fixed)


def _by_shift(name: str, text: str, usual: int, is_most: bool) -> Sentence:
    return Sentence(name, text, ByShift(), (number(N_("Number"), usual), _SHIFT), {"is_most": is_most})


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
        _of_days("max_consecutive_days", N_("At most {limit} days running"), 6, ANY_SHIFT, is_most=True),
        _of_days("min_consecutive_days", N_("At least {limit} days running"), 2, ANY_SHIFT, is_most=False),
        _of_days("max_consecutive_off", N_("At most {limit} days off running"), 5, DAY_OFF, is_most=True),
        _of_days(
            "min_consecutive_off", N_("At least {limit} days off running"), 2, DAY_OFF, is_most=False, level="light"
        ),
        _by_shift("max_consecutive", N_("At most {limit} {shift} running"), 3, is_most=True),
        _by_shift("min_consecutive", N_("At least {limit} {shift} running"), 2, is_most=False),
        _strain("heavy", "long_shifts_running", N_("At most {limit} long shifts running"), 4, shift="long-shifts"),
        _strain("heavy", "nights_running", N_("At most {limit} nights running"), 4, shift="nights"),
        _strain("light", "long_shifts_running", N_("At most {limit} long shifts running"), 3, shift="long-shifts"),
        _strain("light", "nights_running", N_("At most {limit} nights running"), 3, shift="nights"),
        _strain(
            "light",
            "days_off_running",
            N_("At most {limit} days off running, on a contract of 28 hours or more"),
            7,
            shift=DAY_OFF,
            least_hours=28,
        ),
        _strain(
            "light",
            "tied_days_running",
            N_("At most {limit} days running at work or on call"),
            6,
            shift=ANY_SHIFT,
            has_stand_by=True,
        ),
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

    def _machine(self, frame: Frame) -> ga.Rule | None:
        counted = frame.cells_named(self._shift, self.scheme) - self.entry.without
        if not self._is_most:
            return ga.Runs(name="", shifts=counted, at_least=self._limit)
        if self._shift != DAY_OFF:
            return ga.Runs(name="", shifts=counted, at_most=self._limit)
        least_minutes = HOUR * self.entry.value("least_hours", 0)
        part_time = {day for day, minutes in enumerate(frame.owed.weekly) if minutes < least_minutes}
        if len(part_time) < frame.days:
            return _LongestBreak(name="", at_most=self._limit, excused=frame.excused | part_time)
        return None

    def parts(self, frame: Frame) -> Iterator[Part]:
        has_stand_by = bool(self.entry.value("has_stand_by"))
        if has_stand_by and not any(shift.is_rest for shift in self.scheme.shifts.values()):
            return
        if machine := self._machine(frame):
            if self._shift in (ANY_SHIFT, DAY_OFF):
                machine = as_at_work(machine, frame.times, keeps_stand_by=has_stand_by)
            yield Part(machine, self.rank)

    def misses(self, frame: Frame, row: Row, parts: Sequence[Part]) -> Iterator[Miss]:
        """A run shows as too short on the date after it. A strain is marked on the run itself."""
        for miss in super().misses(frame, row, parts):
            is_short_strain = self.strain and not self._is_most and miss.day
            yield miss._replace(day=(miss.day or 0) - 1) if is_short_strain else miss

    def most_of(self, burden: Burden, days: int) -> float:
        is_limited = not self.entry.value("has_stand_by") and (
            self._is_most and burden.codes and burden.codes <= self.scheme.codes_of(self._shift) - self.entry.without
        )
        return days * self._limit / (self._limit + 1) if is_limited else math.inf

    def _say_limit(self) -> str:
        if self._shift == ANY_SHIFT:
            return ngettext("{count} day", "{count} days", self._limit)
        return self.scheme.say_count(self._shift, self._limit)

    def say(self) -> str:
        amount = self._say_limit()
        if isinstance(self.entry.sentence.shape, ByShift):
            amount = self.scheme.say_count(self._shift, self._limit)
        if not self._is_most:
            return _("At least {amount} running", amount=amount)
        if self.entry.value("has_stand_by"):
            return _("At most {amount} running at work or on call", amount=amount)
        if hours := self.entry.value("least_hours"):
            return _("At most {amount} running, on a contract of {hours} hours or more", amount=amount, hours=hours)
        return _("At most {amount} running", amount=amount)

    def missed(self, units: int) -> str:
        if self._shift == DAY_OFF and not self._is_most and self._limit == 2:
            return _("a lone day off")
        if not self._is_most:
            return _("fewer than {amount} running", amount=self._say_limit())
        if self.entry.value("has_stand_by"):
            return _("more than {amount} running at work or on call", amount=self._say_limit())
        return _("more than {amount} running", amount=self._say_limit())
