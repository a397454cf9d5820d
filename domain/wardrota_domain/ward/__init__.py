"""A ward of any kind: its calendar, its nurses, and what is remembered of each period."""

from ._calendar import (
    ANY_SHIFT,
    DAY,
    LONGEST_PERIOD,
    WEEK,
    WEEKDAYS,
    Calendar,
    Period,
    Scheme,
    ShiftType,
    say,
    week_start,
)
from ._nurse import PIN_SOURCE, Away, Nurse, is_known, most_at_once
from ._reach import looks_back_to, reach_of
from ._records import EDITION, Accepted, Carried, Mode, PeriodRecord, Proposed, Record, proposal_id
from ._remarks import plain_id, remarks_on, say_overridden
from ._roster import Cell, Roster, Row, lines_of, lists_of, roster_of
from ._setup import Setup, scheme_of
from ._times import Times, minute_of
from ._ward import LATER_PERIODS, LOOK_BACK, NEIGHBOUR_WEEKS, Ward, first_counted, told_apart, weeks_seen, window

__all__ = [
    "ANY_SHIFT",
    "DAY",
    "EDITION",
    "LATER_PERIODS",
    "LONGEST_PERIOD",
    "LOOK_BACK",
    "NEIGHBOUR_WEEKS",
    "PIN_SOURCE",
    "WEEK",
    "WEEKDAYS",
    "Accepted",
    "Away",
    "Calendar",
    "Carried",
    "Cell",
    "Mode",
    "Nurse",
    "Period",
    "PeriodRecord",
    "Proposed",
    "Record",
    "Roster",
    "Row",
    "Scheme",
    "Setup",
    "ShiftType",
    "Times",
    "Ward",
    "first_counted",
    "is_known",
    "lines_of",
    "lists_of",
    "looks_back_to",
    "minute_of",
    "most_at_once",
    "plain_id",
    "proposal_id",
    "reach_of",
    "remarks_on",
    "roster_of",
    "say",
    "say_overridden",
    "scheme_of",
    "told_apart",
    "week_start",
    "weeks_seen",
    "window",
]
