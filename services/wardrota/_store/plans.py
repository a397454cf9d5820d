"""Long plans: the line in which they wait, and the lease by which only one planner works on each.

Rows are added, leased and removed under their ward's lock.
"""

import time
import uuid
from datetime import date
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, delete, func, select, update

from .database import upsert
from .tables import plans

LEASE_SECONDS = 10.0
"""A lease that has not been renewed for this long has lapsed, and another planner may take the plan."""

_OF_WARD = select(plans).where(plans.c.ward == bindparam("ward"))


class Plan(NamedTuple):
    """A long plan of one period, which waits or is under way."""

    ward: str
    week: date
    waiting_since: float
    is_repair: bool
    lease: str | None
    beat_at: float | None
    started_at: float | None
    deadline_at: float | None
    stage: str | None

    @property
    def is_under_way(self) -> bool:
        return self.beat_at is not None and self.beat_at > time.time() - LEASE_SECONDS


class Lease(NamedTuple):
    """A planner's sole right to work on a plan."""

    ward: str
    week: date
    id: str


def _is_under_way() -> ColumnElement[bool]:
    return func.coalesce(plans.c.beat_at, 0) > time.time() - LEASE_SECONDS


def plans_of(connection: Connection, ward: str) -> dict[date, Plan]:
    return {row.week: Plan(**row._asdict()) for row in connection.execute(_OF_WARD, {"ward": ward})}


def plan_of(connection: Connection, ward: str, week: date) -> Plan | None:
    return plans_of(connection, ward).get(week)


def wards_in_line(connection: Connection) -> list[str]:
    """Those with a plan that waits and none under way: repairs first, and then whoever has waited longest."""
    busy = select(plans.c.ward).where(_is_under_way())
    in_turn = plans.c.is_repair.desc(), plans.c.waiting_since, plans.c.ward
    waiting = select(plans.c.ward).where(plans.c.ward.not_in(busy)).order_by(*in_turn)
    return list(dict.fromkeys(connection.scalars(waiting)))


def line_up(connection: Connection, ward: str, week: date, is_repair: bool = False) -> None:
    """A plan that is in line already keeps its place."""
    row = {"ward": ward, "week": week, "waiting_since": time.time(), "is_repair": is_repair}
    connection.execute(upsert(connection.dialect.name, plans).on_conflict_do_nothing(), row)


def take(connection: Connection, ward: str, week: date, started_at: float, seconds: float) -> Lease:
    lease = Lease(ward, week, uuid.uuid4().hex)
    times = {"beat_at": time.time(), "started_at": started_at, "deadline_at": started_at + seconds}
    connection.execute(update(plans).filter_by(ward=ward, week=week).values(lease=lease.id, stage=None, **times))
    return lease


def renew(connection: Connection, lease: Lease, stage: str) -> bool:
    """False if the plan was cancelled, or another planner has it."""
    held = update(plans).filter_by(ward=lease.ward, lease=lease.id)
    return bool(connection.execute(held.values(beat_at=time.time(), stage=stage)).rowcount)


def give_back(connection: Connection, lease: Lease) -> None:
    """A first plan keeps its place in the line. A repair begins again with its ward's next turn."""
    connection.execute(delete(plans).filter_by(ward=lease.ward, lease=lease.id, is_repair=True))
    connection.execute(update(plans).filter_by(ward=lease.ward, lease=lease.id).values(lease=None, beat_at=None))


def finish(connection: Connection, lease: Lease) -> None:
    """The ward's other plans go to the back of the line."""
    connection.execute(delete(plans).filter_by(ward=lease.ward, lease=lease.id))
    connection.execute(update(plans).filter_by(ward=lease.ward).values(waiting_since=time.time()))


def remove(connection: Connection, ward: str, week: date) -> None:
    """A planner that works on it learns of that when it renews its lease."""
    connection.execute(delete(plans).filter_by(ward=ward, week=week))
