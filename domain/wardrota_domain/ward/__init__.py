"""A ward of any kind: its calendar, its nurses, and what is remembered of each period."""

from ._calendar import DAY, LONGEST_PERIOD, WEEK, WEEKDAYS, Calendar, Period, ShiftType, say
from ._nurse import Away, Nurse, is_known, most_at_once
from ._reach import reach_of
from ._records import Accepted, Mode, PeriodRecord, Proposed, Record, proposal_id
from ._roster import Cell, Roster, Row, lines_of, roster_of
from ._ward import NEIGHBOUR_WEEKS, Ward, window

__all__ = [
    "DAY",
    "LONGEST_PERIOD",
    "NEIGHBOUR_WEEKS",
    "WEEK",
    "WEEKDAYS",
    "Accepted",
    "Away",
    "Calendar",
    "Cell",
    "Mode",
    "Nurse",
    "Period",
    "PeriodRecord",
    "Proposed",
    "Record",
    "Roster",
    "Row",
    "ShiftType",
    "Ward",
    "is_known",
    "lines_of",
    "most_at_once",
    "proposal_id",
    "reach_of",
    "roster_of",
    "say",
    "window",
]
