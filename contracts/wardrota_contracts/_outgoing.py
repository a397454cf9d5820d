"""The data of the events that Wardrota publishes. None tells why a nurse is absent."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ._values import Line, Outgoing, Shift, WishShift


class EventRef(Outgoing):
    source: str
    id: str


class Passage(Outgoing):
    """The code points from `start` up to `end` of the text in `field`, or in that `item` of it, are about `nurses`."""

    field: str
    item: int | None = None
    start: int
    end: int
    nurses: list[str]


def _passages(field: str, text: object, item: int | None = None) -> Iterator[Passage]:
    """The domain builds its sentences as strings with `marks`."""
    if isinstance(text, list):
        for at, one in enumerate(text):
            yield from _passages(field, one, at)
    for start, end, nurses in getattr(text, "marks", ()):
        yield Passage(field=field, item=item, start=start, end=end, nurses=nurses)


class Worded(Outgoing):
    """It has sentences, and says in `about` which of them are about a nurse."""

    about: list[Passage] = []

    @model_validator(mode="before")
    @classmethod
    def _with_passages(cls, fields: Any) -> Any:
        if not isinstance(fields, dict) or "about" in fields:
            return fields
        found = [one for field in ("notes", "summary", "reason") for one in _passages(field, fields.get(field))]
        return fields | {"about": found} if found else fields

    def with_words(self, field: str, text: str) -> Self:
        """A copy with this text at the end of a list such as `notes`, or in place of a single text."""
        before = getattr(self, field)
        if isinstance(before, list):
            about = [*self.about, *_passages(field, text, len(before))]
            return self.model_copy(update={field: [*before, text], "about": about})
        others = [one for one in self.about if one.field != field]
        return self.model_copy(update={field: text, "about": [*others, *_passages(field, text)]})


class Shortfall(Outgoing):
    """Nurses missing in a slot, of `grade` or better."""

    date: date
    shift: Literal["day", "night"]
    grade: int
    missing: int


class Candidate(Outgoing):
    """`strains` says what the shift would add for her. It is left out if that is nothing."""

    nurse: str
    strains: list[str] = Field(default=[], exclude_if=lambda strains: not strains)


class BankShift(Outgoing):
    date: date
    shift: Shift
    grade: int
    count: int
    candidates: list[Candidate] = []
    """The ward's nurses who could work it on top of their shifts, the first to ask first."""


class SurplusBooking(BankShift):
    booking: str


class Change(Outgoing):
    nurse: str
    date: date
    before: str
    after: str


class UnmetWish(Outgoing):
    date: date
    shift: WishShift
    strength: int


class Explanation(Outgoing):
    """A nurse's `penalty` is the sum of the five parts after it. `adjustment` is the manager's, or the cap of 100."""

    penalty: int
    blocks: int
    wishes: int
    preference: int
    carry_over: int
    adjustment: int
    unmet_wishes: list[UnmetWish]


class Breach(Outgoing):
    """Head nurses beyond the first on a weekend date, or nurses missing from a care team."""

    rule: Literal["head_weekend", "team"]
    date: date
    shift: Literal["day", "early", "late", "night"] | None = None
    team: str | None = None
    count: int


class ShortRest(Outgoing):
    """She has only `hours` of rest, fewer than 11, before her shift on `date`."""

    nurse: str
    date: date
    hours: float


class Option(Worded):
    option: int
    penalty: int
    shifts: dict[str, Line]
    shortfalls: list[Shortfall]
    bank: list[BankShift]
    changes: list[Change]
    valid_until: datetime | None
    notes: list[str]
    moved: list[str] = []
    """Nurses who are asked to change a shift, beyond what absence and pins force."""
    explanations: dict[str, Explanation] = {}
    breaches: list[Breach] = []
    short_rests: list[ShortRest] = []


class TimedShift(Outgoing):
    """Times carry the ward's own offset."""

    date: date
    shift: Shift
    start: datetime
    end: datetime


class RosterData(Outgoing):
    event_name: ClassVar[str]
    version: ClassVar[int] = 1


class _OfWeek(RosterData):
    ward: str
    week: date

    @property
    def first_day(self) -> date:
        return self.week

    @property
    def last_day(self) -> date:
        return self.week + timedelta(days=6)


class RosterProposed(_OfWeek):
    """Options for a week, the best first."""

    event_name = "roster.proposed"
    proposal: str
    revision: int
    caused_by: list[EventRef]
    options: list[Option]
    auto_accepted: bool = False
    reference: str | None = None
    """`proposal` with a digest of its rosters. Accept this one: after a restore, an id alone may mean other rosters."""
    changes_nothing: bool = False
    """It repeats the accepted roster and its bank shifts, so it needs no decision."""
    swap: str | None = None
    """The swap that its one option carries out. It waits beside any other proposal."""


class RosterPublished(_OfWeek):
    """An option was accepted."""

    event_name = "roster.published"
    proposal: str
    option: int
    publication: int
    shifts: dict[str, Line]
    changes: list[Change]
    by: str | None = None
    acceptance: EventRef | None = None
    """The `proposal.accepted` event; null for `auto_accept`."""


class ShiftsChanged(_OfWeek):
    """An acceptance, or new times, changed this nurse's week."""

    event_name = "shifts.changed"
    nurse: str
    proposal: str
    publication: int
    before: Line
    after: Line
    shifts: list[TimedShift]
    retimed: list[date] = Field(default=[], exclude_if=lambda dates: not dates)
    """The dates on which she keeps her shift, and it has new times."""


class CoverNeeded(_OfWeek):
    """The week's bank shifts still to be booked, and its bookings no longer needed; always whole."""

    event_name = "cover.needed"
    proposal: str
    publication: int
    bank: list[BankShift]
    surplus: list[SurplusBooking]


class PlanningFailed(_OfWeek, Worded):
    """The week or period that starts on `week` cannot be planned, was set aside, or its plan was cancelled."""

    event_name = "planning.failed"
    reason: str
    by: str | None = Field(default=None, description="Who cancelled the plan. Only a cancellation has it.")


class RosterDeclined(RosterData):
    """The manager wants no option of this proposal."""

    event_name = "roster.declined"
    ward: str
    first_day: date
    proposal: str
    by: str | None = None


class SwapRefused(RosterData, Worded):
    """`rules` names the hard rules that the swap would break, or `cover` for a new missing place."""

    event_name = "swap.refused"
    ward: str
    swap: str
    reason: str
    rules: list[str]
    nurses: list[str] = []
    """The two, unless it was refused as soon as it was offered."""


class RequestWaiting(RosterData):
    """A nurse's request waits for an answer: a swap for her `colleague`'s, anything else for the manager's."""

    event_name = "request.waiting"
    ward: str
    request: str
    asker: str | None = None
    """Of a swap only: knowing who asked for leave would tell leave from sickness."""
    colleague: str | None = None
    dates: list[date] = []


class _OfOpening(RosterData):
    ward: str
    opening: str
    date: date
    shift: str
    count: int
    """The places still open."""
    revision: int
    """Rises with each event about this opening."""


class ShiftOffered(_OfOpening):
    """A gap is open to its candidates."""

    event_name = "shift.offered"
    grade: int | None = None
    role: str | None = None
    roles: list[str] = Field(default=[], exclude_if=lambda roles: not roles)
    candidates: list[Candidate]


class ShiftTaken(_OfOpening):
    """An open shift was claimed, or, with no `taken_by`, withdrawn. `others` were offered it too."""

    event_name = "shift.taken"
    taken_by: str | None
    others: list[Candidate]


class _Answer(RosterData, Worded):
    ward: str | None = None
    event: EventRef | None = None
    reason: str


class EventRejected(_Answer):
    """A message was refused. Its body is kept."""

    event_name = "event.rejected"


class EventWaiting(_Answer):
    """An event is kept, and applies once its ward or nurse is known."""

    event_name = "event.waiting"


OUTGOING: tuple[type[RosterData], ...] = (
    RosterProposed,
    RosterPublished,
    ShiftsChanged,
    CoverNeeded,
    PlanningFailed,
    EventRejected,
    EventWaiting,
    RosterDeclined,
    SwapRefused,
    RequestWaiting,
    ShiftOffered,
    ShiftTaken,
)
