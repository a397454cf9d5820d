"""Which weeks are due to be planned, and why.

A week is due while it has *causes*. A ward has at most one "due" message under way, which folds a burst of events into
few plans. Every change to a ward takes the lock on its row and raises its version.
"""

import time
from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import Literal, NamedTuple

from sqlalchemy import Connection, Executable, bindparam, delete, or_, select, update

from .._traces import current_traceparent
from .database import upsert
from .outbox import call_planner
from .tables import causes, wards, weeks

MOST_FAILURES = 3
Ask = Literal["nothing", "answer", "roster", "from_scratch"]

_WEEKS_FROM = select(weeks.c.week, weeks.c.failures).where(
    weeks.c.ward == bindparam("ward"), weeks.c.week >= bindparam("first")
)
_DUE = select(causes.c.ward, causes.c.week).join(
    weeks, (weeks.c.ward == causes.c.ward) & (weeks.c.week == causes.c.week) & (weeks.c.failures < MOST_FAILURES)
)


class Cause(NamedTuple):
    source: str
    id: str
    asks: Ask = "nothing"
    stored_at: float | None = None
    traceparent: str | None = None


@cache
def _lock(dialect: str) -> Executable:
    insert = upsert(dialect, wards).values(ward=bindparam("name"), version=1)
    raising = insert.on_conflict_do_update(index_elements=["ward"], set_={"version": wards.c.version + 1})
    return raising.returning(wards.c.version, wards.c.queued_at)


def version_of(connection: Connection, ward: str) -> int:
    return connection.scalar(select(wards.c.version).where(wards.c.ward == ward)) or 0


def next_due(connection: Connection, ward: str, after: date = date.min) -> date | None:
    row = connection.execute(
        _DUE.where(causes.c.ward == ward, causes.c.week > after).order_by(causes.c.week).limit(1)
    ).first()
    return row.week if row else None


def causes_of(connection: Connection, ward: str, week: date) -> list[Cause]:
    theirs = select(*(causes.c[name] for name in Cause._fields)).where(causes.c.ward == ward, causes.c.week == week)
    return [Cause(*row) for row in connection.execute(theirs.order_by(causes.c.seq))]


def forgotten_wards(connection: Connection, seconds: float) -> list[str]:
    """Wards with due weeks that no planner has finished for a while: their message may be lost."""
    stale = or_(wards.c.queued_at.is_(None), wards.c.queued_at <= time.time() - seconds)
    due = select(_DUE.subquery().c.ward)
    return list(
        connection.scalars(select(wards.c.ward).where(stale, wards.c.ward.in_(due) | wards.c.queued_at.is_not(None)))
    )


def set_aside_weeks(connection: Connection) -> list[tuple[str, date]]:
    failing = select(weeks.c.ward, weeks.c.week).where(weeks.c.failures >= MOST_FAILURES)
    return [(ward, week) for ward, week in connection.execute(failing.order_by(weeks.c.ward, weeks.c.week))]


class Agenda:
    """Making one takes the ward's lock."""

    def __init__(self, connection: Connection, ward: str) -> None:
        self._connection, self._ward = connection, ward
        row = connection.execute(_lock(connection.dialect.name), {"name": ward}).one()
        self.version: int = row.version
        self._is_queued = row.queued_at is not None

    def known_weeks(self, first: date) -> dict[date, int]:
        """Weeks that are due or have a proposal, with how often their planning has failed."""
        return {
            row.week: row.failures
            for row in self._connection.execute(_WEEKS_FROM, {"ward": self._ward, "first": first})
        }

    def mark(self, marks: Iterable[tuple[date, Cause]], known: dict[date, int]) -> None:
        common = {"ward": self._ward, "version": self.version}
        now, parent, marks = time.time(), current_traceparent(), dict.fromkeys(marks)
        rows = [
            common | cause._asdict() | {"week": week, "stored_at": cause.stored_at or now, "traceparent": parent}
            for week, cause in marks
        ]
        if not rows:
            return
        for week in {week for week, _ in marks}:
            if week not in known:
                blank = {"is_accepted": False, "uncovered": 0, "planned_version": 0, "failures": 0}
                self._connection.execute(weeks.insert(), {"ward": self._ward, "week": week, **blank})
            elif known[week] >= MOST_FAILURES:
                self._update(week, failures=0)
        self._connection.execute(causes.insert(), rows)
        if not self._is_queued:
            self._queue(True)

    def _update(self, week: date, **values: object) -> None:
        self._connection.execute(update(weeks).where(weeks.c.ward == self._ward, weeks.c.week == week).values(values))

    def _queue(self, is_queued: bool) -> None:
        self._is_queued = is_queued
        self._connection.execute(
            update(wards).where(wards.c.ward == self._ward).values(queued_at=time.time() if is_queued else None)
        )
        if is_queued:
            call_planner(self._connection, self._ward)

    def planned_version(self, week: date) -> int:
        planned = select(weeks.c.planned_version).where(weeks.c.ward == self._ward, weeks.c.week == week)
        return self._connection.scalar(planned) or 0

    def settle(self, week: date, version: int) -> None:
        """The week has been planned with everything up to `version`."""
        self._update(week, planned_version=version, failures=0)
        self._connection.execute(
            delete(causes).where(causes.c.ward == self._ward, causes.c.week == week, causes.c.version <= version)
        )

    def count_failure(self, week: date) -> int:
        failures = self.known_weeks(week)[week] + 1
        self._update(week, failures=failures)
        return failures

    def try_again(self, week: date) -> None:
        self._update(week, failures=0)
        self.hand_on()

    def hand_on(self) -> None:
        """The ward's message is used up: send another if anything is still due."""
        self._queue(next_due(self._connection, self._ward) is not None)
