"""From a database URL to SQLAlchemy's engine."""

import re
import sqlite3
import time
from pathlib import Path
from typing import Any

from sqlalchemy import Engine, StaticPool, create_engine, event, exc, make_url
from sqlalchemy.engine import ExceptionContext

from .._runtime.errors import UserError, without_secrets

_LIBPQ_DEFAULTS = {
    # So that a dead peer is noticed.
    "connect_timeout": "5",
    "keepalives_idle": "15",
    "keepalives_interval": "5",
    "tcp_user_timeout": "30000",
    "client_encoding": "utf8",  # else text comes back as bytes from a SQL_ASCII database
}


def _refusal(url: str) -> UserError:
    return UserError(
        f"the database URL must look like sqlite:///FILE or postgresql://USER@HOST/NAME, not {without_secrets(url)}"
    )


def sqlite_file(engine: Engine) -> Path | None:
    name = engine.url.database if engine.dialect.name == "sqlite" else None
    return Path(name) if name and name != ":memory:" else None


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


def _sqlite(url: str) -> Engine:
    try:
        address = make_url(url).set(drivername="sqlite")
    except (exc.ArgumentError, ValueError):
        raise _refusal(url) from None
    if address.database in (None, "", ":memory:"):
        engine = create_engine(
            address, hide_parameters=True, poolclass=StaticPool, connect_args={"check_same_thread": False}
        )
    else:
        engine = create_engine(address, hide_parameters=True, max_overflow=40, connect_args={"timeout": 30})
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _libpq_parameters(url: str) -> dict[str, Any]:
    """libpq reads the URL itself, since SQLAlchemy differs from it on several hosts and on sockets."""
    from psycopg import ProgrammingError
    from psycopg.conninfo import conninfo_to_dict

    try:
        given = conninfo_to_dict(re.sub(r"^[\w+]+", "postgresql", url))
    except (ProgrammingError, UnicodeError):
        raise _refusal(url) from None
    the_primary = {"target_session_attrs": "read-write"} if "," in str(given.get("host")) else {}
    return _LIBPQ_DEFAULTS | the_primary | given


def _prepare_postgres(connection: Any, _: Any) -> None:
    """A pooler such as PgBouncer gives out a process id of its own. Behind one, nothing may outlast a transaction."""
    if connection.execute("SELECT pg_backend_pid()").fetchone()[0] == connection.info.backend_pid:
        connection.execute("SET idle_in_transaction_session_timeout = '60s'")  # a frozen process must free its locks
    else:
        connection.prepare_threshold = None
    connection.commit()


def _leave_a_read_only_server(context: ExceptionContext) -> None:
    """A new connection may find it writable again, or find the new primary."""
    if getattr(context.original_exception, "sqlstate", None) == "25006":
        context.is_disconnect = True


def _postgres(url: str) -> Engine:
    engine = create_engine(
        "postgresql+psycopg://", connect_args=_libpq_parameters(url), hide_parameters=True, pool_size=8, max_overflow=8
    )
    event.listen(engine, "connect", _prepare_postgres, insert=True)
    event.listen(engine, "handle_error", _leave_a_read_only_server)
    return engine


def engine_for(url: str) -> Engine:
    match re.split("[+:]", url)[0]:
        case "sqlite":
            return _sqlite(url)
        case "postgres" | "postgresql" if "://" in url:
            return _postgres(url)
    raise _refusal(url)
