"""Periods and shifts on the ward's wall clock."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple, get_args
from zoneinfo import ZoneInfo

from wardrota_contracts import DAY_OFF, OnCall, Weekday, minutes_between, unknown_code

from ..words import N_, _, in_words, ngettext, say_stored
from ._roster import Cell, Row
from ._traits import OWN_SHIFTS, THESIS, Traits

DAY = timedelta(days=1)
WEEK = timedelta(days=7)
LONGEST_PERIOD = 8 * WEEK
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
ANY_SHIFT = "any-shift"
_LONG_SHIFT_MINUTES = 10 * 60
_GROUP_WORDS = {
    "nights": (N_("night"), N_("nights")),
    "day-shifts": (N_("day shift"), N_("day shifts")),
    "long-shifts": (N_("long shift"), N_("long shifts")),
    ANY_SHIFT: (N_("shift"), N_("shifts")),
    DAY_OFF: (N_("day off"), N_("days off")),
}
_CELL_WORDS = {
    "nights": N_("a night"),
    "day-shifts": N_("a day shift"),
    "long-shifts": N_("a long shift"),
    ANY_SHIFT: N_("any shift"),
    DAY_OFF: N_("a day off"),
    "*": N_("anything"),
}
_BUILT_IN_NAMES = {"E": N_("early"), "L": N_("late"), "N": N_("night")}
_MOST_REMEMBERED = 256
_A_MONDAY = date(2024, 1, 1)
_UNKNOWN_CODE = (
    N_("{name} is not one of the ward's shifts ({known})"),
    N_("{name} is not one of the ward's groups of shifts ({known})"),
)
"""What `unknown_code` says, for the catalogue."""


def say(day: date) -> str:
    return in_words(day)


def say_weekday(weekday: Weekday, pattern: str = N_("EEEE")) -> str:
    """Such as "Monday". The pattern "EEE" gives "Mon"."""
    return in_words(_A_MONDAY + DAY * WEEKDAYS.index(weekday), pattern)


def plural(count: float, word: str, words: str = "") -> str:
    return f"{count or 'no'} {word if count == 1 else words or word + 's'}"


def week_start(day: date, first_weekday: Weekday) -> date:
    return day - DAY * ((day.weekday() - WEEKDAYS.index(first_weekday)) % 7)


class ShiftType(NamedTuple):
    code: str
    name: str
    start: time
    end: time
    needs_next_date: bool
    """Whether an absence on the next date rules it out."""
    is_night: bool
    break_minutes: int = 0
    roles: tuple[str, ...] = ()
    """If there are any, it is only for those who have one."""
    on_call: OnCall | None = None

    @property
    def is_stand_by_alone(self) -> bool:
        """Then `start` and `end` are those of the stand-by."""
        return bool(self.on_call and self.on_call.from_)

    @property
    def is_rest(self) -> bool:
        """Stand-by alone, at home."""
        return bool(self.on_call and self.on_call.from_ and not self.on_call.on_site)

    @property
    def length(self) -> int:
        """In minutes on the wall clock, with its break."""
        return minutes_between(self.start, self.end)

    @property
    def work_length(self) -> int:
        """The same, with stand-by on site and without stand-by at home."""
        if self.on_call and self.on_call.on_site and not self.is_stand_by_alone:
            return self.length + minutes_between(self.end, self.on_call.until)
        return 0 if self.is_rest else self.length

    @property
    def clocks(self) -> str:
        """For people to read."""
        clocks = f"{self.start:%H:%M}–{self.end:%H:%M}"
        if self.is_stand_by_alone:
            return _("on call {clocks}", clocks=clocks)
        if self.on_call:
            end = f"{self.on_call.until:%H:%M}"
            return _("{clocks}, then on call until {end}", clocks=clocks, end=end)
        return clocks

    @property
    def time_of_day(self) -> str:
        if self.is_rest and not self.is_night:
            return "call"
        return "night" if self.is_night else "early" if self.start < time(11) else "late"


class DatedShift(NamedTuple):
    """Times carry the ward's own offset."""

    date: date
    type: ShiftType
    start: datetime
    end: datetime


@dataclass(frozen=True)
class Scheme:
    """How one kind of ward cuts up time."""

    week_starts_on: Weekday
    shifts: dict[str, ShiftType]
    weeks: int | None
    """In a period; None for a calendar month."""
    anchor: date
    """The first date of any one period."""
    own_groups: Mapping[str, list[str]] = field(default_factory=dict)
    renames: Mapping[str, str] = field(default_factory=dict)
    """Today's code for each that has been renamed."""

    def today(self, code: str) -> str:
        return self.renames.get(code, code)

    def renamed(self, row: Row) -> Row:
        return tuple(cell and self.today(cell) for cell in row) if self.renames else row

    def bounds(self, day: date) -> tuple[date, date]:
        if self.weeks is None:
            return day.replace(day=1), (day.replace(day=1) + 31 * DAY).replace(day=1)
        start = day - (day - self.anchor) % (self.weeks * WEEK)
        return start, start + self.weeks * WEEK

    @cached_property
    def groups(self) -> dict[str, frozenset[str]]:
        shifts = self.shifts.values()
        own = {name: frozenset(self.shifts).intersection(map(self.today, its)) for name, its in self.own_groups.items()}
        return {
            "nights": frozenset(shift.code for shift in shifts if shift.is_night),
            "day-shifts": frozenset(shift.code for shift in shifts if not shift.is_night and not shift.is_rest),
            "long-shifts": frozenset(shift.code for shift in shifts if shift.work_length > _LONG_SHIFT_MINUTES),
            ANY_SHIFT: frozenset(self.shifts),
            **own,
        }

    def codes_of(self, word: str) -> frozenset[str]:
        """Of a code or a group; none if it is neither."""
        word = self.today(word)
        return frozenset([word]) if word in self.shifts else self.groups.get(word, frozenset())

    def knows(self, word: str) -> bool:
        return self.today(word) in self.shifts or word in self.groups

    def say_unknown(self, word: str) -> str:
        return say_stored(unknown_code(word, list(self.shifts), self.groups))

    def say_one(self, word: str) -> str:
        """One cell, as in "never a night, then a day off"."""
        if word in self.shifts:
            return self.shifts[word].name
        return _(_CELL_WORDS[word]) if word in _CELL_WORDS else _("one of the {group}", group=word)

    def say(self, word: str, is_one: bool = False) -> str:
        """A code or a group, as in "share the long shifts evenly"."""
        if word in self.shifts:
            name = self.shifts[word].name
            return _("{shift} shift", shift=name) if is_one else _("{shift} shifts", shift=name)
        if word in _GROUP_WORDS:
            one, several = _GROUP_WORDS[word]
            return _(one if is_one else several)
        return _("{shift} shift", shift=word) if is_one else word

    def say_count(self, word: str, count: float) -> str:
        """So many of a code or a group, as in "at most 3 long shifts"."""
        if word in self.shifts:
            return ngettext("{count} {shift} shift", "{count} {shift} shifts", count, shift=self.shifts[word].name)
        if word == "nights":
            return ngettext("{count} night", "{count} nights", count)
        if word == "day-shifts":
            return ngettext("{count} day shift", "{count} day shifts", count)
        if word == "long-shifts":
            return ngettext("{count} long shift", "{count} long shifts", count)
        if word == ANY_SHIFT:
            return ngettext("{count} shift", "{count} shifts", count)
        if word == DAY_OFF:
            return ngettext("{count} day off", "{count} days off", count)
        return ngettext("{count} {group} shift", "{count} {group}", count, group=word)

    @cached_property
    def last_to_end(self) -> str:
        return max(self.shifts.values(), key=lambda shift: (shift.end <= shift.start, shift.end)).code


@dataclass(frozen=True)
class Calendar:
    """A ward follows the thesis's scheme until `own_from`, and then its own. Most wards only ever have one."""

    zone: ZoneInfo
    thesis: Scheme
    own: Scheme
    own_from: date
    known_shifts: Mapping[str, ShiftType]
    """With those that the ward no longer has."""
    former_shifts: Mapping[str, list[tuple[date, ShiftType]]]
    """By code, what it meant before each date from which a change of it counts."""

    def local_date(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    def scheme_on(self, day: date) -> Scheme:
        return self.thesis if day < self.own_from else self.own

    @cached_property
    def _periods(self) -> dict[date, "Period"]:
        """By the dates that have been asked for: taking one event in asks a dozen times."""
        return {}

    def holding(self, day: date) -> "Period":
        if (period := self._periods.get(day)) is None:
            start, end = self.scheme_on(day).bounds(day)
            period = Period(self, start if day < self.own_from else max(start, self.own_from), end)
            if len(self._periods) < _MOST_REMEMBERED:
                self._periods[day] = period
        return period

    def starts_period(self, day: date) -> bool:
        return self.holding(day).start == day

    def current(self, now: datetime) -> "Period":
        """The earliest period that has not ended. The last night of one runs into the first date of the next."""
        period = self.holding(self.local_date(now) - DAY)
        return period.shifted(1) if period.has_ended(now) else period

    def type_on(self, day: date, code: str) -> ShiftType:
        for changed_on, shift in self.former_shifts.get(code, ()):
            if self.own_from <= day < changed_on:
                return shift
        return self.scheme_on(day).shifts.get(code) or self.known_shifts[code]

    def moment(self, day: date, clock: time) -> datetime:
        # In UTC, because Python subtracts and compares times of one zone by their wall clocks.
        return datetime.combine(day, clock, self.zone).astimezone(UTC)

    def begins(self, day: date, code: str) -> datetime:
        return self.moment(day, self.type_on(day, code).start)

    def ends(self, day: date, code: str) -> datetime:
        shift = self.type_on(day, code)
        return self.span_of(day, shift.start, shift.end)[1]

    def span_of(self, day: date, start: time, end: time) -> tuple[datetime, datetime]:
        """An end that is not after the start lies on the next date."""
        return self.moment(day, start), self.moment(day + DAY if end <= start else day, end)

    def stand_by(self, day: date, code: str) -> tuple[datetime, datetime] | None:
        shift = self.type_on(day, code)
        if not shift.on_call:
            return None
        if shift.is_stand_by_alone:
            return self.span_of(day, shift.start, shift.end)
        return self.span_of(day + DAY if shift.end <= shift.start else day, shift.end, shift.on_call.until)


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
    def last_day(self) -> date:
        return self.end - DAY

    @property
    def has_own_shifts(self) -> bool:
        return self.start >= self.calendar.own_from

    @property
    def traits(self) -> Traits:
        return OWN_SHIFTS if self.has_own_shifts else THESIS

    @cached_property
    def scheme(self) -> Scheme:
        return self.calendar.scheme_on(self.start)

    @property
    def shifts(self) -> dict[str, ShiftType]:
        return self.scheme.shifts

    @property
    def known_shifts(self) -> Mapping[str, ShiftType]:
        """All that a roster of it may hold."""
        return self.calendar.known_shifts if self.has_own_shifts else self.shifts

    @property
    def noun(self) -> str:
        return "week" if self.end - self.start == WEEK else "period" if self.scheme.weeks else "month"

    @property
    def off_row(self) -> Row:
        return (None,) * len(self.dates)

    def name_of(self, cell: Cell) -> str:
        """For people. A name that the ward has chosen is not translated."""
        if not cell:
            return _("off")
        name = self.known_shifts[cell].name
        return _(name) if name == _BUILT_IN_NAMES.get(cell) else name

    def word_for(self, cell: Cell) -> str:
        """As events name it."""
        if not cell:
            return "off"
        return cell if self.has_own_shifts else self.known_shifts[cell].name

    def code_of(self, word: str) -> str | None:
        """Events name the thesis's shifts by name, and a ward's own by code or name."""
        if self.has_own_shifts and self.scheme.today(word) in self.shifts:
            return self.scheme.today(word)
        return next((shift.code for shift in self.shifts.values() if shift.name.casefold() == word), None)

    def is_same(self, other: "Period") -> bool:
        """Under whichever calendar."""
        return (self.start, self.end, self.has_own_shifts) == (other.start, other.end, other.has_own_shifts)

    def shifted(self, periods: int) -> "Period":
        period = self
        for _step in range(abs(periods)):
            period = self.calendar.holding(period.end if periods > 0 else period.start - DAY)
        return period

    def begins(self, at: int, code: str) -> datetime:
        return self.calendar.begins(self.dates[at], code)

    def ends(self, at: int, code: str) -> datetime:
        return self.calendar.ends(self.dates[at], code)

    def has_begun(self, now: datetime) -> bool:
        return any(self.begins(0, code) <= now for code in self.shifts)

    @cached_property
    def _last_shift_ends(self) -> datetime:
        return self.calendar.ends(self.last_day, self.scheme.last_to_end)

    def has_ended(self, now: datetime) -> bool:
        return self._last_shift_ends <= now

    def shifts_of(self, row: Row) -> Iterator[DatedShift]:
        zone = self.calendar.zone
        for at, code in enumerate(row):
            if code:
                start, end = self.begins(at, code).astimezone(zone), self.ends(at, code).astimezone(zone)
                yield DatedShift(self.dates[at], self.known_shifts[code], start, end)
