"""Which of several equally good rosters shares nights and weekend days most evenly with the weeks before."""

from collections.abc import Sequence
from typing import NamedTuple

from ..ward import Period
from ._patterns import NIGHTS, Patterns, bits, both_slots, count, pattern_of

_WHOLE = 8  # what a shift counts; up to 1 more, the more recent it is
_LAST_DAYS = bits(range(3, 7))


class Borne(NamedTuple):
    nights: int
    weekend_days: int


def _weekend(week: Period) -> int:
    return both_slots(bits(day for day, on in enumerate(week.dates) if on.weekday() >= 5))


def borne_in(lines: Sequence[str], week: Period) -> Borne:
    """`lines` are her earlier weeks, the latest first."""
    weighed = [(pattern_of(line), _WHOLE + 1 - back / len(lines)) for back, line in enumerate(lines)]
    kinds = NIGHTS, _weekend(week)
    return Borne(*(round(sum((one & slots).bit_count() * weight for one, weight in weighed)) for slots in kinds))


def unevenness(patterns: Patterns, borne: Borne, usual_nights: int, shifts_a_week: int, week: Period) -> Patterns:
    """How much each pattern adds to the squares of her counts, for the size of her contract."""
    counts = count(patterns & NIGHTS), count(patterns & _weekend(week))
    nights, weekend = ((2 * past + _WHOLE * now) * now for past, now in zip(borne, counts, strict=True))
    # A long run up to the week's end would keep her from the first nights of the next, when it may be her turn.
    in_the_way = (patterns & _LAST_DAYS == _LAST_DAYS) * max(0, usual_nights - borne.nights) * _WHOLE
    added = (3 * nights + weekend + in_the_way) // max(1, shifts_a_week)
    least: Patterns = added - added.min()
    return least
