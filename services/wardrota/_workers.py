"""Blocking work, kept off the event loop and carried through outages of the database."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ._errors import first_line
from ._logs import log
from ._store.database import is_outage

Result = TypeVar("Result")


class Worker:
    """Does one job at a time, in the order in which they were asked for."""

    def __init__(self, name: str) -> None:
        self._thread = ThreadPoolExecutor(1, name)
        self._turn = asyncio.Lock()
        self.backlog = 0

    async def do(self, job: Callable[..., Result], *arguments: object) -> Result:
        self.backlog += 1
        try:
            async with self._turn:
                return await self._patiently(job, *arguments)
        finally:
            self.backlog -= 1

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
