"""The hours that she works between two days off."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import wardrota_ga as ga

from ...ward import Cell, Times
from ...words import N_, _
from .._frame import Frame
from .._parts import HOUR, Part, Rank
from .._rule import Rule
from .._sentences import number, say_hours
from .._strain import strain


@dataclass(frozen=True, kw_only=True)
class _Machine(ga.Rule):
    """The state is the minutes since her last day off."""

    times: Times
    most: int

    def start(self) -> Hashable:
        return 0

    def step(self, state: int, day: int, shift: Cell) -> tuple[Hashable, int]:
        if not self.times.stints(day, shift):
            return 0, 0
        minutes = state + self.times.working(day, shift)
        return min(minutes, self.most), int(minutes > self.most)


class Stretch(Rule):
    """A unit is a shift that goes over."""

    sentences = (
        strain(
            "heavy", "hours_between_days_off", N_("At most {limit} hours between two days off"), number(N_("Hours"), 55)
        ),
    )
    rank = Rank.REST
    reach = 12

    def parts(self, frame: Frame) -> Iterator[Part]:
        yield Part(_Machine(name="", times=frame.times, most=round(HOUR * self.entry.value("limit"))), self.rank)

    def say(self) -> str:
        return _("At most {amount} between two days off", amount=say_hours(self.entry.value("limit")))

    def missed(self, units: int) -> str:
        return _("more than {amount} without a day off", amount=say_hours(self.entry.value("limit")))
