"""Periods and shifts on the ward's wall clock."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple, get_args
from zoneinfo import ZoneInfo

from wardrota_contracts import Weekday

from ._roster import Cell, Row

DAY = timedelta(days=1)
WEEK = timedelta(days=7)
LONGEST_PERIOD = WEEK
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


def say(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


class ShiftType(NamedTuple):
    code: str
    name: str
    start: time
    end: time
    needs_next_date: bool
    """Whether an absence on the next date rules it out."""


class DatedShift(NamedTuple):
    """Times carry the ward's own offset."""

    date: date
    type: ShiftType
    start: datetime
    end: datetime


@dataclass(frozen=True)
class Calendar:
    zone: ZoneInfo
    week_starts_on: Weekday
    shifts: dict[str, ShiftType]
    """By code, in the order of the day: a period ends with the last of them."""

    def local_date(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    def holding(self, day: date) -> "Period":
        start = day - DAY * ((day.weekday() - WEEKDAYS.index(self.week_starts_on)) % 7)
        return Period(self, start, start + WEEK)

    def starts_period(self, day: date) -> bool:
        return self.holding(day).start == day

    def current(self, now: datetime) -> "Period":
        """The earliest period that has not ended. The last night of one runs into the first date of the next."""
        period = self.holding(self.local_date(now) - DAY)
        return period.shifted(1) if period.has_ended(now) else period

    def name_of(self, cell: Cell) -> str:
        return self.shifts[cell].name if cell else "off"

    def _moment(self, day: date, clock: time) -> datetime:
        # In UTC, because Python subtracts and compares times of one zone by their wall clocks.
        return datetime.combine(day, clock, self.zone).astimezone(UTC)

    def begins(self, day: date, code: str) -> datetime:
        return self._moment(day, self.shifts[code].start)

    def ends(self, day: date, code: str) -> datetime:
        shift = self.shifts[code]
        return self._moment(day + DAY * (shift.end <= shift.start), shift.end)


@dataclass(frozen=True)
class Period:
    """The dates that are planned, proposed and accepted as a whole. `at` is always a place among them."""

    calendar: Calendar
    start: date
    end: date
    """The first date after it."""

    @cached_property
    def dates(self) -> tuple[date, ...]:
        return tuple(self.start + DAY * at for at in range((self.end - self.start).days))

    @property
    def off_row(self) -> Row:
        return (None,) * len(self.dates)

    def shifted(self, periods: int) -> "Period":
        return self.calendar.holding(self.start + periods * (self.end - self.start))

    def begins(self, at: int, code: str) -> datetime:
        return self.calendar.begins(self.dates[at], code)

    def ends(self, at: int, code: str) -> datetime:
        return self.calendar.ends(self.dates[at], code)

    def has_begun(self, now: datetime) -> bool:
        return any(self.begins(0, code) <= now for code in self.calendar.shifts)

    def has_ended(self, now: datetime) -> bool:
        return self.ends(-1, next(reversed(self.calendar.shifts))) <= now

    def shifts_of(self, row: Row) -> Iterator[DatedShift]:
        zone = self.calendar.zone
        for at, code in enumerate(row):
            if code:
                start, end = self.begins(at, code).astimezone(zone), self.ends(at, code).astimezone(zone)
                yield DatedShift(self.dates[at], self.calendar.shifts[code], start, end)
