"""A roster's round: its deadlines, and what nurses are asked and told on the way."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from ._outgoing import RosterData
from ._values import Incoming, Outgoing, fault_in


class Round(Incoming):
    """Deadlines, in days before a period's first date. Each date itself is still in time."""

    wishes_close: int = Field(ge=1, le=366)
    roster_due: int = Field(ge=0, le=366)
    strong_wishes: int | None = Field(default=None, ge=0, le=56)
    """On how many dates of a period a nurse may have wishes of strength 4."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.roster_due >= self.wishes_close:
            raise fault_in("roster_due", "must be fewer days than for the wishes, which close first")
        return self


class Move(Outgoing):
    """One cell of a nurse's row, before and after. Null is a day off."""

    date: date
    before: str | None
    after: str | None


class MovesAsked(RosterData):
    """A nurse is asked whether an option may move her."""

    event_name = "moves.asked"

    ward: str
    proposal: str
    option: int
    nurse: str
    moves: list[Move]


class MovesClosed(RosterData):
    """A nurse who was asked is not moved after all: the option was dropped, or one of its shifts has begun."""

    event_name = "moves.closed"

    ward: str
    nurse: str
    moves: list[Move]
    outcome: Literal["dropped", "lapsed"]


class RequestAnswered(RosterData):
    """A request for leave has ended. It names nobody, so that leave cannot be told from sickness."""

    event_name = "request.answered"

    ward: str
    request: str
    outcome: Literal["granted", "declined", "withdrawn"]


class WishesDue(RosterData):
    """A period's wishes close soon, and these nurses have not answered."""

    event_name = "wishes.due"

    ward: str
    first_day: date
    last_day: date
    closes_on: date
    nurses: list[str]
