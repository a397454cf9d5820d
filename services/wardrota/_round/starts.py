"""Whether a shift has begun, after which it can no longer be offered, swapped or asked for."""

from collections.abc import Iterable
from datetime import date, datetime

from wardrota_domain import Calendar, Consent, Period, first_start


def has_begun(calendar: Calendar, day: date, cell: str | None, now: datetime) -> bool:
    """A day off never begins, and neither does a shift that the ward does not have on that date."""
    code = cell and calendar.holding(day).code_of(cell)
    return bool(code and calendar.begins(day, code) <= now)


def have_lapsed(period: Period, consents: Iterable[Consent], now: datetime) -> bool:
    """One of the shifts that these nurses were asked about has begun."""
    start = first_start(period, (move for one in consents for move in one.moves))
    return start is not None and start <= now
