"""`wardrota plan`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._runtime.errors import UserError
from .common import Json, compiling, errors, open_database, print_json, working

if TYPE_CHECKING:
    from .._store.database import Database


def run_files(database: "Database", files: list[Path], on_event: Callable[[bytes], None]) -> bool:
    """True if every event was taken and every week planned."""
    from rich.progress import track

    import wardrota_ga

    from .._files.event_files import read_events
    from .._offline import Offline
    from .._store import outbox
    from .._store.agenda import set_aside_weeks
    from .._store.pulses import is_in_use

    entries = [entry for path in files for entry in read_events(path)]
    if is_in_use(database):
        raise UserError("a service is running on this database; use `wardrota send`, or plan on a copy")
    with database.reading() as connection:
        if outbox.age(connection):
            raise UserError("this database has events that its service has yet to publish; use `wardrota send`")
    with compiling():
        if any(b'"demand"' in entry.body for entry in entries):
            wardrota_ga.warm_up()
        if any(b'"cover"' in entry.body for entry in entries):
            wardrota_ga.warm_up(wardrota_ga.PeriodSettings())
    offline, is_clean = Offline(database, on_event), True
    is_long = errors.is_terminal and len(entries) > 200
    for entry in track(entries, "Planning", console=errors, transient=True, disable=not is_long):
        if warning := offline.warning(entry.body):
            errors.print(f"{entry.place}: warning: {warning}")
        receipt = offline.take(entry.body)
        is_clean &= receipt.status != "rejected"
        if receipt.reason:
            errors.print(f"{entry.place}: {receipt.status}: {receipt.reason}")
    with working("Planning…"):
        offline.settle()
    with database.reading() as connection:
        return is_clean and not set_aside_weeks(connection)


def plan(
    files: Annotated[list[Path], typer.Argument(help="Event files, or - for standard input.")],
    db: Annotated[
        str,
        typer.Option(
            "--db", "--database-url", metavar="URL", help="Keep everything in this database.", show_default=False
        ),
    ] = "sqlite://",
    as_json: Json = False,
) -> None:
    """Run events through the service's handlers, with no broker. The clock is the latest time read."""
    from wardrota_contracts import parse_roster_event

    from .rosters import show

    database, bodies = open_database(db, must_exist=False), list[bytes]()
    is_clean = run_files(database, files, bodies.append)
    for body in bodies:
        print_json(body) if as_json else show(database, parse_roster_event(body).data)
    has_failed = any(b'"type":"wardrota.planning.failed' in body for body in bodies)
    if not as_json and not has_failed and not any(b'"wardrota.roster.' in body for body in bodies):
        errors.print("No week was planned. A roster.requested event asks for one.")
    raise typer.Exit(has_failed or not is_clean)
