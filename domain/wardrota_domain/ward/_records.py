"""What is remembered of a period between plans. These are stored: a new field needs a default."""

from datetime import date, datetime
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainSerializer

from wardrota_contracts import BankShift, SurplusBooking, cells_of

from ._roster import Roster, Row, lines_of

_StoredRow = Annotated[Row, BeforeValidator(lambda row: cells_of(row) if isinstance(row, str) else row)]
_StoredRoster = Annotated[dict[str, _StoredRow], PlainSerializer(lines_of)]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Accepted(Record):
    proposal: str
    option: int
    at: datetime
    shifts: _StoredRoster
    standings: dict[str, dict[str, Any]]
    """By nurse: what the ward's model must remember for a re-plan, in a form of its own."""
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
    first_option: _StoredRoster
    failed_pins: list[str]


class PeriodRecord(Record):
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
    def likeliest_roster(self) -> Roster:
        """The accepted one, or else the first option."""
        return self.accepted.shifts if self.accepted else self.latest.first_option if self.latest else {}

    @property
    def is_pending(self) -> bool:
        return self.latest is not None and self.latest.against == self.accepted_option


def proposal_id(ward: str, start: date, revision: int) -> str:
    return f"{ward}/{start}/{revision}"
