"""The data of the events that Wardrota takes in."""

from datetime import date
from typing import ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ._values import (
    MAX_ABSENCE_YEARS,
    MAX_NURSES,
    Date,
    Grade,
    Id,
    Incoming,
    Line,
    Shift,
    Text,
    Weekday,
    WishShift,
    Zone,
)
from ._ward import Contract, Demand, Policy, ShiftTimes


class StaffingData(Incoming):
    event_name: ClassVar[str]
    ward: Id


class WardConfigured(StaffingData):
    """A ward's settings, whole. The latest replaces the earlier."""

    event_name = "ward.configured"
    timezone: Zone
    demand: Demand
    name: Text | None = None
    week_starts_on: Weekday = "sunday"
    demand_by_weekday: dict[Weekday, Demand] = {}
    shift_times: ShiftTimes = ShiftTimes()
    policy: Policy = Policy()

    @model_validator(mode="after")
    def _same_grades(self) -> Self:
        if any(len(demand.night) != len(self.demand.night) for demand in self.demand_by_weekday.values()):
            raise ValueError("demand_by_weekday must have as many grades as demand")
        return self


class NurseUpdated(StaffingData):
    """A nurse's grade and contract, from `valid_from` on."""

    event_name = "nurse.updated"
    nurse: Id
    grade: Grade
    contract: Contract
    name: Text | None = None
    prefers: Literal["days", "nights"] | None = None
    head: bool = False
    teams: list[Text] = Field(default=[], max_length=16)
    valid_from: Date | None = None


class NurseJoined(StaffingData):
    """A nurse's first day on the ward."""

    event_name = "nurse.joined"
    nurse: Id
    first_day: Date


class NurseLeft(StaffingData):
    """A nurse's last day on the ward."""

    event_name = "nurse.left"
    nurse: Id
    last_day: Date


class _Absence(StaffingData):
    absence: Text
    nurse: Id
    first_day: Date
    last_day: Date | None

    @field_validator("last_day")
    @classmethod
    def _possible(cls, last_day: date | None, info: ValidationInfo) -> date | None:
        if last_day and (first_day := info.data.get("first_day")):
            if last_day < first_day:
                raise ValueError("is before first_day")
            if (last_day.year - MAX_ABSENCE_YEARS, last_day.month, last_day.day) > first_day.timetuple()[:3]:
                raise ValueError(f"is more than {MAX_ABSENCE_YEARS} years after first_day, the limit for one absence")
        return last_day


class SicknessReported(_Absence):
    """A sickness, or its new dates. With `last_day` null it lasts until further notice."""

    event_name = "sickness.reported"


class LeaveBooked(_Absence):
    """Leave, or its new dates."""

    event_name = "leave.booked"
    last_day: Date
    kind: Literal["annual", "training", "unavailable"] = "annual"


class AbsenceCancelled(StaffingData):
    """Withdraws a sickness or leave."""

    event_name = "absence.cancelled"
    absence: Text


class Wish(Incoming):
    """A wish not to work. Strength 0 withdraws it."""

    date: Date
    shift: WishShift
    strength: int = Field(ge=0, le=4)


class WishesChanged(StaffingData):
    """New, changed or withdrawn wishes. Those not named stay."""

    event_name = "wishes.changed"
    nurse: Id
    wishes: list[Wish] = Field(max_length=2_000)


class DemandChanged(StaffingData):
    """The demand of one date. Null returns to the usual."""

    event_name = "demand.changed"
    date: Date
    demand: Demand | None


class ShiftPinned(StaffingData):
    """A shift or a day off agreed with the nurse. Null unpins; `extra` comes on top of the shifts due."""

    event_name = "shift.pinned"
    nurse: Id
    date: Date
    shift: Literal["early", "late", "night", "off"] | None
    extra: bool = False


class BankBooked(StaffingData):
    """Bank staff who count as cover. A count of 0 cancels."""

    event_name = "bank.booked"
    booking: Text
    date: Date
    shift: Shift
    grade: Grade
    count: int = Field(ge=0, le=MAX_NURSES)


class PenaltyAdjusted(StaffingData):
    """The manager's penalty for one nurse and pattern (seven days, then seven nights). Null withdraws it."""

    event_name = "penalty.adjusted"
    nurse: Id
    week: Date
    pattern: str = Field(pattern=r"^[01]{14}$")
    penalty: int | None = Field(ge=0, le=100)


class WeekWorked(StaffingData):
    """What nurses really worked in the seven dates from `week`."""

    event_name = "week.worked"
    week: Date
    shifts: dict[Id, Line] = Field(max_length=2 * MAX_NURSES)


class RosterRequested(StaffingData):
    """Asks for a proposal for the week that holds the date `week`."""

    event_name = "roster.requested"
    week: Date
    from_scratch: bool = False


class ProposalAccepted(StaffingData):
    """Makes an option the week's roster."""

    event_name = "proposal.accepted"
    proposal: Text
    option: int = Field(ge=1, le=1_000)
    by: Text | None = None


INCOMING: tuple[type[StaffingData], ...] = (
    WardConfigured,
    NurseUpdated,
    NurseJoined,
    NurseLeft,
    SicknessReported,
    LeaveBooked,
    AbsenceCancelled,
    WishesChanged,
    DemandChanged,
    ShiftPinned,
    BankBooked,
    PenaltyAdjusted,
    WeekWorked,
    RosterRequested,
    ProposalAccepted,
)
