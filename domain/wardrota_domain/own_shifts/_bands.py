"""The hours of work that lie in each band, by the ward's clock."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time
from functools import cache

from wardrota_contracts import Band

from ..ward import DAY, WEEKDAYS, Setup, minute_of
from ._holidays import is_holiday

_Span = tuple[int, int]
_SETS: dict[str, list[dict[str, object]]] = {
    "nhs": [
        {
            "name": "Weekday nights",
            "from": "20:00",
            "to": "06:00",
            "weekdays": list(WEEKDAYS[:5]),
            "holidays": False,
            "whole_shift": True,
        },
        {"name": "Saturdays", "weekdays": ["saturday"], "holidays": False},
        {"name": "Sundays and holidays", "weekdays": ["sunday"], "holidays": True},
    ],
    "germany": [
        {"name": "Nights", "from": "21:00", "to": "06:00"},
        {"name": "Sundays", "weekdays": ["sunday"]},
        {"name": "Holidays", "holidays": True},
    ],
}


def _overlap(one: _Span, other: _Span) -> int:
    return max(0, min(one[1], other[1]) - max(one[0], other[0]))


class Bands:
    """A ward's bands. Many nurses work the same shift, so each span is worked out once."""

    def __init__(self, setup: Setup) -> None:
        self._settings, self._calendar, given = setup.latest, setup.calendar, setup.latest.hours.bands
        self._bands = [Band.model_validate(one) for one in _SETS[given]] if isinstance(given, str) else given
        self.names = [band.name for band in self._bands]
        self.shares = cache(self._shares)

    def _holds(self, band: Band, day: date) -> bool:
        if band.holidays is not None and is_holiday(day, self._settings):
            return band.holidays
        if band.weekdays is None:
            return not band.holidays
        return WEEKDAYS[day.weekday()] in band.weekdays

    def _at(self, day: date, clock: time = time()) -> int:
        return minute_of(self._calendar.moment(day, clock))

    def _whole(self, day: date) -> _Span:
        return self._at(day), self._at(day + DAY)

    def _hours_on(self, band: Band, day: date) -> Iterator[_Span]:
        """The parts of one date that lie between its `from` and its `to`."""
        if band.from_ is None or band.to is None:
            yield self._whole(day)
        elif band.from_ < band.to:
            yield self._at(day, band.from_), self._at(day, band.to)
        else:
            yield self._at(day), self._at(day, band.to)
            yield self._at(day, band.from_), self._at(day + DAY)

    def _minutes_in(self, band: Band, span: _Span) -> int:
        first, last = (self._calendar.local_date(datetime.fromtimestamp(60 * one, UTC)) for one in span)
        days = [first + DAY * at for at in range((last - first).days + 1)]
        by_clock = {day: sum(_overlap(span, part) for part in self._hours_on(band, day)) for day in days}
        if band.whole_shift and 2 * sum(by_clock.values()) > span[1] - span[0]:
            by_clock = {day: _overlap(span, self._whole(day)) for day in days}
        return sum(minutes for day, minutes in by_clock.items() if self._holds(band, day))

    def _shares(self, span: _Span) -> dict[str, float]:
        """By name, the share of the span that lies in each. So a break is taken from each in proportion."""
        return {band.name: self._minutes_in(band, span) / max(1, span[1] - span[0]) for band in self._bands}
