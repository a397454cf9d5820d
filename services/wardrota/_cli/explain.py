"""`wardrota explain`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.table import Table as RichTable

from .._errors import UserError
from .common import Db, open_database, out
from .plan import run_files

if TYPE_CHECKING:
    from wardrota_domain._table import NurseRow


def _judge(row: "NurseRow", text: str) -> str:
    from wardrota_domain._patterns import from_digits, pattern_of, sketch
    from wardrota_domain._rules import WORDS

    if not re.fullmatch("[01]{14}|[DELN-]{7}", text):
        raise UserError("--pattern: must be seven of D, E, L, N and -, or 14 of 0 and 1")
    pattern = from_digits(text) if len(text) == 14 else pattern_of(text)
    if pattern & pattern >> 7:
        return f"{text} is ruled out: it has a day and a night on one date."
    if rule := row.row.ruled_out_by(pattern):
        return f"{sketch(pattern)} is ruled out: {WORDS[rule]}."
    place = row.place_of(pattern)
    parts = ", ".join(f"{name.replace('_', '-')} {part[place]}" for name, part in row.parts._asdict().items())
    return f"{sketch(pattern)} is allowed, with penalty {row.penalties[place]} ({parts})."


def _show_row(row: "NurseRow") -> None:
    from wardrota_domain._patterns import EVERY_PATTERN, sketch
    from wardrota_domain._rules import WORDS

    table = RichTable(
        "Pattern",
        "Penalty",
        "Blocks",
        "Wishes",
        "Preference",
        "Carry-over",
        "Adjustment",
        "Changed dates",
        box=box.SIMPLE_HEAD,
    )
    for place in sorted(range(len(row.penalties)), key=lambda place: (row.changed_dates[place], row.penalties[place])):
        figures = (row.penalties, *row.parts, row.changed_dates)
        table.add_row(sketch(int(row.row.patterns[place])), *(str(column[place]) for column in figures))
    out.print(table, soft_wrap=False)
    before = len(EVERY_PATTERN)
    out.print(f"Of {before} ways to work a week, each rule in turn leaves out those where:")
    for rule, left in row.row.stages:
        if len(left) < before:
            out.print(f"  {WORDS[rule]} ({before - len(left)})")
        before = len(left)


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
    from wardrota_domain._penalties import debt_after

    from .._audit.replay import snapshot_of
    from .._audit.story import full_name

    database = open_database("sqlite://" if events else db, must_exist=not events)
    if events:
        run_files(database, events, lambda _: None)
    name = full_name(database, proposal)
    row = next((row for row in snapshot_of(database, name).table.rows if row.id == nurse), None)
    if row is None:
        raise UserError(f"proposal {name} has no nurse {nurse}")
    due = " or ".join(f"{shifts} {side}" for side, shifts in row.duty.limits.due.items()) or "nothing"
    out.print(
        f"{nurse} in {name}: grade {row.terms.grade}, {due} due, debt {debt_after(row.past_bases)} from past weeks."
    )
    out.print(_judge(row, pattern.upper())) if pattern else _show_row(row)
