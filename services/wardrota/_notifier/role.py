"""The notifier as a consumer, and the loop that sends what it has queued."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from .._runtime.loops import POLL_SECONDS, repeat
from .._runtime.workers import Batcher, Worker
from .notifier import Notifier
from .sending import Claim

MOST_SENDERS = 64


class NotifierRole:
    def __init__(self, notifier: Notifier) -> None:
        self._notifier, self._worker = notifier, Worker("sender")
        self._loop, self._has_notices = asyncio.get_running_loop(), asyncio.Event()
        self._taking = Batcher[bytes]("notifier", self.take)
        self._senders = ThreadPoolExecutor(MOST_SENDERS, "notice")
        self._sending: set[asyncio.Task[None]] = set()

    def take(self, bodies: list[bytes]) -> None:
        """From any thread."""
        if self._notifier.take(bodies):
            self._loop.call_soon_threadsafe(self._has_notices.set)

    async def handle(self, body: bytes, _: str | None) -> bool:
        await self._taking.do(body)
        return True

    async def _send_notices(self) -> None:
        for claim in await self._worker.do(self._notifier.claim, MOST_SENDERS - len(self._sending)):
            task = asyncio.create_task(self._send(claim))
            self._sending.add(task)
            task.add_done_callback(self._sending.discard)

    async def _send(self, claim: Claim) -> None:
        setback = await self._loop.run_in_executor(self._senders, self._notifier.send, claim)
        await self._worker.do(self._notifier.settle, claim, setback)
        self._has_notices.set()

    async def run(self) -> None:
        await repeat(self._send_notices, POLL_SECONDS, self._has_notices)

    async def finish(self) -> None:
        if self._sending:
            await asyncio.wait(self._sending, timeout=10)
