"""Whether this process can do its work, for `/readyz`. Asking never waits for a server."""

import threading
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress

from sqlalchemy.exc import SQLAlchemyError

from .._messaging.failover import Kept
from .._store import pulses
from .._store.database import Database

_FROZEN_SECONDS = 3.0
_LONGEST_SQLITE_WRITE = 40.0


class Readiness:
    def __init__(self, database: Database, connections: Sequence[Kept]) -> None:
        self._database, self._connections, self._process = database, connections, uuid.uuid4().hex
        self.is_warm = self._is_stopping = self._was_written = False
        self._writing_since: float | None = None
        self._is_over = threading.Event()
        self._beating = threading.Thread(target=self._beat, name="pulse", daemon=True)

    def watch(self) -> None:
        """Once the database is migrated."""
        self._beating.start()

    def stop(self) -> None:
        self._is_stopping = True

    def finish(self) -> None:
        self._is_over.set()
        if self._beating.is_alive():
            self._beating.join(1)

    def _beat(self) -> None:
        while not self._is_over.is_set():
            self._writing_since = time.monotonic()
            try:
                with self._database.writing() as connection:
                    pulses.beat(connection, self._process)
                self._was_written = True
            except SQLAlchemyError:
                self._was_written = False
            self._writing_since = None
            self._is_over.wait(pulses.BEAT_SECONDS)
        with suppress(SQLAlchemyError), self._database.writing() as connection:
            pulses.end(connection, self._process)

    @property
    def has_database(self) -> bool:
        since, patience = self._writing_since, _LONGEST_SQLITE_WRITE if self._database.is_sqlite else _FROZEN_SECONDS
        return self._was_written and (since is None or time.monotonic() - since < patience)

    def checks(self) -> dict[str, bool]:
        checks = {"database": self.has_database, "running": self.is_warm and not self._is_stopping}
        return checks | ({"broker": all(one.is_up for one in self._connections)} if self._connections else {})
