"""The rules of a ward with its own shifts, or of one nurse. docs/rules.md says what each does."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from ._values import DAY_OFF, MAX_SHIFTS, CodeOrGroup, Date, Id, Incoming, Weekday, either, fault_in

Value = TypeVar("Value")
_MOST_ITEMS = 30
_MOST_BY_SHIFT = 2 * MAX_SHIFTS
_MOST_COLLEAGUES = 20
_HOLD_CODES = "shifts", "limit", "never", "after", "comes", "cells"
_Weight = Annotated[int, Field(ge=0, le=10_000)]


class Soft(Incoming, Generic[Value]):
    """A rule that may be missed, at `weight` for each unit. A weight of 0 switches it off."""

    limit: Value
    weight: _Weight


def _or_soft(plain: Any) -> BeforeValidator:
    return either(lambda value: isinstance(value, dict | Soft), Soft[plain], plain)


def _soft_for_each(value: object) -> object:
    """One weight may be given for all codes, or all items, at once."""
    if isinstance(value, dict) and value.keys() == {"limit", "weight"}:
        if isinstance(value["limit"], dict):
            return {code: value | {"limit": limit} for code, limit in value["limit"].items()}
        if isinstance(value["limit"], list):
            return [value | {"limit": item} for item in value["limit"]]
    return value


_Rest = Annotated[float, Field(ge=0, le=120)]
_Hours = Annotated[float, Field(ge=0, le=1_000)]
_Run = Annotated[int, Field(ge=1, le=28)]
_Count = Annotated[int, Field(ge=0, le=56)]
_Weekends = Annotated[int, Field(ge=0, le=8)]
_Pair = Annotated[list[CodeOrGroup], Field(min_length=2, max_length=2)]
_Pairs = Annotated[list[_Pair], Field(max_length=MAX_SHIFTS**2)]

_RestRule = Annotated[_Rest | Soft[_Rest], _or_soft(_Rest)]
_HoursRule = Annotated[_Hours | Soft[_Hours], _or_soft(_Hours)]
_RunRule = Annotated[_Run | Soft[_Run], _or_soft(_Run)]
_CountRule = Annotated[_Count | Soft[_Count], _or_soft(_Count)]
_WeekendsRule = Annotated[_Weekends | Soft[_Weekends], _or_soft(_Weekends)]
_Switch = Annotated[bool | Soft[bool], _or_soft(bool)]
_ForEach = BeforeValidator(_soft_for_each)
_RunsByCode = Annotated[dict[CodeOrGroup, _RunRule], Field(max_length=_MOST_BY_SHIFT), _ForEach]
_CountsByCode = Annotated[dict[CodeOrGroup, _CountRule], Field(max_length=_MOST_BY_SHIFT), _ForEach]
_SharedShift = Annotated[CodeOrGroup | Soft[CodeOrGroup], _or_soft(CodeOrGroup)]
_Colleague = Annotated[Id | Soft[Id], _or_soft(Id)]


class _Item(Incoming):
    """It is hard unless it has a `weight`."""

    weight: _Weight | None = None


class CountRule(_Item):
    """Limits her shifts, hours or weekends: in the period, in each block of `per_weeks`, or `in_any_days` running."""

    of: Literal["shifts", "hours", "weekends"] = "shifts"
    shifts: list[CodeOrGroup] = Field(default=[], max_length=_MOST_BY_SHIFT)
    weekdays: list[Weekday] = Field(default=[], max_length=7)
    per_weeks: int | None = Field(default=None, ge=1, le=8)
    in_any_days: int | None = Field(default=None, ge=1, le=56)
    min: _Hours | None = None
    max: _Hours | None = None

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        if self.min is None and self.max is None:
            raise fault_in("max", "is required, unless there is a min")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise fault_in("min", "is above max")
        for field, limit in (("min", self.min), ("max", self.max)):
            if self.of != "hours" and limit and limit % 1:
                raise fault_in(field, f"must be a whole number of {self.of}")
        if self.per_weeks and self.in_any_days:
            raise fault_in("per_weeks", "cannot be given together with in_any_days")
        if self.of == "weekends" and self.weekdays and {"saturday", "sunday"}.isdisjoint(self.weekdays):
            raise fault_in("weekdays", "must include Saturday or Sunday, to count weekends")
        return self


class SequenceRule(_Item):
    """Dates running that `never` occur, or what `comes` on the date `after` some."""

    never: list[CodeOrGroup] | None = Field(default=None, min_length=2, max_length=5)
    after: list[CodeOrGroup] | None = Field(default=None, min_length=1, max_length=5)
    comes: CodeOrGroup | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.never and (self.after or self.comes):
            raise fault_in("never", "cannot be given together with after or comes")
        if not self.never and not (self.after and self.comes):
            raise fault_in("comes" if self.after else "after" if self.comes else "never", "is required")
        return self


class PatternRule(_Item):
    """Cells that repeat from `starts_on`. `*` is free."""

    starts_on: Date
    cells: list[CodeOrGroup] = Field(min_length=1, max_length=26 * 7)


class WithRule(_Item):
    """On at least this `share` of her shifts, one of the `nurses` works the same shift."""

    nurses: list[Id] = Field(min_length=1, max_length=_MOST_COLLEAGUES)
    share: float = Field(default=1, gt=0, le=1)


class AverageRule(_Item):
    """Her hours a week, on average over `weeks`."""

    limit: float = Field(default=48, ge=1, le=168)
    weeks: int = Field(default=17, ge=1, le=52)


class RestAfterRunRule(_Item):
    """The `hours` of rest after a `run` of so many long shifts."""

    run: int = Field(default=5, ge=1, le=7)
    hours: _Rest = 48


def _as_limit(value: object) -> object:
    return {"limit": value} if isinstance(value, int | float) and not isinstance(value, bool) else value


class StrainRule(Incoming, Generic[Value]):
    """What is left out stays as it is for that strain. A `weight` of 0 switches it off."""

    limit: Value | None = None
    weight: _Weight | None = None


def _or_strain(plain: Any) -> BeforeValidator:
    return either(lambda value: isinstance(value, dict | StrainRule), StrainRule[plain], plain)


_RunStrain = Annotated[_Run | StrainRule[_Run], _or_strain(_Run)]
_RestStrain = Annotated[_Rest | StrainRule[_Rest], _or_strain(_Rest)]
_HoursStrain = Annotated[_Hours | StrainRule[_Hours], _or_strain(_Hours)]


class HeavyStrain(Incoming):
    """The planner lists a bank shift before it gives anyone one of these. A plain value makes it a hard rule."""

    long_shifts_running: _RunStrain | None = None
    nights_running: _RunStrain | None = None
    hours_between_days_off: _HoursStrain | None = None
    hours_in_seven_dates: _HoursStrain | None = None
    rest_after_nights: _RestStrain | None = None
    weekends_running: Annotated[_Weekends | StrainRule[_Weekends], _or_strain(_Weekends)] | None = None


class LightStrain(Incoming):
    """These rank below cover and strong wishes. A plain value makes it a hard rule."""

    long_shifts_running: _RunStrain | None = None
    nights_running: _RunStrain | None = None
    rest_after_nights: _RestStrain | None = None
    long_day_into_night: Annotated[bool | StrainRule[bool], _or_strain(bool)] | None = None
    days_off_running: _RunStrain | None = None
    tied_days_running: _RunStrain | None = None
    week_from_contract: _HoursStrain | None = None


class Rules(Incoming):
    """A plain value is hard. What is not given comes from the ward's rules, and then from the preset."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    preset: Literal["eu", "nhs", "germany", "none"] | None = None
    min_rest_hours: _RestRule | None = None
    weekly_rest_hours: _RestRule | None = None
    rest_after_nights_hours: _RestRule | None = None
    rest_after_long_shifts: RestAfterRunRule | None = None
    max_consecutive_days: _RunRule | None = None
    min_consecutive_days: _RunRule | None = None
    min_consecutive_off: _RunRule | None = None
    max_consecutive_off: _RunRule | None = None
    max_consecutive: _RunsByCode = {}
    min_consecutive: _RunsByCode = {}
    forbidden: Annotated[_Pairs | Soft[_Pairs], _or_soft(_Pairs)] | None = None
    max_week_hours: _HoursRule | None = None
    max_average_hours: Annotated[AverageRule, BeforeValidator(_as_limit)] | None = None
    max_shifts: _CountsByCode = {}
    max_weekends: _WeekendsRule | None = None
    max_consecutive_weekends: _WeekendsRule | None = None
    whole_weekends: _Switch | None = None
    forward_rotation: _Switch | None = None
    hours_tolerance: _HoursRule | None = None
    counts: list[CountRule] = Field(default=[], max_length=_MOST_ITEMS)
    sequences: list[SequenceRule] = Field(default=[], max_length=_MOST_ITEMS)
    share_evenly: Annotated[list[_SharedShift], Field(max_length=8), _ForEach] = []
    pattern: PatternRule | None = None
    apart_from: Annotated[list[_Colleague], Field(max_length=_MOST_COLLEAGUES), _ForEach] = []
    with_: WithRule | None = Field(default=None, alias="with")
    heavy_strain: HeavyStrain | None = None
    light_strain: LightStrain | None = None
    allow_heavy_strain: bool | None = None
    """Then a heavy strain is given where it saves a bank shift."""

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
        is_firm = self.with_ and self.with_.weight is None
        if self.with_ and is_firm and all(nurse in self.apart_from for nurse in self.with_.nurses):
            raise fault_in("with.nurses", "names only colleagues from whom she is kept apart")
        return self


def _plain(item: str | Soft[str]) -> str:
    return item.limit if isinstance(item, Soft) else item


def codes_in_rules(rules: Rules) -> Iterator[tuple[str, str]]:
    """Each code or group, after the field that names it."""
    for name in ("max_consecutive", "min_consecutive", "max_shifts"):
        yield from ((f"rules.{name}", code) for code in getattr(rules, name))
    for at, count in enumerate(rules.counts):
        yield from ((f"rules.counts[{at}].shifts", code) for code in count.shifts)
    yield from (("rules.share_evenly", _plain(item)) for item in rules.share_evenly)

    pairs = rules.forbidden.limit if isinstance(rules.forbidden, Soft) else rules.forbidden
    cells = {f"rules.forbidden[{at}]": pair for at, pair in enumerate(pairs or ())}
    for at, sequence in enumerate(rules.sequences):
        cells[f"rules.sequences[{at}].never"] = sequence.never or []
        cells[f"rules.sequences[{at}].after"] = sequence.after or []
        cells[f"rules.sequences[{at}].comes"] = [sequence.comes] if sequence.comes else []
    if rules.pattern:
        cells["rules.pattern.cells"] = [cell for cell in rules.pattern.cells if cell != "*"]
    for field, words in cells.items():
        yield from ((field, word) for word in words if word != DAY_OFF)


def with_new_codes(rules: Rules, renames: Mapping[str, str]) -> Rules:
    """`renames` has the new code for each old one."""
    if not any(code in renames for _, code in codes_in_rules(rules)):
        return rules

    def renamed(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: renamed(one) if name in _HOLD_CODES else one for name, one in value.items()}
        if isinstance(value, list):
            return list(map(renamed, value))
        return renames.get(value, value) if isinstance(value, str) else value

    told = rules.model_dump(mode="json", exclude_defaults=True)
    for name in told.keys() & {"counts", "share_evenly", "forbidden", "sequences", "pattern"}:
        told[name] = renamed(told[name])
    for name in told.keys() & {"max_consecutive", "min_consecutive", "max_shifts"}:
        told[name] = {renames.get(code, code): limit for code, limit in told[name].items()}
    return Rules.model_validate(told)


def nurses_in_rules(rules: Rules) -> Iterator[tuple[str, str]]:
    """Each colleague, after the field that names her."""
    yield from (("rules.apart_from", _plain(item)) for item in rules.apart_from)
    if rules.with_:
        yield from (("rules.with.nurses", nurse) for nurse in rules.with_.nurses)
