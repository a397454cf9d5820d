"""The one place where the kind of ward is chosen."""

from datetime import date, datetime

from wardrota_contracts import WardConfigured

from ..planning import Model, Occasion, Planning
from ..thesis import ThesisModel
from ..ward import Calendar, Mode, Ward


def model_of(settings: WardConfigured) -> Model:
    return ThesisModel(settings)


def calendar_of(settings: WardConfigured) -> Calendar:
    return model_of(settings).calendar


def planning_for(ward: Ward, day: date, now: datetime, mode: Mode) -> Planning:
    """For the period that holds `day`."""
    model = model_of(ward.settings)
    period = model.calendar.holding(day)
    return model.planning(ward, Occasion(period, now, mode, ward.record(period)))
