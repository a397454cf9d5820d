"""The settings of a ward with its own shifts. docs/own-shifts.md says what each does."""

from collections.abc import Iterator
from datetime import time
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from ._values import MAX_NURSES, MAX_SHIFTS, Clock, Code, Date, Incoming, Text, Weekday, either

Value = TypeVar("Value")
Headcount = Annotated[int, Field(ge=0, le=MAX_NURSES)]


def _minutes(clock: time) -> int:
    return 60 * clock.hour + clock.minute


class OwnShift(Incoming):
    """On the ward's wall clock. An end that is not after the start lies on the next date."""

    code: Code
    start: Clock
    end: Clock
    name: Text | None = None
    break_minutes: int = Field(default=0, ge=0)
    night: bool | None = None
    """By default, whether three of its hours lie between 23:00 and 06:00."""

    @property
    def span(self) -> range:
        """In minutes from the midnight before its start."""
        start, end = _minutes(self.start), _minutes(self.end)
        return range(start, end + 1440 * (end <= start))

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if self.break_minutes >= len(self.span):
            raise ValueError("break_minutes must be less than the shift's length")
        return self


class CoverLine(Incoming):
    """Counts the nurses on any of `shifts` who have any of `roles`; with no roles, everyone."""

    shifts: list[Code] = Field(min_length=1, max_length=MAX_SHIFTS)
    name: Text | None = None
    roles: list[Text] = Field(default=[], max_length=16)
    min: Headcount = 0
    ideal: Headcount | None = None
    max: Headcount | None = None
    weekdays: list[Weekday] | None = Field(default=None, min_length=1, max_length=7)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        given = [count for count in (self.min, self.ideal, self.max) if count is not None]
        if given != sorted(given):
            raise ValueError("min, ideal and max must not fall")
        return self


CoverLines = Annotated[list[CoverLine], Field(max_length=100)]


class PeriodLength(Incoming):
    """Some weeks (4 by default), or a calendar month."""

    weeks: int | None = Field(default=None, ge=1, le=8)
    months: Literal[1] | None = None
    starts_on: Date | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.weeks and self.months:
            raise ValueError("takes either weeks or months")
        return self


class Soft(Incoming, Generic[Value]):
    """A rule that may be missed, at `weight` for each unit. A weight of 0 switches it off."""

    limit: Value
    weight: int = Field(ge=0, le=10_000)


def _or_soft(plain: Any) -> BeforeValidator:
    return either(lambda value: isinstance(value, dict | Soft), Soft[plain], plain)


def _soft_for_each(value: object) -> object:
    """One weight may be given for all codes at once."""
    if isinstance(value, dict) and value.keys() == {"limit", "weight"} and isinstance(value["limit"], dict):
        return {code: value | {"limit": limit} for code, limit in value["limit"].items()}
    return value


_Rest = Annotated[float, Field(ge=0, le=120)]
_Hours = Annotated[float, Field(ge=0, le=1_000)]
_Run = Annotated[int, Field(ge=1, le=28)]
_Count = Annotated[int, Field(ge=0, le=56)]
_Weekends = Annotated[int, Field(ge=0, le=8)]
_Pairs = Annotated[list[Annotated[list[Code], Field(min_length=2, max_length=2)]], Field(max_length=MAX_SHIFTS**2)]

_RestRule = Annotated[_Rest | Soft[_Rest], _or_soft(_Rest)]
_HoursRule = Annotated[_Hours | Soft[_Hours], _or_soft(_Hours)]
_RunRule = Annotated[_Run | Soft[_Run], _or_soft(_Run)]
_CountRule = Annotated[_Count | Soft[_Count], _or_soft(_Count)]
_WeekendsRule = Annotated[_Weekends | Soft[_Weekends], _or_soft(_Weekends)]
_Switch = Annotated[bool | Soft[bool], _or_soft(bool)]
_RunsByCode = Annotated[dict[Code, _RunRule], Field(max_length=MAX_SHIFTS), BeforeValidator(_soft_for_each)]
_CountsByCode = Annotated[dict[Code, _CountRule], Field(max_length=MAX_SHIFTS), BeforeValidator(_soft_for_each)]


class Rules(Incoming):
    """A plain value is hard. What is not given comes from the ward's rules, and then from the preset."""

    preset: Literal["eu", "nhs", "germany", "none"] | None = None
    min_rest_hours: _RestRule | None = None
    weekly_rest_hours: _RestRule | None = None
    rest_after_nights_hours: _RestRule | None = None
    max_consecutive_days: _RunRule | None = None
    min_consecutive_days: _RunRule | None = None
    min_consecutive_off: _RunRule | None = None
    max_consecutive_off: _RunRule | None = None
    max_consecutive: _RunsByCode = {}
    min_consecutive: _RunsByCode = {}
    forbidden: Annotated[_Pairs | Soft[_Pairs], _or_soft(_Pairs)] | None = None
    max_week_hours: _HoursRule | None = None
    max_shifts: _CountsByCode = {}
    max_weekends: _WeekendsRule | None = None
    max_consecutive_weekends: _WeekendsRule | None = None
    whole_weekends: _Switch | None = None
    forward_rotation: _Switch | None = None
    hours_tolerance: _HoursRule | None = None

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        pairs: dict[str, tuple[object, object]] = {
            "consecutive_days": (self.min_consecutive_days, self.max_consecutive_days),
            "consecutive_off": (self.min_consecutive_off, self.max_consecutive_off),
        }
        for code, least in self.min_consecutive.items():
            pairs[f"consecutive.{code}"] = least, self.max_consecutive.get(code)
        for name, (lower, upper) in pairs.items():
            if isinstance(lower, int) and isinstance(upper, int) and lower > upper:
                raise ValueError(f"min_{name} is above max_{name}")
        return self


class HoursContract(Incoming):
    """Hours in a week."""

    hours: float = Field(ge=0, le=100)


Country = Annotated[str, Field(pattern=r"^[A-Z]{2}(-[A-Z0-9]{1,4})?$")]
_Dates = Annotated[list[Date], Field(max_length=1_000)]
Holidays = Annotated[Country | _Dates, either(lambda value: isinstance(value, str), Country, _Dates)]


def codes_in_rules(rules: Rules) -> Iterator[tuple[str, str]]:
    """Each code, after the field that names it."""
    for name in ("max_consecutive", "min_consecutive", "max_shifts"):
        yield from ((f"rules.{name}", code) for code in getattr(rules, name))
    pairs = rules.forbidden.limit if isinstance(rules.forbidden, Soft) else rules.forbidden
    yield from ((f"rules.forbidden[{at}]", code) for at, pair in enumerate(pairs or ()) for code in pair)


def codes_in_cover(cover: list[CoverLine]) -> Iterator[tuple[str, str]]:
    return ((f"cover[{at}].shifts", code) for at, line in enumerate(cover) for code in line.shifts)


def unknown_code(code: str, known: list[str]) -> str:
    return f"{code} is not one of the ward's shifts ({', '.join(known)})"
