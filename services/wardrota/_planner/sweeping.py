"""Replaces a ward's "due" message if it was lost, and does what has fallen due with time."""

from .._round.overdue import catch_up, wards_to_watch
from .._runtime.clock import live_clock
from .._runtime.loops import repeat
from .._runtime.workers import Worker
from .._store.agenda import forgotten_wards, lock_ward
from .._store.database import Database, is_outage
from .._telemetry.logs import log

FORGOTTEN_SECONDS = 60


def recall_forgotten(database: Database, seconds: float) -> None:
    with database.reading() as connection:
        wards = forgotten_wards(connection, seconds)
    for ward in wards:
        with database.writing() as connection:
            lock_ward(connection, ward).hand_on()


def catch_up_all(database: Database) -> None:
    """One ward's fault keeps no other waiting."""
    for ward in wards_to_watch(database):
        try:
            catch_up(database, ward, live_clock())
        except Exception as error:
            if is_outage(error):
                raise
            log.exception("a deadline could not be kept", ward=ward)


class Sweeper:
    def __init__(self, database: Database) -> None:
        self._database, self._worker = database, Worker("sweep")

    async def sweep(self, seconds: float = FORGOTTEN_SECONDS) -> None:
        await self._worker.do(recall_forgotten, self._database, seconds)
        await self._worker.do(catch_up_all, self._database)

    async def run(self) -> None:
        await repeat(self.sweep, FORGOTTEN_SECONDS / 2)
