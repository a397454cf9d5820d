"""Which periods are due to be planned, and why. The store knows a period by its first date, its `week`.

A period is due while it has *causes*. A ward has at most one "due" message under way, which folds a burst of events
into few plans. Every change to a ward takes the lock on its row and raises its version.
"""

import math
import time
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, delete, exists, func, or_, select, update

from wardrota_domain import DAY, LONGEST_PERIOD, NEIGHBOUR_WEEKS, WEEK, Mode, Period, Setup, horizon, looks_back_to

from .._telemetry.traces import current_traceparent
from .bulk import BulkInsert, Rows
from .database import defer
from .erased import Erased
from .outbox import call_planner
from .tables import causes, plans, wards, weeks

MOST_FAILURES = 3
Ask = Literal["nothing", "answer", "roster", "from_scratch", "compare"]

_ADD_WEEK, _ADD_CAUSE = BulkInsert(weeks), BulkInsert(causes)
_LOCK = BulkInsert(
    wards,
    lambda insert: insert.on_conflict_do_update(
        index_elements=["ward"], set_={"version": wards.c.version + 1}
    ).returning(wards),
)
_SET_QUEUED = update(wards).where(wards.c.ward == bindparam("name")).values(queued_at=bindparam("at"))
_DUE = select(causes.c.ward, causes.c.week).join(
    weeks, (weeks.c.ward == causes.c.ward) & (weeks.c.week == causes.c.week) & (weeks.c.failures < MOST_FAILURES)
)
_IS_IN_LINE = exists().where(plans.c.ward == causes.c.ward, plans.c.week == causes.c.week)
_WEEKS = select(weeks.c.ward, weeks.c.week, weeks.c.failures, weeks.c.is_settled).where(
    weeks.c.ward.in_(bindparam("wards", expanding=True)), weeks.c.week >= bindparam("first")
)
_NEXT_DUE = (
    _DUE.where(causes.c.ward == bindparam("ward"), causes.c.week > bindparam("after")).order_by(causes.c.week).limit(1)
)
_VERSION = select(wards.c.version).where(wards.c.ward == bindparam("name"))
_OF_WEEK = (weeks.c.ward == bindparam("name")) & (weeks.c.week == bindparam("start"))
_UPDATE_WEEK, _PLANNED_VERSION = update(weeks).where(_OF_WEEK), select(weeks.c.planned_version).where(_OF_WEEK)
_CAUSES_OF_WEEK = (causes.c.ward == bindparam("name")) & (causes.c.week == bindparam("start"))
_SETTLE = delete(causes).where(_CAUSES_OF_WEEK, causes.c.version <= bindparam("up_to"))


class Cause(NamedTuple):
    source: str
    id: str
    asks: Ask = "nothing"
    stored_at: float | None = None
    traceparent: str | None = None


def mode_of(causes: Sequence[Cause]) -> Mode:
    """A comparison takes long, so it lapses if anything happens after it was asked for."""
    if causes and causes[-1].asks == "compare":
        return Mode(requested=True, compare=True)
    asks = {cause.asks for cause in causes}
    return Mode(requested=bool(asks & {"roster", "from_scratch"}), from_scratch="from_scratch" in asks)


def _set_queued(connection: Connection, rows: Rows) -> None:
    connection.execute(_SET_QUEUED, rows)


def earliest_open_week(now: datetime) -> date:
    """No week that has not ended starts before this, in any time zone."""
    return now.date() - LONGEST_PERIOD - 2 * DAY


def version_of(connection: Connection, ward: str) -> int:
    return connection.scalar(_VERSION, {"name": ward}) or 0


def next_due(connection: Connection, ward: str, after: date = date.min) -> date | None:
    row = connection.execute(_NEXT_DUE, {"ward": ward, "after": after}).first()
    return row.week if row else None


_CAUSES = select(*(causes.c[name] for name in Cause._fields)).where(_CAUSES_OF_WEEK).order_by(causes.c.seq)


def causes_of(connection: Connection, ward: str, week: date) -> list[Cause]:
    return [Cause(*row) for row in connection.execute(_CAUSES, {"name": ward, "start": week})]


def forgotten_wards(connection: Connection, seconds: float) -> list[str]:
    """Wards with due weeks that no planner has finished for a while: their message may be lost.

    A plan in the line needs no message, and a long repair holds its ward's.
    """
    stale = or_(wards.c.queued_at.is_(None), wards.c.queued_at <= time.time() - seconds)
    due = select(_DUE.where(~_IS_IN_LINE).subquery().c.ward)
    is_wanted = wards.c.ward.in_(due) | wards.c.queued_at.is_not(None)
    repairing = select(plans.c.ward).where(plans.c.is_repair)
    return list(connection.scalars(select(wards.c.ward).where(stale, is_wanted, wards.c.ward.not_in(repairing))))


def oldest_cause_age(connection: Connection) -> float:
    oldest = connection.scalar(select(func.min(causes.c.stored_at)))
    return time.time() - oldest if oldest else 0.0


def set_aside_weeks(connection: Connection) -> list[tuple[str, date]]:
    failing = select(weeks.c.ward, weeks.c.week).where(weeks.c.failures >= MOST_FAILURES)
    return [(ward, week) for ward, week in connection.execute(failing.order_by(weeks.c.ward, weeks.c.week))]


def lock_wards(connection: Connection, names: Iterable[str], first_week: date) -> "dict[str, Agenda]":
    """In sorted order, so that two batches cannot wait for each other. Weeks before `first_week` are left unread."""
    rows = [{"ward": name, "version": 1} for name in sorted(set(names))]
    locked = _LOCK(connection, rows).all()
    agendas = {
        row.ward: Agenda(connection, row.ward, row.version, row.queued_at is not None, row.erased) for row in locked
    }
    known = connection.execute(_WEEKS, {"wards": list(agendas), "first": first_week}) if first_week < date.max else ()
    for ward, week, failures, is_settled in known:
        agendas[ward].weeks[week] = failures
        agendas[ward].settled.update([week] * bool(is_settled))
    return agendas


def lock_ward(connection: Connection, name: str, first_week: date = date.max) -> "Agenda":
    return lock_wards(connection, [name], first_week)[name]


class Agenda:
    """A ward whose lock this transaction holds."""

    def __init__(self, connection: Connection, ward: str, version: int, is_queued: bool, erased: str | None) -> None:
        self._connection, self.ward, self.version, self._is_queued = connection, ward, version, is_queued
        self.weeks: dict[date, int] = {}
        """Those that are due or have a proposal, with how often their planning has failed."""
        self.settled: set[date] = set()
        """Those that are accepted, with no proposal pending."""
        self.erased = Erased(erased)
        self.most_causes: float = math.inf
        """For each week, of those that ask for nothing. More would only be bulk."""
        self._added = Counter[date]()

    def is_full(self, week: date) -> bool:
        return self._added[week] >= self.most_causes

    def starts_from(self, first: Period) -> list[date]:
        """Less those left over from another first day of the week."""
        return sorted(
            start
            for start in self.weeks
            if start >= first.start and not self.is_full(start) and first.calendar.starts_period(start)
        )

    def reached(self, starts: Iterable[date], setup: Setup, first: date, last: date) -> set[date]:
        """Those that something on the dates up to `last` can change, from the period that starts on `first`."""
        return {
            start for start in starts if start >= first and looks_back_to(setup, start, start in self.settled) <= last
        }

    def stir_others(
        self, setup: Setup, period: Period, causes: Sequence[Cause], now: datetime, is_accepted: bool
    ) -> None:
        """A roster is the past of later periods; once accepted it also limits how those before it may end."""
        first = max(period.start - is_accepted * NEIGHBOUR_WEEKS * WEEK, period.calendar.current(now).start)
        starts = [one for one in self.starts_from(period.calendar.holding(first)) if one <= horizon(now.date())]
        others = sorted(self.reached(starts, setup, date.min, period.last_day) - {period.start})
        self.mark((start, cause._replace(asks="nothing")) for start in others for cause in causes)

    def mark(self, marks: Iterable[tuple[date, Cause]]) -> None:
        common = {"ward": self.ward, "version": self.version, "traceparent": current_traceparent()}
        for week, cause in dict.fromkeys(marks):
            if self.is_full(week) and cause.asks == "nothing":
                continue
            self._added[week] += 1
            if week not in self.weeks:
                blank = {"is_accepted": False, "uncovered": 0, "planned_version": 0, "failures": 0}
                defer(self._connection, _ADD_WEEK, [{"ward": self.ward, "week": week, **blank}])
            if self.weeks.setdefault(week, 0) >= MOST_FAILURES:
                self._update(week, failures=0)
            row = cause._asdict() | common | {"week": week, "stored_at": cause.stored_at or time.time()}
            defer(self._connection, _ADD_CAUSE, [row])
            if not self._is_queued:
                self._queue(True)

    def _update(self, week: date, **values: object) -> None:
        self._connection.execute(_UPDATE_WEEK, {"name": self.ward, "start": week, **values})

    def _queue(self, is_queued: bool) -> None:
        self._is_queued = is_queued
        defer(self._connection, _set_queued, [{"name": self.ward, "at": time.time() if is_queued else None}])
        if is_queued:
            call_planner(self._connection, self.ward)

    def is_due(self, week: date) -> bool:
        due = _DUE.where(causes.c.ward == self.ward, causes.c.week == week)
        return self._connection.execute(due.limit(1)).first() is not None

    def planned_version(self, week: date) -> int:
        return self._connection.scalar(_PLANNED_VERSION, {"name": self.ward, "start": week}) or 0

    def settle(self, week: date, version: int) -> None:
        """The week has been planned with everything up to `version`."""
        self._update(week, planned_version=version, failures=0)
        self._connection.execute(_SETTLE, {"name": self.ward, "start": week, "up_to": version})

    def call_off(self, week: date, which: ColumnElement[bool]) -> None:
        """Drops those causes. A plan that is under way can no longer be stored."""
        self._update(week, planned_version=self.version)
        self._connection.execute(delete(causes).where(causes.c.ward == self.ward, causes.c.week == week, which))

    def count_failure(self, week: date) -> int:
        failures = self.weeks[week] + 1
        self._update(week, failures=failures)
        return failures

    def set_aside(self, week: date) -> None:
        self._update(week, failures=MOST_FAILURES)

    def try_again(self, week: date) -> None:
        self._update(week, failures=0)
        self.hand_on()

    def hand_on(self, but: Collection[date] = ()) -> None:
        """The ward's message is used up: send another if anything is still due.

        The weeks in `but` need none while they are in the line of long plans.
        """
        due = _DUE.where(causes.c.ward == self.ward)
        if but:
            due = due.where(~(causes.c.week.in_(but) & _IS_IN_LINE))
        self._queue(self._connection.execute(due.limit(1)).first() is not None)
