"""The thesis's ward, as the rest of the domain sees it."""

from datetime import datetime
from zoneinfo import ZoneInfo

from wardrota_contracts import SHIFT_NAMES, Hours, WardConfigured

from ..planning import Model, Occasion
from ..ward import Calendar, Period, ShiftType, Ward
from ._cover import WeekCover
from ._planning import WeekPlanning


class ThesisModel(Model):
    def __init__(self, settings: WardConfigured) -> None:
        shifts = {}
        for code, name in SHIFT_NAMES.items():
            hours: Hours = getattr(settings.shift_times, name)
            shifts[code] = ShiftType(code, name, hours.start, hours.end, needs_next_date=name == "night")
        self.calendar = Calendar(ZoneInfo(settings.timezone), settings.week_starts_on, shifts)
        self.wish_choices = {"any": "At all", "day": "By day", "night": "The night", "early": "Early", "late": "Late"}

    def planning(self, ward: Ward, occasion: Occasion) -> WeekPlanning:
        return WeekPlanning(ward, occasion)

    def cover(self, ward: Ward, period: Period, now: datetime) -> WeekCover:
        return WeekCover(ward, period, now)
