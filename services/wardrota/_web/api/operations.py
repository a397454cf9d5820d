"""Health, readiness and metrics, which every process serves whatever its roles."""

from datetime import date

from fastapi import APIRouter, HTTPException, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from sqlalchemy import Connection, func, select

from ..._runtime.clock import live_clock
from ..._store import outbox
from ..._store.agenda import oldest_cause_age, set_aside_weeks
from ..._store.tables import plans, weeks
from ..._store.wards import configured_wards
from ..._telemetry import metrics
from ..shared.access import Caller, Served

router = APIRouter()


@router.get("/healthz")
async def healthz() -> dict[str, str]:
    """The process is alive."""
    return {"status": "alive"}


@router.get("/readyz", responses={503: {"model": dict[str, bool], "description": "Not ready"}})
async def readyz(backend: Served, response: Response) -> dict[str, bool]:
    """The database takes writes, the search is loaded, every consumer is on its queue, and the broker confirms."""
    checks = backend.readiness()
    response.status_code = 200 if all(checks.values()) else 503
    return {"ready": all(checks.values()), **checks}


def _measure_store(connection: Connection) -> None:
    metrics.OUTBOX_AGE.set(outbox.age(connection))
    metrics.CAUSE_AGE.set(oldest_cause_age(connection))
    metrics.SET_ASIDE.set(len(set_aside_weeks(connection)))
    metrics.PLANS_WAITING.set(connection.execute(select(func.count()).where(plans.c.lease.is_(None))).scalar_one())
    first_week = {ward.ward: ward.calendar.current(live_clock()).start for ward in configured_wards(connection)}
    uncovered = dict.fromkeys(first_week, 0)
    recent = select(weeks.c.ward, weeks.c.week, weeks.c.uncovered).where(
        weeks.c.week >= min(first_week.values(), default=date.max)
    )
    for ward, week, shifts in connection.execute(recent):
        uncovered[ward] += shifts * (week >= first_week[ward])
    for ward, shifts in uncovered.items():
        metrics.UNCOVERED.labels(ward).set(shifts)


@router.get("/metrics", response_class=Response)
def prometheus(backend: Served, grant: Caller) -> Response:
    """Prometheus metrics. They name wards, so the token must be for all wards."""
    if grant.wards is not None:
        raise HTTPException(403, "Metrics need a token for all wards.")
    with backend.database.reading() as connection:
        _measure_store(connection)
    return Response(generate_latest(), media_type=CONTENT_TYPE_LATEST)
