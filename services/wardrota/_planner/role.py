"""The planner of a running service: it decides which ward gets a worker process, and when.

A "due" message gives its ward a turn in a worker for repairs. First plans wait in the store's line, from which every
planner takes them, and run in the background. A repair that turns out to be long joins them there, in mid-search.
"""

import asyncio
import os
import time
from collections import Counter
from collections.abc import Callable, Coroutine
from typing import Any
from weakref import WeakValueDictionary

from .._runtime.loops import POLL_SECONDS, repeat
from .._runtime.settings import Settings
from .._runtime.workers import Worker
from .._store.database import Database
from .._store.plans import Lease
from .._telemetry.logs import log
from . import jobs
from .line import Line
from .pool import Pool, WorkerProcess
from .supervising import Supervision

BURST_SECONDS = 2.0  # how long planning gives way to a backlog of events
LONG_SECONDS = 2.0  # after which a repair counts as a long plan
_USUAL_MOST_WORKERS = 4


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class PlannerRole:
    def __init__(self, settings: Settings, database: Database, is_in_burst: Callable[[], bool]) -> None:
        self._settings, self._is_in_burst = settings, is_in_burst
        self._most_long = settings.search_workers or min(_cores(), _USUAL_MOST_WORKERS)
        repairs = max(2, self._most_long)  # a ward has one turn at a time, so it never holds them all
        self._pool = Pool(settings, database, repairs, self._most_long)
        self._line, self._clerk = Line(database, settings), Worker("planner")
        self._room_for_repairs = asyncio.Semaphore(repairs)
        self.most_messages = 2 * repairs + 2 * self._most_long
        """That it holds at once. A long repair keeps its message, and must leave room for other wards'."""
        self._turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()
        self._long = Counter[str]()
        """How many long plans of each ward run in this process."""
        self._is_warm, self._line_has_moved = asyncio.Event(), asyncio.Event()
        self._is_stopping = False
        self._tasks: set[asyncio.Task[object]] = set()
        self._loop = asyncio.get_running_loop()

    async def warm_up(self) -> None:
        log.info("loading the search; the first start after an installation takes longer, to compile it")
        await self._pool.open()
        self._is_warm.set()

    def _supervise(self, worker: WorkerProcess, ward: str) -> Supervision:
        megabytes = self._settings.search_megabytes
        return Supervision(worker, ward, self._line, self._clerk, megabytes, lambda: self._is_stopping)

    def _in_background(self, work: Coroutine[Any, Any, object]) -> None:
        async def logged() -> None:
            try:
                await work
            except Exception:
                log.exception("a background step failed", step="planning")

        task = self._loop.create_task(logged())
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def handle(self, ward: bytes, _: str | None = None) -> bool:
        await self._is_warm.wait()
        async with self._turns.setdefault(ward.decode(), asyncio.Lock()):
            report = await self._take_turn(ward.decode())
        if report.has_lined_up:
            self._line_has_moved.set()
        if report.outage:
            await asyncio.sleep(POLL_SECONDS)
        return not report.has_failed

    def _has_room_for_a_long_repair(self) -> bool:
        """First plans leave half of the room free."""
        return self._long.total() < 2 * self._most_long

    async def _give_way_to_a_burst(self) -> None:
        patience = time.monotonic() + BURST_SECONDS
        while self._is_in_burst() and time.monotonic() < patience:
            await asyncio.sleep(0.02)

    async def _take_turn(self, ward: str) -> jobs.Report:
        async with self._room_for_repairs:
            await self._give_way_to_a_burst()
            worker = await self._pool.lend(is_background=False)
            supervision = self._supervise(worker, ward)
            supervision.start(jobs.take_turn)
            await supervision.watch(LONG_SECONDS)
            if not supervision.is_over:
                await supervision.hold_as_long_repair()
            while not supervision.is_over and not self._has_room_for_a_long_repair():
                await supervision.watch(POLL_SECONDS)
            if supervision.is_over:
                await supervision.conclude()
                self._pool.take_back(worker)
                return supervision.report
        worker.move_to_background()
        self._long[ward] += 1
        await self._see_through(supervision, worker, ward)
        return supervision.report

    async def _see_through(self, supervision: Supervision, worker: WorkerProcess, ward: str) -> None:
        try:
            await supervision.watch()
            await supervision.conclude()
        finally:
            self._pool.take_back(worker)
            self._long -= Counter([ward])
            self._line_has_moved.set()

    async def _start_long_plan(self, lease: Lease) -> None:
        worker = await self._pool.lend(is_background=True)
        supervision = self._supervise(worker, lease.ward)
        supervision.start(jobs.plan_long, lease.week)
        supervision.hold(lease)
        self._long[lease.ward] += 1
        self._in_background(self._see_through(supervision, worker, lease.ward))

    async def _take_from_the_line(self) -> None:
        while self._long.total() < self._most_long:
            lease = await self._clerk.do(self._line.take_next, set(self._long))
            if lease is None:
                return
            await self._start_long_plan(lease)

    async def run_long_plans(self) -> None:
        try:
            await self._is_warm.wait()
            await repeat(self._take_from_the_line, POLL_SECONDS, self._line_has_moved)
        finally:
            self._is_stopping = True

    def call(self, ward: bytes) -> None:
        """With no broker, in place of a message. From any thread."""
        self._loop.call_soon_threadsafe(self._answer_call, ward)

    def _answer_call(self, ward: bytes) -> None:
        if not self._is_stopping:
            self._in_background(self.handle(ward))

    async def finish(self) -> None:
        """Short turns are finished. Long plans go back to the line, for another planner or the next start."""
        self._is_stopping = True
        for task in self._tasks if not self._is_warm.is_set() else ():
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        await self._pool.close()
