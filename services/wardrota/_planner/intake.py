"""Takes one message in. The event, its facts and its consequences are committed together, or the rejection is."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Literal, NamedTuple

from wardrota_contracts import (
    Event,
    EventRef,
    EventRejected,
    EventWaiting,
    InvalidEvent,
    ProposalAccepted,
    StaffingData,
    parse_staffing_event,
)

from .. import _metrics as metrics
from .._logs import log
from .._store import outbox
from .._store.agenda import Agenda, Cause
from .._store.database import Database
from .._store.messages import keep_rejected, log_once
from .._store.wards import WardStore
from .._traces import span
from .decisions import StaleAcceptance, decide
from .merging import merge

Clock = Callable[[], datetime]
Status = Literal["stored", "waiting", "duplicate", "rejected"]


def live_clock() -> datetime:
    return datetime.now(UTC)


class Receipt(NamedTuple):
    status: Status
    event: EventRef | None
    reason: str | None = None


class _Duplicate(Exception):
    """Rolls the transaction back, so that a duplicate does not raise the ward's version."""


class Intake:
    def __init__(self, database: Database, clock: Clock = live_clock) -> None:
        self._database, self._clock = database, clock

    def take(self, body: bytes, traceparent: str | None = None) -> Receipt:
        try:
            event = parse_staffing_event(body)
        except InvalidEvent as error:
            return self._reject(body, error, error.ward, error.event)
        name = metrics.discreet_name(event.type)
        try:
            with span("take event", traceparent, ward=event.data.ward, type=name):
                receipt = self._store(event, body)
        except _Duplicate:
            receipt = Receipt("duplicate", event.ref)
        except InvalidEvent as error:
            return self._reject(body, error, event.data.ward, event.ref)
        metrics.EVENTS.labels(name, receipt.status).inc()
        log.info(f"event {receipt.status}", ward=event.data.ward, source=event.source, event_id=event.id, type=name)
        return receipt

    def _store(self, event: Event[StaffingData], body: bytes) -> Receipt:
        with self._database.writing() as connection:
            agenda, store = Agenda(connection, event.data.ward), WardStore(connection, event.data.ward)
            now = self._clock()
            if not log_once(connection, event, body):
                raise _Duplicate
            if event.time > now + timedelta(days=1):
                raise InvalidEvent("time: is more than a day ahead")
            if isinstance(event.data, ProposalAccepted):
                decide(store, agenda, event.data, event.ref, now)
            elif waiting := merge(store, agenda, event, now):
                outbox.publish(connection, [EventWaiting(ward=store.ward, event=event.ref, reason=waiting)], now)
                return Receipt("waiting", event.ref, waiting)
        return Receipt("stored", event.ref)

    def _reject(self, body: bytes, error: InvalidEvent, ward: str | None, event: EventRef | None) -> Receipt:
        with self._database.writing() as connection:
            if keep_rejected(connection, body, ward, error.reason):
                outbox.publish(connection, [EventRejected(ward=ward, event=event, reason=error.reason)], self._clock())
                if isinstance(error, StaleAcceptance) and ward and event:
                    agenda = Agenda(connection, ward)
                    agenda.mark([(error.week, Cause(event.source, event.id, "answer"))], agenda.known_weeks(error.week))
        metrics.REJECTIONS.inc()
        log.warning("message rejected", ward=ward, event_id=event and event.id, reason=error.reason)
        return Receipt("rejected", event, error.reason)
