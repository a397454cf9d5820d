"""The data of the events that Wardrota takes in."""

from datetime import date
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from ._hours import Counting, minutes_between
from ._own_shifts import (
    CoverLines,
    Dates,
    Groups,
    Holidays,
    HoursContract,
    OwnShift,
    PeriodLength,
    codes_in_cover,
    unknown_code,
)
from ._round import Round
from ._rules import Rules, codes_in_rules, nurses_in_rules
from ._values import (
    BUILT_IN_GROUPS,
    EMAIL_PATTERN,
    LANGUAGE_PATTERN,
    MAX_ABSENCE_YEARS,
    MAX_NURSES,
    MAX_SHIFTS,
    PHONE_PATTERN,
    Clock,
    Code,
    Date,
    Grade,
    Id,
    Incoming,
    Line,
    Shift,
    Text,
    Weekday,
    Wished,
    Zone,
    either,
    fault_in,
    word_or_code,
)
from ._ward import Contract, Demand, Policy, ShiftTimes

_NO_RULES = Rules()


@cache
def _default(model: type[Incoming], field: str) -> object:
    return model.model_fields[field].get_default(call_default_factory=True)


def _refuse_given(data: Incoming, fields: tuple[str, ...], cause: str) -> None:
    for field in fields:
        if field in data.model_fields_set and getattr(data, field) != _default(type(data), field):
            raise fault_in(field, cause)


class StaffingData(Incoming):
    event_name: ClassVar[str]
    version: ClassVar[int] = 1
    ward: Id


class WardConfigured(StaffingData):
    """A ward's settings, whole: either `shifts` and `cover`, or the thesis's `demand`."""

    event_name = "ward.configured"
    timezone: Zone
    demand: Demand | None = None
    name: Text | None = None
    week_starts_on: Weekday = "sunday"
    demand_by_weekday: dict[Weekday, Demand] = {}
    shift_times: ShiftTimes = ShiftTimes()
    policy: Policy = Policy()
    shifts: list[OwnShift] = Field(default=[], max_length=MAX_SHIFTS)
    cover: CoverLines | None = None
    rules: Rules = Rules()
    period: PeriodLength = PeriodLength()
    holidays: Holidays = []
    holidays_added: Dates = []
    holidays_removed: Dates = []
    groups: Groups = {}
    rules_from: Date | None = None
    """Before this date, the earlier `rules` stand."""
    hours: Counting = Counting()
    round: Round | None = Field(default=None, exclude_if=lambda value: value is None)
    language: str | None = Field(default=None, pattern=LANGUAGE_PATTERN, exclude_if=lambda value: value is None)
    """Of its pages and notices, such as "de". With none, pages follow the browser, and notices are in English."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.shifts:
            return self._own_shifts()
        if self.demand is None:
            raise fault_in("demand" if self.cover is None else "shifts", "is required")
        fields = "cover", "rules", "period", "holidays", "holidays_added", "holidays_removed", "groups", "rules_from"
        _refuse_given(self, (*fields, "hours", "round"), "needs shifts, in place of demand")
        if any(len(demand.night) != len(self.demand.night) for demand in self.demand_by_weekday.values()):
            raise ValueError("demand_by_weekday must have as many grades as demand")
        return self

    def _own_shifts(self) -> Self:
        _refuse_given(self, ("demand", "demand_by_weekday", "shift_times"), "cannot be given together with shifts")
        for field in ("min_rest_hours", "max_consecutive_days"):
            if getattr(self.policy, field) != getattr(Policy(), field):
                raise fault_in(f"policy.{field}", "belongs in rules, for a ward with its own shifts")
        if self.cover is None:
            raise fault_in("cover", "is required")
        codes = [shift.code for shift in self.shifts]
        for at, code in enumerate(codes):
            if code in codes[:at]:
                raise fault_in(f"shifts[{at}].code", f"{code} is there twice")
        renamed = [shift.renamed_from for shift in self.shifts]
        for at, old in enumerate(renamed):
            if old and (old in codes or old in renamed[:at]):
                cause = "is still the code of a shift" if old in codes else "can get only one new code"
                raise fault_in(f"shifts[{at}].renamed_from", f"{old} {cause}")
        for name, members in self.groups.items():
            if unknown := [code for code in members if code not in codes]:
                raise fault_in(f"groups.{name}", unknown_code(unknown[0], codes))
        rules = self.rules
        for field, value in (("pattern", rules.pattern), ("apart_from", rules.apart_from), ("with", rules.with_)):
            if value:
                raise fault_in(f"rules.{field}", "belongs in the rules of one nurse")
        groups = [*BUILT_IN_GROUPS, *self.groups]
        for field, code in (*codes_in_cover(self.cover), *codes_in_rules(rules)):
            if code not in codes and code not in groups:
                raise fault_in(field, unknown_code(code, codes, groups))
        return self


def _is_in_hours(contract: object) -> bool:
    return isinstance(contract, HoursContract) or (isinstance(contract, dict) and "hours" in contract)


class NurseUpdated(StaffingData):
    """A nurse's terms from `valid_from` on: roles and a contract in hours, or a grade and a contract in shifts."""

    event_name = "nurse.updated"
    nurse: Id
    grade: Grade | None = None
    contract: Annotated[Contract | HoursContract, either(_is_in_hours, HoursContract, Contract)]
    name: Text | None = None
    prefers: Literal["days", "nights"] | None = None
    head: bool = False
    teams: list[Text] = Field(default=[], max_length=16)
    valid_from: Date | None = None
    roles: list[Text] = Field(default=[], max_length=16)
    rules: Rules = Field(default_factory=lambda: _NO_RULES)  # a plain default would be copied for every nurse
    opening_balance_hours: float | None = Field(default=None, ge=-1_000, le=1_000)
    supernumerary_until: Date | None = None
    leave_hours: float | None = Field(default=None, ge=0, le=5_000)
    """Her annual leave in one leave year."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if isinstance(self.contract, HoursContract):
            _refuse_given(self, ("grade", "head", "teams"), "cannot be given with a contract in hours; use roles")
            for field, colleague in nurses_in_rules(self.rules):
                if colleague == self.nurse:
                    raise fault_in(field, "must name other nurses, not herself")
        elif self.grade is None:
            raise fault_in("grade", "is required")
        else:
            fields = "roles", "rules", "opening_balance_hours", "supernumerary_until", "leave_hours"
            _refuse_given(self, fields, "needs a contract in hours")
        return self


class NurseJoined(StaffingData):
    """A nurse's first day on the ward, or her first after a break."""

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
    from_noon: bool = False
    """She can still work the morning of `first_day`."""
    until_noon: bool = False
    """She can work again from noon on `last_day`."""
    keeps_night_before: bool = False
    """She still works a shift that starts before `first_day` and runs into it."""

    @model_validator(mode="after")
    def _lasts(self) -> Self:
        if self.until_noon and (self.last_day is None or (self.from_noon and self.last_day == self.first_day)):
            raise fault_in("until_noon", "would end it as it begins" if self.last_day else "needs a last_day")
        return self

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


class LeaveDates(_Absence):
    last_day: Date
    kind: Literal["annual", "training", "unavailable"] = "annual"


class LeaveBooked(LeaveDates):
    """Leave, or its new dates."""

    event_name = "leave.booked"

    hours: float | None = Field(default=None, ge=0, le=10_000)
    """Its whole credit, in place of the ward's way of counting."""

    @model_validator(mode="after")
    def _can_credit(self) -> Self:
        if self.hours and self.kind == "unavailable":
            raise fault_in("hours", "cannot be given for the kind unavailable, which credits none")
        if self.hours and self.hours > 24 * ((self.last_day - self.first_day).days + 1):
            raise fault_in("hours", "must be at most 24 for each of its dates")
        return self


class AbsenceCancelled(StaffingData):
    """Withdraws a sickness or leave."""

    event_name = "absence.cancelled"
    absence: Text


class Wish(Incoming):
    """A wish not to work, or with `want` to work, on a `date` or every `weekday`. Strength 0 withdraws it."""

    date: Date | None = None
    shift: Wished
    strength: int = Field(ge=0, le=4)
    want: bool = False
    weekday: Weekday | None = None

    @model_validator(mode="after")
    def _one_time(self) -> Self:
        if (self.date is None) == (self.weekday is None):
            raise fault_in("date", "cannot be given together with weekday" if self.date else "is required")
        return self


class WishesChanged(StaffingData):
    """New, changed or withdrawn wishes. Those not named stay."""

    event_name = "wishes.changed"
    nurse: Id
    wishes: list[Wish] = Field(max_length=2_000)


class WishesCompleted(StaffingData):
    """A nurse has no wishes, or no more, for the period that holds `date`."""

    event_name = "wishes.completed"

    nurse: Id
    date: Date


class ContactChanged(StaffingData):
    """How a nurse is reached. A field that is left out stays as it is, and null removes it."""

    event_name = "contact.changed"

    nurse: Id
    email: str | None = Field(default=None, max_length=254, pattern=EMAIL_PATTERN)
    phone: str | None = Field(default=None, pattern=PHONE_PATTERN)

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.model_fields_set & {"email", "phone"}:
            raise fault_in("email", "is required, unless phone is given")
        return self

    @model_serializer(mode="wrap")
    def _only_what_was_said(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {name: value for name, value in serialize(self).items() if name in self.model_fields_set}


class DemandChanged(StaffingData):
    """The `demand`, or all the `cover`, of one date. Null returns to the usual."""

    event_name = "demand.changed"
    date: Date
    demand: Demand | None = None
    cover: CoverLines | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if not self.model_fields_set & {"demand", "cover"}:
            raise fault_in("demand", "is required")
        if self.demand and self.cover is not None:
            raise fault_in("demand", "cannot be given together with cover")
        return self


class ShiftPinned(StaffingData):
    """A shift or a day off agreed with the nurse. Null unpins; `extra` comes on top of the shifts due."""

    event_name = "shift.pinned"
    nurse: Id
    date: Date
    shift: Annotated[str, word_or_code(*get_args(Shift), "off")] | None
    extra: bool = False


class BankBooked(StaffingData):
    """Bank staff who count as cover. A count of 0 cancels."""

    event_name = "bank.booked"
    booking: Text
    date: Date
    shift: Annotated[str, word_or_code(*get_args(Shift))]
    grade: Grade | None = None
    count: int = Field(ge=0, le=MAX_NURSES)
    role: Text | None = None
    roles: list[Text] = Field(default=[], max_length=16)
    """Each of them has all of these, and `role` too."""
    name: Text | None = None
    agency: Text | None = None
    """With none, they are the hospital's own bank staff."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.grade and (self.role or self.roles):
            raise fault_in("grade", f"cannot be given together with {'role' if self.role else 'roles'}")
        return self


class PenaltyAdjusted(StaffingData):
    """The manager's penalty for one nurse and pattern (seven days, then seven nights). Null withdraws it."""

    event_name = "penalty.adjusted"
    nurse: Id
    week: Date
    pattern: str = Field(pattern=r"^[01]{14}$")
    penalty: int | None = Field(ge=0, le=100)


_Cells = Annotated[list[Code | None], Field(min_length=7, max_length=7)]
_Week = Annotated[Line | _Cells, either(lambda week: isinstance(week, list), _Cells, Line)]


class WeekWorked(StaffingData):
    """What nurses really worked in the seven dates from `week`, or in the first `days` of them."""

    event_name = "week.worked"
    week: Date
    shifts: dict[Id, _Week] = Field(max_length=2 * MAX_NURSES)
    days: int = Field(default=7, ge=1, le=7)


class ShiftWorked(StaffingData):
    """What a nurse really worked on one date. Times and a break that are left out are those of the shift."""

    event_name = "shift.worked"

    nurse: Id
    date: Date
    shift: Annotated[str, word_or_code("off")]
    start: Clock | None = None
    end: Clock | None = None
    break_minutes: int | None = Field(default=None, ge=0, le=24 * 60)

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if self.shift == "off":
            _refuse_given(self, ("start", "end", "break_minutes"), "cannot be given for a day off")
        if self.start and self.end and (self.break_minutes or 0) >= minutes_between(self.start, self.end):
            raise fault_in("break_minutes", "must be less than the time from start to end")
        return self


class DutyBooked(StaffingData):
    """Work that is not on the ward's cover, or its new times. An end before the start lies on the next date."""

    event_name = "duty.booked"

    duty: Text
    nurse: Id
    date: Date
    start: Clock
    end: Clock
    break_minutes: int = Field(default=0, ge=0)
    kind: Literal["training", "office", "elsewhere", "other"] = "other"

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if self.start == self.end:
            raise fault_in("end", "must differ from start")
        if self.break_minutes >= minutes_between(self.start, self.end):
            raise fault_in("break_minutes", "must be less than the time from start to end")
        return self


class DutyCancelled(StaffingData):
    """Withdraws a duty."""

    event_name = "duty.cancelled"

    duty: Text


class SheetMapped(StaffingData):
    """What the ward's own headings, codes and names mean in one kind of sheet. Null forgets one."""

    event_name = "sheet.mapped"
    sheet: Literal["staff", "wishes", "absences", "worked", "duties"]
    columns: dict[Text, Text | None] = Field(default={}, max_length=1_000)
    codes: dict[Text, Text | None] = Field(default={}, max_length=1_000)
    nurses: dict[Text, Text | None] = Field(default={}, max_length=1_000)


class RosterRequested(StaffingData):
    """Asks for a proposal for the week or period that holds the date `week`."""

    event_name = "roster.requested"
    week: Date
    from_scratch: bool = False
    compare: bool = False
    """Asks for the roster as it is, the best one within ten changed cells, and the best one from scratch."""


FACTS: tuple[type[StaffingData], ...] = (
    WardConfigured,
    NurseUpdated,
    NurseJoined,
    NurseLeft,
    SicknessReported,
    LeaveBooked,
    AbsenceCancelled,
    WishesChanged,
    WishesCompleted,
    ContactChanged,
    DemandChanged,
    ShiftPinned,
    BankBooked,
    PenaltyAdjusted,
    WeekWorked,
    ShiftWorked,
    DutyBooked,
    DutyCancelled,
    SheetMapped,
    RosterRequested,
)
