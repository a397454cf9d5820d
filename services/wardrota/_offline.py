"""The service's own handlers, driven by a file's events and their times, with no broker."""

from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from wardrota_contracts import Decision, InvalidEvent, parse_staffing_event

from ._intake.intake import Intake, Receipt
from ._planner.planner import Planner
from ._planner.sweeping import recall_forgotten
from ._relay.delivery import in_process
from ._store import outbox
from ._store.database import Database
from ._store.messages import has_events

_LONGEST_LEAP, _LONGEST_LAG = timedelta(weeks=9), timedelta(days=2)


class Offline:
    def __init__(self, database: Database, on_event: Callable[[bytes], None]) -> None:
        self._database, self._on_event = database, on_event
        self._time: datetime | None = None
        self._is_warned = False
        self._intake, self._planner = Intake(database, self.now), Planner(database, self.now)
        if has_events(database):
            database.resumed_at = self.now
        recall_forgotten(database, 0)

    def now(self) -> datetime:
        return self._time or datetime.now(UTC)

    def advance(self, moment: datetime) -> None:
        """What is due is planned before the clock moves on."""
        if self._time is None or moment > self._time:
            if self._time:
                self.settle()
            self._time = moment.astimezone(UTC)

    def warning(self, body: bytes) -> str | None:
        """If this event's time, or an earlier event's, looks mistyped into the future. Ask before taking it."""
        try:
            event = parse_staffing_event(body)
        except InvalidEvent:
            return None
        if "time" not in event.model_fields_set:
            return None
        moment = event.time
        gap, self._is_warned = moment - (self._time or moment), self._is_warned and moment <= (self._time or moment)
        if gap > _LONGEST_LEAP:
            self._is_warned = True
            return (
                f"its time moves the clock on by {gap.days} days, to {moment.date()}, where it stays; is it mistyped?"
            )
        if -gap > _LONGEST_LAG and not self._is_warned:
            self._is_warned = True
            held = f"which an earlier event holds at {self.now().date()}"
            return f"its time is {(-gap).days} days before the clock, {held}; is that one's time mistyped?"
        return None

    def take(self, body: bytes) -> Receipt:
        with suppress(InvalidEvent):
            event = parse_staffing_event(body)
            if "time" in event.model_fields_set:  # one without a time leaves the clock where it is
                self.advance(event.time)
            if isinstance(event.data, Decision):
                self.settle()  # it may name a proposal that is due at this same time
        return self._intake.take(body)

    def _announce(self, news: list[bytes]) -> None:
        for body in news:
            self._on_event(body)

    def settle(self) -> None:
        due: list[bytes] = []
        while outbox.relay(self._database, in_process(self._announce, due.append)):
            while due:
                self._planner.plan_ward(due.pop(0).decode())
