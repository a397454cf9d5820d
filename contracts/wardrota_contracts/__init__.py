"""The events that Wardrota takes in and publishes, as pydantic models.

The names in `__all__` are public. Those imported `as` themselves serve Wardrota's other packages, and may change.
"""

from ._decisions import AS_IS as AS_IS
from ._decisions import (
    ChangesConfirmed,
    DraftSaved,
    EditedCell,
    HandoverOffered,
    HandoverTaken,
    LeaveRequested,
    MovesAnswered,
    PeriodClosed,
    ProposalAccepted,
    ProposalDeclined,
    RepairAsked,
    RequestClosed,
    RosterEdited,
    RosterImported,
    ShiftClaimed,
    ShiftOpened,
    SwapOffered,
    SwapRequested,
)
from ._decisions import Decision as Decision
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
from ._hours import Band, Counting, OnCall
from ._hours import minutes_between as minutes_between
from ._hours import minutes_into_day as minutes_into_day
from ._incoming import (
    AbsenceCancelled,
    BankBooked,
    ContactChanged,
    DemandChanged,
    DutyBooked,
    DutyCancelled,
    LeaveBooked,
    NurseJoined,
    NurseLeft,
    NurseUpdated,
    PenaltyAdjusted,
    RosterRequested,
    SheetMapped,
    ShiftPinned,
    ShiftWorked,
    SicknessReported,
    StaffingData,
    WardConfigured,
    WeekWorked,
    Wish,
    WishesChanged,
    WishesCompleted,
)
from ._lines import SHIFT_NAMES as SHIFT_NAMES
from ._lines import cells_of as cells_of
from ._lines import line_of as line_of
from ._lines import shortest_form as shortest_form
from ._outgoing import (
    BankShift,
    Breach,
    Candidate,
    Change,
    CoverNeeded,
    EventRef,
    EventRejected,
    EventWaiting,
    Explanation,
    Option,
    Passage,
    PlanningFailed,
    RequestWaiting,
    RosterData,
    RosterDeclined,
    RosterProposed,
    RosterPublished,
    ShiftOffered,
    ShiftsChanged,
    ShiftTaken,
    Shortfall,
    ShortRest,
    SurplusBooking,
    SwapRefused,
    TimedShift,
    UnmetWish,
)
from ._outgoing_v2 import AnyBank as AnyBank
from ._outgoing_v2 import AnyCoverNeeded as AnyCoverNeeded
from ._outgoing_v2 import AnyOption as AnyOption
from ._outgoing_v2 import AnyProposed as AnyProposed
from ._outgoing_v2 import AnyPublished as AnyPublished
from ._outgoing_v2 import AnyShiftsChanged as AnyShiftsChanged
from ._outgoing_v2 import AnySurplus as AnySurplus
from ._outgoing_v2 import (
    BankShiftV2,
    BreachV2,
    ChangeV2,
    CoverNeededV2,
    ExcessV2,
    ExplanationV2,
    NurseHours,
    OptionV2,
    RosterProposedV2,
    RosterPublishedV2,
    ShiftsChangedV2,
    ShortfallV2,
    StrainV2,
    SurplusBookingV2,
    TimedShiftV2,
    UnmetWishV2,
)
from ._own_shifts import CoverLine, HoursContract, OwnShift, PeriodLength
from ._own_shifts import codes_in_cover as codes_in_cover
from ._own_shifts import unknown_code as unknown_code
from ._reported import Fill, HoursAdjustment, HoursFigures, HoursReported, ReportedNurse, WardFigures
from ._round import Move, MovesAsked, MovesClosed, RequestAnswered, Round, WishesDue
from ._rules import Rules, Soft
from ._rules import codes_in_rules as codes_in_rules
from ._rules import nurses_in_rules as nurses_in_rules
from ._rules import with_new_codes as with_new_codes
from ._values import DAY_OFF as DAY_OFF
from ._values import FIRST_YEAR as FIRST_YEAR
from ._values import ID_PATTERN as ID_PATTERN
from ._values import LAST_YEAR as LAST_YEAR
from ._values import MAX_BYTES as MAX_BYTES
from ._values import MAX_NURSES as MAX_NURSES
from ._values import Date as Date
from ._values import Shift as Shift
from ._values import Weekday as Weekday
from ._values import all_roles as all_roles
from ._values import is_text as is_text
from ._ward import Contract, Demand, Hours, Policy, ShiftTimes

__all__ = [
    "CONTENT_TYPE",
    "ROSTERS_EXCHANGE",
    "STAFFING_EXCHANGE",
    "AbsenceCancelled",
    "Band",
    "BankBooked",
    "BankShift",
    "BankShiftV2",
    "Breach",
    "BreachV2",
    "Candidate",
    "Change",
    "ChangeV2",
    "ChangesConfirmed",
    "ContactChanged",
    "Contract",
    "Counting",
    "CoverLine",
    "CoverNeeded",
    "CoverNeededV2",
    "Demand",
    "DemandChanged",
    "DraftSaved",
    "DutyBooked",
    "DutyCancelled",
    "EditedCell",
    "Event",
    "EventRef",
    "EventRejected",
    "EventWaiting",
    "ExcessV2",
    "Explanation",
    "ExplanationV2",
    "Fill",
    "HandoverOffered",
    "HandoverTaken",
    "Hours",
    "HoursAdjustment",
    "HoursContract",
    "HoursFigures",
    "HoursReported",
    "InvalidEvent",
    "LeaveBooked",
    "LeaveRequested",
    "Move",
    "MovesAnswered",
    "MovesAsked",
    "MovesClosed",
    "NurseHours",
    "NurseJoined",
    "NurseLeft",
    "NurseUpdated",
    "OnCall",
    "Option",
    "OptionV2",
    "OwnShift",
    "Passage",
    "PenaltyAdjusted",
    "PeriodClosed",
    "PeriodLength",
    "PlanningFailed",
    "Policy",
    "ProposalAccepted",
    "ProposalDeclined",
    "RepairAsked",
    "ReportedNurse",
    "RequestAnswered",
    "RequestClosed",
    "RequestWaiting",
    "RosterData",
    "RosterDeclined",
    "RosterEdited",
    "RosterImported",
    "RosterProposed",
    "RosterProposedV2",
    "RosterPublished",
    "RosterPublishedV2",
    "RosterRequested",
    "Round",
    "Rules",
    "SheetMapped",
    "ShiftClaimed",
    "ShiftOffered",
    "ShiftOpened",
    "ShiftPinned",
    "ShiftTaken",
    "ShiftTimes",
    "ShiftWorked",
    "ShiftsChanged",
    "ShiftsChangedV2",
    "ShortRest",
    "Shortfall",
    "ShortfallV2",
    "SicknessReported",
    "Soft",
    "StaffingData",
    "StrainV2",
    "SurplusBooking",
    "SurplusBookingV2",
    "SwapOffered",
    "SwapRefused",
    "SwapRequested",
    "TimedShift",
    "TimedShiftV2",
    "UnmetWish",
    "UnmetWishV2",
    "WardConfigured",
    "WardFigures",
    "WeekWorked",
    "Wish",
    "WishesChanged",
    "WishesCompleted",
    "WishesDue",
    "new_event",
    "parse_roster_event",
    "parse_staffing_event",
    "routing_key",
]
