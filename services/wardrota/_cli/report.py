"""`wardrota report`."""

from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.table import Table

from .common import Db, Json, Port, Url, errors, open_database, out, print_json
from .sheets import date_in_reach, form_of

if TYPE_CHECKING:
    from .._hours.reporting import Report
    from .._hours.tables import Rows


def _drawn(rows: "Rows") -> Table:
    """Columns with nothing but zeros are left out, so that it fits a terminal."""
    columns = [column for column in zip(*rows, strict=True) if any(column[1:]) or len(rows[0]) < 4]
    table = Table(box=box.SIMPLE_HEAD, padding=(0, 0, 0, 1))
    for title, *cells in columns:
        table.add_column(str(title), justify="left" if isinstance(cells[0], str) else "right", overflow="fold")
    for row in list(zip(*columns, strict=True))[1:]:
        table.add_row(*(cell if isinstance(cell, str) else f"{cell:g}" for cell in row))
    return table


def _print(found: "Report") -> None:
    from .._hours.tables import all_tables

    state = "closed" if found.is_closed else "not closed, so its figures may still change"
    out.print(f"Ward {found.ward_id}, {found.first_day} to {found.last_day}: {state}.")
    for rows in all_tables(found).values():
        if len(rows) > 1:
            out.print(_drawn(rows), soft_wrap=False)


def report(
    ward: str,
    day: Annotated[datetime, typer.Argument(formats=["%Y-%m-%d"], metavar="DATE", help="Any date in the period.")],
    file: Annotated[Path | None, typer.Argument(help="An xlsx or CSV file to write, in place of the table.")] = None,
    as_json: Json = False,
    db: Db = None,
    http_port: Port = None,
    url: Url = None,
) -> None:
    """Give a period's hours for payroll. It tells sickness from leave, so keep it as health data."""
    asked = date_in_reach(day)

    from .._hours.reporting import Report, report_of
    from .._hours.tables import all_tables
    from .._runtime.settings import load_settings
    from .._store.wards import WardStore

    form, settings = file and form_of(file), load_settings(http_port=http_port, url=url)
    if not db and (settings.url or http_port):
        from .client import Client

        found = Report.model_validate(Client(settings).report(ward, asked))
    else:
        with open_database(db).reading() as connection:
            found = report_of(WardStore(connection, ward), asked, datetime.now(UTC))
    if file and form:
        from .._sheets.export.exporting import write_tables

        file.touch(mode=0o600)
        file.write_bytes(write_tables(all_tables(found), form))
        errors.print(f"Wrote {file}.")
    if as_json:
        print_json(found.model_dump_json().encode())
    elif not file:
        _print(found)
