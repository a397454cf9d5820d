"""Dates, for the checkers and the made-up wards."""

from datetime import date, timedelta

DAY, HOUR = timedelta(days=1), timedelta(hours=1)
WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


def dates_from(first, last):
    first, last = (date.fromisoformat(one) if isinstance(one, str) else one for one in (first, last))
    return [first + DAY * at for at in range((last - first).days + 1)]
