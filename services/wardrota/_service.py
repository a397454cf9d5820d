"""The running service: where handlers, store, broker and HTTP are wired together."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError

import wardrota_ga
from wardrota_contracts._values import MAX_BYTES

from ._audit import trail
from ._errors import UserError
from ._logs import log
from ._messaging import topology
from ._messaging.link import BrokerAway, Handler, Link
from ._notifier.addresses import read_addresses
from ._notifier.notifier import Claim, Notifier
from ._planner.intake import Intake
from ._planner.planner import Planner
from ._settings import ALL_ROLES, Settings
from ._store import outbox
from ._store.database import Database
from ._workers import Batcher, Worker

POLL_SECONDS = 0.5  # for what other processes have stored
FORGOTTEN_SECONDS = 60
BURST_SECONDS = 2.0  # how long planning gives way to a backlog of events
MOST_SENDERS = 64


class Service:
    def __init__(self, settings: Settings) -> None:
        if not settings.broker_url and settings.roles != ALL_ROLES:
            raise UserError("--roles needs a broker: embedded, one process has them all")
        self._roles = settings.roles
        self.database = Database(settings.database_url)
        self.intake = Intake(self.database)
        self._planner = Planner(self.database, effort=settings.search_effort, seconds=settings.search_seconds)
        self._notifier = Notifier(self.database, read_addresses(settings.notify_file))
        self._workers = {name: Worker(name) for name in ("planner", "relay", "sender", "sweep")}
        self._taking = Batcher[tuple[bytes, str | None]]("intake", self.intake.take_all)
        self._recording = Batcher[bytes]("audit", partial(trail.record, self.database))
        self._notifying = Batcher[bytes]("notifier", self._queue_notices)
        handlers: dict[str, tuple[topology.Queue, Handler]] = {
            "intake": (topology.INTAKE, self._take),
            "planner": (topology.PLANNER, self._plan),
            "audit": (topology.AUDIT, self._record),
            "notifier": (topology.NOTIFIER, self._notify),
        }
        mine = [handler for role, handler in handlers.items() if role in self._roles]
        self._link = Link(settings.broker_url, mine) if settings.broker_url else None
        self._due: asyncio.Queue[str] = asyncio.Queue()
        self._has_news, self._has_notices = asyncio.Event(), asyncio.Event()
        self._sending: set[asyncio.Task[None]] = set()
        self._senders = ThreadPoolExecutor(MOST_SENDERS, "notice")
        self.is_migrated = self._is_warm = self._is_stopping = False

    def _database_answers(self) -> bool:
        try:
            with self.database.reading() as connection:
                return connection.scalar(select(1)) == 1
        except SQLAlchemyError:
            return False

    def readiness(self) -> dict[str, bool]:
        checks = {
            "database": self.is_migrated and self._database_answers(),
            "running": self._is_warm and not self._is_stopping,
        }
        return checks | ({"broker": self._link.is_up} if self._link else {})

    @property
    def _is_in_burst(self) -> bool:
        return self._taking.backlog > 2

    async def _take(self, body: bytes, traceparent: str | None) -> bool:
        await self._taking.do((body, traceparent))
        return len(body) <= MAX_BYTES  # the database keeps the first MiB of a larger one, the dead-letter queue all

    async def _plan(self, body: bytes, _: str | None = None) -> bool:
        patience = time.monotonic() + BURST_SECONDS
        while self._is_in_burst and time.monotonic() < patience:
            await asyncio.sleep(0.02)
        await self._workers["planner"].do(self._planner.plan_ward, body.decode())
        return True

    async def _record(self, body: bytes, _: str | None) -> bool:
        await self._recording.do(body)
        return True

    async def _notify(self, body: bytes, _: str | None) -> bool:
        await self._notifying.do(body)
        return True

    def _queue_notices(self, bodies: list[bytes]) -> None:
        if self._notifier.take(bodies):
            self._loop.call_soon_threadsafe(self._has_notices.set)

    def _deliver(self, letters: list[outbox.Letter]) -> None:
        """Runs in the relay's thread."""
        if self._link:
            asyncio.run_coroutine_threadsafe(self._link.publish(letters), self._loop).result()
            return
        news = [letter.body for letter in letters if letter.exchange != outbox.WORK_EXCHANGE]
        trail.record(self.database, news)
        self._queue_notices(news)
        for letter in letters:
            if letter.exchange == outbox.WORK_EXCHANGE:
                self._loop.call_soon_threadsafe(self._due.put_nowait, letter.body.decode())

    async def _relay(self) -> None:
        if self._is_in_burst:
            await asyncio.sleep(0.2)  # fewer, larger batches, here and for the subscribers
        with suppress(BrokerAway):
            while await self._workers["relay"].do(outbox.relay, self.database, self._deliver) == outbox.BATCH:
                pass

    async def _plan_embedded(self) -> None:
        while True:
            await self._plan((await self._due.get()).encode())

    async def _sweep(self) -> None:
        await self._workers["sweep"].do(self._planner.recall_forgotten, FORGOTTEN_SECONDS)

    async def _send_notices(self) -> None:
        for claim in await self._workers["sender"].do(self._notifier.claim, MOST_SENDERS - len(self._sending)):
            task = asyncio.create_task(self._send_notice(claim))
            self._sending.add(task)
            task.add_done_callback(self._sending.discard)

    async def _send_notice(self, claim: Claim) -> None:
        is_sent = await self._loop.run_in_executor(self._senders, self._notifier.send, claim)
        await self._workers["sender"].do(self._notifier.settle, claim, is_sent)
        self._has_notices.set()

    async def _repeat(
        self, step: Callable[[], Awaitable[None]], seconds: float, wake: asyncio.Event | None = None
    ) -> None:
        wake = wake or asyncio.Event()
        while True:
            wake.clear()
            try:
                await step()
            except Exception:
                log.exception("a background step failed", step=step.__name__)
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await wake.wait()

    async def prepare(self) -> None:
        """Wait for the database, and migrate it."""
        self._loop = asyncio.get_running_loop()
        self.database.on_news = lambda: self._loop.call_soon_threadsafe(self._has_news.set)
        await self._workers["sweep"].do(self.database.migrate)
        self.is_migrated = True

    async def _warm_up(self) -> None:
        if "planner" in self._roles:
            log.info("loading the search; the first time it is compiled, which takes up to a minute")
            await self._workers["planner"].do(wardrota_ga.warm_up)
        self._is_warm = True
        log.info("started", roles=",".join(sorted(self._roles)), broker=bool(self._link))

    async def run(self) -> None:
        """Runs until it is cancelled, and then finishes what it has begun."""
        loops: list[Coroutine[Any, Any, None]] = [
            self._warm_up(),
            self._repeat(self._relay, POLL_SECONDS, self._has_news),
        ]
        if "planner" in self._roles:
            loops.append(self._repeat(self._sweep, FORGOTTEN_SECONDS / 2))
        if "notifier" in self._roles:
            loops.append(self._repeat(self._send_notices, POLL_SECONDS, self._has_notices))
        if not self._link:
            await self._workers["sweep"].do(self._planner.recall_forgotten, 0)  # the last run's queue died with it
        loops.append(self._link.keep_up() if self._link else self._repeat(self._plan_embedded, 1))
        tasks = [asyncio.create_task(loop) for loop in loops]
        try:
            await asyncio.shield(asyncio.gather(*tasks))
        finally:
            self._is_stopping = True
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
            if self._sending:
                await asyncio.wait(self._sending, timeout=10)
