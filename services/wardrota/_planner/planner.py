"""Plans a ward's due periods in order. It reads one version, searches with no lock held, and then commits."""

import math
import time
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from threading import Event
from typing import Literal, NamedTuple

from sqlalchemy import Connection
from structlog.contextvars import bound_contextvars

from wardrota_contracts import AnyOption, EventRef, PlanningFailed
from wardrota_domain import (
    ENGINE,
    Mode,
    Origin,
    Outcome,
    Period,
    PeriodRecord,
    Planning,
    Proposed,
    Search,
    Setup,
    Snapshot,
    Stale,
    Submission,
    Unplannable,
    Ward,
    edits_held,
    is_accepted_at_once,
    is_news,
    is_unchanged,
    model_of,
    occasion_to_search,
    pins_of,
    plan,
    planning_for,
    planning_to_search,
    proposed,
    publish,
    roster_of,
    seed_for,
    takes_wishes,
)

from .._decisions.case import Case
from .._decisions.consents import review_consents
from .._decisions.handovers import review_handovers
from .._decisions.openings import review_openings
from .._decisions.publishing import Proposal, publish_proposal
from .._decisions.swaps import review_swaps
from .._runtime.clock import Clock, live_clock
from .._store import outbox
from .._store.agenda import (
    MOST_FAILURES,
    Agenda,
    Cause,
    causes_of,
    earliest_open_week,
    lock_ward,
    mode_of,
    next_due,
    version_of,
)
from .._store.database import Database, is_outage
from .._store.erased import erased_from
from .._store.wards import WardStore
from .._telemetry import metrics
from .._telemetry.logs import log
from .._telemetry.traces import span

MOST_CAUSES_NAMED = 1_000
TURN_SECONDS = 0.1
Lane = Literal["all", "quick", "long"]


class _Searched(NamedTuple):
    planning: Planning
    options: Sequence[AnyOption]
    snapshot: bytes


def _open_period(settings: Setup | None, start: date, now: datetime) -> Period | None:
    period = settings.calendar.holding(start) if settings else None
    return period if period and period.start == start and not period.has_ended(now) else None


def _waits_for_wishes(store: WardStore, settings: Setup, period: Period, now: datetime) -> bool:
    """Before the deadline, only a request starts a period's first plan."""
    return takes_wishes(settings, period, settings.calendar.local_date(now)) and not store.record(period.start).latest


def _takes_long(store: WardStore, period: Period | None, now: datetime, mode: Mode) -> bool:
    if period is None:
        return False
    return model_of(period).takes_long(occasion_to_search(store.record(period.start), period, now, mode))


def _stands_on(record: PeriodRecord) -> tuple[object, ...]:
    """If any of this changes during a search, its result is out of date."""
    return record.last_revision, record.accepted, record.draft


def _accept_at_once(
    store: WardStore, planned: Planning, about: Proposed, option: AnyOption, now: datetime, is_current: bool
) -> Outcome:
    """Raises `Stale`."""
    occasion, period = planned.occasion, planned.occasion.period
    today, origin, pins = planned, None, []
    if occasion.saved_draft or not is_current:
        ward = store.load(store.settings() or planned.ward.setup, period)
        as_now = ward.setup.calendar.holding(period.start)
        if as_now.start != period.start or not about.is_for(as_now):
            raise Stale("the ward's weeks now start on another day")
        if draft := occasion.saved_draft:
            pins = pins_of(ward, as_now, edits_held(ward, as_now, option), draft.stamp)
        today = planning_for(ward.with_facts(pins), period.start, occasion.now, occasion.mode)
        origin = Origin(planned, roster_of(option.shifts), option)
        if not is_accepted_at_once(today, option):
            raise Stale("the settings have changed")
    (outcome,) = publish([Submission(today, about, option, origin)], now, by="auto_accept", acceptance=None)
    store.save_facts([*pins])
    return outcome


class Planner:
    def __init__(
        self, database: Database, clock: Clock = live_clock, effort: float = 1.0, seconds: float | None = None
    ) -> None:
        self._database, self._clock, self._effort, self._seconds = database, clock, effort, seconds
        self.stopping = Event()
        """Once set, a long search ends, and its period stays due."""

    def _due(self, ward: str) -> Iterator[date]:
        week: date | None = date.min
        while week:
            with self._database.reading() as connection:
                week = next_due(connection, ward, after=week)
            yield from filter(None, [week])

    def plan_ward(self, ward: str, lane: Lane = "all") -> bool:
        """One turn at the due periods, the earliest first. The rest get a new message, behind the other wards'.

        Returns whether it left a period for `plan_long`.
        """
        left, ends_at = [], time.monotonic() + (math.inf if lane == "all" else TURN_SECONDS)
        for week in self._due(ward):
            if not self._try_period(ward, week, lane):
                left.append(week)
            elif time.monotonic() > ends_at:
                break
        with self._database.writing() as connection:
            lock_ward(connection, ward).hand_on(but=left)
        return bool(left)

    def plan_long(self, ward: str) -> None:
        """The earliest period that takes long. Any others wait their turn again."""
        if any(self._try_period(ward, week, "long") for week in self._due(ward)):
            with self._database.writing() as connection:
                lock_ward(connection, ward).call_if_due()

    def _try_period(self, ward: str, week: date, lane: Lane) -> bool:
        """False if it belongs to another lane."""
        try:
            with bound_contextvars(ward=ward, week=str(week)):
                return self._plan_period(ward, week, lane)
        except Exception as error:
            if is_outage(error):
                raise
            log.exception("planning failed", ward=ward, week=str(week))
            with self._database.writing() as connection:
                if lock_ward(connection, ward, week).count_failure(week) == MOST_FAILURES:
                    reason = f"planning failed {MOST_FAILURES} times ({type(error).__name__}), so the week is set aside"
                    outbox.publish(connection, [PlanningFailed(ward=ward, week=week, reason=reason)], self._clock())
                    log.error("week set aside", ward=ward, week=str(week))
        return True

    def _plan_period(self, ward: str, start: date, lane: Lane) -> bool:
        with self._database.reading() as connection:
            store, version, causes = (
                WardStore(connection, ward),
                version_of(connection, ward),
                causes_of(connection, ward, start),
            )
            settings, now = store.settings(), self._clock()
            asks, period = {cause.asks for cause in causes}, _open_period(settings, start, now) if causes else None
            mode = mode_of(causes)
            if settings and period and not mode.requested and _waits_for_wishes(store, settings, period, now):
                period = None
            if lane != "all" and _takes_long(store, period, now, mode) != (lane == "long"):
                return False
            facts = store.load(settings, period) if settings and period else None
            erased = erased_from(connection, ward)
        with span("plan week", causes[-1].traceparent if causes else None, ward=ward, week=str(start)):
            searched, refusal = None, None
            try:
                searched = self._search(facts, start, now, mode, is_unasked=asks <= {"nothing"}) if facts else None
            except Unplannable as error:
                refusal = str(error)
            if self.stopping.is_set() and lane == "long":
                return True
            with self._database.writing() as connection:
                agenda = lock_ward(connection, ward, earliest_open_week(now))
                record = WardStore(connection, ward).record(start)
                read = facts.record(period) if facts and period else record
                if agenda.planned_version(start) > version or agenda.erased.stored != erased:
                    return True
                if _stands_on(record) != _stands_on(read):
                    return True  # another planner or a decision came first; the causes stay, for the next pass
                agenda.settle(start, version)
                if refusal and (mode.requested or refusal != record.refusal):
                    outbox.publish(connection, [PlanningFailed(ward=ward, week=start, reason=refusal)], now)
                    if not record.accepted:
                        WardStore(connection, ward).save_record(record.model_copy(update={"refusal": refusal}))
                if searched:
                    self._propose(connection, agenda, searched, causes, is_current=agenda.version == version + 1)
                if facts and period and record.accepted:
                    cause = EventRef(source=causes[-1].source, id=causes[-1].id)
                    store = WardStore(connection, ward)
                    case = Case(
                        store,
                        agenda,
                        store.settings() or facts.setup,
                        cause,
                        self._clock(),
                        now,
                        self._database.resumed_at(),
                    )
                    review_swaps(case, record.swaps)
                    if record.swaps or record.openings:
                        review_openings(case, period)
                    review_consents(case)
                    review_handovers(case)
        if searched:
            metrics.PROPOSALS.inc()
            metrics.EVENT_TO_PROPOSAL.observe(time.time() - min(cause.stored_at or 0 for cause in causes))
            log.info("roster proposed", event_id=causes[-1].id, causes=len(causes), options=len(searched.options))
        return True

    def _search(self, ward: Ward, start: date, now: datetime, mode: Mode, is_unasked: bool) -> _Searched | None:
        planning = planning_to_search(ward, start, now, mode)
        if is_unasked and is_unchanged(planning, ward):
            return None
        search = Search(seed_for(planning.ward.id, planning.occasion.period), self._effort, self._seconds)
        if model_of(planning.occasion.period).takes_long(planning.occasion):
            search.abandon = self.stopping
        with metrics.SEARCH.time():
            options = plan(planning, search)
        if search.timed_out:
            log.warning("the search reached its time limit")
        return (
            None
            if is_unasked and not is_news(planning, options)
            else _Searched(planning, options, Snapshot(planning, search, ENGINE).pack())
        )

    def _propose(
        self, connection: Connection, agenda: Agenda, searched: _Searched, causes: list[Cause], is_current: bool
    ) -> None:
        planning, options, snapshot = searched
        occasion, period = planning.occasion, planning.occasion.period
        store, now, latest = WardStore(connection, planning.ward.id), self._clock(), proposed(planning, options)
        latest = latest.model_copy(update={"resumed_at": self._database.resumed_at()})
        outcome = Outcome(store.record(period.start), [])
        if occasion.mode.from_scratch:
            outcome = Outcome(outcome.record.model_copy(update={"draft": None}), [])
        if is_accepted_at_once(planning, options[0]):
            try:
                outcome = _accept_at_once(store, planning, latest, options[0], now, is_current)
            except Stale:  # overtaken during the search: what was asked for is asked again
                agenda.mark((period.start, cause) for cause in causes)
        named = list(dict.fromkeys(EventRef(source=cause.source, id=cause.id) for cause in causes))
        publish_proposal(
            store, Proposal(period, latest, options, snapshot), named[-MOST_CAUSES_NAMED:], outcome.events, now
        )
        store.save_record(
            outcome.record.model_copy(update={"latest": latest, "refusal": None}),
            sum(one.count for one in options[0].bank),
        )
        if outcome.events or (period.traits.reads_proposals and not occasion.accepted):
            agenda.stir_others(planning.ward.setup, period, causes[-20:], now, bool(outcome.events))
