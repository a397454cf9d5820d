"""What the closing of a period has fixed, and the corrections since. Each is changed under the ward's lock."""

from datetime import date
from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from wardrota_contracts import HoursAdjustment, HoursContract, ReportedNurse, WardFigures

from ._kinds import SingleFact
from ._spells import Span

HoursCause = Literal["due", "shift", "duty", "credit", "overtime", "adjustment"]


class HoursEntry(NamedTuple):
    """One line of a nurse's ledger."""

    date: date
    cause: HoursCause
    minutes: float
    """What is due counts below zero."""
    what: str = ""
    """A shift's code, the kind of a duty or an absence, "holiday", "stand-by", or a corrected period's first date."""
    span: tuple[int, int] | None = None
    """Of work and stand-by: its start and its end, in minutes since 1970."""


class AbsenceHours(BaseModel):
    """What only the manager may know of a nurse's hours."""

    leave: float = 0
    sickness: float = 0
    training: float = 0
    """Booked as leave, or as a duty."""


class NurseFigures(AbsenceHours, ReportedNurse):
    """One nurse in the report."""

    name: str = ""
    nights: int
    weekends: int


class Statement(BaseModel):
    """One nurse's hours in one period."""

    model_config = ConfigDict(frozen=True)

    nurse: str
    figures: NurseFigures
    first_day: date
    entries: list[HoursEntry]
    undated_contract: HoursContract | None = None
    """That of her terms with no date. Later ones replace those terms, and must not change this period."""


class StatementFact(SingleFact[Statement]):
    kind = "statement"

    @property
    def key(self) -> str:
        return f"{self.nurse}/{self.value.first_day}"

    @property
    def nurse(self) -> str:
        return self.value.nurse

    @property
    def span(self) -> Span:
        return self.value.first_day, self.value.first_day


class Closing(BaseModel):
    """A closed period: the ward's figures, and all that later plans need of its statements."""

    model_config = ConfigDict(frozen=True)

    first_day: date
    last_day: date
    figures: WardFigures
    balances: dict[str, float]
    """By nurse, in minutes."""


class ClosingFact(SingleFact[Closing]):
    kind = "closing"

    @property
    def key(self) -> str:
        return str(self.value.first_day)

    @property
    def span(self) -> Span:
        return self.value.first_day, self.value.last_day


class Correction(BaseModel):
    """What late news has changed of one nurse's closed period. It counts on `date`, which starts an open one."""

    model_config = ConfigDict(frozen=True)

    nurse: str
    date: date
    change: HoursAdjustment
    """Not rounded, so that corrections which undo each other leave nothing."""

    @property
    def minutes(self) -> float:
        return 60 * (self.change.worked + self.change.credit - self.change.due)


class CorrectionFact(SingleFact[Correction]):
    kind = "correction"

    @property
    def key(self) -> str:
        return f"{self.nurse}/{self.value.date}/{self.value.change.first_day}"

    @property
    def nurse(self) -> str:
        return self.value.nurse

    @property
    def span(self) -> Span:
        return self.value.date, self.value.date
