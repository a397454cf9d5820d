"""`wardrota import` and `wardrota export`."""

import re
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .._files.event_files import Entry
from .._files.text import decode, read_bytes
from .._intake.new_events import event_body
from .._runtime.errors import UserError
from .common import Broker, Db, Json, Port, Url, errors, open_database, out, print_json
from .remote import deliver

if TYPE_CHECKING:
    from wardrota_contracts import StaffingData

Importable = Literal["staff", "wishes", "absences", "worked", "ward"]


def _form(path: Path) -> Literal["xlsx", "csv"]:
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise UserError(f"{path}: the name must end in .xlsx or .csv")
    return "xlsx" if path.suffix.lower() == ".xlsx" else "csv"


def _write_template(kind: Importable, path: Path) -> None:
    from .._sheets import exporting, ward_file

    content = ward_file.TEMPLATE.encode() if kind == "ward" else exporting.template(kind, _form(path))
    with path.open("xb") as file:
        file.write(content)
    errors.print(f"Wrote {path}.")


def _read(
    kind: Importable, path: Path, ward: str, order: Literal["dmy", "mdy"] | None, encoding: str | None
) -> "dict[str, StaffingData]":
    """Each event, by where it came from."""
    from .._sheets.importing import import_sheet
    from .._sheets.ward_file import read_ward

    content = read_bytes(path)
    text = decode(content, str(path)) if kind == "ward" else ""
    try:
        if kind == "ward":
            return {str(path): read_ward(text, ward)}
        events, notes, rows = import_sheet(kind, content, ward, order, encoding)
    except UserError as error:
        raise UserError(
            "nothing was imported.\n" + "\n".join(f"{path}: {fault}" for fault in str(error).splitlines())
        ) from None
    for note in notes:
        errors.print(note)
    return {f"{path}, row {row}": data for row, data in zip(rows, events, strict=True)}


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        return "(" + ", ".join(f"{name} {_in_words(inner)}" for name, inner in value.items()) + ")"
    return ", ".join(map(_in_words, value)) if isinstance(value, list) else str(value)


def import_file(
    kind: Importable,
    file: Annotated[Path, typer.Argument(help="CSV or xlsx; TOML for a ward's settings.")],
    ward: Annotated[str | None, typer.Option(metavar="ID", help="The ward.")] = None,
    as_json: Json = False,
    send: Annotated[bool, typer.Option("--send", help="Send the events to the running service.")] = False,
    template: Annotated[bool, typer.Option("--template", help="Write an empty FILE to fill in.")] = False,
    date_order: Annotated[Literal["dmy", "mdy"] | None, typer.Option(help="How to read 03/04/2027.")] = None,
    encoding: Annotated[str | None, typer.Option(help="For a CSV that is neither Unicode nor Windows-1252.")] = None,
    broker_url: Broker = None,
    http_port: Port = None,
    url: Url = None,
) -> None:
    """Turn a sheet into events, and show, print or send them."""
    from wardrota_contracts import ID_PATTERN

    if template:
        _write_template(kind, file)
        return
    if not ward or not re.fullmatch(ID_PATTERN, ward):
        raise UserError("--ward: give the ward's id, of letters, digits and . _ @ -")
    events = {
        place: (data.event_name, data.model_dump(mode="json", exclude_defaults=True))
        for place, data in _read(kind, file, ward, date_order, encoding).items()
    }
    entries = [Entry(place, event_body(name, data, "import")) for place, (name, data) in events.items()]
    for entry in entries if as_json else ():
        print_json(entry.body)
    if send:
        deliver(entries, broker_url, http_port, url)
    elif not as_json:
        for name, data in events.values():
            out.print(
                f"{name}: "
                + "; ".join(f"{field} {_in_words(value)}" for field, value in data.items() if field != "ward")
            )
        errors.print("Nothing was sent; add --send to do that.")


def export(
    ward: str,
    week: Annotated[
        datetime, typer.Argument(formats=["%Y-%m-%d"], metavar="DATE", help="Any date in the week or period.")
    ],
    file: Annotated[Path, typer.Argument(help="The xlsx or CSV file to write.")],
    db: Db = None,
) -> None:
    """Write an accepted roster, one row a nurse."""
    from wardrota_contracts import FIRST_YEAR, LAST_YEAR

    from .._sheets.exporting import roster
    from .._store.wards import WardStore

    if not FIRST_YEAR <= week.year <= LAST_YEAR:
        raise UserError(f"DATE: must lie in the years {FIRST_YEAR} to {LAST_YEAR}")
    with open_database(db).reading() as connection:
        store = WardStore(connection, ward)
        if (settings := store.settings()) is None:
            raise UserError(f"there is no ward {ward}")
        chosen = settings.calendar.holding(week.date())
        file.write_bytes(roster(store.load(settings, chosen), chosen, _form(file)))
    errors.print(f"Wrote {file}.")
