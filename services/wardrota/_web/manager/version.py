"""The number that the month's page polls, to learn that it is out of date."""

from datetime import datetime, time

from wardrota_domain import Setup

from ..._store.agenda import version_of
from ..._store.wards import WardStore

_ROOM_FOR_MINUTES = 10**8


def _last_turn(setup: Setup, now: datetime) -> datetime:
    """The latest start of a shift, or else midnight. Cards, offers and swaps lapse only when a shift begins."""
    calendar = setup.calendar
    today = calendar.local_date(now)
    starts = [calendar.begins(today, code) for code in calendar.holding(today).shifts]
    return max([calendar.moment(today, time.min), *(start for start in starts if start <= now)])


def page_version(store: WardStore, setup: Setup, now: datetime) -> int:
    """It rises with each change to the ward, and also when a shift or a day begins, which no event announces."""
    minute = int(_last_turn(setup, now).timestamp()) // 60
    return version_of(store.connection, store.ward) * _ROOM_FOR_MINUTES + minute
