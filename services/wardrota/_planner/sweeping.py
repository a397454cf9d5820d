"""Replaces a ward's "due" message if it was lost."""

from .._runtime.loops import repeat
from .._runtime.workers import Worker
from .._store.agenda import forgotten_wards, lock_ward
from .._store.database import Database

FORGOTTEN_SECONDS = 60


def recall_forgotten(database: Database, seconds: float) -> None:
    with database.reading() as connection:
        wards = forgotten_wards(connection, seconds)
    for ward in wards:
        with database.writing() as connection:
            lock_ward(connection, ward).hand_on()


class Sweeper:
    def __init__(self, database: Database) -> None:
        self._database, self._worker = database, Worker("sweep")

    async def sweep(self, seconds: float = FORGOTTEN_SECONDS) -> None:
        await self._worker.do(recall_forgotten, self._database, seconds)

    async def run(self) -> None:
        await repeat(self.sweep, FORGOTTEN_SECONDS / 2)
