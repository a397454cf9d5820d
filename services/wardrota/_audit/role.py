"""The audit trail as a consumer."""

from functools import partial

from .._runtime.workers import Batcher
from .._store.database import Database
from . import trail


class AuditRole:
    def __init__(self, database: Database) -> None:
        self.take = partial(trail.record, database)
        self._recording = Batcher[bytes]("audit", self.take)

    async def handle(self, body: bytes, _: str | None) -> bool:
        await self._recording.do(body)
        return True
