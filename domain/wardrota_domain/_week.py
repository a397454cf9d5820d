"""A week on the ward's wall clock."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import get_args
from zoneinfo import ZoneInfo

from wardrota_contracts import Hours, TimedShift, WardConfigured
from wardrota_contracts._values import Shift, Weekday

from ._patterns import SHIFT_OF, bits

DAY = timedelta(days=1)
WEEK = timedelta(days=7)
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


def say(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def local_date(settings: WardConfigured, moment: datetime) -> date:
    return moment.astimezone(ZoneInfo(settings.timezone)).date()


@dataclass(frozen=True)
class Week:
    settings: WardConfigured
    start: date

    @classmethod
    def holding(cls, settings: WardConfigured, day: date) -> "Week":
        return cls(settings, day - DAY * ((day.weekday() - WEEKDAYS.index(settings.week_starts_on)) % 7))

    def shifted(self, weeks: int) -> "Week":
        return Week(self.settings, self.start + weeks * WEEK)

    @cached_property
    def dates(self) -> tuple[date, ...]:
        return tuple(self.start + DAY * day for day in range(7))

    def _moment(self, day: int, clock: time) -> datetime:
        # In UTC, because Python subtracts and compares times of one zone by their wall clocks.
        return datetime.combine(self.start + DAY * day, clock, ZoneInfo(self.settings.timezone)).astimezone(UTC)

    def begins(self, day: int, shift: Shift) -> datetime:
        return self._moment(day, getattr(self.settings.shift_times, shift).start)

    def ends(self, day: int, shift: Shift) -> datetime:
        hours: Hours = getattr(self.settings.shift_times, shift)
        return self._moment(day + (hours.end <= hours.start), hours.end)

    def _slots(self, day_shift: Shift, holds: Callable[[int, Shift], bool]) -> int:
        return bits(slot for slot in range(14) if holds(slot % 7, day_shift if slot < 7 else "night"))

    def slots_begun(self, now: datetime) -> int:
        return self._slots("early", lambda day, shift: self.begins(day, shift) <= now)

    def slots_in_notice(self, now: datetime) -> int:
        limit = now + timedelta(hours=self.settings.policy.notice_hours)
        return self._slots("early", lambda day, shift: self.begins(day, shift) < limit) | self.slots_begun(now)

    def slots_ended(self, now: datetime) -> int:
        return self._slots("late", lambda day, shift: self.ends(day, shift) <= now)

    def has_ended(self, now: datetime) -> bool:
        return self.ends(6, "night") <= now

    def timed(self, line: str) -> list[TimedShift]:
        zone = ZoneInfo(self.settings.timezone)
        return [
            TimedShift(
                date=self.dates[day],
                shift=SHIFT_OF[letter],
                start=self.begins(day, SHIFT_OF[letter]).astimezone(zone),
                end=self.ends(day, SHIFT_OF[letter]).astimezone(zone),
            )
            for day, letter in enumerate(line)
            if letter != "-"
        ]


def current_week(settings: WardConfigured, now: datetime) -> Week:
    """The earliest week that has not ended. Last week's last night runs into this week's first date."""
    week = Week.holding(settings, local_date(settings, now) - DAY)
    return week.shifted(1) if week.has_ended(now) else week
