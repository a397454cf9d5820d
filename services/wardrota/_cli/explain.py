"""`wardrota explain`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.table import Table as RichTable

from .._runtime.errors import UserError
from .common import Db, open_database, out
from .plan import run_files


def explain(
    proposal: Annotated[str, typer.Argument(help="WARD/DATE/REVISION; WARD/DATE or WARD for the latest.")],
    nurse: str,
    pattern: Annotated[
        str | None, typer.Option(help="Judge this pattern, such as DDD--DD; or a row of own shifts, with spaces.")
    ] = None,
    day: Annotated[
        datetime | None,
        typer.Option(
            "--date", formats=["%Y-%m-%d"], metavar="DATE", help="Own shifts: what else she could work on this date."
        ),
    ] = None,
    shift: Annotated[str | None, typer.Option(metavar="CODE", help="With --date: only this shift, or off.")] = None,
    option: Annotated[int, typer.Option(min=1, help="Own shifts: the option to explain.")] = 1,
    events: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Plan these events, and read no database.")
    ] = None,
    db: Db = None,
) -> None:
    """Say why a nurse has, or cannot have, a shift or a pattern in a proposal."""
    from wardrota_domain import Question

    from .._audit.replay import snapshot_of
    from .._audit.story import full_name
    from .._store.wards import find_proposal

    database = open_database("sqlite://" if events else db, must_exist=not events)
    if events:
        run_files(database, events, lambda _: None)
    name = full_name(database, proposal)
    planning = snapshot_of(database, name).planning
    if nurse not in planning.nurses:
        raise UserError(f"proposal {name} has no nurse {nurse}")
    with database.reading() as connection:
        found = find_proposal(connection, name)
    if not found or option > len(found.data.options):
        raise UserError(f"--option: proposal {name} has no option {option}")
    try:
        account = planning.account(
            nurse, found.data.options[option - 1], Question(pattern, day.date() if day else None, shift)
        )
    except ValueError as error:
        raise UserError(str(error)) from None
    out.print(f"{nurse} in {name}: {account.summary}")
    if account.table:
        drawn = RichTable(*account.table[0], box=box.SIMPLE_HEAD)
        for row in account.table[1:]:
            drawn.add_row(*row)
        out.print(drawn, soft_wrap=False)
    out.print("\n".join(account.remarks))
