"""Real times around one period, in minutes. Day 0 is its first date, and earlier days are negative."""

import math
from datetime import datetime, time
from functools import cache

from ._calendar import DAY, WEEKDAYS, Period
from ._roster import Cell


def minute_of(moment: datetime) -> int:
    return int(moment.timestamp()) // 60


class Times:
    """Remembers them, since the search asks for each many times.

    Two that give the same times are equal, so that the graph of a rule can be kept from one plan to the next.
    """

    def __init__(self, period: Period) -> None:
        self.period, self._calendar = period, period.calendar
        self.saturday = (5 - period.start.weekday()) % 7
        self._into_week = period.start.weekday() - WEEKDAYS.index(period.scheme.week_starts_on)
        self.span, self.midnight, self.first_start = cache(self._span), cache(self._midnight), cache(self._first_start)
        self.worked = cache(self._worked)
        calendar = self._calendar
        shifts = calendar.thesis.shifts, calendar.own.shifts, calendar.known_shifts, calendar.former_shifts
        self._meaning = repr((period.start, period.end, self._into_week, calendar.zone, calendar.own_from, shifts))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Times) and self._meaning == other._meaning

    def __hash__(self) -> int:
        return hash(self._meaning)

    def _span(self, day: int, code: str) -> tuple[int, int]:
        date = self.period.start + DAY * day
        return minute_of(self._calendar.begins(date, code)), minute_of(self._calendar.ends(date, code))

    def _midnight(self, day: int) -> int:
        return minute_of(self._calendar.moment(self.period.start + DAY * day, time()))

    def _first_start(self, day: int) -> int:
        return min(self.span(day, code)[0] for code in self._calendar.known_shifts)

    def _worked(self, day: int, cell: Cell) -> int:
        """The time that really passes, less the break."""
        if cell is None:
            return 0
        start, end = self.span(day, cell)
        return max(0, end - start - self._calendar.type_on(self.period.start + DAY * day, cell).break_minutes)

    def place_in_week(self, day: int) -> int:
        return (self._into_week + day) % 7

    def if_binding(self, free_from: int | None, day: int) -> int | None:
        """None if no shift after `day` starts before it. Forgetting such a time keeps a rule's states few."""
        return free_from if free_from is not None and free_from > self.first_start(day + 1) else None

    @staticmethod
    def hours_short(free_from: int | None, start: int) -> int:
        return 0 if free_from is None else max(0, math.ceil((free_from - start) / 60))
