"""A ward with its own shifts, as the rest of the domain sees it."""

from collections.abc import Iterator
from datetime import datetime

import wardrota_contracts as events
from wardrota_contracts import StaffingData, cells_of, codes_in_cover, codes_in_rules, unknown_code

from ..planning import Model, Occasion
from ..ward import Period, Ward
from ._cover import PeriodCover
from ._fairness import holidays_in
from ._planning import PeriodPlanning
from ._wishes import WISH_WORDS, codes_wished


def _unknown_codes(period: Period, data: StaffingData) -> Iterator[tuple[str, str]]:
    match data:
        case events.NurseUpdated():
            yield from (one for one in codes_in_rules(data.rules) if one[1] not in period.shifts)
        case events.DemandChanged():
            yield from (one for one in codes_in_cover(data.cover or []) if one[1] not in period.shifts)
        case events.WishesChanged():
            asked = (wish.shift for wish in data.wishes if wish.strength)
            yield from (("wishes.shift", word) for word in asked if not codes_wished(period, word))
        case events.WeekWorked():
            cells = ((nurse, code) for nurse, week in data.shifts.items() for code in cells_of(week))
            yield from ((f"shifts.{nurse}", code) for nurse, code in cells if code and code not in period.known_shifts)
        case events.ShiftPinned(shift=None | "off") | events.BankBooked(count=0):
            pass
        case events.ShiftPinned() | events.BankBooked() if not period.code_of(str(data.shift)):
            yield "shift", str(data.shift)


class OwnShiftsModel(Model):
    def wish_choices(self, period: Period) -> dict[str, str]:
        return WISH_WORDS | {code: shift.name for code, shift in period.shifts.items()}

    def objection(self, period: Period, data: StaffingData) -> str | None:
        match data:
            case events.WardConfigured():
                try:
                    holidays_in(period, data.holidays)
                except NotImplementedError:
                    return "holidays: is not a known country or region"
            case events.PenaltyAdjusted() if data.penalty is not None:
                return "pattern: a ward with its own shifts has no patterns; use a wish or a pin"
            case events.DemandChanged() if data.demand:
                return "demand: a ward with its own shifts takes cover in its place"
        faults = (f"{field}: {unknown_code(code, list(period.shifts))}" for field, code in _unknown_codes(period, data))
        return next(faults, None)

    def takes_long(self, occasion: Occasion) -> bool:
        return not occasion.is_repair

    def planning(self, ward: Ward, occasion: Occasion) -> PeriodPlanning:
        return PeriodPlanning(ward, occasion)

    def cover(self, ward: Ward, period: Period, now: datetime) -> PeriodCover:
        return PeriodCover(ward, period, now)
