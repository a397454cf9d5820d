"""The events that Wardrota takes in and publishes, as pydantic models.

The names in `__all__` are public. Those imported `as` themselves serve Wardrota's other packages, and may change.
"""

from ._documents import staffing_components as staffing_components
from ._envelope import (
    CONTENT_TYPE,
    ROSTERS_EXCHANGE,
    STAFFING_EXCHANGE,
    Event,
    InvalidEvent,
    new_event,
    parse_roster_event,
    parse_staffing_event,
    routing_key,
)
from ._envelope import explain as explain
from ._envelope import explain_error as explain_error
from ._incoming import (
    AbsenceCancelled,
    BankBooked,
    DemandChanged,
    LeaveBooked,
    NurseJoined,
    NurseLeft,
    NurseUpdated,
    PenaltyAdjusted,
    ProposalAccepted,
    RosterRequested,
    ShiftPinned,
    SicknessReported,
    StaffingData,
    WardConfigured,
    WeekWorked,
    Wish,
    WishesChanged,
)
from ._lines import SHIFT_NAMES as SHIFT_NAMES
from ._lines import cells_of as cells_of
from ._lines import line_of as line_of
from ._outgoing import (
    BankShift,
    Breach,
    Change,
    CoverNeeded,
    EventRef,
    EventRejected,
    EventWaiting,
    Explanation,
    Option,
    PlanningFailed,
    RosterData,
    RosterProposed,
    RosterPublished,
    ShiftsChanged,
    Shortfall,
    SurplusBooking,
    TimedShift,
    UnmetWish,
)
from ._values import FIRST_YEAR as FIRST_YEAR
from ._values import ID_PATTERN as ID_PATTERN
from ._values import LAST_YEAR as LAST_YEAR
from ._values import MAX_BYTES as MAX_BYTES
from ._values import MAX_NURSES as MAX_NURSES
from ._values import Date as Date
from ._values import Shift as Shift
from ._values import Weekday as Weekday
from ._values import is_text as is_text
from ._ward import Contract, Demand, Hours, Policy, ShiftTimes

__all__ = [
    "CONTENT_TYPE",
    "ROSTERS_EXCHANGE",
    "STAFFING_EXCHANGE",
    "AbsenceCancelled",
    "BankBooked",
    "BankShift",
    "Breach",
    "Change",
    "Contract",
    "CoverNeeded",
    "Demand",
    "DemandChanged",
    "Event",
    "EventRef",
    "EventRejected",
    "EventWaiting",
    "Explanation",
    "Hours",
    "InvalidEvent",
    "LeaveBooked",
    "NurseJoined",
    "NurseLeft",
    "NurseUpdated",
    "Option",
    "PenaltyAdjusted",
    "PlanningFailed",
    "Policy",
    "ProposalAccepted",
    "RosterData",
    "RosterProposed",
    "RosterPublished",
    "RosterRequested",
    "ShiftPinned",
    "ShiftTimes",
    "ShiftsChanged",
    "Shortfall",
    "SicknessReported",
    "StaffingData",
    "SurplusBooking",
    "TimedShift",
    "UnmetWish",
    "WardConfigured",
    "WeekWorked",
    "Wish",
    "WishesChanged",
    "new_event",
    "parse_roster_event",
    "parse_staffing_event",
    "routing_key",
]
