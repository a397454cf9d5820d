"""`wardrota serve`."""

from pathlib import Path
from typing import Annotated

import typer

from .common import Broker, Db, Port


def serve(
    broker_url: Broker = None,
    db: Db = None,
    http_port: Port = None,
    http_host: Annotated[
        str | None, typer.Option(help="The address to listen on (WARDROTA_HTTP_HOST, 127.0.0.1).")
    ] = None,
    roles: Annotated[
        str | None, typer.Option(help="Some of intake,planner,audit,notifier,web (WARDROTA_ROLES, all).")
    ] = None,
    notify_file: Annotated[Path | None, typer.Option(help="Who is told where (WARDROTA_NOTIFY_FILE).")] = None,
) -> None:
    """Run the service. With no broker it is embedded, and takes events over HTTP."""
    from .._runtime.settings import load_settings
    from .process import run_process

    flags = {"broker_url": broker_url, "database_url": db, "http_port": http_port, "http_host": http_host}
    run_process(load_settings(**flags, roles=roles, notify_file=notify_file))
