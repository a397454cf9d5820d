"""The settings of a ward with its own shifts. docs/own-shifts.md says what each does."""

from collections.abc import Iterable, Iterator
from datetime import time
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ._hours import DAY_MINUTES, OnCall, minutes_between, minutes_into_day
from ._values import (
    LONGEST_CODE,
    MAX_NURSES,
    MAX_SHIFTS,
    Clock,
    Code,
    CodeOrGroup,
    Date,
    GroupName,
    Incoming,
    Text,
    Weekday,
    either,
    fault_in,
)

Headcount = Annotated[int, Field(ge=0, le=MAX_NURSES)]
_MOST_HOURS = {"week": 100, "month": 435}


class OwnShift(Incoming):
    """On the ward's wall clock. An end that is not after the start lies on the next date.

    With no `start` and `end`, it is stand-by alone.
    """

    code: Code
    start: Clock | None = None
    end: Clock | None = None
    name: Text | None = None
    break_minutes: int = Field(default=0, ge=0)
    night: bool | None = None
    """By default, whether three of its hours lie between 23:00 and 06:00."""
    roles: list[Text] = Field(default=[], max_length=16)
    """If there are any, only those who have one are given the shift."""
    renamed_from: Code | None = None
    """The code that it had. Rosters, rules, wishes and pins that name that code follow it."""

    on_call: OnCall | None = None

    @property
    def clocks(self) -> tuple[time, time]:
        """Its start and its end, or those of stand-by alone."""
        if self.start and self.end:
            return self.start, self.end
        assert self.on_call
        assert self.on_call.from_
        return self.on_call.from_, self.on_call.until

    @property
    def span(self) -> range:
        """In minutes from the midnight before its start."""
        start = minutes_into_day(self.clocks[0])
        return range(start, start + minutes_between(*self.clocks))

    @property
    def span_with_stand_by(self) -> range:
        if self.on_call and self.end:
            return range(self.span.start, self.span.stop + minutes_between(self.end, self.on_call.until))
        return self.span

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if self.on_call and self.on_call.from_:
            if self.start or self.end:
                raise fault_in("on_call.from", "is for stand-by alone; leave it out, or leave out start and end")
            if self.break_minutes:
                raise fault_in("break_minutes", "cannot be given for stand-by alone")
        elif not self.start or not self.end:
            raise fault_in("end" if self.start else "start", "is required")
        if self.break_minutes >= len(self.span):
            raise ValueError("break_minutes must be less than the shift's length")
        if self.span_with_stand_by.stop > 2 * DAY_MINUTES:
            raise fault_in("on_call.until", "must be on the date after the shift's start at the latest")
        return self


class CoverLine(Incoming):
    """Counts the nurses on any of `shifts` who have any of `roles`; with no roles, everyone."""

    shifts: list[CodeOrGroup] = Field(min_length=1, max_length=MAX_SHIFTS)
    name: Text | None = None
    roles: list[Text] = Field(default=[], max_length=16)
    min: Headcount = 0
    ideal: Headcount | None = None
    max: Headcount | None = None
    weekdays: list[Weekday] | None = Field(default=None, min_length=1, max_length=7)
    max_is_hard: bool = False
    gap_weight: float | None = Field(default=None, ge=0.25, le=10)
    """What a bank shift on this line weighs against one on another. By default 1, and a little more by night."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        given = [count for count in (self.min, self.ideal, self.max) if count is not None]
        if given != sorted(given):
            raise ValueError("min, ideal and max must not fall")
        if self.max_is_hard and self.max is None:
            raise fault_in("max_is_hard", "needs a max")
        return self


CoverLines = Annotated[list[CoverLine], Field(max_length=100)]
Groups = Annotated[
    dict[GroupName, Annotated[list[Code], Field(min_length=1, max_length=MAX_SHIFTS)]], Field(max_length=MAX_SHIFTS)
]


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


class HoursContract(Incoming):
    """Hours in a week, or in a calendar month."""

    hours: float = Field(ge=0, le=_MOST_HOURS["month"])
    per: Literal["week", "month"] = "week"

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.hours > _MOST_HOURS[self.per]:
            raise fault_in("hours", f"must be less than or equal to {_MOST_HOURS[self.per]} in a {self.per}")
        return self


Country = Annotated[str, Field(pattern=r"^[A-Z]{2}(-[A-Z0-9]{1,4})?$")]
Dates = Annotated[list[Date], Field(max_length=1_000)]
Holidays = Annotated[Country | Dates, either(lambda value: isinstance(value, str), Country, Dates)]


def codes_in_cover(cover: list[CoverLine]) -> Iterator[tuple[str, str]]:
    return ((f"cover[{at}].shifts", code) for at, line in enumerate(cover) for code in line.shifts)


def unknown_code(code: str, known: list[str], groups: Iterable[str] = ()) -> str:
    if len(code) > LONGEST_CODE:
        return f"{code} is not one of the ward's groups of shifts ({', '.join(groups)})"
    return f"{code} is not one of the ward's shifts ({', '.join(known)})"
