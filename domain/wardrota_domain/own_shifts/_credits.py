"""What a nurse's absences credit, date by date."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import cache, cached_property

from ..facts import Absence, Half, HoursEntry
from ..ward import DAY, WEEK, Cell, Nurse, Times
from ._days import weekly_minutes
from ._her_times import stint_of
from ._reckoning import Reckoning

_KINDS = "sickness", "training", "annual"
"""Where absences overlap, the first names the credit: a date on which she is sick uses up no leave."""
_DAYS_IN_A_WEEK_OF_WORK = 5


def _dates(first: date, end: date) -> Iterator[date]:
    return (first + DAY * at for at in range((end - first).days))


def _is_void(leave: Absence, nurse: Nurse) -> bool:
    """Hours that were given with leave do not hold if she is sick for all of it."""
    sick = (one.span for one in nurse.standing_absences if one.kind == "sickness")
    return leave.hours is not None and any(first <= leave.span[0] and leave.span[1] <= last for first, last in sick)


class Credits:
    """Of one nurse, around one period."""

    def __init__(
        self, nurse: Nurse, times: Times, reckoning: Reckoning, fixed_on: Callable[[date], frozenset[Cell] | None]
    ) -> None:
        """`fixed_on` gives the cells to which her pattern holds her on a date, if to any."""
        self._nurse, self._times, self._reckoning, self._fixed_on = nurse, times, reckoning, fixed_on
        self._period = times.period
        self._absences = [one for one in nurse.standing_absences if one.kind in _KINDS and not _is_void(one, nurse)]
        self._holding, self._week_from = cache(self._absences_on), cache(self._credits_of_week)

    def _absences_on(self, day: date) -> dict[Half, Absence]:
        """By each half of the date on which she is absent, the absence that names its credit."""
        holding = sorted((one for one in self._absences if one.holds(day)), key=lambda one: -_KINDS.index(one.kind))
        return {half: one for one in holding for half in sorted(one.halves_of(day))}

    def _fifth(self, day: date) -> float:
        return weekly_minutes(self._nurse.terms_on(day)) / _DAYS_IN_A_WEEK_OF_WORK

    def _by_pattern(self, day: date) -> float | None:
        """The shift that her pattern has on that date; of a group, the shortest."""
        cells = None if self._reckoning.is_by_ward_weeks else self._fixed_on(day)
        if cells is None:
            return None
        return min(self._times.counted((day - self._period.start).days, cell) for cell in cells)

    @cached_property
    def _firsts(self) -> list[date]:
        """The first date of each run of absence. Absences that touch are one, as a sick note and its extension are."""
        firsts, last = [], date.min
        for one in self._absences:
            if (one.first_day - last).days > 1:
                firsts.append(one.first_day)
            last = max(last, one.span[1])
        return firsts

    def _start_of_week(self, day: date) -> date:
        """Of the seven dates in which at most a week is credited."""
        if self._reckoning.is_by_ward_weeks:
            return day - DAY * self._times.place_in_week((day - self._period.start).days)
        first = max(one for one in self._firsts if one <= day)
        return day - (day - first) % WEEK

    def _credits_of_week(self, first: date, skipped: frozenset[date]) -> dict[date, float]:
        """In minutes. Her pattern's shifts come first, and then a fifth for each other date, the earliest first."""
        days = [day for day in _dates(first, first + WEEK) if self._holding(day) and day not in skipped]
        if not self._reckoning.is_by_ward_weeks:
            days = [day for day in days if self._start_of_week(day) == first]
        credits, fifths_left = {}, float(_DAYS_IN_A_WEEK_OF_WORK)
        for day in days:
            if (minutes := self._by_pattern(day)) is not None:
                credits[day] = minutes * len(self._holding(day)) / 2
                fifths_left -= credits[day] / (self._fifth(day) or 1)
        for day in (day for day in days if day not in credits):
            if not self._reckoning.credits_working_days or self._reckoning.is_working_day(day):
                fifths = max(0, min(len(self._holding(day)) / 2, fifths_left))
                credits[day], fifths_left = fifths * self._fifth(day), fifths_left - fifths
        return credits

    def _share_of_given(self, absence: Absence, day: date) -> float:
        """Of the hours that were given with it. They are spread over its dates as its fifths would be."""

        def weight(one: date) -> float:
            is_working_day = one.weekday() < 5
            is_early_in_week = (one - absence.first_day).days % 7 < _DAYS_IN_A_WEEK_OF_WORK
            counts = is_working_day if self._reckoning.credits_working_days else is_early_in_week
            return len(absence.halves_of(one)) if counts else 0

        dates = list(_dates(absence.first_day, absence.span[1] + DAY))
        total = sum(map(weight, dates))
        return 60 * (absence.hours or 0) * (weight(day) / total if total else 1 / len(dates))

    def _not_in_fifths(self, rostered: set[int]) -> frozenset[date]:
        """By ward weeks, only sickness is credited by shifts, and then uses up none of the week's fifths."""
        if not self._reckoning.is_by_ward_weeks:
            return frozenset()
        later = _dates(self._period.end, self._period.end + WEEK)
        days = [*(self._period.dates[at] for at in rostered), *later]
        is_on_leave = cache(lambda day: any(one.kind != "sickness" and one.holds(day) for one in self._absences))
        return frozenset(day for day in days if not is_on_leave(day))

    def _of_date(self, day: date, is_rostered: bool, skipped: frozenset[date]) -> Iterator[HoursEntry]:
        holding, by_kind = self._holding(day), defaultdict[str, float](float)
        given = [one for one in self._absences if one.hours is not None and one.holds(day)]
        for absence in given:
            halves = absence.halves_of(day)
            for half in sorted(halves):
                by_kind[holding[half].kind] += self._share_of_given(absence, day) / len(halves)
        if not is_rostered or self._reckoning.is_by_ward_weeks:
            minutes = self._week_from(self._start_of_week(day), skipped).get(day, 0)
            for half, absence in holding.items():
                if not any(half in one.halves_of(day) for one in given):
                    by_kind[absence.kind] += minutes / len(holding)
        yield from (HoursEntry(day, "credit", minutes, kind) for kind, minutes in by_kind.items() if minutes)

    def _taker_of(self, day: date, is_night_before: bool) -> str | None:
        """The kind of absence that took a shift on that date. None if its credit was given, or it has none."""
        day = day + DAY if is_night_before else day
        holding = [one for one in self._absences if one.holds(day)]
        if not holding or any(one.hours is not None for one in holding):
            return None
        if self._reckoning.is_by_ward_weeks and any(one.kind != "sickness" for one in holding):
            return None
        return min((one.kind for one in holding), key=_KINDS.index)

    def entries(self, rostered: set[int], taken: Mapping[int, tuple[int, bool]]) -> list[HoursEntry]:
        """On the `rostered` dates she had her roster before she was absent, so they credit what was `taken`.

        Those are the minutes of shifts, by date, each with whether only an absence on the next date took it.
        """
        period, entries = self._period, list[HoursEntry]()
        near = [one for one in self._absences if one.first_day <= period.end and one.span[1] >= period.start]
        if not near:
            return []
        skipped = self._not_in_fifths(rostered)
        for at, day in enumerate(period.dates):
            if not self._nurse.is_employed(day):
                continue
            if any(one.holds(day) for one in near):
                entries += self._of_date(day, at in rostered or at in taken, skipped)
            if at in taken and taken[at][0] and (kind := self._taker_of(day, taken[at][1])):
                entries.append(HoursEntry(day, "credit", taken[at][0], kind))
        for duty in self._nurse.booked_duties:
            if (duty.date - period.start).days in rostered and self._nurse.is_sick_for(duty):
                entries.append(HoursEntry(duty.date, "credit", stint_of(duty, period.calendar).minutes, "sickness"))
        timed = {duty.date for duty in self._nurse.duties if duty.kind == "training"}  # the duty has those hours
        return [one for one in entries if one.what != "training" or one.date not in timed]
