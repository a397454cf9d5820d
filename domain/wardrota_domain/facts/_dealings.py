"""What became of requests and open shifts. Each is changed under the ward's lock, and no plan reads them."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict

from ._kinds import SingleFact
from ._spells import Span


class Asked(BaseModel):
    """A nurse's request for leave from the first of `dates` to the last, or for a swap on each."""

    model_config = ConfigDict(frozen=True)
    id: str
    kind: Literal["swap", "annual", "training", "unavailable"]
    nurse: str
    dates: list[date]
    colleague: str | None = None
    cells: list[tuple[str | None, str | None]] = []
    """Hers and her colleague's on each date, as they were when she asked."""
    from_noon: bool = False
    until_noon: bool = False
    state: Literal["offered", "waiting", "accepted", "refused", "declined", "withdrawn", "impossible", "lapsed"] = (
        "waiting"
    )
    """An impossible offer never reached the colleague."""
    causes: list[tuple[str | None, str]] = []
    """Of a refusal, each after the nurse whom it concerns."""

    is_handover: bool = False
    """A swap in which she gives her shift away. It has no colleague until somebody takes it."""
    offered_to: list[str] = []
    """Those who may take a handover."""

    @property
    def is_open(self) -> bool:
        return self.state in ("offered", "waiting")


class AskedFact(SingleFact[Asked]):
    kind = "asked"

    @property
    def key(self) -> str:
        return self.value.id

    @property
    def nurse(self) -> str:
        return self.value.nurse

    @property
    def span(self) -> Span:
        return min(self.value.dates), max(self.value.dates)


class Opening(BaseModel):
    model_config = ConfigDict(frozen=True)
    id: str
    date: date
    shift: str
    grade: int | None
    role: str | None
    count: int
    """The places still open."""
    offered_to: list[str]
    revision: int
    roles: list[str] = []


class OpeningFact(SingleFact[Opening]):
    kind = "opening"

    @property
    def key(self) -> str:
        return self.value.id

    @property
    def span(self) -> Span:
        return self.value.date, self.value.date
