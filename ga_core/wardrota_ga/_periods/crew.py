"""Threads that run jobs, and hand the results back in the order of asking."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from .budget import Budget
from .diver import Diver
from .model import Model

_TICK_SECONDS = 0.1


class Crew:
    def __init__(self, model: Model, threads: int, tick: Callable[[], None]) -> None:
        """`tick` is called on this thread while it waits."""
        self.halt, self.work, self.threads = threading.Event(), 0, threads
        self._model, self._tick, self._own = model, tick, threading.local()
        self._pool = ThreadPoolExecutor(threads, "wardrota-search")
        self._jobs: deque[tuple[Future[tuple[Any, int]], Callable[[Any], None]]] = deque()

    def __len__(self) -> int:
        return len(self._jobs)

    def _run(self, job: Callable[[Diver], Any], seed: int, budget: Callable[[], Budget]) -> tuple[Any, int]:
        if not hasattr(self._own, "diver"):
            self._own.diver = Diver(self._model, self.halt)
        self._own.diver.begin(seed, budget())
        return job(self._own.diver), self._own.diver.work

    def start(
        self,
        job: Callable[[Diver], Any],
        seed: int,
        budget: Budget,
        part: tuple[float, float],
        then: Callable[[Any], None],
    ) -> None:
        """The job may spend a `part` of the work that is left now, and of the time that is left when it begins."""
        left = budget.after(self.work)
        self._jobs.append((self._pool.submit(self._run, job, seed, lambda: left.part(*part)), then))

    def wait(self) -> int:
        """Waits for the oldest job. Returns its work."""
        while not wait([self._jobs[0][0]], _TICK_SECONDS).done:
            self._tick()
        self._tick()
        return self._jobs[0][0].result()[1]

    def collect(self) -> None:
        """Hands the oldest job's result to its `then`."""
        self.work += self.wait()
        future, then = self._jobs.popleft()
        then(future.result()[0])

    def end_jobs(self, keep_results: bool) -> None:
        """Those that have begun finish their roster as fast as they can."""
        self.halt.set()
        jobs, self._jobs = [job for job in self._jobs if not job[0].cancel()], deque()
        for future, then in jobs:
            if keep_results:
                then(future.result()[0])
        wait([future for future, _ in jobs])
        self.halt.clear()

    def close(self) -> None:
        self.halt.set()
        self._pool.shutdown(cancel_futures=True)
