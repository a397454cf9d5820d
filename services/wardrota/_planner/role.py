"""The planner as a consumer of "due" messages, from the broker or from this process."""

import asyncio
import time
from collections.abc import Callable

import wardrota_ga

from .._runtime.loops import repeat
from .._runtime.workers import Worker
from .._telemetry.logs import log
from .planner import Planner

BURST_SECONDS = 2.0  # how long planning gives way to a backlog of events


class PlannerRole:
    def __init__(self, planner: Planner, is_in_burst: Callable[[], bool]) -> None:
        self._planner, self._is_in_burst, self._worker = planner, is_in_burst, Worker("planner")
        self._loop = asyncio.get_running_loop()
        self._due: asyncio.Queue[bytes] = asyncio.Queue()
        self._long_worker, self._has_long = Worker("long plans"), asyncio.Event()
        self._long: dict[str, None] = {}
        """The wards that wait for a long plan, in order. If this process dies, the sweeper finds them again."""

    async def warm_up(self) -> None:
        log.info("loading the search; the first start after an installation takes a minute longer")
        await self._worker.do(wardrota_ga.warm_up)
        await self._worker.do(wardrota_ga.warm_up, wardrota_ga.PeriodSettings())

    async def handle(self, ward: bytes, _: str | None = None) -> bool:
        patience = time.monotonic() + BURST_SECONDS
        while self._is_in_burst() and time.monotonic() < patience:
            await asyncio.sleep(0.02)
        if await self._worker.do(self._planner.plan_ward, ward.decode(), "quick"):
            self._long[ward.decode()] = None
            self._has_long.set()
        return True

    async def _plan_long(self) -> None:
        while self._long:
            del self._long[ward := next(iter(self._long))]
            await self._long_worker.do(self._planner.plan_long, ward)

    async def run_long_plans(self) -> None:
        """In a thread of their own, so that no repair waits behind them."""
        try:
            await repeat(self._plan_long, 1, self._has_long)
        finally:
            self._planner.stopping.set()

    def call(self, ward: bytes) -> None:
        """With no broker, in place of a message. From any thread."""
        self._loop.call_soon_threadsafe(self._due.put_nowait, ward)

    async def plan_when_called(self) -> None:
        while True:
            await self.handle(await self._due.get())
