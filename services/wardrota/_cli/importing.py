"""`wardrota import`."""

import re
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from .._files.event_files import Entry
from .._files.text import read_bytes
from .._intake.new_events import event_body
from .._runtime.errors import UserError
from .common import Broker, Json, Port, Url, errors, open_database
from .remote import deliver
from .sheets import write_template

if TYPE_CHECKING:
    from .._runtime.settings import Settings
    from .._sheets.preview import Import, Preview

_READING = "How to read it"


def _meanings(flag: str, what: str) -> Any:
    return typer.Option(flag, metavar=f"TEXT={what}", rich_help_panel="What its words mean; the ward remembers")


def _pairs(flag: str, given: list[str] | None) -> dict[str, str]:
    if odd := [one for one in given or () if "=" not in one[1:]]:
        raise UserError(f"{flag}: must be TEXT=MEANING, not {odd[0]!r}")
    return {text.strip(): meaning.strip() for text, _, meaning in (one.rpartition("=") for one in given or ())}


def _from_service(settings: "Settings", ward: str, asked: "Import") -> "Preview | None":
    """None if the file is to be read alone."""
    from .._sheets.preview import Preview
    from .client import Client, NoService

    is_named, is_needed = bool(settings.url or settings.token), asked.apply and not settings.broker_url
    if settings.broker_url and not is_named:  # an embedded service on this machine would be another one
        return None
    client = Client(settings)
    try:
        if is_needed or is_named or client.has_token:
            return Preview.model_validate(client.take_import(ward, asked.model_dump_json().encode()))
    except UserError as error:
        if is_needed:
            raise
        if is_named or not isinstance(error, NoService):
            errors.print(f"The file is read alone, because {error}")
    return None


def _read_here(db: str | None, ward: str, asked: "Import") -> "Preview":
    from .._sheets.comparing.importing import review
    from .._sheets.meaning.on_record import OnRecord

    if not db:
        return review(ward, OnRecord(), asked, datetime.now(UTC)).preview
    from .._sheets.comparing.applying import review_in

    return review_in(open_database(db), ward, asked, datetime.now(UTC)).preview


def _comparison(preview: "Preview", withdraw: list[str]) -> str:
    kept = [f"[{one.key}] {one.words}" for one in preview.lacking if not {one.key, "all"}.intersection(withdraw)]
    sections = {
        "New nurses" if preview.is_compared else "Nurses": preview.new_nurses,
        "To add" if preview.is_compared else "The sheet says": preview.added,
        "To change": preview.changed,
        "To withdraw": preview.withdrawn,
        "On record, but not in the sheet (--withdraw KEY, or --withdraw all)": kept,
    }
    lines = [f"{title} ({len(items)}):\n  " + "\n  ".join(items) for title, items in sections.items() if items]
    return "\n".join([*lines, *[f"As on record: {preview.unchanged}."] * bool(preview.unchanged), ""])


def _entries(file: Path, preview: "Preview") -> list[Entry]:
    now = datetime.now(UTC)
    return [
        Entry(
            f"{file}, row {one.row}" if one.row else str(file),
            event_body(one.name, one.data, "import", now + timedelta(microseconds=at)),
        )
        for at, one in enumerate(preview.events)
    ]


def _report(file: Path, preview: "Preview", is_held: bool) -> None:
    notes = [] if preview.faults else preview.notes  # a doubt stays, since it may explain a fault
    if remarks := [*notes, *(f"Check: {doubt}" for doubt in preview.doubts)]:
        errors.print("\n".join(remarks))
    if preview.faults:
        raise UserError("nothing was imported.\n" + "\n".join(f"{file}: {fault}" for fault in preview.faults))
    if is_held:
        raise UserError("nothing was imported. Mend what is to be checked, or add --yes if it is right.")


def import_file(
    kind: Literal["staff", "wishes", "absences", "duties", "worked", "roster", "ward"],
    file: Annotated[Path, typer.Argument(help="CSV or xlsx; TOML for a ward's settings.")],
    ward: Annotated[str | None, typer.Option(metavar="ID", help="The ward.")] = None,
    as_json: Json = False,
    send: Annotated[bool, typer.Option("--send", help="Apply it on the running service, whole or not at all.")] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Go ahead with what is to be checked.")] = False,
    accept: Annotated[bool, typer.Option("--accept", help="Publish a roster at once, and not as a draft.")] = False,
    withdraw: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="Withdraw what the sheet lacks; or all.")
    ] = None,
    template: Annotated[bool, typer.Option("--template", help="Write an empty FILE to fill in.")] = False,
    columns: Annotated[list[str] | None, _meanings("--column", "FIELD")] = None,
    codes: Annotated[list[str] | None, _meanings("--code", "MEANING")] = None,
    nurses: Annotated[list[str] | None, _meanings("--nurse", "ID")] = None,
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, typer.Option(help="How to read 03/04/2027.", rich_help_panel=_READING)
    ] = None,
    month: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="That of a grid's first date.", rich_help_panel=_READING)
    ] = None,
    layout: Annotated[
        Literal["across", "down", "list"] | None,
        typer.Option(help="How a grid's dates run, or that it is a list.", rich_help_panel=_READING),
    ] = None,
    cells: Annotated[
        Literal["codes", "names"] | None, typer.Option(help="What a grid's cells hold.", rich_help_panel=_READING)
    ] = None,
    leave_out: Annotated[
        list[str] | None,
        typer.Option(metavar="ROW", help="Leave out a grid's row (7) or column (C).", rich_help_panel=_READING),
    ] = None,
    read: Annotated[
        list[str] | None,
        typer.Option(metavar="ROW", help="Read one that looks like a heading or a total.", rich_help_panel=_READING),
    ] = None,
    blocks: Annotated[
        list[str] | None,
        typer.Option(
            "--block", metavar="ROW=same|next", help="The month of dates that repeat.", rich_help_panel=_READING
        ),
    ] = None,
    worksheet: Annotated[str | None, typer.Option(metavar="NAME", rich_help_panel=_READING)] = None,
    encoding: Annotated[
        str | None, typer.Option(help="For a CSV that is neither Unicode nor Windows-1252.", rich_help_panel=_READING)
    ] = None,
    full_time_hours: Annotated[float, typer.Option(help="Hours a week at 100%.", rich_help_panel=_READING)] = 37.5,
    include_marked: Annotated[
        bool, typer.Option("--include-marked", help="Read struck-out and hidden rows too.", rich_help_panel=_READING)
    ] = False,
    db: Annotated[str | None, typer.Option(metavar="URL", help="Compare with this database, and no service.")] = None,
    broker_url: Broker = None,
    http_port: Port = None,
    url: Url = None,
) -> None:
    """Compare a sheet with its ward, and show, print or apply what it changes."""
    from pydantic import ValidationError

    from wardrota_contracts import ID_PATTERN

    from .._runtime.settings import load_settings
    from .._sheets.preview import Import, Instructions

    if template:
        write_template(kind, file)
        return
    if not ward or not re.fullmatch(ID_PATTERN, ward):
        raise UserError("--ward: give the ward's id, of letters, digits and . _ @ -")
    if db and send:
        raise UserError("--db: only compares; --send needs the running service")
    try:
        instructions = Instructions(
            date_order=date_order,
            encoding=encoding,
            worksheet=worksheet,
            month=month,
            layout=layout,
            cells=cells,
            leave_out=[one.upper() for one in leave_out or ()],
            read=[one.upper() for one in read or ()],
            blocks=_pairs("--block", blocks),
            full_time_hours=full_time_hours,
            include_marked=include_marked,
            columns=_pairs("--column", columns),
            codes=_pairs("--code", codes),
            nurses=_pairs("--nurse", nurses),
            withdraw=withdraw or [],
            confirmed=yes,
            accept=accept,
        )
    except ValidationError as error:
        field = str(error.errors()[0]["loc"][0])
        cause = {"month": "must be such as 2027-03", "full_time_hours": "must be from 1 to 100"}
        cause |= dict.fromkeys(("leave_out", "read"), "must be a row such as 7, or a column such as C")
        if field == "blocks":
            raise UserError("--block: must be such as 7=same or 7=next") from None
        raise UserError(
            f"--{field.replace('_', '-')}: {cause.get(field, 'must be at most 256 characters of text')}"
        ) from None
    settings = load_settings(broker_url=broker_url, http_port=http_port, url=url)
    has_broker = bool(send and settings.broker_url)
    asked = Import(
        kind=kind, content=read_bytes(file), instructions=instructions, apply=send, with_events=as_json or has_broker
    )
    served = None if db else _from_service(settings, ward, asked)
    preview = served or _read_here(db, ward, asked)
    is_held = not preview.is_readable or (send and bool(preview.doubts) and not yes)
    entries = _entries(file, preview)
    if not as_json:
        sys.stdout.write(_comparison(preview, instructions.withdraw))
    elif not is_held:
        sys.stdout.buffer.writelines(entry.body + b"\n" for entry in entries)
    sys.stdout.flush()
    _report(file, preview, is_held)
    if preview.is_applied:
        count = len(preview.added) + len(preview.changed) + len(preview.withdrawn)
        errors.print(f"Sent {count} event{'s' * (count != 1)}.")
    elif send:
        errors.print(
            "Through the broker, rows are not compared and go one by one. WARDROTA_URL and its token do better."
        )
        deliver(entries, broker_url, http_port, None)
    elif not as_json:
        alone = "The ward is not known here, so nothing was compared. " * (not preview.is_compared)
        errors.print(f"{alone}Nothing was sent; add --send to do that.")
