"""Whether this process can do its work, for `/readyz`."""

from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError

from .._messaging.link import Link
from .._store.database import Database


class Readiness:
    def __init__(self, database: Database, link: Link | None) -> None:
        self._database, self._link = database, link
        self.is_migrated = self.is_warm = self._is_stopping = False

    def stop(self) -> None:
        self._is_stopping = True

    def _database_answers(self) -> bool:
        try:
            with self._database.reading() as connection:
                return connection.scalar(select(1)) == 1
        except SQLAlchemyError:
            return False

    def checks(self) -> dict[str, bool]:
        checks = {
            "database": self.is_migrated and self._database_answers(),
            "running": self.is_warm and not self._is_stopping,
        }
        return checks | ({"broker": self._link.is_up} if self._link else {})
