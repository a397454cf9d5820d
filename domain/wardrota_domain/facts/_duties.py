"""Work that is not on the ward's cover."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from wardrota_contracts import DutyBooked, minutes_between, minutes_into_day

from ._kinds import NEVER, Fact
from ._said import Said, later_if_any
from ._spells import Span


def _on_the_wall_clock(duty: DutyBooked) -> range:
    start = 24 * 60 * duty.date.toordinal() + minutes_into_day(duty.start)
    return range(start, start + minutes_between(duty.start, duty.end))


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

    def waits_for(self, other: "DutyFact") -> bool:
        """Of two duties of one nurse that overlap, the one booked later has no effect while the other stands."""
        if self.id == other.id or not (self.booked and self.standing and other.booked and other.standing):
            return False
        own, others = _on_the_wall_clock(self.standing), _on_the_wall_clock(other.standing)
        return other.booked.stamp < self.booked.stamp and others.start < own.stop and own.start < others.stop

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


def without_waiting(duties: Sequence[DutyFact]) -> list[DutyFact]:
    """Of one nurse's duties, all but those that wait for another."""
    by_day: dict[int, list[DutyFact]] = {}
    for duty in duties:
        by_day.setdefault(duty.span[0].toordinal(), []).append(duty)

    def waits(duty: DutyFact) -> bool:
        day = duty.span[0].toordinal()
        return any(duty.waits_for(other) for near in (day - 1, day, day + 1) for other in by_day.get(near, ()))

    return [duty for duty in duties if not waits(duty)]
