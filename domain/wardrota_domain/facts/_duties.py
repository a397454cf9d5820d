"""Work that is not on the ward's cover."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from wardrota_contracts import DutyBooked

from ._kinds import NEVER, Fact
from ._said import Said, later_if_any
from ._spells import Span


@dataclass(frozen=True)
class DutyFact(Fact):
    """The last booking under one id, and its last cancellation. The later of the two holds."""

    kind = "duty"

    id: str
    booked: Said[DutyBooked] | None = None
    cancelled: Said[None] | None = None

    @property
    def standing(self) -> DutyBooked | None:
        if self.booked and not (self.cancelled and self.cancelled.stamp > self.booked.stamp):
            return self.booked.value
        return None

    @property
    def key(self) -> str:
        return self.id

    @property
    def nurse(self) -> str | None:
        return self.booked.value.nurse if self.booked else None

    @property
    def span(self) -> Span:
        return (self.booked.value.date, self.booked.value.date) if self.booked else NEVER

    def all_said(self) -> Iterable[Said[object]]:
        return [said for said in (self.booked, self.cancelled) if said]

    def _over(self, kept: Self) -> Self:
        booked, cancelled = later_if_any(kept.booked, self.booked), later_if_any(kept.cancelled, self.cancelled)
        return replace(self, booked=booked, cancelled=cancelled)
