"""What a nurse's row says of her hours a week, and of her nights."""

from collections.abc import Mapping
from datetime import date
from typing import Literal

from wardrota_contracts import OwnShift

from .codes import Code

Nights = Literal["", "never", "only"]
Row = Mapping[date, Code | None]
"""Her cells. An empty one is None."""
_USUAL_CONTRACTS = 7.5, 12, 15, 18.75, 20, 22.5, 25, 30, 32, 35, 37.5, 40, 45, 48
_FEWEST_FOR_ONLY_NIGHTS, _FEWEST_FOR_NO_NIGHTS = 4, 8
_HOUR, _DAY = 60, 24 * 60


def row_of(cells: Mapping[date, str], codes: Mapping[str, Code]) -> Row:
    """`codes` are by their text in lower case."""
    return {day: codes.get(text.casefold()) for day, text in cells.items()}


def is_night(shift: OwnShift) -> bool:
    """As the ward will judge it: three of its hours lie between 23:00 and 06:00."""
    return sum(not 6 * _HOUR <= minute % _DAY < 23 * _HOUR for minute in shift.span) >= 3 * _HOUR


def weekly_hours(row: Row) -> float | None:
    """The usual contract that is nearest to what she works, or None if she works nothing.

    Weeks with absence are left out, since wards differ in whether they mark the days off within it.
    """
    first = min(row, default=date.min)
    away = {day for day, code in row.items() if code and code.is_absence}
    broken_weeks = {(day - first).days // 7 for day in away}
    days = [day for day in row if (day - first).days // 7 not in broken_weeks]
    if len(days) < 7:
        days = [day for day in row if day not in away]
    shifts = [code.shift for day in days if (code := row[day]) and code.shift]
    if not shifts:
        return None
    hours = sum(len(shift.span) - shift.break_minutes for shift in shifts) / _HOUR * 7 / len(days)
    return min(_USUAL_CONTRACTS, key=lambda usual: abs(usual - hours))


def nights_of(row: Row, night_codes: set[str]) -> Nights:
    """A few shifts show no habit."""
    worked = [code.shift.code for code in row.values() if code and code.shift]
    nights = sum(code in night_codes for code in worked)
    if nights == len(worked) >= _FEWEST_FOR_ONLY_NIGHTS:
        return "only"
    if night_codes and not nights and len(worked) >= _FEWEST_FOR_NO_NIGHTS:
        return "never"
    return ""
