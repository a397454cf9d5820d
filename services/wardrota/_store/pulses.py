"""Each running service writes the time every second. That tries the database, and shows others that it is in use."""

import time

from sqlalchemy import Connection, delete, select

from .database import Database, upsert
from .tables import pulses

BEAT_SECONDS = 1.0
_FORGOTTEN_SECONDS = 3600
_RECENT_SECONDS = 45  # a long write on SQLite holds the beats up


def beat(connection: Connection, process: str) -> None:
    insert = upsert(connection.dialect.name, pulses).values(process=process, beat_at=time.time())
    connection.execute(insert.on_conflict_do_update(index_elements=["process"], set_={"beat_at": time.time()}))


def end(connection: Connection, process: str) -> None:
    connection.execute(
        delete(pulses).where((pulses.c.process == process) | (pulses.c.beat_at < time.time() - _FORGOTTEN_SECONDS))
    )


def is_in_use(database: Database) -> bool:
    """A recent beat may be a dead service's last, so this waits for another."""

    def recent() -> set[float]:
        with database.reading() as connection:
            return set(
                connection.scalars(select(pulses.c.beat_at).where(pulses.c.beat_at > time.time() - _RECENT_SECONDS))
            )

    first, deadline = recent(), time.monotonic() + 3 * BEAT_SECONDS
    while first and time.monotonic() < deadline:
        time.sleep(0.1)
        if recent() - first:
            return True
    return False
