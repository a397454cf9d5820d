"""Connections, transactions and migrations. Calls block, so the service makes them in threads."""

import sqlite3
import threading
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from sqlalchemy import (
    URL,
    Connection,
    Engine,
    Executable,
    StaticPool,
    Table,
    create_engine,
    event,
    exc,
    func,
    inspect,
    make_url,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite

from .._runtime.errors import UserError, without_secrets

_HAS_NEWS, _DEFERRED = "has_news", "deferred"

# So that a dead peer is noticed, and a frozen process does not hold a ward's lock for ever.
_LIBPQ_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "15",
    "keepalives_interval": "5",
    "tcp_user_timeout": "30000",
}


def is_outage(error: BaseException) -> bool:
    """Whether trying again later may help: the message is not to blame."""
    if isinstance(error, exc.DBAPIError):
        # 25006: a standby that has not been promoted yet. 25P03: the server ended an idle transaction.
        passing = getattr(error.orig, "sqlstate", None) in ("25006", "25P03")
        return passing or error.connection_invalidated or isinstance(error, exc.OperationalError | exc.InterfaceError)
    return isinstance(error, exc.TimeoutError)


def _read_url(text: str) -> URL:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        url = None
    backend = url.get_backend_name() if url else None
    if url and backend == "sqlite":
        return url.set(drivername="sqlite")
    if url and backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg", query=_LIBPQ_DEFAULTS | dict(url.query))
    raise UserError(
        f"the database URL must look like sqlite:///FILE or postgresql://USER@HOST/NAME, not {without_secrets(text)}"
    )


def _prepare_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    connection.isolation_level = None  # transactions are begun by hand, to say which will write
    for attempts_left in range(100, -1, -1):  # the switch to WAL does not wait for other processes
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            break
        except sqlite3.OperationalError as error:
            if not attempts_left or "locked" not in str(error):
                raise
            time.sleep(0.05)
    connection.execute("PRAGMA synchronous=FULL")


def _prepare_postgres(connection: Any, _: Any) -> None:
    connection.execute("SET idle_in_transaction_session_timeout = '60s'")
    connection.commit()


def _engine(url: URL) -> Engine:
    if url.drivername != "sqlite":
        engine = create_engine(url, hide_parameters=True, pool_size=8, max_overflow=8)
    elif url.database in (None, "", ":memory:"):
        engine = create_engine(
            url, hide_parameters=True, poolclass=StaticPool, connect_args={"check_same_thread": False}
        )
    else:
        engine = create_engine(url, hide_parameters=True, max_overflow=40, connect_args={"timeout": 30})
    event.listen(engine, "connect", _prepare_sqlite if url.drivername == "sqlite" else _prepare_postgres)
    event.listen(engine, "before_execute", _flush)
    return engine


class Database:
    def __init__(self, url: str, must_exist: bool = False) -> None:
        address = _read_url(url)
        self.is_sqlite = address.drivername == "sqlite"
        if self.is_sqlite and address.database not in (None, "", ":memory:"):
            path = Path(str(address.database))
            if must_exist and not path.exists():
                raise UserError(f"there is no database at {path}; name one with --db or WARDROTA_DATABASE_URL")
            if not path.exists():
                path.touch(mode=0o600)  # it will hold health data
        self.engine = _engine(address)
        self.on_news: Callable[[], object] = lambda: None
        """Called after a commit that added to the outbox."""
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
                _flush(connection)
            finally:
                pending.pop(_DEFERRED, None)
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


def defer(connection: Connection, statement: Executable, rows: Iterable[dict[str, Any]]) -> None:
    """Hold rows back until the next other statement or the commit, so that a batch of events writes them in one go."""
    connection.info.setdefault(_DEFERRED, {}).setdefault(statement, []).extend(rows)


def _flush(connection: Connection, *_: object) -> None:
    for statement, rows in connection.info.pop(_DEFERRED, {}).items():
        if rows:
            connection.execute(statement, rows)


def note_news(connection: Connection) -> None:
    connection.info[_HAS_NEWS] = True


def take_turn(connection: Connection, name: str) -> None:
    """Wait until no other transaction has this turn. On SQLite every writer has them all."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(f"wardrota.{name}".encode()))))


def upsert(dialect: str, table: Table) -> postgresql.Insert | sqlite.Insert:
    return sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)
