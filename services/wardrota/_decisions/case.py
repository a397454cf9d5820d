"""One decision under way."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from wardrota_contracts import EventRef, InvalidEvent, RosterData
from wardrota_domain import (
    Asked,
    AskedFact,
    NurseFact,
    Opening,
    OpeningFact,
    Period,
    Said,
    Setup,
    Stamp,
    Ward,
    is_known,
)

from .._store import outbox
from .._store.agenda import Agenda, Cause
from .._store.wards import WardStore


@dataclass(frozen=True)
class Case:
    store: WardStore
    agenda: Agenda
    setup: Setup
    event: EventRef
    now: datetime
    sent_at: datetime
    """The event's own time."""
    resumed_at: datetime | None

    @property
    def stamp(self) -> Stamp:
        return Stamp(self.now, self.event.source, self.event.id)

    @property
    def cause(self) -> Cause:
        return Cause(self.event.source, self.event.id)

    def period_of(self, day: date) -> Period:
        return self.setup.calendar.holding(day)

    def periods_of(self, days: Iterable[date]) -> list[Period]:
        return [self.period_of(start) for start in sorted({self.period_of(day).start for day in days})]

    def load(self, *periods: Period) -> Ward:
        return self.store.load(self.setup, *periods)

    def keep(self, value: Asked | Opening) -> None:
        fact = AskedFact(Said(self.stamp, value)) if isinstance(value, Asked) else OpeningFact(Said(self.stamp, value))
        self.store.save_facts([fact])

    def publish(self, *news: RosterData) -> None:
        outbox.publish(self.store.connection, news, self.now)

    def require_nurse(self, field: str, nurse: str) -> None:
        if not is_known(self.store.fact(NurseFact, nurse)):
            raise InvalidEvent(f"data.{field}: this ward has no such nurse")

    def cell_named(self, field: str, period: Period, word: str) -> str | None:
        if word != "off" and not period.code_of(word):
            raise InvalidEvent(f"data.{field}: must be one of {', '.join(map(period.word_for, period.shifts))}")
        return None if word == "off" else period.code_of(word)
