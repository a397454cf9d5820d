"""A period's hours as payroll gets them. Nothing here tells sickness from leave."""

from datetime import date

from ._outgoing import RosterData
from ._values import Outgoing


class HoursFigures(Outgoing):
    """One nurse's hours. They move her balance by `worked` + `credit` - `due`."""

    due: float = 0
    worked: float = 0
    """In shifts, in other duties, and as the share of stand-by that counts."""
    credit: float = 0
    """For any absence."""
    overtime: float = 0
    """It is part of neither `worked` nor her balance."""
    on_call: float = 0
    """The whole time of stand-by."""
    bands: dict[str, float] = {}


class HoursAdjustment(HoursFigures):
    """By how much corrections have changed the figures of the closed period that starts on `first_day`."""

    first_day: date


class ReportedNurse(HoursFigures):
    """`balance` is `opening` + `worked` + `credit` + `adjustment` - `due`."""

    opening: float
    adjustment: float
    balance: float
    adjustments: list[HoursAdjustment]


class Fill(Outgoing):
    """In hours."""

    needed: float
    filled: float


class WardFigures(Outgoing):
    """How the period went for the ward."""

    lines: dict[str, Fill]
    day: Fill
    night: Fill
    bank_shifts: int
    agency_shifts: int
    short_shifts: int
    wishes: int
    wishes_met: int
    heavy_strains: int
    light_strains: int
    notice_days: int | None
    """From the first publishing to the period's first date. Null if it was never published."""
    changes_after_publishing: int


class HoursReported(RosterData):
    """A period was closed, with these figures."""

    event_name = "hours.reported"

    ward: str
    first_day: date
    last_day: date
    by: str | None = None
    nurses: dict[str, ReportedNurse]
    figures: WardFigures
