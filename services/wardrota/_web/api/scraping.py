"""The text of `/metrics`. It waits only briefly for the store, so that an outage can be watched."""

import asyncio
import threading
from concurrent.futures import Future
from datetime import date

from prometheus_client import generate_latest
from sqlalchemy import Connection, func, select

from ..._runtime.clock import live_clock
from ..._store import outbox
from ..._store.agenda import oldest_cause_age, set_aside_weeks
from ..._store.database import Database, is_outage
from ..._store.tables import plans, weeks
from ..._store.wards import configured_wards
from ..._telemetry import metrics
from ..._telemetry.logs import log

PATIENCE_SECONDS = 2.0


def _uncovered_by_ward(connection: Connection) -> dict[str, int]:
    first_week = {ward.ward: ward.calendar.current(live_clock()).start for ward in configured_wards(connection)}
    uncovered = dict.fromkeys(first_week, 0)
    recent = select(weeks.c.ward, weeks.c.week, weeks.c.uncovered).where(
        weeks.c.week >= min(first_week.values(), default=date.max)
    )
    for ward, week, shifts in connection.execute(recent):
        if week >= first_week.get(ward, date.max):
            uncovered[ward] += shifts
    return uncovered


def _store_gauges(connection: Connection) -> bytes:
    metrics.OUTBOX_AGE.set(outbox.age(connection))
    metrics.CAUSE_AGE.set(oldest_cause_age(connection))
    metrics.SET_ASIDE.set(len(set_aside_weeks(connection)))
    metrics.PLANS_WAITING.set(connection.execute(select(func.count()).where(plans.c.lease.is_(None))).scalar_one())
    metrics.UNCOVERED.clear()
    for ward, shifts in _uncovered_by_ward(connection).items():
        metrics.UNCOVERED.labels(ward).set(shifts)
    return generate_latest(metrics.STORE)


class Scraper:
    """Reads the store in one thread at a time, so that a frozen database does not cost a thread for each scrape."""

    def __init__(self) -> None:
        self._reading = threading.Lock()

    def _read(self, database: Database, gauges: Future[bytes]) -> None:
        text = b""
        try:
            with database.reading() as connection:
                text = _store_gauges(connection)
        except Exception as error:
            if not is_outage(error):
                log.exception("the store's metrics could not be read")
        finally:
            self._reading.release()
            gauges.set_result(text)

    async def _fresh_gauges(self, database: Database) -> bytes:
        """What an earlier scrape began to read is never used, since it may be minutes old."""
        while not self._reading.acquire(blocking=False):
            await asyncio.sleep(0.02)
        gauges: Future[bytes] = Future()
        gauges.set_running_or_notify_cancel()  # so that it can still take its result after a timeout
        # A daemon, so that a frozen database does not keep the process from ending.
        threading.Thread(target=self._read, args=(database, gauges), name="scrape", daemon=True).start()
        return await asyncio.wrap_future(gauges)

    async def text(self, database: Database) -> bytes:
        try:
            gauges = await asyncio.wait_for(self._fresh_gauges(database), PATIENCE_SECONDS)
        except TimeoutError:
            gauges = b""
        metrics.STORE_READABLE.set(1 if gauges else 0)
        return generate_latest() + gauges
