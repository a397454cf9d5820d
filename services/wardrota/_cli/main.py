"""The `wardrota` command."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated

import typer

from .._runtime.errors import UserError, first_line
from . import admin, audit, convert, demo, explain, importing, plan, privacy, remote, report, serve, sheets, solve
from .common import errors

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown"
)

_PANELS: dict[str, list[Callable[..., None]]] = {
    "Plan without a service": [demo.demo, demo.example, plan.plan, explain.explain, convert.convert, solve.solve],
    "Run and use the service": [serve.serve, remote.send, remote.watch, remote.request, remote.accept],
    "Personal data": [privacy.export_nurse, privacy.erase, privacy.expire],
}
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_command)
app.command("import", rich_help_panel="Sheets")(importing.import_file)
app.command(rich_help_panel="Sheets")(sheets.export)
app.command(rich_help_panel="Sheets")(report.report)
for _group in (audit.app, admin.token, admin.rejected, admin.dead, admin.failed):
    app.add_typer(_group, rich_help_panel="Look after it", no_args_is_help=True)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"wardrota {version('wardrota')}")
        raise typer.Exit


@app.callback()
def _main(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Nurse rostering: staffing events in, roster proposals out."""


def _complaint(error: Exception) -> str:
    if isinstance(error, UserError):
        return str(error)
    if type(error).__module__.startswith("sqlalchemy"):
        return f"the database: {first_line(error)}"
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else first_line(error)
    return f"an unexpected {type(error).__name__}, which is a bug in Wardrota; WARDROTA_DEBUG=1 shows where"


def run() -> None:
    gc.set_threshold(50_000)  # the default collects again and again while the libraries load
    atexit.register(gc.freeze)  # and would go through them all once more at the end
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal's encoding lacks
    try:
        app(prog_name="wardrota")
    except Exception as error:
        if os.environ.get("WARDROTA_DEBUG"):
            raise
        errors.print(f"wardrota: {_complaint(error)}")
        sys.exit(1)
