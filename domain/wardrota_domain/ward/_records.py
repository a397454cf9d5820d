"""What is remembered of a period between plans. These are stored: a new field needs a default."""

from datetime import date, datetime
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainSerializer

from wardrota_contracts import AnyBank, AnySurplus, cells_of, shortest_form

from ._calendar import Period
from ._roster import Roster, Row

_StoredRow = Annotated[Row, BeforeValidator(cells_of), PlainSerializer(shortest_form)]
_StoredRoster = dict[str, _StoredRow]
EDITION = 2
"""Of the presets and the fair shares. A period keeps the edition under which it was first accepted, so that an upgrade
moves nobody. The first knew no strain, no average of hours and no closed dates."""


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Carried(Record):
    """What all periods before `since` add up to, so that they need not be read again."""

    since: date
    by_nurse: dict[str, dict[str, float]]


class Accepted(Record):
    proposal: str
    option: int
    at: datetime
    shifts: _StoredRoster
    standings: dict[str, dict[str, Any]]
    """By nurse: what the ward's model must remember for a re-plan, in a form of its own."""
    agreed_bank: list[AnyBank]
    """The bank shifts that the roster relies on, booked or not."""
    uncalled_bank: list[AnyBank] = []
    """Those of them that were booked without any accepted option calling for them."""
    carried: Carried | None = None
    since: datetime | None = None
    """When the period's first accepted roster was planned. Shifts that had begun by then need no cover."""
    edition: int = 1


class Mode(Record):
    requested: bool = False
    from_scratch: bool = False
    edition: int = EDITION

    @classmethod
    def stored(cls, fields: "dict[str, Any] | Mode") -> "Mode":
        """One that was stored without an edition is of the first."""
        return cls.model_validate({"edition": 1} | fields) if isinstance(fields, dict) else fields


class Proposed(Record):
    """A proposal, less its options."""

    revision: int
    now: datetime
    mode: Annotated[Mode, BeforeValidator(Mode.stored)]
    against: tuple[str, int] | None
    """The accepted proposal and option that it was planned against."""
    fingerprint: str
    first_option: _StoredRoster
    failed_pins: list[str]
    last_day: date | None = None
    """None for a week of the thesis."""
    to_book: int = 0
    changes_nothing: bool = False
    swap: str | None = None
    resumed_at: datetime | None = None
    """The start of its planner. Whoever accepted this id before that saw a proposal that a restore has undone."""

    def is_for(self, period: Period) -> bool:
        """New settings may have given the period another length or kind."""
        return self.last_day == (period.last_day if period.has_own_shifts else None)


class PeriodRecord(Record):
    start: date
    latest: Proposed | None = None
    accepted: Accepted | None = None
    publication: int = 0
    bank: list[AnyBank] = []
    surplus: list[AnySurplus] = []
    """With `bank`, the last `cover.needed`, less its candidates."""
    refusal: str | None = None
    """Why it cannot be planned."""
    swaps: list[Proposed] = []
    """The proposals of swaps, which wait beside `latest`."""
    openings: list[str] = []
    declined: list[int] = []
    revisions: int = 0

    @property
    def last_revision(self) -> int:
        return max(self.revisions, self.latest.revision if self.latest else 0)

    @property
    def accepted_option(self) -> tuple[str, int] | None:
        return (self.accepted.proposal, self.accepted.option) if self.accepted else None

    def likeliest_roster(self, period: Period) -> Roster:
        """The accepted one, or else the first option."""
        if self.accepted:
            return self.accepted.shifts
        return self.latest.first_option if self.latest and self.is_pending and self.latest.is_for(period) else {}

    @property
    def is_pending(self) -> bool:
        latest = self.latest
        return latest is not None and latest.against == self.accepted_option and latest.revision not in self.declined

    @property
    def waiting(self) -> list[Proposed]:
        """The proposals that need a decision."""
        planned = [self.latest] if self.latest and self.is_pending and not self.latest.changes_nothing else []
        return planned + [one for one in self.swaps if one.against == self.accepted_option]


def proposal_id(ward: str, start: date, revision: int) -> str:
    return f"{ward}/{start}/{revision}"
