"""The transactions by which a long plan is taken from the line, and by which any plan ends early."""

import time
from collections.abc import Collection
from datetime import date, datetime
from typing import Literal

from sqlalchemy import Connection, true

from wardrota_contracts import PlanningFailed

from .._runtime.clock import live_clock
from .._runtime.settings import Settings
from .._store import outbox, plans
from .._store.agenda import MOST_FAILURES, Agenda, lock_ward
from .._store.database import Database
from .._store.plans import Lease
from .._store.tables import causes
from .._store.wards import WardStore
from .._telemetry.logs import log

CANCELLED = "planning was cancelled"
Ending = Literal["done", "given_back", "overdue", "memory", "died"]


def _set_aside(connection: Connection, ward: str, week: date, why: str, now: datetime) -> None:
    reason = f"{why}, so the week is set aside"
    outbox.publish(connection, [PlanningFailed(ward=ward, week=week, reason=reason)], now)
    log.error("week set aside", ward=ward, week=str(week), reason=why)


def count_failure(connection: Connection, agenda: Agenda, week: date, kind: str, now: datetime) -> None:
    """Another try may succeed, so only the last one is reported."""
    if agenda.count_failure(week) == MOST_FAILURES:
        _set_aside(connection, agenda.ward, week, f"planning failed {MOST_FAILURES} times ({kind})", now)


def cancel(database: Database, ward: str, week: date, waiting_since: float, by: str) -> bool:
    """False if the plan that was shown, known by `waiting_since`, is no longer there."""
    with database.writing() as connection:
        agenda = lock_ward(connection, ward)
        plan = plans.plan_of(connection, ward, week)
        if plan is None or plan.waiting_since != waiting_since:
            return False
        plans.remove(connection, ward, week)
        store = WardStore(connection, ward)
        record = store.record(week)
        if plan.is_repair:
            agenda.call_off(week, causes.c.stored_at <= (plan.started_at or 0))
            store.save_record(record.model_copy(update={"refusal": CANCELLED}))
        elif record.accepted:  # a sick call that came meanwhile still needs its repair
            agenda.call_off(week, causes.c.asks != "nothing")
        else:
            agenda.call_off(week, true())
        agenda.hand_on()
        outbox.publish(connection, [PlanningFailed(ward=ward, week=week, reason=CANCELLED, by=by)], live_clock())
    return True


class Line:
    """The line of long plans, as one planner uses it. Its calls block."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings

    def take_next(self, but: Collection[str]) -> Lease | None:
        """A ward's periods are planned in order, since each builds on the one before."""
        with self._database.reading() as connection:
            wards = [ward for ward in plans.wards_in_line(connection) if ward not in but]
        for ward in wards:
            with self._database.writing() as connection:
                lock_ward(connection, ward)
                theirs = plans.plans_of(connection, ward)
                if theirs and not any(plan.is_under_way for plan in theirs.values()):
                    return plans.take(connection, ward, min(theirs), time.time(), self._settings.search_seconds)
        return None

    def take_repair(self, ward: str, week: date, started_at: float) -> Lease | None:
        """For a repair that has turned out to be long. None if another planner has the period already."""
        with self._database.writing() as connection:
            lock_ward(connection, ward)
            plan = plans.plan_of(connection, ward, week)
            if plan and plan.is_under_way:
                return None
            plans.line_up(connection, ward, week, is_repair=True)
            return plans.take(connection, ward, week, started_at, self._settings.search_seconds)

    def renew(self, lease: Lease, stage: str) -> bool:
        with self._database.writing() as connection:
            return plans.renew(connection, lease, stage)

    def end(self, ward: str, week: date | None, lease: Lease | None, ending: Ending) -> None:
        """Reports a plan that was killed, and calls a planner if anything is still due."""
        limits = {
            "overdue": f"planning did not end within its {self._settings.search_seconds:g} seconds",
            "memory": f"planning needed more than {self._settings.search_megabytes} MB of memory",
        }
        with self._database.writing() as connection:
            agenda = lock_ward(connection, ward, week or date.max)
            if lease and ending == "given_back":
                plans.give_back(connection, lease)
            elif lease:
                plans.finish(connection, lease)
            if week in agenda.weeks and ending in limits:
                agenda.set_aside(week)
                _set_aside(connection, ward, week, limits[ending], live_clock())
            if week in agenda.weeks and ending == "died":
                count_failure(connection, agenda, week, "its process ended", live_clock())
            agenda.hand_on()
