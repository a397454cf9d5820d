"""Plans a ward's due weeks in order. It reads one version, searches with no lock held, and then commits."""

import time
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection
from structlog.contextvars import bound_contextvars

from wardrota_contracts import EventRef, Option, PlanningFailed, RosterProposed
from wardrota_domain._acceptance import Outcome, Stale, accept
from wardrota_domain._planning import Search, is_accepted_at_once, is_news, is_unchanged, plan, proposed, seed_for
from wardrota_domain._records import Mode, proposal_id
from wardrota_domain._snapshot import ENGINE, Snapshot
from wardrota_domain._table import Table
from wardrota_domain._week import Week

from .. import _metrics as metrics
from .._logs import log
from .._store import outbox
from .._store.agenda import (
    MOST_FAILURES,
    Agenda,
    Cause,
    causes_of,
    earliest_open_week,
    forgotten_wards,
    lock_ward,
    next_due,
    version_of,
)
from .._store.database import Database, is_outage
from .._store.tables import proposals
from .._store.wards import WardStore
from .._traces import span
from .decisions import stir_other_weeks
from .intake import Clock, live_clock

MOST_CAUSES_NAMED = 1_000


class _Draft(NamedTuple):
    table: Table
    options: list[Option]
    snapshot: bytes


class Planner:
    def __init__(
        self, database: Database, clock: Clock = live_clock, effort: float = 1.0, seconds: float | None = None
    ) -> None:
        self._database, self._clock, self._effort, self._seconds = database, clock, effort, seconds

    def plan_ward(self, ward: str) -> None:
        """One pass over the due weeks. What falls due meanwhile gets a new message, behind the other wards'."""
        week: date | None = date.min
        while week:
            with self._database.reading() as connection:
                week = next_due(connection, ward, after=week)
            if week:
                with bound_contextvars(ward=ward, week=str(week)):
                    self._try_week(ward, week)
        with self._database.writing() as connection:
            lock_ward(connection, ward).hand_on()

    def recall_forgotten(self, seconds: float) -> None:
        with self._database.reading() as connection:
            wards = forgotten_wards(connection, seconds)
        for ward in wards:
            with self._database.writing() as connection:
                lock_ward(connection, ward).hand_on()

    def _try_week(self, ward: str, week: date) -> None:
        try:
            self._plan_week(ward, week)
        except Exception as error:
            if is_outage(error):
                raise
            log.exception("planning failed")
            with self._database.writing() as connection:
                if lock_ward(connection, ward, week).count_failure(week) == MOST_FAILURES:
                    reason = f"planning failed {MOST_FAILURES} times ({type(error).__name__}), so the week is set aside"
                    outbox.publish(connection, [PlanningFailed(ward=ward, week=week, reason=reason)], self._clock())
                    log.error("week set aside")

    def _plan_week(self, ward: str, start: date) -> None:
        with self._database.reading() as connection:
            store, version, causes = (
                WardStore(connection, ward),
                version_of(connection, ward),
                causes_of(connection, ward, start),
            )
            settings, now = store.settings(), self._clock()
            week = Week.holding(settings, start) if settings and causes else None
            facts = store.load(week) if week and week.start == start and not week.has_ended(now) else None
        asks = {cause.asks for cause in causes}
        mode = Mode(requested=bool(asks & {"roster", "from_scratch"}), from_scratch="from_scratch" in asks)
        with span("plan week", causes[-1].traceparent if causes else None, ward=ward, week=str(start)):
            draft = self._draft(Table(facts, start, now, mode), asks <= {"nothing"}) if facts else None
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

    def _draft(self, table: Table, is_unasked: bool) -> _Draft | None:
        if is_unasked and is_unchanged(table):
            return None
        search = Search(seed_for(table), self._effort, self._seconds)
        with metrics.SEARCH.time():
            options = plan(table, search)
        if search.timed_out:
            log.warning("the search reached its time limit")
        return (
            None
            if is_unasked and not is_news(table, options[0])
            else _Draft(table, options, Snapshot(table, search, ENGINE).pack())
        )

    def _propose(
        self, connection: Connection, agenda: Agenda, draft: _Draft, causes: list[Cause], is_current: bool
    ) -> None:
        table, options, snapshot = draft
        store, now, latest = WardStore(connection, table.ward.id), self._clock(), proposed(table, options)
        outcome = Outcome(store.record(table.week.start), [])
        if is_accepted_at_once(table):
            today = table if is_current else Table(store.load(table.week), table.week.start, table.now, table.mode)
            try:
                if today.week.start != table.week.start:
                    raise Stale("the ward's weeks now start on another day")
                outcome = accept(today, latest, options[0], now, by="auto_accept", acceptance=None)
            except Stale:  # overtaken during the search: what was asked for is asked again
                agenda.mark((table.week.start, cause) for cause in causes)
        named = list(dict.fromkeys(EventRef(source=cause.source, id=cause.id) for cause in causes))
        data = RosterProposed(
            ward=store.ward,
            week=table.week.start,
            proposal=proposal_id(store.ward, table.week.start, latest.revision),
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
        if data.auto_accepted or not table.record.accepted:
            stir_other_weeks(agenda, table.week, causes[-20:], now, data.auto_accepted)
