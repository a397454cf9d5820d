"""How many shifts, hours or weekends she has within some dates."""

import math
from collections.abc import Iterator

import wardrota_ga as ga

from .._frame import Frame
from .._parts import HOUR, Part, Rank
from .._rule import Rule
from .._sentences import Blank, Sentence, number
from .._shapes import ByShift, Single

_SHIFT = Blank("shift", "shift", "Shifts", "nights")


class Count(Rule):
    """A unit is one of what it counts."""

    sentences = (
        Sentence(
            "max_week_hours", "At most {limit} hours in a week", Single(), (number("Hours", 48),), {"of": "hours"}
        ),
        Sentence("max_shifts", "At most {limit} {shift} in a period", ByShift(), (number("Number", 7), _SHIFT)),
        Sentence(
            "max_weekends",
            "At most {limit} weekends in a period",
            Single(),
            (number("Weekends", 2),),
            {"of": "weekends"},
        ),
    )
    rank = Rank.REST
    reach = 7

    def _codes(self) -> frozenset[str]:
        return self.scheme.codes_of(self.entry.value("shift", "")) - self.entry.without

    @property
    def bars(self) -> frozenset[str]:
        return self._codes() if self.is_hard and self.entry.value("limit") == 0 else frozenset()

    def most_weekends(self, days: int) -> float:
        return float(self.entry.value("limit")) if self.is_hard and self.entry.value("of") == "weekends" else math.inf

    def _weeks(self, frame: Frame, most: float) -> Iterator[Part]:
        outside = frame.cells(frame.times.period.off_row)
        for first in range(-frame.times.place_in_week(0), frame.days, 7):
            week = range(first, first + 7)
            left = most - sum(frame.times.worked(day, outside.get(day)) for day in week)
            minutes = [frame.minutes[day] if day in week else {} for day in range(frame.days)]
            if sum(max(one.values(), default=0) for one in minutes) > left:
                yield Part.between(minutes, 0, left, self.rank, HOUR, max(0, first))

    def parts(self, frame: Frame) -> Iterator[Part]:
        most = self.entry.value("limit")
        if self.entry.value("of") == "hours":
            yield from self._weeks(frame, HOUR * most)
        elif self.entry.value("of") == "weekends":
            saturday = frame.times.saturday
            yield Part(
                ga.Total.of_weekends(frame.codes, frame.days, name="", at_most=most, saturday=saturday), self.rank
            )
        elif not self.bars:
            yield Part(ga.Total(name="", amounts=dict.fromkeys(self._codes(), 1), at_most=most), self.rank)

    def missed(self, units: int) -> str:
        return self.asks.replace("At most", "more than", 1)
