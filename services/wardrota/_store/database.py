"""Connections, transactions and migrations. Calls block, so the service makes them in threads."""

import threading
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import datetime
from typing import TypeVar

from sqlalchemy import (
    BigInteger,
    Connection,
    Table,
    bindparam,
    event,
    exc,
    func,
    inspect,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite

from .._runtime.errors import UserError
from .engines import engine_for, sqlite_file

Item = TypeVar("Item")
_HAS_NEWS, _DEFERRED = "has_news", "deferred"
_AT_COMMIT = "at_commit"
_TAKE_TURN = select(func.pg_advisory_xact_lock(bindparam("turn", type_=BigInteger)))


def is_outage(error: BaseException) -> bool:
    """Whether trying again later may help: the message is not to blame."""
    if isinstance(error, exc.DBAPIError):
        # 25006: a standby that has not been promoted yet. 25P03: the server ended an idle transaction.
        passing = getattr(error.orig, "sqlstate", None) in ("25006", "25P03")
        return passing or error.connection_invalidated or isinstance(error, exc.OperationalError | exc.InterfaceError)
    return isinstance(error, exc.TimeoutError)


class Database:
    def __init__(self, url: str, must_exist: bool = False) -> None:
        self.engine = engine_for(url)
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        if (path := sqlite_file(self.engine)) and not path.exists():
            if must_exist:
                raise UserError(f"there is no database at {path}; name one with --db or WARDROTA_DATABASE_URL")
            path.touch(mode=0o600)  # it will hold health data
        event.listen(self.engine, "before_execute", _flush)
        self.on_news: Callable[[], object] = lambda: None
        """Called after a commit that added to the outbox."""
        self.resumed_at: Callable[[], datetime | None] = lambda: None
        """When this process took it up with events in it already, which may have been after a restore."""
        # SQLite makes a second writer sleep and poll; within one process a lock hands over at once.
        self._one_writer: AbstractContextManager[object] = threading.Lock() if self.is_sqlite else nullcontext()

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that commits unless an exception leaves it."""
        with self._one_writer, self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            pending = connection.info
            try:
                yield connection
                for step, items in pending.pop(_AT_COMMIT, {}).items():
                    step(connection, items)
                _flush(connection)
            finally:
                pending.pop(_DEFERRED, None)
                pending.pop(_AT_COMMIT, None)
                has_news = pending.pop(_HAS_NEWS, False)
        if has_news:
            self.on_news()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A transaction that sees one state of the database."""
        with self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection
            connection.commit()  # a rollback would make the driver forget its prepared statements

    def is_blank(self) -> bool:
        return not inspect(self.engine).has_table("wardrota_version")

    def migrate(self) -> None:
        from alembic import command
        from alembic.config import Config
        from alembic.util import CommandError

        config = Config()
        config.set_main_option("script_location", "wardrota._store:migrations")
        with self.writing() as connection:
            take_turn(connection, "migrations")
            config.attributes["connection"] = connection
            try:
                command.upgrade(config, "head")
            except CommandError as error:
                raise UserError(f"this database was written by a newer Wardrota; upgrade this one ({error})") from None

    def close(self) -> None:
        self.engine.dispose()


def defer(connection: Connection, write: Callable[[Connection, list[Item]], object], rows: Iterable[Item]) -> None:
    """Hold rows back until the next other statement or the commit, so that a batch of events writes them in one go."""
    connection.info.setdefault(_DEFERRED, {}).setdefault(write, []).extend(rows)


def at_commit(connection: Connection, step: Callable[[Connection, list[Item]], None], items: Iterable[Item]) -> None:
    """Each step gets all its items at once, in the order in which the steps were first named."""
    connection.info.setdefault(_AT_COMMIT, {}).setdefault(step, []).extend(items)


def _flush(connection: Connection, *_: object) -> None:
    for write, rows in connection.info.pop(_DEFERRED, {}).items():
        if rows:
            write(connection, rows)


def note_news(connection: Connection) -> None:
    connection.info[_HAS_NEWS] = True


def take_turn(connection: Connection, name: str) -> None:
    """Wait until no other transaction has this turn. On SQLite every writer has them all."""
    if connection.dialect.name == "postgresql":
        connection.execute(_TAKE_TURN, {"turn": zlib.crc32(f"wardrota.{name}".encode())})


def upsert(dialect: str, table: Table) -> postgresql.Insert | sqlite.Insert:
    return sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)
