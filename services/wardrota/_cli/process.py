"""One `wardrota serve` process: its socket, its signals, and the link that it prints."""

import asyncio
import gc
import os
import re
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from tempfile import TemporaryDirectory

import uvicorn

from .._planner.pool import start_fork_server
from .._runtime.errors import UserError
from .._runtime.settings import Settings
from .._service import Service
from .._store.database import Database
from .._store.tokens import Grant, find_grant, issue
from .._telemetry.logs import configure_logs, log
from .._telemetry.traces import configure_traces
from .._web.app import create_app
from .._web.shared.access import Backend
from .local_token import read_local_token, write_local_token

if sys.platform == "win32":
    from asyncio import run
else:
    from uvloop import run

_DRAIN_SECONDS, _WITHOUT_DATABASE_SECONDS = 35, 4


class _Server(uvicorn.Server):
    def capture_signals(self) -> AbstractContextManager[None]:  # type: ignore[override]
        """The process handles them, so that HTTP stays up while the consumers drain."""
        return nullcontext()


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.http_host else socket.AF_INET
    try:
        listener = socket.create_server((settings.http_host, settings.http_port), family=family)
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0]
        raise UserError(
            f"cannot listen on {settings.http_host}:{settings.http_port} ({cause}); try --http-port"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _print_link(database: Database, port: int) -> None:
    token = read_local_token(port)
    with database.writing() as connection:
        if not token or not find_grant(connection, token):
            token = issue(connection, Grant("local", "manage", None))
    try:
        write_local_token(port, token)
    except OSError as error:
        log.warning("local commands will need WARDROTA_TOKEN: the token file cannot be written", cause=error.strerror)
    print(f"Open the ward board: http://127.0.0.1:{port}/login?token={token}", flush=True)


def _leave_in_time(service: Service) -> None:
    """A thread that waits for a frozen database cannot be ended. What it has not committed is delivered again."""
    started = time.monotonic()
    while time.monotonic() - started < (
        _DRAIN_SECONDS if service.readiness.has_database else _WITHOUT_DATABASE_SECONDS
    ):
        time.sleep(0.2)
    log.warning("stopped without finishing; unfinished work will be done again")
    os._exit(0)


async def _work(service: Service, settings: Settings) -> None:
    await service.prepare()
    if not settings.broker_url:
        await asyncio.to_thread(_print_link, service.database, settings.http_port)
    await service.run()


async def _serve(settings: Settings, listener: socket.socket) -> None:
    service = Service(settings)
    backend = Backend(service.database, service.intake, service.readiness.checks, settings)
    app = create_app(backend, "web" in settings.roles)
    # No access log: a sign-in link and a calendar address each hold a token.
    server = _Server(
        uvicorn.Config(app, log_config=None, access_log=False, lifespan="off", timeout_graceful_shutdown=5)
    )
    http, work = asyncio.create_task(server.serve([listener])), asyncio.create_task(_work(service, settings))

    def begin_to_stop() -> None:
        threading.Thread(target=_leave_in_time, args=[service], daemon=True).start()
        work.cancel()

    for stop in (signal.SIGTERM, signal.SIGINT):
        with suppress(NotImplementedError):  # on Windows, Ctrl-C cancels this task instead
            asyncio.get_running_loop().add_signal_handler(stop, begin_to_stop)
    try:
        with suppress(asyncio.CancelledError):
            await work
    finally:
        server.should_exit = True
        await http
        service.readiness.finish()
    log.info("stopped")


@contextmanager
def _on_disk(settings: Settings) -> Iterator[Settings]:
    """Worker processes cannot share a database in memory, so a file that lasts as long as the service stands in."""
    if not re.fullmatch(r"sqlite(\+\w+)?://(/(:memory:)?)?", settings.database_url):
        yield settings
        return
    with TemporaryDirectory(prefix="wardrota-", ignore_cleanup_errors=True) as folder:
        yield settings.model_copy(update={"database_url": f"sqlite:///{folder}/wardrota.db"})


def run_process(settings: Settings) -> None:
    configure_logs(settings.log_level, settings.log_format)
    configure_traces()
    gc.freeze()  # a full collection would walk every imported module, in the middle of a re-plan
    gc.set_threshold(20_000)  # at the default, a batch of events is walked many times before it is stored
    listener = _listen(settings)
    with _on_disk(settings) as settings:
        if "planner" in settings.roles:
            start_fork_server()
        run(_serve(settings, listener))
