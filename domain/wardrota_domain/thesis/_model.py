"""The thesis's ward, as the rest of the domain sees it."""

from collections.abc import Iterator
from datetime import datetime

import wardrota_contracts as events
from wardrota_contracts import DutyBooked, LeaveBooked, ShiftWorked, StaffingData, cells_of

from ..planning import Model, Occasion
from ..ward import Period, Setup, Ward
from ..words import N_, _
from ._cover import WeekCover
from ._planning import WeekPlanning

_WISHES = {"any": N_("At all"), "day": N_("By day"), "night": N_("The night"), "early": N_("Early"), "late": N_("Late")}


def _objections(week: Period, data: StaffingData) -> Iterator[str]:
    match data:
        case events.WishesChanged():
            yield from (
                f"wishes.shift: must be {', '.join(_WISHES)}" for one in data.wishes if one.shift not in _WISHES
            )
        case events.ShiftPinned() if data.shift not in (None, "off") and not week.code_of(str(data.shift)):
            yield "shift: must be early, late, night or off"
        case events.BankBooked():
            yield from ["shift: must be early, late or night"] * (not week.code_of(data.shift))
            yield from ["grade: is required"] * (data.grade is None)
        case events.DemandChanged() if data.cover is not None:
            yield "cover: needs a ward with its own shifts; this one takes demand"
        case events.WeekWorked():
            odd = (nurse for nurse, row in data.shifts.items() if set(cells_of(row)) - {None, *week.shifts})
            yield from (f"shifts.{nurse}: must be seven of E, L, N and -" for nurse in odd)


class ThesisModel(Model):
    def wish_choices(self, period: Period) -> dict[str, str]:
        return {word: _(text) for word, text in _WISHES.items()}

    def objection(self, setup: Setup, period: Period, data: StaffingData, now: datetime) -> str | None:
        if isinstance(data, DutyBooked | ShiftWorked):
            return "date: only a ward with its own shifts counts hours; this one takes leave.booked and week.worked"
        if isinstance(data, LeaveBooked) and data.hours is not None and data.last_day < setup.calendar.own_from:
            return "hours: only a ward with its own shifts counts hours"
        return next(_objections(period, data), None)

    def takes_long(self, occasion: Occasion) -> bool:
        return False

    def planning(self, ward: Ward, occasion: Occasion) -> WeekPlanning:
        return WeekPlanning(ward, occasion)

    def cover(self, ward: Ward, period: Period, now: datetime) -> WeekCover:
        return WeekCover(ward, period, now)
