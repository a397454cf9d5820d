"""Weekends running. One is worked if a shift starts on it, and free only if no shift touches it."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import wardrota_ga as ga

from ...ward import Cell, Times
from ...words import N_, _
from .._frame import WEEKENDS, Burden, Frame
from .._parts import Part, Rank
from .._rule import Rule
from .._sentences import Sentence, number, say_weekends
from .._shapes import Single
from .._strain import strain

_WORKED = Sentence(
    "max_consecutive_weekends", N_("At most {limit} weekends running"), Single(), (number(N_("Weekends"), 2),)
)
_TOUCHED = strain(
    "heavy", "weekends_running", N_("At most {limit} weekends running without a free one"), number(N_("Weekends"), 3)
)
_FRIDAY = 6  # days after a Saturday


@dataclass(frozen=True, kw_only=True)
class _Machine(ga.Rule):
    """The state is the weekends running, and whether the present one is among them."""

    at_most: int
    times: Times
    counts_friday_night: bool

    def start(self) -> Hashable:
        return 0, False

    def _is_on_weekend(self, since_saturday: int, day: int, end: int) -> bool:
        if since_saturday == _FRIDAY and self.counts_friday_night:
            return end > self.times.midnight(day + 1)
        return since_saturday < 2

    def step(self, state: tuple[int, bool], day: int, shift: Cell) -> tuple[Hashable, int]:
        count, is_counted = state
        since_saturday, missed = (day - self.times.saturday) % 7, 0
        at_work = self.times.at_work(day, shift)
        if at_work and not is_counted and self._is_on_weekend(since_saturday, day, at_work[1]):
            missed = int(count == self.at_most)
            count, is_counted = min(count + 1, self.at_most), True
        if since_saturday == 1:
            return (count if is_counted else 0, False), missed
        return (count, is_counted), missed


class WeekendsRunning(Rule):
    """A unit is a weekend too many."""

    sentences = _WORKED, _TOUCHED
    rank = Rank.REST

    @property
    def reach(self) -> int:
        return 7 * int(self.entry.value("limit")) + (3 if self.entry.sentence is _TOUCHED else 1)

    def parts(self, frame: Frame) -> Iterator[Part]:
        limit, is_touched = self.entry.value("limit"), self.entry.sentence is _TOUCHED
        yield Part(_Machine(name="", at_most=limit, times=frame.times, counts_friday_night=is_touched), self.rank)

    def most_of(self, burden: Burden, days: int) -> float:
        limit: int = self.entry.value("limit")
        return days / 7 * limit / (limit + 1) if burden.name == WEEKENDS else math.inf

    def say(self) -> str:
        weekends = say_weekends(self.entry.value("limit"))
        if self.entry.sentence is _TOUCHED:
            return _("At most {amount} running without a free one", amount=weekends)
        return _("At most {amount} running", amount=weekends)

    def missed(self, units: int) -> str:
        limit = self.entry.value("limit")
        if self.entry.sentence is _TOUCHED:
            return _("no free weekend in {number}", number=limit + 1)
        return _("more than {amount} running", amount=say_weekends(limit))
