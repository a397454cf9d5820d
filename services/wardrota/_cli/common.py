"""Options and habits that the commands share."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

from .._runtime.errors import UserError

if TYPE_CHECKING:
    from .._store.database import Database

Db = Annotated[
    str | None,
    typer.Option(
        "--db", "--database-url", metavar="URL", help="sqlite:///FILE or postgresql://… (WARDROTA_DATABASE_URL)"
    ),
]
Broker = Annotated[
    str | None, typer.Option("--broker-url", "--broker", metavar="URL", help="amqp://… (WARDROTA_BROKER_URL)")
]
Port = Annotated[
    int | None, typer.Option("--http-port", "--port", help="The service's HTTP port (WARDROTA_HTTP_PORT, 8000).")
]
Url = Annotated[str | None, typer.Option(help="A service elsewhere (WARDROTA_URL), with its token in WARDROTA_TOKEN.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, one value a line.")]

# Markup is off, so that users' text is never read as styling.
out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, width=None if sys.stdout.isatty() else 200)
errors = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def print_json(body: bytes) -> None:
    sys.stdout.buffer.write(body + b"\n")
    sys.stdout.buffer.flush()


@contextmanager
def working(message: str) -> Iterator[None]:
    """Says what is going on, if it takes long."""
    status = errors.status(message)
    timer = threading.Timer(1.5, status.start if errors.is_terminal else lambda: errors.print(message))
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        status.stop()


@contextmanager
def compiling() -> Iterator[None]:
    """Says so if the search is compiled, but not if it is only loaded."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        has_spoken = False

        def on_start(self, _: object) -> None:
            if not self.has_spoken:
                errors.print("Compiling the search. This happens once, and takes up to a minute…")
            self.has_spoken = True

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


def open_database(url: str | None, must_exist: bool = True) -> "Database":
    from .._runtime.settings import load_settings
    from .._store.database import Database
    from .._telemetry.logs import configure_logs

    configure_logs("error")
    database = Database(load_settings(database_url=url).database_url, must_exist)
    if must_exist and database.is_blank():
        raise UserError("this database holds nothing of Wardrota's; name another with --db or WARDROTA_DATABASE_URL")
    database.migrate()
    return database
