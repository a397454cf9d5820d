"""How far ahead a period can be requested, read, or reached by an event."""

from collections.abc import Iterator
from datetime import date

import wardrota_contracts as events
from wardrota_contracts import StaffingData

from ..words import _

HORIZON_YEARS = 3
_YEARS_OF_PAST_ROSTERS = 10
"""Once a period is closed, late news is worked out for every period since the first accepted one."""


def horizon(today: date) -> date:
    """The last date that may be named."""
    is_leap_day = (today.month, today.day) == (2, 29)
    return date(today.year + HORIZON_YEARS, today.month, 28 if is_leap_day else today.day)


def say_past_horizon(field: str, today: date) -> str:
    return _(
        "{name}: is more than {years} years ahead; the last date that can be given is {moment}",
        name=field,
        years=HORIZON_YEARS,
        moment=horizon(today).isoformat(),
    )


def _withdraws(data: StaffingData) -> bool:
    match data:
        case events.ShiftPinned(shift=None) | events.PenaltyAdjusted(penalty=None):
            return True
        case events.BankBooked(count=0) | events.ShiftOpened(count=0) | events.DemandChanged(demand=None, cover=None):
            return True
    return False


def _dates_reached(data: StaffingData) -> Iterator[tuple[str, date]]:
    """Each with its field. The dates of settings and of employment reach no period, and nor does an absence's end."""
    match data:
        case events.WishesChanged():
            wishes = enumerate(data.wishes)
            yield from ((f"wishes[{at}].date", wish.date) for at, wish in wishes if wish.date and wish.strength)
        case events.RosterEdited() | events.DraftSaved():
            yield from ((f"cells[{at}].date", cell.date) for at, cell in enumerate(data.cells))
        case events.SwapOffered() | events.SwapRequested():
            yield from ((f"dates[{at}]", day) for at, day in enumerate(data.dates))
        case events.NurseJoined():
            pass
        case _:
            fields = vars(data)
            yield from ((field, fields[field]) for field in ("date", "week", "first_day") if field in fields)


def past_horizon(data: StaffingData, today: date) -> str | None:
    """The field and the cause, if an event reaches too far. What was once stored there can still be withdrawn."""
    if isinstance(data, events.RosterImported) and data.first_day.year < today.year - _YEARS_OF_PAST_ROSTERS:
        first = date(today.year - _YEARS_OF_PAST_ROSTERS, 1, 1)
        return _(
            "{name}: is more than {years} years back; the first date that can be given is {moment}",
            name="first_day",
            years=_YEARS_OF_PAST_ROSTERS,
            moment=first.isoformat(),
        )
    last = horizon(today)
    for field, day in _dates_reached(data):
        if day > last and not _withdraws(data):
            return say_past_horizon(field, today)
    return None
