"""Version 2 of the roster events, which a ward with its own shifts publishes. A cell is a shift's code, or null."""

from datetime import date, datetime
from typing import Any

from pydantic import model_validator

from ._outgoing import (
    OUTGOING,
    BankShift,
    Candidate,
    CoverNeeded,
    EventRef,
    Option,
    RosterData,
    RosterProposed,
    RosterPublished,
    ShiftsChanged,
    SurplusBooking,
    Worded,
)
from ._reported import HoursReported
from ._round import MovesAsked, MovesClosed, RequestAnswered, WishesDue
from ._values import Outgoing, all_roles


class ShortfallV2(Outgoing):
    """Nurses missing on the line of cover named `cover`."""

    date: date
    cover: str
    shifts: list[str]
    roles: list[str]
    missing: int


class BankShiftV2(Outgoing):
    """Each of the `count` nurses needs all the `roles`. `role` is the first of them, which is the rarest."""

    date: date
    shift: str
    role: str | None
    count: int
    candidates: list[Candidate] = []
    """The ward's nurses who could work it on top of their shifts, the first to ask first."""
    roles: list[str] = []

    @model_validator(mode="before")
    @classmethod
    def _with_its_role(cls, fields: Any) -> Any:
        if isinstance(fields, dict) and isinstance(roles := fields.get("roles", []), list):
            return fields | {"roles": all_roles(fields.get("role"), roles)}
        return fields


class SurplusBookingV2(BankShiftV2):
    booking: str


class ChangeV2(Outgoing):
    nurse: str
    date: date
    before: str | None
    after: str | None


class UnmetWishV2(Outgoing):
    date: date
    shift: str
    strength: int
    want: bool = False


class ExplanationV2(Outgoing):
    """A nurse's `penalty` is the sum of her `costs`, which are by rule."""

    penalty: int
    costs: dict[str, int]
    unmet_wishes: list[UnmetWishV2]


class BreachV2(Outgoing):
    """A hard rule that cannot be kept. It is missed by `count` of its units; hours are rounded up."""

    rule: str
    nurse: str
    date: date
    count: int


class StrainV2(Outgoing):
    """Something that wears a nurse out, though it breaks no hard rule. `date` is where it first shows."""

    rule: str
    level: str
    """It is "heavy" or "light"."""
    nurse: str
    date: date
    words: str


class ExcessV2(Outgoing):
    """Nurses `over` the maximum of the line of cover named `cover`."""

    date: date
    cover: str
    over: int
    is_hard: bool


class NurseHours(Outgoing):
    """`overtime`, from `extra` pins, is part of neither `rostered` nor `balance`."""

    rostered: float
    due: float
    balance: float
    overtime: float = 0


class OptionV2(Worded):
    option: int
    penalty: int
    shifts: dict[str, list[str | None]]
    hours: dict[str, NurseHours]
    shortfalls: list[ShortfallV2]
    bank: list[BankShiftV2]
    changes: list[ChangeV2]
    valid_until: datetime | None
    notes: list[str]
    moved: list[str]
    """Nurses who are asked to change a shift, beyond what absence, pins and hard rules force."""
    explanations: dict[str, ExplanationV2]
    breaches: list[BreachV2]
    strains: list[StrainV2] = []
    excesses: list[ExcessV2] = []
    strain_would_save: int = 0
    """The bank shifts that allowing heavy strain would save. Only the first option of a first plan says."""
    best_at: list[str] = []
    """The aims in which no other option is better, and some other is worse."""
    summary: str = ""
    """What it is best at, and at what price."""
    opened: list[BankShiftV2] = []
    """The gaps that it opens, where a repair moves one."""
    surplus: list[SurplusBookingV2] = []
    """The bank bookings that can be cancelled once it is accepted."""
    draft_changes: list[ChangeV2] | None = None
    """How it differs from the draft, if it was planned from one."""


class TimedShiftV2(Outgoing):
    """Times carry the ward's own offset."""

    date: date
    shift: str
    name: str
    start: datetime
    end: datetime


class _OfPeriod(RosterData):
    version = 2
    ward: str
    first_day: date
    last_day: date
    proposal: str


class RosterProposedV2(_OfPeriod):
    """Options for a period, the best first."""

    event_name = "roster.proposed"
    revision: int
    caused_by: list[EventRef]
    options: list[OptionV2]
    auto_accepted: bool = False
    reference: str | None = None
    changes_nothing: bool = False
    swap: str | None = None


class RosterPublishedV2(_OfPeriod):
    """An option was accepted."""

    event_name = "roster.published"
    option: int
    publication: int
    shifts: dict[str, list[str | None]]
    changes: list[ChangeV2]
    by: str | None = None
    acceptance: EventRef | None = None
    """The `proposal.accepted` event; null for `auto_accept`."""


class ShiftsChangedV2(_OfPeriod):
    """An acceptance, or new settings, changed this nurse's period."""

    event_name = "shifts.changed"
    nurse: str
    publication: int
    before: list[str | None]
    after: list[str | None]
    shifts: list[TimedShiftV2]
    retimed: list[date] = []
    """The dates on which she keeps her shift, and it has new times."""
    renamed: dict[str, str] = {}
    """By old code, the new one of a shift that is otherwise the same."""


class CoverNeededV2(_OfPeriod):
    """The period's bank shifts still to be booked, and its bookings no longer needed; always whole."""

    event_name = "cover.needed"
    publication: int
    bank: list[BankShiftV2]
    surplus: list[SurplusBookingV2]


ALL_OUTGOING: tuple[type[RosterData], ...] = (
    *OUTGOING,
    HoursReported,
    MovesAsked,
    MovesClosed,
    RequestAnswered,
    WishesDue,
    RosterProposedV2,
    RosterPublishedV2,
    ShiftsChangedV2,
    CoverNeededV2,
)

AnyBank = BankShift | BankShiftV2
AnySurplus = SurplusBooking | SurplusBookingV2
AnyOption = Option | OptionV2
AnyProposed = RosterProposed | RosterProposedV2
AnyPublished = RosterPublished | RosterPublishedV2
AnyShiftsChanged = ShiftsChanged | ShiftsChangedV2
AnyCoverNeeded = CoverNeeded | CoverNeededV2
