"""How a ward with its own shifts counts hours. docs/hours.md says what each setting does."""

from datetime import date, time
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from ._values import MAX_NURSES, Clock, Incoming, Text, Weekday, either, fault_in

DAY_MINUTES = 24 * 60


def minutes_into_day(clock: time) -> int:
    return 60 * clock.hour + clock.minute


def minutes_between(start: time, end: time) -> int:
    """On a wall clock. An end that is not after the start lies on the next date."""
    return (minutes_into_day(end) - minutes_into_day(start)) % DAY_MINUTES or DAY_MINUTES


class OnCall(Incoming):
    """Stand-by from the end of its shift, or else from `from`, until `until`. The share `counts` is hours."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    from_: Clock | None = Field(default=None, alias="from")
    until: Clock
    counts: float = Field(default=0, ge=0, le=1)
    on_site: bool = False
    """Then the rules take it as work. At home it is rest."""


class Band(Incoming):
    """Hours that payroll treats apart: those from `from` to `to`, on `weekdays` or `holidays`."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    name: Text
    from_: Clock | None = Field(default=None, alias="from")
    to: Clock | None = None
    weekdays: list[Weekday] | None = Field(default=None, min_length=1, max_length=7)
    holidays: bool | None = None
    """True takes public holidays in, and false leaves them out."""
    whole_shift: bool = False
    """A shift with more than half of its time between `from` and `to` counts whole."""

    @model_validator(mode="after")
    def _has_both_ends(self) -> Self:
        if self.from_ is None and self.to is not None:
            raise fault_in("from", "is required beside to")
        if self.to is None and self.from_ is not None:
            raise fault_in("to", "is required beside from")
        return self


def _distinct(bands: list[Band]) -> list[Band]:
    if len({band.name for band in bands}) < len(bands):
        raise ValueError("must each have a name of their own")
    return bands


def _day_of_year(value: str) -> str:
    try:
        is_day = f"{date.fromisoformat(f'2027-{value}'):%m-%d}" == value
    except ValueError:
        is_day = False
    if not is_day:
        raise ValueError("must be a month and a day that every year has, such as 04-01")
    return value


BandSet = Literal["nhs", "germany"]
_Bands = Annotated[list[Band], Field(max_length=20), AfterValidator(_distinct)]


class Counting(Incoming):
    """What is due, what an absence credits, and what payroll is told."""

    due: Literal["weeks", "working_days"] = "weeks"
    holidays: Literal["none", "monday_to_friday", "monday_to_saturday"] = "none"
    absence: Literal["fifths", "working_days"] = "fifths"
    bands: Annotated[BandSet | _Bands, either(lambda bands: isinstance(bands, str), BandSet, _Bands)] = []
    leave_year_starts: Annotated[str, AfterValidator(_day_of_year)] = "01-01"
    most_on_leave: dict[Text, Annotated[int, Field(ge=0, le=MAX_NURSES)]] = Field(default={}, max_length=16)
    """By role, how many may be on annual leave on one date."""
