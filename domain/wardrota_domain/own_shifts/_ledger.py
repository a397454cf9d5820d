"""One nurse's hours in one period, as dated entries. Every figure of her hours is a sum over them."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from ..facts import HoursCause, HoursEntry
from ..ward import Cell, Nurse, Row, Times
from ._days import Days, weekly_minutes
from ._her_times import stint_of
from ._reckoning import Reckoning

STAND_BY_ENTRY, HOLIDAY_ENTRY = "stand-by", "holiday"


def total(entries: Iterable[HoursEntry], *causes: HoursCause) -> float:
    return sum(entry.minutes for entry in entries if entry.cause in causes)


def change_of_balance(entries: Iterable[HoursEntry]) -> float:
    return sum(entry.minutes for entry in entries if entry.cause != "overtime")


class Ledger:
    """Its `fixed` entries are the same whatever her row is."""

    def __init__(
        self,
        nurse: Nurse,
        times: Times,
        reckoning: Reckoning,
        days: Days,
        counted: Collection[int],
        credits: Sequence[HoursEntry],
        overtime: Mapping[int, Cell],
    ) -> None:
        """Only the `counted` dates have anything due, credited, or worked in other duties."""
        self._nurse, self._times, self._reckoning, self._days = nurse, times, reckoning, days
        self._counted, self._overtime, self._period = counted, overtime, times.period
        self.credits = credits
        """Also on dates that do not count, since they use up her leave all the same."""

    def _due(self) -> Iterator[HoursEntry]:
        for at in sorted(self._counted):
            if terms := self._days.terms[at]:
                day = self._period.dates[at]
                if minutes := self._reckoning.due_on(day, terms):
                    yield HoursEntry(day, "due", -minutes)
                if self._reckoning.is_lowered(day):
                    yield HoursEntry(day, "due", weekly_minutes(terms) / 5, HOLIDAY_ENTRY)

    @cached_property
    def fixed(self) -> list[HoursEntry]:
        start, entries = self._period.start, list(self._due())
        entries += (one for one in self.credits if (one.date - start).days in self._counted)
        for duty in self._nurse.duties:
            if (duty.date - start).days in self._counted:
                stint = stint_of(duty, self._period.calendar)
                entries.append(HoursEntry(duty.date, "duty", stint.minutes, duty.kind, stint[:2]))
        for one in self._nurse.corrections:
            if one.date == start and abs(one.minutes) > 1e-6:
                entries.append(HoursEntry(start, "adjustment", one.minutes, str(one.change.first_day)))
        return entries

    @cached_property
    def to_roster(self) -> float:
        """The minutes of shifts that leave her balance as it was."""
        return -change_of_balance(self.fixed)

    def of_row(self, row: Row) -> Iterator[HoursEntry]:
        times = self._times
        for at, code in enumerate(row):
            if code:
                day = self._period.dates[at]
                cause: HoursCause = "overtime" if self._overtime.get(at) == code else "shift"
                if minutes := times.in_shift(at, code):
                    yield HoursEntry(day, cause, minutes, code, times.span(at, code))
                if stand_by := times.stand_by(at, code):
                    yield HoursEntry(day, cause, times.share_of_stand_by(at, code), STAND_BY_ENTRY, stand_by)

    def rostered(self, row: Row) -> int:
        """Less her overtime."""
        return round(total(self.of_row(row), "shift"))

    def entries(self, row: Row) -> list[HoursEntry]:
        return [*self.fixed, *self.of_row(row)]
