"""Weekends running."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import wardrota_ga as ga

from ...ward import Cell
from .._frame import Frame
from .._parts import Part, Rank
from .._rule import Rule
from .._sentences import Sentence, number
from .._shapes import Single

_WORKED = Sentence("max_consecutive_weekends", "At most {limit} weekends running", Single(), (number("Weekends", 2),))


@dataclass(frozen=True, kw_only=True)
class _Machine(ga.Rule):
    """The state is the weekends running, and whether the present one is among them."""

    at_most: int
    saturday: int

    def start(self) -> Hashable:
        return 0, False

    def step(self, state: tuple[int, bool], day: int, shift: Cell) -> tuple[Hashable, int]:
        count, is_counted = state
        since_saturday, missed = (day - self.saturday) % 7, 0
        if since_saturday < 2 and shift is not None and not is_counted:
            missed = int(count == self.at_most)
            count, is_counted = min(count + 1, self.at_most), True
        if since_saturday == 1:
            return (count if is_counted else 0, False), missed
        return (count, is_counted), missed


class WeekendsRunning(Rule):
    """A unit is a weekend too many."""

    sentences = (_WORKED,)
    rank = Rank.REST

    @property
    def reach(self) -> int:
        return 7 * int(self.entry.value("limit")) + 1

    def parts(self, frame: Frame) -> Iterator[Part]:
        yield Part(_Machine(name="", at_most=self.entry.value("limit"), saturday=frame.times.saturday), self.rank)

    def missed(self, units: int) -> str:
        return f"more than {self.entry.value('limit')} weekends running"
