"""What runs inside a worker process. It has its own connection to the database, and reads and commits by itself."""

import multiprocessing
import os
import threading
from collections.abc import Callable
from datetime import date, datetime
from importlib import import_module
from multiprocessing.connection import Connection
from typing import NamedTuple

from opentelemetry import trace

from .._runtime.errors import first_line
from .._runtime.settings import Settings
from .._store.database import Database, is_outage
from .._telemetry.logs import configure_logs, log
from .._telemetry.traces import configure_traces
from .dial import Dial
from .planner import Planner, Timing

WARM = "wardrota._planner.warm"
_planner: Planner


class Report(NamedTuple):
    """What a job tells the serving process, which keeps the metrics."""

    timings: list[Timing]
    has_lined_up: bool = False
    """Whether it left a period in the line of long plans."""
    outage: str | None = None
    """Why the database could not be used."""
    has_failed: bool = False


def _end_with_the_service() -> None:
    """A service that is killed cannot end its workers."""
    if service := multiprocessing.parent_process():
        service.join()
        os._exit(1)


def begin(settings: Settings, resumed_at: datetime | None, dial: Dial, bell: Connection) -> None:
    """`bell` tells the serving process that the outbox has news."""
    global _planner
    threading.Thread(target=_end_with_the_service, name="watchdog", daemon=True).start()
    configure_logs(settings.log_level, settings.log_format)
    configure_traces()
    database = Database(settings.database_url)
    database.on_news = lambda: bell.send_bytes(b"")
    database.resumed_at = lambda: resumed_at
    _planner = Planner(database, effort=settings.search_effort, dial=dial)


def get_ready() -> int:
    """Returns the process's id. Where there is no fork server, each worker loads the search itself."""
    import_module(WARM)
    return os.getpid()


def _reported(work: Callable[[], bool | None]) -> Report:
    """No exception leaves the process: its text may quote an event."""
    _planner.timings = []
    try:
        return Report(_planner.timings, has_lined_up=bool(work()))
    except Exception as error:
        if is_outage(error):
            return Report(_planner.timings, outage=first_line(error))
        log.exception("a planner's job failed")
        return Report(_planner.timings, has_failed=True)


def take_turn(ward: str) -> Report:
    return _reported(lambda: _planner.plan_ward(ward, "quick"))


def plan_long(ward: str, week: date) -> Report:
    return _reported(lambda: _planner.plan_long(ward, week))


def send_traces() -> None:
    """Before the process is ended. Without an exporter, the provider has nothing to flush."""
    if flush := getattr(trace.get_tracer_provider(), "force_flush", None):
        flush(1_000)
