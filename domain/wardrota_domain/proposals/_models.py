"""The one place where the kind of ward is chosen."""

from collections.abc import Iterator
from datetime import date, datetime

import wardrota_contracts as events
from wardrota_contracts import StaffingData

from ..own_shifts import OwnShiftsModel
from ..planning import Model, Occasion, Planning
from ..thesis import ThesisModel
from ..thesis import equivalent as equivalent
from ..ward import Mode, Period, Setup, Ward


def model_of(period: Period) -> Model:
    return OwnShiftsModel() if period.has_own_shifts else ThesisModel()


def planning_for(ward: Ward, day: date, now: datetime, mode: Mode) -> Planning:
    """For the period that holds `day`."""
    period = ward.setup.calendar.holding(day)
    return model_of(period).planning(ward, Occasion(period, now, mode, ward.record(period)))


def _by_date(data: StaffingData, later: date) -> Iterator[tuple[date, StaffingData]]:
    """What has no date is judged at `later`."""
    if isinstance(data, events.WishesChanged):
        yield from ((wish.date or later, data.model_copy(update={"wishes": [wish]})) for wish in data.wishes)
    else:
        yield getattr(data, "date", None) or getattr(data, "week", later), data


def objection_to(setup: Setup, data: StaffingData, now: datetime) -> str | None:
    """The field and the cause, if an event says what this ward cannot take."""
    calendar = setup.calendar
    later = max(now.date(), calendar.own_from) if setup.latest.shifts else now.date()
    periods = ((calendar.holding(day), part) for day, part in _by_date(data, later))
    return next(filter(None, (model_of(period).objection(setup, period, part, now) for period, part in periods)), None)
