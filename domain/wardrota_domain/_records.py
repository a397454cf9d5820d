"""What is remembered of a week between plans. These are stored: a new field needs a default."""

from datetime import date, datetime

from pydantic import BaseModel, ConfigDict

from wardrota_contracts import BankShift, Contract, SurplusBooking

from ._patterns import OFF_WEEK, Side


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Basis(Record):
    """What a nurse's shifts due were worked out from. Dates are bits."""

    contract: Contract
    gone: int
    leave: int
    begun: int


class Standing(Record):
    """A nurse's place in an accepted roster."""

    line: str
    side: Side | None
    basis: Basis
    taken: str = OFF_WEEK
    """The shifts that absence took."""
    extras: int = 0
    """The dates of the `extra` pins that the line includes."""
    displacing: int = 0
    """Those of them on which she worked anyway, so that the added shift lies on another date."""
    excess: int = 0
    """Shifts that she should have lost, but that had begun or were pinned or taken."""


class Accepted(Record):
    proposal: str
    option: int
    at: datetime
    shifts: dict[str, str]
    standings: dict[str, Standing]
    agreed_bank: list[BankShift]
    """The bank shifts that the roster relies on, booked or not."""
    uncalled_bank: list[BankShift] = []
    """Those of them that were booked without any accepted option calling for them."""


class Mode(Record):
    requested: bool = False
    from_scratch: bool = False


class Proposed(Record):
    """A proposal, less its options."""

    revision: int
    now: datetime
    mode: Mode
    against: tuple[str, int] | None
    """The accepted proposal and option that it was planned against."""
    fingerprint: str
    first_option: dict[str, str]
    failed_pins: list[str]


class WeekRecord(Record):
    start: date
    latest: Proposed | None = None
    accepted: Accepted | None = None
    publication: int = 0
    bank: list[BankShift] = []
    surplus: list[SurplusBooking] = []
    """With `bank`, the last `cover.needed`."""

    @property
    def accepted_option(self) -> tuple[str, int] | None:
        return (self.accepted.proposal, self.accepted.option) if self.accepted else None

    @property
    def is_pending(self) -> bool:
        return self.latest is not None and self.latest.against == self.accepted_option


def proposal_id(ward: str, week: date, revision: int) -> str:
    return f"{ward}/{week}/{revision}"
