"""Incoming events that are judged against the roster of their moment, so that their order matters."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from ._incoming import FACTS, LeaveDates, StaffingData
from ._values import MAX_NURSES, Date, Grade, Id, Incoming, Shift, Text, fault_in, word_or_code

_Option = Annotated[int, Field(ge=1, le=1_000)]


class Decision(StaffingData):
    pass


class ProposalAccepted(Decision):
    """Makes an option the roster."""

    event_name = "proposal.accepted"
    proposal: Text
    option: _Option
    by: Text | None = None


class ProposalDeclined(Decision):
    """None of its options is wanted."""

    event_name = "proposal.declined"
    proposal: Text
    by: Text | None = None


class RepairAsked(Decision):
    """Asks those whom an option moves. It is accepted once all have agreed."""

    event_name = "repair.asked"

    proposal: Text
    option: _Option
    by: Text | None = None


class MovesAnswered(Decision):
    """A nurse's answer to `moves.asked`. After a no, those moves are not proposed again."""

    event_name = "moves.answered"

    proposal: Text
    option: _Option
    nurse: Id
    agrees: bool
    by: Text | None = None
    """Who recorded it, if she did not answer herself."""


class ChangesConfirmed(Decision):
    """A nurse knows what has changed for her in the period that holds `date`."""

    event_name = "changes.confirmed"

    nurse: Id
    date: Date
    publication: int | None = Field(default=None, ge=1)
    """The one that she saw. It is rejected if her row has changed again since."""
    by: Text | None = None


class EditedCell(Incoming):
    nurse: Id
    date: Date
    shift: Annotated[str, word_or_code(*get_args(Shift), "off")]
    extra: bool = False
    was: Annotated[str, word_or_code(*get_args(Shift), "off")] | None = None
    """What the editor saw there. The edit is refused if somebody has changed that since."""


class RosterEdited(Decision):
    """Publishes the accepted roster, or else `option` of `proposal`, with these cells changed and pinned."""

    event_name = "roster.edited"
    cells: list[EditedCell] = Field(min_length=1, max_length=2_000)
    proposal: Text | None = None
    option: _Option = 1
    by: Text | None = None


class DraftSaved(Decision):
    """Keeps `option` of `proposal`, with these cells changed, as the period's draft. Nothing is published."""

    event_name = "draft.saved"
    proposal: Text
    option: _Option
    cells: list[EditedCell] = Field(default=[], max_length=2_000)
    by: Text | None = None


class _Swap(Decision):
    swap: Text
    nurse: Id
    colleague: Id
    dates: list[Date] = Field(min_length=1, max_length=56)

    @model_validator(mode="after")
    def _two_nurses(self) -> Self:
        if self.nurse == self.colleague:
            raise fault_in("colleague", "must be another nurse")
        return self


class SwapOffered(_Swap):
    """A swap to which the colleague has yet to agree."""

    event_name = "swap.offered"


class SwapRequested(_Swap):
    """Two nurses have agreed to exchange their cells on these dates of an accepted roster."""

    event_name = "swap.requested"


class HandoverOffered(Decision):
    """A nurse offers her shift of one date to whoever may take it."""

    event_name = "handover.offered"

    swap: Text
    nurse: Id
    date: Date


class HandoverTaken(Decision):
    """A colleague takes an offered shift. From then on it is a swap to which both have agreed."""

    event_name = "handover.taken"

    swap: Text
    nurse: Id


class LeaveRequested(Decision, LeaveDates):
    """Asks the manager for leave. A `leave.booked` with the same `absence` grants it."""

    event_name = "leave.requested"


class RequestClosed(Decision):
    """Ends a waiting swap or request for leave."""

    event_name = "request.closed"
    request: Text
    outcome: Literal["declined", "withdrawn"] = "declined"


class ShiftOpened(Decision):
    """Offers a gap to its candidates. A count of 0 withdraws the offer."""

    event_name = "shift.opened"
    opening: Text
    date: Date
    shift: Annotated[str, word_or_code(*get_args(Shift))]
    grade: Grade | None = None
    role: Text | None = None
    roles: list[Text] = Field(default=[], max_length=16)
    """A candidate has all of these, and `role` too."""
    count: int = Field(default=1, ge=0, le=MAX_NURSES)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.grade and self.roles:
            raise fault_in("grade", "cannot be given together with roles")
        return self


class ShiftClaimed(Decision):
    """A nurse wants an open shift."""

    event_name = "shift.claimed"
    opening: Text
    nurse: Id


AS_IS = "as-is"


class RosterImported(Decision):
    """The ward's own roster for some dates of one period. It is taken as written, whatever it lacks or breaks."""

    event_name = "roster.imported"

    first_day: Date
    shifts: dict[
        Id, Annotated[list[Annotated[str, word_or_code(AS_IS)] | None], Field(min_length=1, max_length=56)]
    ] = Field(min_length=1, max_length=2 * MAX_NURSES)
    """For each date from `first_day`: a code, null for a day off, or "as-is" to say nothing."""
    accept: bool = False
    """Whether it is published at once. Otherwise it becomes the period's draft."""
    by: Text | None = None

    @property
    def days(self) -> int:
        return max(map(len, self.shifts.values()))


class PeriodClosed(Decision):
    """Fixes the hours of the finished period that holds `date`, and publishes them."""

    event_name = "period.closed"

    date: Date
    by: Text | None = None


INCOMING: tuple[type[StaffingData], ...] = (
    *FACTS,
    ProposalAccepted,
    ProposalDeclined,
    RosterEdited,
    DraftSaved,
    SwapOffered,
    SwapRequested,
    LeaveRequested,
    RequestClosed,
    ShiftOpened,
    ShiftClaimed,
    RosterImported,
    PeriodClosed,
    RepairAsked,
    MovesAnswered,
    ChangesConfirmed,
    HandoverOffered,
    HandoverTaken,
)
