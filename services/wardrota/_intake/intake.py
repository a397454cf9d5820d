"""Takes messages in. An event, its facts and its consequences are committed together, or the rejection is."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, Literal, NamedTuple

from wardrota_contracts import (
    Decision,
    Event,
    EventRef,
    EventRejected,
    EventWaiting,
    InvalidEvent,
    LeaveBooked,
    LeaveRequested,
    StaffingData,
)
from wardrota_domain import ENGLISH, Fact, NurseFact, facts_of, speaking

from .._decisions.deciding import decide
from .._decisions.proposals import StaleAcceptance
from .._hours.leave import leave_warnings
from .._runtime.clock import Clock, live_clock
from .._store import outbox
from .._store.agenda import Agenda, Cause, earliest_open_week, lock_ward, lock_wards
from .._store.database import Database
from .._store.erased import is_about_the_erased
from .._store.messages import blanked, earlier_rejection, keep_rejected, log_once, row_of
from .._store.read_ahead import stores_for
from .._store.wards import WardStore
from .._store.whole_ward import whole_ward
from .._telemetry import metrics
from .._telemetry.logs import log
from .._telemetry.traces import span
from .arrivals import Arrival, Arrivals
from .limits import check_limits
from .merging import keys_for, merge, overridden
from .sheet_ids import with_moved_sickness

Status = Literal["stored", "waiting", "duplicate", "rejected"]
_MOST_BYTES_AT_ONCE = 2**22  # storing a batch takes several times its size in memory
_MOST_LINES = 10
_MOST_CAUSES = 1_000  # as many as a proposal names


class Receipt(NamedTuple):
    status: Status
    event: EventRef | None
    reason: str | None = None


class Refused(Exception):
    """Of several events that were to be taken whole, the one at this place could not be."""

    def __init__(self, at: int, reason: str) -> None:
        super().__init__(reason)
        self.at, self.reason = at, reason


def _rows_of(messages: list[Arrival]) -> list[dict[str, Any]]:
    return [row_of(one.event, one.body, one.has_own_time) for one in messages]


def _report(messages: list[Arrival], receipts: list[Receipt]) -> None:
    """A burst gets one line for each batch, unless the log's level is debug."""
    names = [metrics.discreet_name(one.event.type) for one in messages]
    for labels, count in Counter(zip(names, (one.status for one in receipts), strict=True)).items():
        metrics.EVENTS.labels(*labels).inc(count)
    write = log.info
    if len(messages) > _MOST_LINES:
        log.info("events taken", **Counter[str](one.status for one in receipts))
        write = log.debug
    for (event, *_), name, receipt in zip(messages, names, receipts, strict=True):
        write(f"event {receipt.status}", ward=event.data.ward, source=event.source, event_id=event.id, type=name)


class Intake:
    def __init__(self, database: Database, clock: Clock = live_clock) -> None:
        self._database, self._clock = database, clock
        self._arrivals = Arrivals(clock)

    def take(self, body: bytes, traceparent: str | None = None, *, may_wait: bool = True) -> Receipt:
        """Unless it `may_wait`, an event that does not suit the ward's settings is rejected."""
        return self.take_all([(body, traceparent)], may_wait)[0]

    def warnings_of(self, data: StaffingData) -> str | None:
        """Of leave that has been taken in, for a sender who waits for the answer."""
        if not isinstance(data, LeaveBooked | LeaveRequested):
            return None
        with self._database.reading() as connection:
            store = WardStore(connection, data.ward)
            setup = store.settings()
            warnings = leave_warnings(store, setup, data.absence, self._clock().date()) if setup else []
        return " ".join(warnings) or None

    def take_all(self, deliveries: Sequence[tuple[bytes, str | None]], may_wait: bool = True) -> list[Receipt]:
        """With the same outcome as taking them one by one, in order, but in one transaction if none conflicts."""
        if (half := len(deliveries) // 2) and sum(len(body) for body, _ in deliveries) > _MOST_BYTES_AT_ONCE:
            return self.take_all(deliveries[:half], may_wait) + self.take_all(deliveries[half:], may_wait)
        messages, refused = [], {}
        for at, (body, traceparent) in enumerate(deliveries):
            try:
                messages.append(self._arrivals.read(body, traceparent))
            except InvalidEvent as error:
                refused[at] = self._reject(body, error, error.ward, error.event)
        receipts = iter(self._take_valid(messages, may_wait) if messages else [])
        return [refused.get(at) or next(receipts) for at in range(len(deliveries))]

    @speaking(ENGLISH)
    def take_whole(self, bodies: Sequence[bytes]) -> list[Receipt]:
        """New events of one ward: all of them, or, with `Refused`, none. Nothing is kept of a refusal."""
        messages: list[Arrival] = []
        receipts: list[Receipt] = []
        try:
            messages.extend(self._arrivals.read(body) for body in bodies)
        except InvalidEvent as error:
            raise Refused(len(messages), error.reason) from None
        if not messages:
            return []
        ward = messages[0].event.data.ward
        with self._database.writing() as connection:
            agenda = lock_ward(connection, ward, earliest_open_week(self._clock()))
            agenda.most_causes = _MOST_CAUSES
            log_once(connection, _rows_of(messages))
            with whole_ward(connection, ward) as store:
                try:
                    receipts.extend(
                        self._apply(store, agenda, one.event, facts_of(one.event), may_wait=False) for one in messages
                    )
                except InvalidEvent as error:
                    raise Refused(len(receipts), error.reason) from None
        for message, receipt in zip(messages, receipts, strict=True):
            metrics.EVENTS.labels(metrics.discreet_name(message.event.type), receipt.status).inc()
        log.info("events stored together", ward=ward, source=messages[0].event.source, count=len(messages))
        return receipts

    def _take_valid(self, messages: list[Arrival], may_wait: bool) -> list[Receipt]:
        try:
            receipts = self._store(messages, may_wait)
        except InvalidEvent as error:
            if half := len(messages) // 2:
                return self._take_valid(messages[:half], may_wait) + self._take_valid(messages[half:], may_wait)
            event, body, *_ = messages[0]
            return [self._reject(body, error, event.data.ward, event.ref)]
        _report(messages, receipts)
        return receipts

    @speaking(ENGLISH)  # what is stored and published does not depend on who sent the event
    def _store(self, messages: list[Arrival], may_wait: bool) -> list[Receipt]:
        told, first_week = [facts_of(message.event) for message in messages], earliest_open_week(self._clock())
        wanted: dict[str, set[tuple[str, str]]] = {}
        nurses, rows = set(), _rows_of(messages)
        for (event, *_), facts in zip(messages, told, strict=True):
            wanted.setdefault(event.data.ward, set()).update(keys_for(facts))
            nurses |= {(event.data.ward, fact.key) for fact in facts if isinstance(fact, NurseFact)}
        with self._database.writing() as connection:
            agendas = lock_wards(connection, wanted, first_week)
            are_void = [agendas[one.event.data.ward].erased.voids(one.event) for one in messages]
            rows = [blanked(row) if is_void else row for row, is_void in zip(rows, are_void, strict=True)]
            are_new = [
                is_new and not is_void for is_new, is_void in zip(log_once(connection, rows), are_void, strict=True)
            ]
            stores, receipts = stores_for(connection, wanted, nurses, first_week), []
            for (event, body, traceparent, _), facts, is_new in zip(messages, told, are_new, strict=True):
                ward = event.data.ward
                if is_new and isinstance(event.data, Decision) and (reason := earlier_rejection(connection, body)):
                    raise InvalidEvent(reason)  # the manager was told no; a duplicate must not turn that into yes
                with span("take event", traceparent, ward=ward, type=metrics.discreet_name(event.type)):
                    receipts.append(
                        self._apply(stores[ward], agendas[ward], event, facts, may_wait)
                        if is_new
                        else Receipt("duplicate", event.ref)
                    )
        return receipts

    def _apply(
        self, store: WardStore, agenda: Agenda, event: Event[StaffingData], facts: list[Fact], may_wait: bool
    ) -> Receipt:
        now = self._clock()
        if event.time > now + timedelta(days=1):
            raise InvalidEvent("time: is more than a day ahead")
        check_limits(store, event.data, now)
        if isinstance(event.data, Decision):
            decide(store, agenda, event.data, event, now, self._database.resumed_at())
        elif waiting := merge(store, agenda, event, with_moved_sickness(store, facts), now, may_wait):
            outbox.publish(store.connection, [EventWaiting(ward=store.ward, event=event.ref, reason=waiting)], now)
            return Receipt("waiting", event.ref, waiting)
        return Receipt("stored", event.ref, overridden(store, event.data))

    def _reject(self, body: bytes, error: InvalidEvent, ward: str | None, event: EventRef | None) -> Receipt:
        with self._database.writing() as connection:
            if keep_rejected(
                connection, body, ward, error.reason, keeps_body=not is_about_the_erased(connection, body)
            ):
                outbox.publish(connection, [EventRejected(ward=ward, event=event, reason=error.reason)], self._clock())
                if isinstance(error, StaleAcceptance) and ward and event:
                    lock_ward(connection, ward, error.week).mark(
                        [(error.week, Cause(event.source, event.id, "answer"))]
                    )
        metrics.REJECTIONS.inc()
        log.warning("message rejected", ward=ward, event_id=event and event.id, reason=error.reason)
        return Receipt("rejected", event, error.reason)
