"""A ward's settings, and the calendar that follows from them."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from functools import cached_property
from itertools import pairwise
from zoneinfo import ZoneInfo

from wardrota_contracts import SHIFT_NAMES, Counting, Hours, OwnShift, Rules, WardConfigured

from ..facts import SettingsFact
from ._calendar import DAY, Calendar, Period, Scheme, ShiftType, week_start
from ._traits import OWN_SHIFTS, THESIS, Traits

_ANCHOR = date(2024, 1, 1)  # without `starts_on`, a period starts in the week that holds this date
_NIGHT_TIMES = range(6 * 60), range(23 * 60, 30 * 60), range(47 * 60, 48 * 60)


def _own_type(shift: OwnShift) -> ShiftType:
    span = shift.span
    if shift.on_call and shift.on_call.on_site:
        span = shift.span_with_stand_by
    elif not shift.start:
        span = range(0)
    by_night = sum(len(range(max(span.start, one.start), min(span.stop, one.stop))) for one in _NIGHT_TIMES)
    is_night = by_night >= 3 * 60 if shift.night is None else shift.night
    name = shift.name or shift.code
    runs_over = shift.span_with_stand_by.stop > 24 * 60
    return ShiftType(
        shift.code, name, *shift.clocks, runs_over, is_night, shift.break_minutes, tuple(shift.roles), shift.on_call
    )


def scheme_of(
    settings: WardConfigured, earlier: Sequence[WardConfigured] = (), renames: Mapping[str, str] = {}
) -> Scheme:
    """The rules of `earlier` settings may still stand, and need their groups."""
    weekday, period = settings.week_starts_on, settings.period
    if settings.shifts:
        shifts = {shift.code: _own_type(shift) for shift in settings.shifts}
        weeks = None if period.months else period.weeks or 4
        groups = {name: codes for one in (*earlier, settings) for name, codes in one.groups.items()}
        return Scheme(weekday, shifts, weeks, period.starts_on or week_start(_ANCHOR, weekday), groups, renames)
    shifts = {}
    for code, name in SHIFT_NAMES.items():
        hours: Hours = getattr(settings.shift_times, name)
        shifts[code] = ShiftType(code, name, hours.start, hours.end, name == "night", name == "night")
    return Scheme(weekday, shifts, 1, week_start(_ANCHOR, weekday))


def _counts_from(sent: datetime, old: OwnShift, new: OwnShift) -> date:
    """A shift that has begun keeps its times, and none gets a start that has passed. `sent` is on the ward's clock."""
    return sent.date() + DAY if min(old.clocks[0], new.clocks[0]) <= sent.time() else sent.date()


class Setup:
    def __init__(self, fact: SettingsFact, times_by_date: bool = False) -> None:
        """With `times_by_date`, new times count for the whole date on which they were sent, as old proposals had it."""
        self._times_by_date = times_by_date
        self._fact, self.latest = fact, fact.value
        self.ward, self.name = self.latest.ward, self.latest.name
        self.thesis = fact.thesis.value if fact.thesis else None
        self._earlier = [said.value for said in fact.earlier if said.value.shifts]

    def _own_from(self) -> date:
        """The thesis's last week stays whole, so the first period of its own may be a short one."""
        if not self.latest.shifts:
            return date.max
        first = self.latest.period.starts_on
        return week_start(first, self.thesis.week_starts_on) if first and self.thesis else date.min

    @cached_property
    def renames(self) -> dict[str, str]:
        """Today's code for each that has been renamed. It need be said only once."""
        renames: dict[str, str] = {}
        for _, shift in sorted(self._fact.meanings, key=lambda said: said.stamp):
            if old := shift.renamed_from:
                renames = {code: shift.code if new == old else new for code, new in renames.items()} | {old: shift.code}
                renames.pop(shift.code, None)
        return renames

    @property
    def mistaken_renames(self) -> list[OwnShift]:
        """Those renamed from a code that the ward never had, while one that it had is gone."""
        codes = {shift.code for shift in self.latest.shifts}
        if all(code in codes or code in self.renames for code in self._fact.shifts):
            return []
        return [shift for shift in self.latest.shifts if shift.renamed_from not in (None, *self._fact.shifts)]

    def _former_shifts(self, zone: ZoneInfo, renames: Mapping[str, str]) -> dict[str, list[tuple[date, ShiftType]]]:
        def code_of(shift: OwnShift) -> str:
            return renames.get(shift.code, shift.code)

        former: dict[str, list[tuple[date, ShiftType]]] = {}
        in_order = sorted(self._fact.meanings, key=lambda said: (code_of(said.value), said.stamp))
        for (_, old), (stamp, new) in pairwise(in_order):
            if code_of(old) == code_of(new):
                sent = stamp.time.astimezone(zone)
                first = sent.date() if self._times_by_date else _counts_from(sent, old, new)
                former.setdefault(code_of(new), []).append((first, _own_type(old)))
        return former

    @cached_property
    def calendar(self) -> Calendar:
        codes = {shift.code for shift in self.latest.shifts}
        renames = {old: new for old, new in self.renames.items() if old not in codes}
        own = scheme_of(self.latest, self._earlier, renames)
        thesis = scheme_of(self.thesis) if self.thesis and self.latest.shifts else own
        dropped = {code: _own_type(said.value) for code, said in self._fact.shifts.items() if code not in own.shifts}
        zone = ZoneInfo(self.latest.timezone)
        former = self._former_shifts(zone, renames)
        return Calendar(zone, thesis, own, self._own_from(), thesis.shifts | dropped | own.shifts, former)

    @cached_property
    def rules_by_date(self) -> dict[date, Rules]:
        """The ward's own, by the first date on which they hold. The earliest also hold before theirs."""
        first, *later = *self._earlier, self.latest
        return {date.min: first.rules} | {one.rules_from or date.min: one.rules for one in later}

    def counting(self, period: Period) -> Counting:
        """The last way of counting hours that was given before the period ended, or else the first."""
        by_date = self._fact.countings
        return by_date[max((day for day in by_date if day < period.end), default=min(by_date))].value

    @property
    def traits(self) -> Traits:
        """By its latest settings. A ward that has changed its kind still has earlier periods of the other."""
        return OWN_SHIFTS if self.latest.shifts else THESIS

    def of(self, period: Period) -> WardConfigured:
        """The settings that hold for it."""
        return self.thesis if self.thesis and not period.has_own_shifts else self.latest

    def moves_periods(self, before: "Setup") -> bool:
        def layout(calendar: Calendar) -> object:
            return calendar.own_from, calendar.own.bounds(_ANCHOR), calendar.thesis.bounds(_ANCHOR)

        return layout(self.calendar) != layout(before.calendar)
