"""`wardrota export`, and empty sheets to fill in."""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .._runtime.errors import UserError
from .common import Db, errors, open_database

if TYPE_CHECKING:
    from .._sheets.preview import Importable


def form_of(path: Path) -> Literal["xlsx", "csv"]:
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise UserError(f"{path}: the name must end in .xlsx or .csv")
    return "xlsx" if path.suffix.lower() == ".xlsx" else "csv"


def date_in_reach(given: datetime) -> date:
    from wardrota_contracts import FIRST_YEAR, LAST_YEAR
    from wardrota_domain import horizon, say_past_horizon

    today = datetime.now(UTC).date()
    if not FIRST_YEAR <= given.year <= LAST_YEAR:
        raise UserError(f"DATE: must lie in the years {FIRST_YEAR} to {LAST_YEAR}")
    if given.date() > horizon(today):
        raise UserError(say_past_horizon("DATE", today))
    return given.date()


def write_template(kind: "Importable", path: Path) -> None:
    from .._sheets.comparing import ward_file
    from .._sheets.export import exporting

    if kind == "roster":
        raise UserError("--template: a roster needs none; use the ward's own grid, or one from `wardrota export`")
    content = ward_file.TEMPLATE.encode() if kind == "ward" else exporting.template(kind, form_of(path))
    with path.open("xb") as file:
        file.write(content)
    errors.print(f"Wrote {path}.")


def export(
    ward: str,
    week: Annotated[
        datetime, typer.Argument(formats=["%Y-%m-%d"], metavar="DATE", help="Any date in the week or period.")
    ],
    file: Annotated[Path, typer.Argument(help="The xlsx or CSV file to write.")],
    db: Db = None,
) -> None:
    """Write an accepted roster, one row a nurse."""
    day = date_in_reach(week)

    from .._sheets.export.exporting import roster
    from .._store.wards import WardStore

    with open_database(db).reading() as connection:
        store = WardStore(connection, ward)
        if (settings := store.settings()) is None:
            raise UserError(f"there is no ward {ward}")
        chosen = settings.calendar.holding(day)
        file.write_bytes(roster(store.load(settings, chosen), chosen, form_of(file)))
    errors.print(f"Wrote {file}.")
