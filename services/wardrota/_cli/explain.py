"""`wardrota explain`."""

from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.table import Table as RichTable

from .._runtime.errors import UserError
from .common import Db, open_database, out
from .plan import run_files


def explain(
    proposal: Annotated[str, typer.Argument(help="WARD/WEEK/REVISION; WARD/DATE or WARD for the latest.")],
    nurse: str,
    pattern: Annotated[str | None, typer.Option(help="Judge this pattern, such as DDD--DD.")] = None,
    events: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Plan these events, and read no database.")
    ] = None,
    db: Db = None,
) -> None:
    """Show a nurse's row of a proposal's penalty table, or why a pattern was ruled out."""
    from .._audit.replay import snapshot_of
    from .._audit.story import full_name

    database = open_database("sqlite://" if events else db, must_exist=not events)
    if events:
        run_files(database, events, lambda _: None)
    name = full_name(database, proposal)
    planning = snapshot_of(database, name).planning
    if nurse not in planning.nurses:
        raise UserError(f"proposal {name} has no nurse {nurse}")
    out.print(f"{nurse} in {name}: {planning.account(nurse).summary}")
    try:
        account = planning.account(nurse, pattern)
    except ValueError as error:
        raise UserError(f"--pattern: {error}") from None
    if account.table:
        drawn = RichTable(*account.table[0], box=box.SIMPLE_HEAD)
        for row in account.table[1:]:
            drawn.add_row(*row)
        out.print(drawn, soft_wrap=False)
    out.print("\n".join(account.remarks))
