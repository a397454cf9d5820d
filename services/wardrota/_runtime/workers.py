"""Blocking work, kept off the event loop and carried through outages of the database."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

from .._store.database import is_outage
from .._telemetry.logs import log
from .errors import first_line

Item = TypeVar("Item")
Result = TypeVar("Result")


class Worker:
    """Does one job at a time, in the order in which they were asked for."""

    def __init__(self, name: str) -> None:
        self._thread = ThreadPoolExecutor(1, name)
        self._turn = asyncio.Lock()

    async def do(self, job: Callable[..., Result], *arguments: object) -> Result:
        async with self._turn:
            return await self._patiently(job, *arguments)

    async def _patiently(self, job: Callable[..., Result], *arguments: object) -> Result:
        wait = 0.1
        while True:
            try:
                return await asyncio.get_running_loop().run_in_executor(self._thread, job, *arguments)
            except Exception as error:
                if not is_outage(error):
                    raise
                log.warning("waiting for the database", cause=first_line(error))
            await asyncio.sleep(wait)
            wait = min(2 * wait, 3)


class Batcher(Generic[Item]):
    """Hands a job all the items that came while it was busy. A lone item does not wait for company."""

    def __init__(self, name: str, job: Callable[[list[Item]], object]) -> None:
        self._worker, self._job = Worker(name), job
        self._waiting: list[tuple[Item, asyncio.Future[None]]] = []
        self._draining: asyncio.Task[None] | None = None
        self.backlog = 0

    async def do(self, item: Item) -> None:
        done = asyncio.get_running_loop().create_future()
        self._waiting.append((item, done))
        if self._draining is None or self._draining.done():
            self._draining = asyncio.create_task(self._drain())
        self.backlog += 1
        try:
            await asyncio.shield(done)
        finally:
            self.backlog -= 1

    async def _drain(self) -> None:
        while self._waiting:
            batch, self._waiting = self._waiting, []
            await self._run(batch)

    async def _run(self, batch: list[tuple[Item, asyncio.Future[None]]]) -> None:
        try:
            await self._worker.do(self._job, [item for item, _ in batch])
        except Exception as error:
            if len(batch) == 1:
                batch[0][1].set_exception(error)
            for one in batch if len(batch) > 1 else ():  # so that only the item to blame fails
                await self._run([one])
        else:
            for _, done in batch:
                done.set_result(None)
