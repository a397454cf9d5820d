"""The parts of a ward's settings."""

from datetime import time
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ._values import MAX_GRADES, MAX_NURSES, Clock, Incoming


def _cumulative(levels: list[int]) -> list[int]:
    if levels != sorted(levels):
        raise ValueError("must be cumulative: each number includes the grades before it, as in [2, 4, 9]")
    return levels


Levels = Annotated[
    list[Annotated[int, Field(ge=0, le=MAX_NURSES)]],
    Field(min_length=1, max_length=MAX_GRADES),
    AfterValidator(_cumulative),
]
Weight = Annotated[int, Field(ge=0, le=10_000_000)]
Cost = Annotated[int, Field(ge=0, le=1_000)]


class Demand(Incoming):
    """Nurses needed, cumulative by grade: either `day`, or `early` and `late`."""

    day: Levels | None = None
    early: Levels | None = None
    late: Levels | None = None
    night: Levels

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if not (self.day is None) == (self.early is not None) == (self.late is not None):
            raise ValueError("needs either day, or both early and late")
        if any(len(levels) != len(self.night) for levels in (self.day, self.early, self.late) if levels):
            raise ValueError("must have the same number of grades for every shift")
        return self


class Hours(Incoming):
    """On the ward's wall clock. An end that is not after the start lies on the next date."""

    start: Clock
    end: Clock

    @model_validator(mode="after")
    def _lasts(self) -> Self:
        if self.start == self.end:
            raise ValueError("ends when it starts")
        return self


class ShiftTimes(Incoming):
    early: Hours = Hours(start=time(7), end=time(15))
    late: Hours = Hours(start=time(13, 30), end=time(21, 30))
    night: Hours = Hours(start=time(21), end=time(7, 30))

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.early.start <= self.late.start <= self.night.start:
            raise ValueError(
                "early, late and night must start in that order, on one date; a ward with its own shifts "
                "(shifts and cover) can have any times, such as a night of 00:00 to 08:00"
            )
        return self


class Policy(Incoming):
    """docs/model.md and docs/own-shifts.md say what each of these does."""

    max_consecutive_days: int = Field(default=7, ge=1, le=14)
    notice_hours: float = Field(default=12, ge=0, le=24 * 56)
    horizon_weeks: int = Field(default=6, ge=0, le=104)
    options: int = Field(default=3, ge=1, le=10)
    auto_accept: Literal["never", "replans", "always"] = "never"
    wish_costs: list[Cost] = Field(default=[1, 2, 3, 4], min_length=4, max_length=4)
    preference_cost: Cost = 12
    history_weeks: int = Field(default=8, ge=0, le=104)
    debt_threshold: int = Field(default=3, ge=0, le=10_000_000)
    quick_return_cost: Cost = 3
    bank_weight: Weight = 10_000
    seniority_weight: Weight = 2_000
    agreed_bank_weight: Weight = 1_000
    head_weekend_weight: Weight = 5_000
    change_cost: Weight = 1_500
    move_cost: Weight = 20
    team_weight: int = Field(default=5, ge=0, le=100_000)
    min_rest_hours: float | None = Field(default=None, ge=0, le=24)
    ideal_weight: Cost = 10
    over_weight: Cost = 20
    fairness_weight: int = Field(default=2, ge=0, le=100)


class Contract(Incoming):
    """Shifts due in a week of days, and in a week of nights. 0 closes that side."""

    days: int = Field(ge=0, le=6)
    nights: int = Field(ge=0, le=6)
