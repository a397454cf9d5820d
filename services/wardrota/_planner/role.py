"""The planner as a consumer of "due" messages, from the broker or from this process."""

import asyncio
import time
from collections.abc import Callable

import wardrota_ga

from .._runtime.workers import Worker
from .._telemetry.logs import log
from .planner import Planner

BURST_SECONDS = 2.0  # how long planning gives way to a backlog of events


class PlannerRole:
    def __init__(self, planner: Planner, is_in_burst: Callable[[], bool]) -> None:
        self._planner, self._is_in_burst, self._worker = planner, is_in_burst, Worker("planner")
        self._loop = asyncio.get_running_loop()
        self._due: asyncio.Queue[bytes] = asyncio.Queue()

    async def warm_up(self) -> None:
        log.info("loading the search; the first time it is compiled, which takes up to a minute")
        await self._worker.do(wardrota_ga.warm_up)

    async def handle(self, ward: bytes, _: str | None = None) -> bool:
        patience = time.monotonic() + BURST_SECONDS
        while self._is_in_burst() and time.monotonic() < patience:
            await asyncio.sleep(0.02)
        await self._worker.do(self._planner.plan_ward, ward.decode())
        return True

    def call(self, ward: bytes) -> None:
        """With no broker, in place of a message. From any thread."""
        self._loop.call_soon_threadsafe(self._due.put_nowait, ward)

    async def plan_when_called(self) -> None:
        while True:
            await self.handle(await self._due.get())
