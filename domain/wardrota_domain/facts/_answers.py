"""What nurses were asked in a roster's round, and what they answered."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict

from wardrota_contracts import Move, WishesCompleted

from ._kinds import NurseDateFact, SingleFact
from ._spells import Span


class CompletedFact(NurseDateFact[WishesCompleted]):
    """A nurse has said all her wishes for a period."""

    kind = "completed"


class Consent(BaseModel):
    """Whether an option may move a nurse. She has at most one for each period."""

    model_config = ConfigDict(frozen=True)

    nurse: str
    first_day: date
    """Of the period."""
    proposal: str
    option: int
    moves: list[Move]
    state: Literal["asked", "agreed", "refused", "accepted", "dropped", "lapsed"] = "asked"
    """It is dropped if the option is no longer wanted, and lapses if one of its shifts begins."""

    @property
    def is_open(self) -> bool:
        return self.state in ("asked", "agreed")


class ConsentFact(SingleFact[Consent]):
    """A request for consent, as it stands."""

    kind = "consent"

    @property
    def key(self) -> str:
        return f"{self.value.nurse}/{self.value.first_day}"

    @property
    def nurse(self) -> str:
        return self.value.nurse

    @property
    def span(self) -> Span:
        return self.value.moves[0].date, self.value.moves[-1].date


class RefusedMove(BaseModel):
    """A cell that a nurse has said no to."""

    model_config = ConfigDict(frozen=True)

    nurse: str
    date: date
    cell: str | None


class RefusedFact(NurseDateFact[RefusedMove]):
    """No repair proposes this move again."""

    kind = "refused"

    @property
    def key(self) -> str:
        return f"{super().key}/{self.value.cell or ''}"
