"""From an event to the facts that it tells."""

from datetime import UTC, date

import wardrota_contracts as events
from wardrota_contracts import Event, StaffingData, cells_of

from . import _kinds as kinds
from ._answers import CompletedFact
from ._contacts import ContactFact
from ._duties import DutyFact
from ._said import Said, Stamp


def _absence(data: events.SicknessReported | events.LeaveBooked, stamp: Stamp) -> kinds.AbsenceFact:
    said = Said(stamp, kinds.Absence.of(data))
    return kinds.AbsenceFact(data.absence, said, {(data.first_day, data.last_day, stamp.time): said})


def _wishes(data: events.WishesChanged, stamp: Stamp) -> list[kinds.Fact]:
    by_date: dict[date | str, dict[str, Said[events.Wish]]] = {}
    for wish in reversed(data.wishes):  # of two for the same shift, the later in the list stays
        by_date.setdefault(wish.date or str(wish.weekday), {}).setdefault(wish.shift, Said(stamp, wish))
    return [kinds.WishesFact(data.nurse, day, by_shift) for day, by_shift in by_date.items()]


def facts_of(event: Event[StaffingData]) -> list[kinds.Fact]:
    stamp = Stamp(event.time.astimezone(UTC), event.source, event.id)
    match data := event.data:
        case events.WardConfigured():
            return [kinds.SettingsFact.of(Said(stamp, data))]
        case events.NurseUpdated():
            return [kinds.NurseFact(data.nurse, terms={kinds.TermsKey.of(data): Said(stamp, data)})]
        case events.NurseJoined():
            return [kinds.NurseFact(data.nurse, joinings={data.first_day: Said(stamp, data)})]
        case events.NurseLeft():
            return [kinds.NurseFact(data.nurse, leavings={(data.last_day, stamp.time): Said(stamp, data)})]
        case events.SicknessReported() | events.LeaveBooked():
            return [_absence(data, stamp)]
        case events.AbsenceCancelled():
            return [kinds.AbsenceFact(data.absence, Said(stamp, None))]
        case events.WishesChanged():
            return _wishes(data, stamp)
        case events.WishesCompleted():
            return [CompletedFact(Said(stamp, data))]
        case events.ContactChanged():
            said = data.model_dump(exclude={"ward", "nurse"})
            return [ContactFact(data.nurse, {field: Said(stamp, value) for field, value in said.items()})]
        case events.DemandChanged():
            return [kinds.DemandFact(Said(stamp, data))]
        case events.ShiftPinned():
            return [kinds.PinFact(Said(stamp, data))]
        case events.BankBooked():
            return [kinds.BookingFact(Said(stamp, data))]
        case events.PenaltyAdjusted():
            return [kinds.AdjustmentFact(data.nurse, data.week, {data.pattern: Said(stamp, data)})]
        case events.WeekWorked():
            weeks = (kinds.Worked(nurse, data.week, cells_of(line)[: data.days]) for nurse, line in data.shifts.items())
            return [kinds.WorkedFact(Said(stamp, worked)) for worked in weeks]
        case events.ShiftWorked():
            cell = None if data.shift == "off" else data.shift
            clocked = kinds.Clocked(data.start, data.end, data.break_minutes)
            return [kinds.WorkedFact(Said(stamp, kinds.Worked(data.nurse, data.date, (cell,), clocked)))]
        case events.DutyBooked():
            return [DutyFact(data.duty, booked=Said(stamp, data))]
        case events.DutyCancelled():
            return [DutyFact(data.duty, cancelled=Said(stamp, None))]
        case events.SheetMapped():
            parts = {"columns": data.columns, "codes": data.codes, "nurses": data.nurses}
            mapped = (kinds.Mapped(data.sheet, part, *pair) for part in parts for pair in parts[part].items())
            return [kinds.MappingFact(Said(stamp, one)) for one in mapped]
        case events.RosterRequested():
            return [kinds.RequestFact(Said(stamp, data))]
    return []
