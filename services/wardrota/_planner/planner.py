"""Plans a ward's due periods in order. It reads one version, searches with no lock held, and then commits."""

import time
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import Connection
from structlog.contextvars import bound_contextvars

from wardrota_contracts import EventRef, Option, PlanningFailed, RosterProposed, WardConfigured
from wardrota_domain import (
    ENGINE,
    Mode,
    Outcome,
    Planning,
    Search,
    Snapshot,
    Stale,
    Ward,
    accept,
    calendar_of,
    is_accepted_at_once,
    is_news,
    is_unchanged,
    plan,
    planning_for,
    proposal_id,
    proposed,
    seed_for,
)

from .._runtime.clock import Clock, live_clock
from .._store import outbox
from .._store.agenda import (
    MOST_FAILURES,
    Agenda,
    Cause,
    causes_of,
    earliest_open_week,
    lock_ward,
    next_due,
    version_of,
)
from .._store.database import Database, is_outage
from .._store.tables import proposals
from .._store.wards import WardStore
from .._telemetry import metrics
from .._telemetry.logs import log
from .._telemetry.traces import span

MOST_CAUSES_NAMED = 1_000


class _Draft(NamedTuple):
    planning: Planning
    options: list[Option]
    snapshot: bytes


def _load_if_open(store: WardStore, settings: WardConfigured, start: date, now: datetime) -> Ward | None:
    period = calendar_of(settings).holding(start)
    return store.load(settings, period) if period.start == start and not period.has_ended(now) else None


class Planner:
    def __init__(
        self, database: Database, clock: Clock = live_clock, effort: float = 1.0, seconds: float | None = None
    ) -> None:
        self._database, self._clock, self._effort, self._seconds = database, clock, effort, seconds

    def plan_ward(self, ward: str) -> None:
        """One pass over the due periods. What falls due meanwhile gets a new message, behind the other wards'."""
        week: date | None = date.min
        while week:
            with self._database.reading() as connection:
                week = next_due(connection, ward, after=week)
            if week:
                with bound_contextvars(ward=ward, week=str(week)):
                    self._try_period(ward, week)
        with self._database.writing() as connection:
            lock_ward(connection, ward).hand_on()

    def _try_period(self, ward: str, week: date) -> None:
        try:
            self._plan_period(ward, week)
        except Exception as error:
            if is_outage(error):
                raise
            log.exception("planning failed")
            with self._database.writing() as connection:
                if lock_ward(connection, ward, week).count_failure(week) == MOST_FAILURES:
                    reason = f"planning failed {MOST_FAILURES} times ({type(error).__name__}), so the week is set aside"
                    outbox.publish(connection, [PlanningFailed(ward=ward, week=week, reason=reason)], self._clock())
                    log.error("week set aside")

    def _plan_period(self, ward: str, start: date) -> None:
        with self._database.reading() as connection:
            store, version, causes = (
                WardStore(connection, ward),
                version_of(connection, ward),
                causes_of(connection, ward, start),
            )
            settings, now = store.settings(), self._clock()
            facts = _load_if_open(store, settings, start, now) if settings and causes else None
        asks = {cause.asks for cause in causes}
        mode = Mode(requested=bool(asks & {"roster", "from_scratch"}), from_scratch="from_scratch" in asks)
        with span("plan week", causes[-1].traceparent if causes else None, ward=ward, week=str(start)):
            draft = self._draft(planning_for(facts, start, now, mode), asks <= {"nothing"}) if facts else None
            with self._database.writing() as connection:
                agenda = lock_ward(connection, ward, earliest_open_week(now))
                record = WardStore(connection, ward).record(start)
                read = facts.records.get(start) if facts else record
                if agenda.planned_version(start) > version:
                    return
                if (record.latest, record.accepted) != ((read.latest, read.accepted) if read else (None, None)):
                    return  # another planner or an acceptance came first; the causes stay, for the next pass
                agenda.settle(start, version)
                if draft:
                    self._propose(connection, agenda, draft, causes, is_current=agenda.version == version + 1)
        if draft:
            metrics.PROPOSALS.inc()
            metrics.EVENT_TO_PROPOSAL.observe(time.time() - min(cause.stored_at or 0 for cause in causes))
            log.info("roster proposed", event_id=causes[-1].id, causes=len(causes), options=len(draft.options))

    def _draft(self, planning: Planning, is_unasked: bool) -> _Draft | None:
        if is_unasked and is_unchanged(planning):
            return None
        search = Search(seed_for(planning.ward.id, planning.occasion.period), self._effort, self._seconds)
        with metrics.SEARCH.time():
            options = plan(planning, search)
        if search.timed_out:
            log.warning("the search reached its time limit")
        return (
            None
            if is_unasked and not is_news(planning, options[0])
            else _Draft(planning, options, Snapshot(planning, search, ENGINE).pack())
        )

    def _propose(
        self, connection: Connection, agenda: Agenda, draft: _Draft, causes: list[Cause], is_current: bool
    ) -> None:
        planning, options, snapshot = draft
        occasion, period = planning.occasion, planning.occasion.period
        store, now, latest = WardStore(connection, planning.ward.id), self._clock(), proposed(planning, options[0])
        outcome = Outcome(store.record(period.start), [])
        if is_accepted_at_once(planning):
            today = planning
            if not is_current:
                today = planning_for(
                    store.load(planning.ward.settings, period), period.start, occasion.now, occasion.mode
                )
            try:
                if today.occasion.period.start != period.start:
                    raise Stale("the ward's weeks now start on another day")
                outcome = accept(today, latest, options[0], now, by="auto_accept", acceptance=None)
            except Stale:  # overtaken during the search: what was asked for is asked again
                agenda.mark((period.start, cause) for cause in causes)
        named = list(dict.fromkeys(EventRef(source=cause.source, id=cause.id) for cause in causes))
        data = RosterProposed(
            ward=store.ward,
            week=period.start,
            proposal=proposal_id(store.ward, period.start, latest.revision),
            revision=latest.revision,
            caused_by=named[-MOST_CAUSES_NAMED:],
            options=options,
            auto_accepted=bool(outcome.events),
        )
        letter = outbox.publish(connection, [data, *outcome.events], now)[0]
        stored = {
            "proposed": latest.model_dump_json(),
            "event_id": letter.event_id,
            "body": letter.body,
            "snapshot": snapshot,
        }
        connection.execute(
            proposals.insert(), {"proposal": data.proposal, "ward": data.ward, "week": data.week, **stored}
        )
        store.save_record(
            outcome.record.model_copy(update={"latest": latest}), sum(one.count for one in options[0].bank)
        )
        if data.auto_accepted or not occasion.accepted:
            agenda.stir_others(period, causes[-20:], now, data.auto_accepted)
