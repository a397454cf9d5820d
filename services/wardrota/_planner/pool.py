"""The worker processes. Each is forked from a server that has loaded the search, so it is warm from its start."""

import asyncio
import multiprocessing
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil
from pebble import ProcessPool

from .._runtime.settings import Settings
from .._store.database import Database
from . import jobs
from .dial import Dial

_NICENESS = 10
_SHORTEST_GRACE_SECONDS = 5.0

if sys.platform == "win32":
    _CONTEXT = multiprocessing.get_context("spawn")
else:
    _CONTEXT = multiprocessing.get_context("forkserver")


def start_fork_server() -> None:
    """Returns at once. The server loads the search while this process gets on with its own start."""
    if sys.platform != "win32":
        from multiprocessing import forkserver

        # A new worker imports the command's own module again.
        _CONTEXT.set_forkserver_preload([jobs.WARM, "wardrota._cli.main"])
        forkserver.ensure_running()


class WorkerProcess:
    """A Pebble pool of one, so that it is known which process has which plan. Making one blocks until it is ready."""

    def __init__(self, settings: Settings, database: Database, bell: object) -> None:
        self.dial = Dial(settings.search_seconds)
        self.is_background = False
        self._longest = settings.search_seconds + max(_SHORTEST_GRACE_SECONDS, settings.search_seconds / 4)
        arguments = settings, database.resumed_at(), self.dial, bell
        self._pool = ProcessPool(1, initializer=jobs.begin, initargs=arguments, context=_CONTEXT)
        try:
            self._process = psutil.Process(self._pool.schedule(jobs.get_ready).result())
        except BaseException:
            self._stop_pool()
            raise

    @property
    def is_alive(self) -> bool:
        return self._pool.active and self._process.is_running()

    async def run(self, job: Callable[..., jobs.Report], *arguments: Any) -> jobs.Report:
        """A job that outlasts its deadline by more than a short grace is killed, and ends in `TimeoutError`."""
        report: jobs.Report = await asyncio.wrap_future(self._pool.schedule(job, arguments, timeout=self._longest))
        return report

    def megabytes(self) -> float:
        try:
            return self._process.memory_info().rss / 2**20
        except psutil.Error:
            return 0.0

    def move_to_background(self) -> None:
        """From now on the system runs it only as far as repairs and requests leave room. That cannot be undone."""
        self.is_background = True
        with suppress(psutil.Error):
            if sys.platform == "win32":
                self._process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
                return
            # On Linux each thread has a priority of its own, and passes it on to those that it starts.
            ids = [thread.id for thread in self._process.threads()] if sys.platform == "linux" else [self._process.pid]
            lowered = min(self._process.nice() + _NICENESS, 19)
            for one in ids:
                with suppress(psutil.Error):
                    psutil.Process(one).nice(lowered)

    def kill(self) -> None:
        self._pool.stop()  # type: ignore[no-untyped-call]
        with suppress(psutil.Error):
            self._process.kill()

    def _stop_pool(self) -> None:
        self._pool.stop()  # type: ignore[no-untyped-call]
        self._pool.join()

    def close(self) -> None:
        """Blocks for a moment."""
        with suppress(Exception):  # it may have been killed
            self._pool.schedule(jobs.send_traces).result(2)
        self._stop_pool()


class Pool:
    """Lends workers, and keeps some idle: those for repairs at the usual priority, and the others in the background."""

    def __init__(self, settings: Settings, database: Database, repairs: int, long_plans: int) -> None:
        self._settings, self._database = settings, database
        self._most_idle = {False: repairs, True: long_plans}
        self._idle: dict[bool, list[WorkerProcess]] = {False: [], True: []}
        """By whether they are in the background. The last was used last, so its caches are the fullest."""
        self._chores: set[asyncio.Task[None]] = set()
        self._heard, self._bell = _CONTEXT.Pipe(duplex=False)
        self._is_closed = False

    def _pass_on_news(self) -> None:
        with suppress(EOFError, OSError, RuntimeError):  # the pipe or the event loop has been closed
            while True:
                self._heard.recv_bytes()
                self._database.on_news()

    async def _new(self, is_background: bool) -> WorkerProcess:
        def fork() -> WorkerProcess:
            with suppress(Exception):  # a worker or the fork server can be killed at any moment
                return WorkerProcess(self._settings, self._database, self._bell)
            return WorkerProcess(self._settings, self._database, self._bell)

        worker = await asyncio.to_thread(fork)
        if is_background:
            worker.move_to_background()
        return worker

    async def open(self) -> None:
        """Returns once the workers for repairs are ready. Those for long plans are forked when first needed."""
        threading.Thread(target=self._pass_on_news, name="bell", daemon=True).start()
        start_fork_server()
        for _ in range(self._most_idle[False]):
            self.take_back(await self._new(is_background=False))

    async def lend(self, is_background: bool) -> WorkerProcess:
        idle = self._idle[is_background]
        while idle:
            worker = idle.pop()
            if worker.is_alive:
                return worker
            self._retire(worker)
        return await self._new(is_background)

    def take_back(self, worker: WorkerProcess) -> None:
        """A process does not hand back the memory of a large plan, so one that has grown is replaced."""
        idle = self._idle[worker.is_background]
        is_needed = not self._is_closed and len(idle) < self._most_idle[worker.is_background]
        if is_needed and worker.is_alive and worker.megabytes() < self._settings.search_megabytes / 2:
            idle.append(worker)
        else:
            self._retire(worker)

    def _retire(self, worker: WorkerProcess) -> None:
        chore = asyncio.create_task(asyncio.to_thread(worker.close))
        self._chores.add(chore)
        chore.add_done_callback(self._chores.discard)

    async def close(self) -> None:
        self._is_closed = True
        for idle in self._idle.values():
            while idle:
                self._retire(idle.pop())
        await asyncio.gather(*self._chores, return_exceptions=True)
