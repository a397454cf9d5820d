"""Real times around one period, in minutes. Day 0 is its first date, and earlier days are negative."""

import math
from collections.abc import Mapping
from datetime import date, datetime, time
from functools import cache
from typing import NamedTuple

from ..facts import Clocked
from ._calendar import DAY, WEEKDAYS, Period, ShiftType
from ._roster import Cell

Span = tuple[int, int]
OTHER_WORK = "other work"
"""What a rule sees in the cell of a date with a duty and no shift. No code has a space."""


def minute_of(moment: datetime) -> int:
    return int(moment.timestamp()) // 60


class Stint(NamedTuple):
    """One unbroken time at work."""

    start: int
    end: int
    minutes: int
    """Less its break."""
    is_counted: bool = True
    """False for training that is booked as leave, whose hours are credited in another way."""


class Times:
    """Remembers them, since the search asks for each many times.

    Two that give the same times are equal, so that the graph of a rule can be kept from one plan to the next.
    """

    def __init__(
        self,
        period: Period,
        others: Mapping[int, tuple[Stint, ...]] = {},
        clocked: Mapping[tuple[int, str], Clocked] = {},
    ) -> None:
        """One nurse's own has her `others`, which are her duties, and the shifts that she `clocked` at other times."""
        self.period, self._calendar = period, period.calendar
        self.others, self._clocked = others, clocked
        self.saturday = (5 - period.start.weekday()) % 7
        self._into_week = period.start.weekday() - WEEKDAYS.index(period.scheme.week_starts_on)
        self.span, self.midnight, self.first_start = cache(self._span), cache(self._midnight), cache(self._first_start)
        self.in_shift, self.stand_by = cache(self._in_shift), cache(self._stand_by)
        self.counted, self.working, self.stints = cache(self._counted), cache(self._working), cache(self._stints)
        calendar = self._calendar
        self.is_plain = not others and not any(shift.on_call for shift in calendar.known_shifts.values())
        """Whether she is at work exactly when she has a shift."""
        shifts = calendar.thesis.shifts, calendar.own.shifts, calendar.known_shifts, calendar.former_shifts
        hers = sorted(others.items()), sorted(clocked.items())
        self._meaning = repr(
            (period.start, period.end, self._into_week, calendar.zone, calendar.own_from, shifts, hers)
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Times) and self._meaning == other._meaning

    def __hash__(self) -> int:
        return hash(self._meaning)

    def date_of(self, day: int) -> date:
        return self.period.start + DAY * day

    def _type(self, day: int, code: str) -> ShiftType:
        return self._calendar.type_on(self.date_of(day), code)

    def _span(self, day: int, code: str) -> Span:
        """A clocked start is the one nearest to the shift's own, so a night may be joined after midnight."""
        calendar, on = self._calendar, self.date_of(day)
        start, end = calendar.begins(on, code), calendar.ends(on, code)
        if clocked := self._clocked.get((day, code)):
            shift, planned = self._type(day, code), start
            first, last = clocked.start or shift.start, clocked.end or shift.end
            spans = (calendar.span_of(one, first, last) for one in (on, on + DAY, on - DAY))
            start, end = min(spans, key=lambda span: abs(span[0] - planned))
        return minute_of(start), minute_of(end)

    def _midnight(self, day: int) -> int:
        return minute_of(self._calendar.moment(self.date_of(day), time()))

    def _first_start(self, day: int) -> int:
        """Of any work that she could have on that date."""
        starts = [self.span(day, code)[0] for code in self._calendar.known_shifts]
        return min([*starts, *(stint.start for stint in self.others.get(day, ()))])

    def _in_shift(self, day: int, code: str) -> int:
        """The time that really passes, less the break. Stand-by is no part of it."""
        shift, (start, end) = self._type(day, code), self.span(day, code)
        if shift.is_stand_by_alone:
            return 0
        pause = shift.break_minutes
        if clocked := self._clocked.get((day, code)):
            if clocked.break_minutes is not None:
                pause = clocked.break_minutes
            elif end - start <= pause:
                pause = 0
        return max(0, end - start - pause)

    def _stand_by(self, day: int, code: str) -> Span | None:
        """After a shift, it starts when she really finished."""
        if not (planned := self._calendar.stand_by(self.date_of(day), code)):
            return None
        if self._type(day, code).is_stand_by_alone:
            return self.span(day, code)
        start = self.span(day, code)[1]
        return start, max(start, minute_of(planned[1]))

    def share_of_stand_by(self, day: int, code: str) -> int:
        span, on_call = self.stand_by(day, code), self._type(day, code).on_call
        return round(on_call.counts * (span[1] - span[0])) if span and on_call else 0

    def _counted(self, day: int, cell: Cell) -> int:
        """What a cell adds to her hours."""
        return self.in_shift(day, cell) + self.share_of_stand_by(day, cell) if cell else 0

    def _stints(self, day: int, cell: Cell) -> tuple[Stint, ...]:
        """All that the rules take as work on a date with this cell, the earliest first."""
        stints = list(self.others.get(day, ()))
        if cell and not (shift := self._type(day, cell)).is_rest:
            (start, end), minutes = self.span(day, cell), self.in_shift(day, cell)
            if shift.on_call and shift.on_call.on_site and (stand_by := self.stand_by(day, cell)):
                end, minutes = stand_by[1], minutes + stand_by[1] - stand_by[0]
            stints.append(Stint(start, end, minutes))
        return tuple(sorted(stints))

    def _working(self, day: int, cell: Cell) -> int:
        """What a date with this cell adds to the limits on her working time."""
        return sum(stint.minutes for stint in self.stints(day, cell))

    def at_work(self, day: int, cell: Cell) -> Span | None:
        """From her first start on that date to her last end. None if she rests."""
        stints = self.stints(day, cell)
        if len(stints) > 1:
            return stints[0].start, max(stint.end for stint in stints)
        return stints[0][:2] if stints else None

    def place_in_week(self, day: int) -> int:
        return (self._into_week + day) % 7

    def if_binding(self, free_from: int | None, day: int) -> int | None:
        """None if no work after `day` starts before it. Forgetting such a time keeps a rule's states few."""
        return free_from if free_from is not None and free_from > self.first_start(day + 1) else None

    @staticmethod
    def hours_short(free_from: int | None, start: int) -> int:
        return 0 if free_from is None else max(0, math.ceil((free_from - start) / 60))
