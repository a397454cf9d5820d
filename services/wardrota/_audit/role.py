"""What looks after the trail in a running service. Records are written by whoever stores or publishes."""

from contextlib import suppress

from wardrota_contracts import InvalidEvent

from .._privacy.expiring import expire
from .._runtime.clock import live_clock
from .._runtime.loops import repeat
from .._runtime.workers import Worker
from .._store.database import Database
from .._store.sessions import purge_sessions
from . import trail

_EXPIRY_SECONDS = 24 * 3600


class AuditRole:
    def __init__(self, database: Database, retention_days: int | None) -> None:
        self._database, self._retention_days, self._worker = database, retention_days, Worker("audit")

    async def record(self, bodies: list[bytes]) -> None:
        with suppress(InvalidEvent):
            await self._worker.do(trail.record, self._database, bodies)

    def _purge_sessions(self) -> None:
        with self._database.writing() as connection:
            purge_sessions(connection)

    async def _expire(self) -> None:
        await self._worker.do(self._purge_sessions)
        if self._retention_days:
            await self._worker.do(expire, self._database, self._retention_days, live_clock())

    async def run(self) -> None:
        await repeat(self._expire, _EXPIRY_SECONDS)
