"""The 14 slots of a week against the clock."""

from datetime import datetime, timedelta
from typing import NamedTuple, Self

from ..planning import Occasion
from ..ward import Period
from ._patterns import bits


class Slots(NamedTuple):
    """As bits. A day's slot begins with its early shift."""

    begun: int
    in_notice: int
    """Includes those begun. Notice protects an accepted roster only."""

    @classmethod
    def on(cls, occasion: Occasion, notice_hours: float) -> Self:
        starts = _starts(occasion.period)
        begun = bits(slot for slot, start in enumerate(starts) if start <= occasion.now)
        limit = occasion.now + timedelta(hours=notice_hours)
        near = bits(slot for slot, start in enumerate(starts) if start < limit)
        return cls(begun, begun | near if occasion.accepted else begun)


def _starts(week: Period) -> list[datetime]:
    return [week.begins(day, letter) for letter in "EN" for day in range(7)]
