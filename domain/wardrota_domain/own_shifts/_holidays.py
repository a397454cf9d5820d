"""A ward's public holidays."""

from collections.abc import Iterator
from datetime import date
from functools import cache

from wardrota_contracts import WardConfigured

from ..ward import Period
from ..words import N_, _

_NEEDS_A_NATION = N_(
    "The public holidays of GB as a whole lack Easter Monday and the August holiday. "
    "Choose a nation: GB-ENG, GB-NIR, GB-SCT or GB-WLS."
)


@cache
def _holidays_of(place: str, year: int) -> frozenset[date]:
    import holidays  # takes long, and few wards need it

    country, _, region = place.partition("-")
    return frozenset(holidays.country_holidays(country, region or None, years=year))


def is_holiday(day: date, settings: WardConfigured) -> bool:
    """Raises `NotImplementedError` for an unknown country or region."""
    named = settings.holidays
    is_usual = day in (_holidays_of(named, day.year) if isinstance(named, str) else named)
    return (is_usual or day in settings.holidays_added) and day not in settings.holidays_removed


def holidays_in(period: Period, settings: WardConfigured) -> set[int]:
    return {at for at, day in enumerate(period.dates) if is_holiday(day, settings)}


def holiday_warnings(settings: WardConfigured) -> Iterator[str]:
    if settings.holidays in ("GB", "UK"):
        yield _(_NEEDS_A_NATION)
