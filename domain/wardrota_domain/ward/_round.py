"""The deadlines of a roster's round."""

from datetime import date
from typing import NamedTuple

from ._calendar import DAY, Period
from ._setup import Setup

STRONG = 4
"""The strength of the wishes that a ward can limit."""


class Deadlines(NamedTuple):
    """The last date for wishes, and the last for publishing."""

    wishes_close: date
    roster_due: date


def deadlines_of(setup: Setup, period: Period) -> Deadlines | None:
    """None on a ward that has set no round."""
    if not (days := setup.latest.round):
        return None
    return Deadlines(period.start - DAY * days.wishes_close, period.start - DAY * days.roster_due)


def takes_wishes(setup: Setup, period: Period, today: date) -> bool:
    """Whether its deadline for wishes is still to come."""
    deadlines = deadlines_of(setup, period)
    return deadlines is not None and today <= deadlines.wishes_close


def period_open_for_wishes(setup: Setup, today: date) -> Period | None:
    """The one whose wishes close next."""
    if not (days := setup.latest.round):
        return None
    return setup.calendar.holding(today + DAY * (days.wishes_close - 1)).shifted(1)
