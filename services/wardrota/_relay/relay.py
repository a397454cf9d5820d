"""Empties the outbox whenever this process has stored news, and now and then for what others have."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from .._messaging.publishing import BrokerAway
from .._runtime.loops import POLL_SECONDS, repeat
from .._runtime.workers import Worker
from .._store import outbox
from .._store.database import Database


class Relay:
    def __init__(self, database: Database, deliver: outbox.Deliver, is_in_burst: Callable[[], bool]) -> None:
        self._database, self._deliver, self._is_in_burst = database, deliver, is_in_burst
        self._worker, self._has_news = Worker("relay"), asyncio.Event()
        loop = asyncio.get_running_loop()
        database.on_news = lambda: loop.call_soon_threadsafe(self._has_news.set)

    async def _relay(self) -> None:
        if self._is_in_burst():
            await asyncio.sleep(0.2)  # fewer, larger batches, here and for the subscribers
        with suppress(BrokerAway):
            while await self._worker.do(outbox.relay, self._database, self._deliver) == outbox.BATCH:
                pass

    async def run(self) -> None:
        await repeat(self._relay, POLL_SECONDS, self._has_news)
