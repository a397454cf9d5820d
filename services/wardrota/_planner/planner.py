"""Plans a ward's due periods in order. It reads one version, searches with no lock held, and then commits."""

import math
import time
from collections.abc import Iterator
from datetime import date, datetime
from typing import Literal, NamedTuple

from structlog.contextvars import bound_contextvars

from wardrota_contracts import EventRef, PlanningFailed
from wardrota_domain import (
    ENGINE,
    N_,
    Mode,
    Period,
    PeriodRecord,
    Search,
    Setup,
    Snapshot,
    Unplannable,
    Ward,
    horizon,
    is_news,
    is_unchanged,
    model_of,
    occasion_to_search,
    plan,
    planning_to_search,
    seed_for,
    takes_wishes,
)

from .._decisions.case import Case
from .._decisions.consents import review_consents
from .._decisions.handovers import review_handovers
from .._decisions.openings import review_openings
from .._decisions.swaps import review_swaps
from .._runtime.clock import Clock, live_clock
from .._store import outbox, plans
from .._store.agenda import Agenda, Cause, causes_of, earliest_open_week, lock_ward, mode_of, next_due, version_of
from .._store.database import Database, is_outage
from .._store.erased import erased_from
from .._store.wards import WardStore
from .._telemetry.logs import log
from .._telemetry.traces import span
from .dial import Dial
from .line import CANCELLED, count_failure
from .storing import Searched, propose

TURN_SECONDS = 0.1
Lane = Literal["all", "quick"]
"""In the quick lane, a period that takes long is left in the line of long plans."""
_STOPPED = N_("The search was stopped at its limit of time or memory, so there may be better rosters than these.")


class Timing(NamedTuple):
    """Of one search, for the metrics."""

    search_seconds: float
    was_stopped: bool
    seconds_since_cause: float | None = None
    """None if nothing was proposed."""


class _Reading(NamedTuple):
    """One version of all that the plan of a period needs."""

    start: date
    now: datetime
    version: int
    causes: list[Cause]
    erased: str | None
    period: Period | None
    """None if there is nothing to plan, so that the causes are only to be cleared."""
    facts: Ward | None
    is_in_line: bool


def _open_period(settings: Setup | None, start: date, now: datetime) -> Period | None:
    period = settings.calendar.holding(start) if settings and start <= horizon(now.date()) else None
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


def _review_dealings(case: Case, period: Period, record: PeriodRecord) -> None:
    """What waited on the accepted roster may no longer hold."""
    review_swaps(case, record.swaps)
    if record.swaps or record.openings:
        review_openings(case, period)
    review_consents(case)
    review_handovers(case)


def _is_overtaken(agenda: Agenda, read: _Reading, record: PeriodRecord) -> bool:
    """By another planner, a decision, a cancellation or an erasure."""
    if agenda.planned_version(read.start) > read.version or agenda.erased.stored != read.erased:
        return True
    return bool(read.facts and read.period and _stands_on(record) != _stands_on(read.facts.record(read.period)))


class Planner:
    def __init__(
        self, database: Database, clock: Clock = live_clock, effort: float = 1.0, dial: Dial | None = None
    ) -> None:
        """Without a `dial`, plans have no deadline."""
        self._database, self._clock, self._effort, self._dial = database, clock, effort, dial
        self.timings: list[Timing] = []

    def _due(self, ward: str) -> Iterator[date]:
        week: date | None = date.min
        while week:
            with self._database.reading() as connection:
                week = next_due(connection, ward, after=week)
            yield from filter(None, [week])

    def plan_ward(self, ward: str, lane: Lane = "all") -> bool:
        """One turn at the due periods, the earliest first. The rest get a new message, behind the other wards'.

        Returns whether it left a period in the line of long plans.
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

    def plan_long(self, ward: str, week: date) -> None:
        """A period that was taken from the line."""
        self._try_period(ward, week, "all")

    def _try_period(self, ward: str, week: date, lane: Lane) -> bool:
        """False if it is left in the line."""
        if self._dial:
            self._dial.begin_period(week)
        try:
            with bound_contextvars(ward=ward, week=str(week)):
                return self._plan_period(ward, week, lane)
        except Exception as error:
            if is_outage(error):
                raise
            log.exception("planning failed", ward=ward, week=str(week))
            with self._database.writing() as connection:
                count_failure(connection, lock_ward(connection, ward, week), week, type(error).__name__, self._clock())
        return True

    def _read(self, ward: str, start: date, lane: Lane) -> _Reading | None:
        """None if the period belongs in the line."""
        with self._database.reading() as connection:
            store, now = WardStore(connection, ward), self._clock()
            causes, settings = causes_of(connection, ward, start), store.settings()
            mode = mode_of(causes)
            period = _open_period(settings, start, now) if causes else None
            if settings and period and not mode.requested and _waits_for_wishes(store, settings, period, now):
                period = None
            in_line = plans.plan_of(connection, ward, start) if lane == "quick" else None
            if lane == "quick" and ((in_line and in_line.is_repair) or _takes_long(store, period, now, mode)):
                return None
            facts = store.load(settings, period) if settings and period else None
            version, erased = version_of(connection, ward), erased_from(connection, ward)
            return _Reading(start, now, version, causes, erased, period, facts, is_in_line=in_line is not None)

    def _plan_period(self, ward: str, start: date, lane: Lane) -> bool:
        read = self._read(ward, start, lane)
        if read is None:
            with self._database.writing() as connection:
                if lock_ward(connection, ward).is_due(start):  # it may have been finished or cancelled meanwhile
                    plans.line_up(connection, ward, start)
            return False
        if read.is_in_line:  # a first plan or a comparison, which an acceptance or an event has overtaken
            with self._database.writing() as connection:
                lock_ward(connection, ward)
                plans.remove(connection, ward, start)
        with span("plan week", read.causes[-1].traceparent if read.causes else None, ward=ward, week=str(start)):
            searched, refusal = None, None
            try:
                searched = self._search(read.facts, read) if read.facts else None
            except Unplannable as error:
                refusal = str(error)
            is_stored = self._store(ward, read, searched, refusal)
        if searched and is_stored:
            since_cause = time.time() - min(cause.stored_at or 0 for cause in read.causes)
            self.timings[-1] = self.timings[-1]._replace(seconds_since_cause=since_cause)
            log.info(
                "roster proposed", event_id=read.causes[-1].id, causes=len(read.causes), options=len(searched.options)
            )
        return True

    def _search(self, ward: Ward, read: _Reading) -> Searched | None:
        """None if nobody asked for a proposal, and it would say nothing new."""
        is_unasked = all(cause.asks == "nothing" for cause in read.causes)
        planning = planning_to_search(ward, read.start, read.now, mode_of(read.causes))
        if is_unasked and is_unchanged(planning, ward):
            return None
        search = Search(seed_for(planning.ward.id, planning.occasion.period), self._effort)
        if self._dial:
            search.watcher, search.seconds = self._dial, self._dial.seconds
        began = time.perf_counter()
        options = plan(planning, search)
        self.timings.append(Timing(time.perf_counter() - began, search.timed_out))
        if search.timed_out:
            log.warning("the search reached its limit of time or memory")
        if is_unasked and not is_news(planning, options):
            return None
        if search.timed_out:
            options = [options[0].model_copy(update={"notes": [*options[0].notes, _STOPPED]}), *options[1:]]
        return Searched(planning, options, Snapshot(planning, search, ENGINE).pack())

    def _store(self, ward: str, read: _Reading, searched: Searched | None, refusal: str | None) -> bool:
        """False if the plan was overtaken. Its causes then stay, for the next turn."""
        with self._database.writing() as connection:
            agenda, store = lock_ward(connection, ward, earliest_open_week(read.now)), WardStore(connection, ward)
            record = store.record(read.start)
            if _is_overtaken(agenda, read, record):
                return False
            agenda.settle(read.start, read.version)
            if refusal and (mode_of(read.causes).requested or refusal != record.refusal):
                outbox.publish(connection, [PlanningFailed(ward=ward, week=read.start, reason=refusal)], read.now)
                if not record.accepted:
                    store.save_record(record.model_copy(update={"refusal": refusal}))
            elif record.refusal == CANCELLED:
                store.save_record(record.model_copy(update={"refusal": None}))
            if searched:
                is_current = agenda.version == read.version + 1
                propose(store, agenda, searched, read.causes, self._clock(), self._database.resumed_at(), is_current)
            if read.facts and read.period and record.accepted:
                cause = EventRef(source=read.causes[-1].source, id=read.causes[-1].id)
                setup = store.settings() or read.facts.setup
                case = Case(store, agenda, setup, cause, self._clock(), read.now, self._database.resumed_at())
                _review_dealings(case, read.period, record)
        return True
