"""Watches one job in a worker process: its memory, its lease, and how it ends."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .._runtime.workers import Worker
from .._store import plans
from .._store.plans import Lease
from .._telemetry import metrics
from .._telemetry.logs import log
from .jobs import Report
from .line import Ending, Line
from .pool import WorkerProcess

_LOOK_SECONDS = 0.1
_RENEW_SECONDS = 1.0
_SHARE_TO_STOP_AT = 0.8  # of the memory that a plan may take; the rest is for finishing


def _record(report: Report) -> None:
    for timing in report.timings:
        metrics.SEARCH.observe(timing.search_seconds)
        if timing.was_stopped:
            metrics.PLANS_ENDED.labels("deadline").inc()
        if timing.seconds_since_cause is not None:
            metrics.PROPOSALS.inc()
            metrics.EVENT_TO_PROPOSAL.observe(timing.seconds_since_cause)


class Supervision:
    """One job of one ward, from its start to the record of its end."""

    def __init__(
        self,
        worker: WorkerProcess,
        ward: str,
        line: Line,
        clerk: Worker,
        megabytes: int,
        is_stopping: Callable[[], bool],
    ) -> None:
        """`clerk` makes the calls to `line`."""
        self._worker, self._ward, self._line, self._clerk = worker, ward, line, clerk
        self._megabytes, self._is_stopping = megabytes, is_stopping
        self._started_at = self._renewed_at = time.time()
        self._lease: Lease | None = None
        self._renewing: asyncio.Task[None] | None = None
        self._ending: Ending | None = None
        self.report = Report([])

    def start(self, job: Callable[..., Report], *arguments: Any) -> None:
        self._worker.dial.clear()
        self._job = asyncio.create_task(self._worker.run(job, self._ward, *arguments))

    @property
    def is_over(self) -> bool:
        return self._ending is not None

    def hold(self, lease: Lease) -> None:
        self._lease, self._renewed_at = lease, time.time()
        self._renewing = asyncio.create_task(self._renew(lease))

    async def hold_as_long_repair(self) -> None:
        if week := self._worker.dial.week:
            lease = await self._clerk.do(self._line.take_repair, self._ward, week, self._started_at)
            if lease:
                self.hold(lease)
            else:
                self._kill("given_back")

    async def _renew(self, lease: Lease) -> None:
        while True:
            asked_at = time.time()
            if not await self._clerk.do(self._line.renew, lease, self._worker.dial.stage):
                self._kill("given_back")  # it was cancelled, or overtaken
                return
            self._renewed_at = asked_at
            await asyncio.sleep(_RENEW_SECONDS)

    def _kill(self, ending: Ending) -> None:
        if not self.is_over and not self._job.done():
            self._ending = ending
            self._job.cancel()
            self._worker.kill()

    def _look(self) -> None:
        megabytes = self._worker.megabytes()
        if megabytes > _SHARE_TO_STOP_AT * self._megabytes:
            self._worker.dial.ask_to_stop()
        if megabytes > self._megabytes:
            self._kill("memory")
        if self._lease and time.time() - self._renewed_at > plans.LEASE_SECONDS:
            self._kill("given_back")  # another planner may take it now
        if self._lease and self._is_stopping():
            self._kill("given_back")

    def _read_result(self) -> Ending:
        try:
            self.report = self._job.result()
        except TimeoutError:
            self._worker.kill()
            return "overdue"
        except Exception:  # Pebble tells of a process that has ended in several ways
            self._worker.kill()
            return "given_back" if self._is_stopping() else "died"
        return "given_back" if self.report.outage else "done"

    async def watch(self, seconds: float = float("inf")) -> None:
        """Until the job is over, or for so long."""
        until = time.monotonic() + seconds
        try:
            while not self.is_over and time.monotonic() < until:
                await asyncio.wait([self._job], timeout=_LOOK_SECONDS)
                if not self._job.done():
                    self._look()
                elif not self.is_over:
                    self._ending = self._read_result()
        except asyncio.CancelledError:
            self._kill("given_back")
            raise

    async def conclude(self) -> None:
        """A short turn that went well has done its own bookkeeping."""
        ending, week = self._ending or "given_back", self._worker.dial.week
        if self._renewing:
            self._renewing.cancel()
            with suppress(asyncio.CancelledError):
                await self._renewing
        _record(self.report)
        if self.report.outage:
            log.warning("waiting for the database", cause=self.report.outage)
        if ending in ("overdue", "memory", "died"):
            metrics.PLANS_ENDED.labels(ending).inc()
            log.error("a plan ended early", ward=self._ward, week=str(week), cause=ending)
        if self._lease or ending != "done":
            await self._clerk.do(self._line.end, self._ward, week, self._lease, ending)
