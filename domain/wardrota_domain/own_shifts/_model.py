"""A ward with its own shifts, as the rest of the domain sees it."""

from collections.abc import Iterator
from datetime import datetime

import wardrota_contracts as events
from wardrota_contracts import StaffingData, cells_of, codes_in_cover, codes_in_rules

from ..facts import Clocked
from ..planning import Model, Occasion, OwnHours
from ..rules import clash_of_pattern, rules_in_force
from ..ward import DAY, EDITION, WEEK, Period, Setup, Times, Ward, minute_of
from ..words import _
from ._books import own_hours
from ._cover import PeriodCover
from ._holidays import holidays_in
from ._planning import PeriodPlanning
from ._rulings import Rulings
from ._unused import settings_warnings
from ._wishes import WISH_WORDS, codes_wished

_LONGEST_WORK = 20 * 60


def _unknown_codes(period: Period, data: StaffingData) -> Iterator[tuple[str, str]]:
    match data:
        case events.NurseUpdated():
            yield from (one for one in codes_in_rules(data.rules) if not period.scheme.knows(one[1]))
        case events.DemandChanged():
            yield from (one for one in codes_in_cover(data.cover or []) if not period.scheme.knows(one[1]))
        case events.WishesChanged():
            asked = (wish.shift for wish in data.wishes if wish.strength)
            yield from (("wishes.shift", word) for word in asked if not codes_wished(period, word))
        case events.WeekWorked():
            cells = ((nurse, code) for nurse, week in data.shifts.items() for code in cells_of(week))
            yield from ((f"shifts.{nurse}", code) for nurse, code in cells if code and code not in period.known_shifts)
        case events.ShiftWorked() if data.shift != "off" and period.scheme.today(data.shift) not in period.known_shifts:
            yield "shift", data.shift
        case events.ShiftPinned(shift=None | "off") | events.BankBooked(count=0):
            pass
        case events.ShiftPinned() | events.BankBooked() if not period.code_of(str(data.shift)):
            yield "shift", str(data.shift)


def _clash_in_rules(setup: Setup, period: Period, data: StaffingData) -> str | None:
    """Her pattern is tried for one round and a week, so that its end meets its start."""
    if not isinstance(data, events.NurseUpdated) or not (pattern := data.rules.pattern):
        return None
    first = max(period.start, pattern.starts_on, data.valid_from or period.start)
    rules = rules_in_force(setup.latest.rules, data.rules, period.scheme, EDITION)
    last = first + DAY * len(pattern.cells) + WEEK
    clash = clash_of_pattern(rules, data.roles, period.calendar.holding(first), last)
    return clash and "rules.pattern.cells: " + _("would break the rule {words}", words=clash)


def _fault_in_work(period: Period, data: StaffingData, now: datetime) -> str | None:
    if not isinstance(data, events.ShiftWorked):
        return None
    if data.date > period.calendar.local_date(now):
        return "date: lies in the future; only a shift that has begun can be recorded"
    if data.shift == "off":
        return None
    cell = (data.date - period.start).days, period.scheme.today(data.shift)
    start, end = Times(period, clocked={cell: Clocked(data.start, data.end)}).span(*cell)
    if start > minute_of(now):
        return f"{'start' if data.start else 'shift'}: lies in the future; only a shift that has begun can be recorded"
    if end - start > max(_LONGEST_WORK, period.known_shifts[cell[1]].length + 4 * 60):
        return (
            f"{'end' if data.end else 'start'}: would make the shift {(end - start) // 60} hours long; is it mistyped?"
        )
    if (data.break_minutes or 0) >= end - start:
        return "break_minutes: must be less than the time from start to end"
    return None


class OwnShiftsModel(Model):
    def wish_choices(self, period: Period) -> dict[str, str]:
        shifts = {code: shift.name for code, shift in period.shifts.items()}
        groups = {name: _("Any of the {group}", group=name) for name in period.scheme.own_groups}
        return {word: _(text) for word, text in WISH_WORDS.items()} | shifts | groups

    def objection(self, setup: Setup, period: Period, data: StaffingData, now: datetime) -> str | None:
        match data:
            case events.WardConfigured():
                codes = [shift.code for shift in data.shifts]
                for at, code in enumerate(codes):
                    if data == setup.latest and (new := setup.renames.get(code)) in codes:
                        return f"shifts[{at}].code: {code} was renamed to {new}, so it cannot name another shift"
                try:
                    holidays_in(period, data)
                except NotImplementedError:
                    return "holidays: is not a known country or region"
            case events.PenaltyAdjusted() if data.penalty is not None:
                return "pattern: a ward with its own shifts has no patterns; use a wish or a pin"
            case events.DemandChanged() if data.demand:
                return "demand: a ward with its own shifts takes cover in its place"
        faults = (f"{field}: {period.scheme.say_unknown(code)}" for field, code in _unknown_codes(period, data))
        return next(faults, None) or _clash_in_rules(setup, period, data) or _fault_in_work(period, data, now)

    def warnings(self, setup: Setup) -> list[str]:
        return list(settings_warnings(setup))

    def bound_to(self, ward: Ward, period: Period, nurses: set[str]) -> set[str]:
        return Rulings(ward, period, EDITION).bound_to(nurses)

    def own_hours(self, ward: Ward, period: Period, nurse: str) -> OwnHours | None:
        return own_hours(ward, period, nurse)

    def takes_long(self, occasion: Occasion) -> bool:
        return occasion.mode.compare or not occasion.holds_still

    def planning(self, ward: Ward, occasion: Occasion) -> PeriodPlanning:
        return PeriodPlanning(ward, occasion)

    def cover(self, ward: Ward, period: Period, now: datetime) -> PeriodCover:
        return PeriodCover(ward, period, now)
