"""Her balance of hours at the period's end."""

import math
from collections.abc import Iterator, Sequence

from ...ward import Row
from ...words import N_, _
from .._frame import Frame
from .._parts import HOUR, Part, Rank, units_beyond
from .._rule import Miss, Rule
from .._sentences import Sentence, number, say_hours
from .._shapes import Single

_TEXT = N_("Each period ends with her balance within {limit} hours of her contract")


class Balance(Rule):
    """A unit is an hour beyond the tolerance."""

    sentences = (Sentence("hours_tolerance", _TEXT, Single(), (number(N_("Hours"), 12),)),)
    counts_overtime = False
    rank = Rank.HOURS
    reach = 0

    def _bounds(self, frame: Frame) -> tuple[float, float]:
        leeway = HOUR * self.entry.value("limit")
        return frame.owed.target - leeway, frame.owed.target + leeway

    def parts(self, frame: Frame) -> Iterator[Part]:
        owed, (lowest, highest) = frame.owed, self._bounds(frame)
        yield Part.between(owed.minutes, lowest, highest, self.rank, HOUR)
        if owed.later_drifts and self.is_hard:
            # It must not push an accepted later period out of tolerance, nor further out.
            lowest, highest = lowest - min(owed.later_drifts), highest - max(owed.later_drifts)
            if owed.accepted is not None:
                lowest, highest = min(lowest, owed.accepted), max(highest, owed.accepted)
            yield Part.between(owed.minutes, lowest, highest, Rank.LATER_HOURS, HOUR)

    def most_minutes(self, frame: Frame) -> float:
        if not frame.times.is_plain:
            return math.inf  # duties and stand-by add other hours to her working time than to her balance
        paired = zip(frame.minutes, frame.owed.minutes, strict=True)
        overtime = sum(max(every.values()) for every, regular in paired if len(regular) < len(every))
        return self._bounds(frame)[1] + overtime

    def _hours_beyond(self, frame: Frame, row: Row, drift: float = 0) -> int:
        rostered = sum(minutes.get(cell, 0) for minutes, cell in zip(frame.owed.minutes, row, strict=True))
        return units_beyond(*self._bounds(frame), HOUR, rostered + drift)

    def misses(self, frame: Frame, row: Row, parts: Sequence[Part]) -> Iterator[Miss]:
        """A later period's balance is that period's breach, and not this one's."""
        if frame.owed.is_employed and (units := self._hours_beyond(frame, row)):
            yield Miss(self, None, units)

    def later_miss(self, frame: Frame, row: Row) -> Miss | None:
        units = max((self._hours_beyond(frame, row, drift) for drift in frame.owed.later_drifts), default=0)
        return Miss(self, None, units) if units else None

    def say(self) -> str:
        hours = say_hours(self.entry.value("limit"))
        return _("Each period ends with her balance within {amount} of her contract", amount=hours)

    def missed(self, units: int) -> str:
        return _("a balance more than {amount} from her contract", amount=say_hours(self.entry.value("limit")))
