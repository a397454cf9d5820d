"""`wardrota audit`."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import chain
from typing import Annotated

import typer

from .._runtime.errors import UserError
from .common import Db, Json, compiling, errors, open_database, out

app = typer.Typer(name="audit", help="Read and check the record of everything published.")
Proposal = Annotated[str, typer.Argument(help="WARD/DATE/REVISION; WARD/DATE or WARD for the latest.")]
Since = Annotated[str | None, typer.Option(help="A date or time; UTC unless it has an offset.")]
Until = Annotated[str | None, typer.Option(help="A date or time, included.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
_RECEIVED_COLUMNS = {"received": 19, "event": 17, "ward": 8, "nurse": 8, "source": 16, "id": 0}
_COLUMNS = {"seq": 6, "time": 19, "event": 16, "ward": 8, "week": 10, "proposal": 18, "summary": 0}


def _moment(text: str, flag: str, is_end: bool = False) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
        moment += timedelta(days=1, microseconds=-1) * (is_end and len(text) <= 10)
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).astimezone(UTC)
    except (ValueError, OverflowError):
        raise UserError(f"{flag}: must be a date or time such as 2027-01-13 or 2027-01-13T07:00Z") from None


def _period(since: str | None, until: str | None) -> tuple[datetime | None, datetime | None]:
    return _moment(since, "--since") if since else None, _moment(until, "--until", is_end=True) if until else None


def _write_table(columns: dict[str, int], rows: Iterable[Sequence[str | None]], as_csv: bool) -> None:
    from .._sheets.export.exporting import as_csv as csv_of

    for row in chain([list(columns)], rows):
        cells = [cell or "" for cell in row]
        if as_csv:
            sys.stdout.write(csv_of([cells]))
        else:
            print("  ".join(cell.ljust(width) for cell, width in zip(cells, columns.values(), strict=True)))


def _time_cell(stamp: str, as_csv: bool) -> str:
    return stamp if as_csv else stamp[:19].replace("T", " ")


def _event_of(body: str) -> object:
    try:
        return json.loads(body)
    except ValueError:  # it was tampered with, which `verify` reports
        return body


@app.command("list")
def list_records(
    ward: str | None = None,
    week: Annotated[str | None, typer.Option(metavar="DATE", help="Any date in the week or period.")] = None,
    nurse: Annotated[str | None, typer.Option(help="Events that set or change her shifts.")] = None,
    since: Since = None,
    until: Until = None,
    as_json: Json = False,
    as_csv: Csv = False,
    db: Db = None,
) -> None:
    """List the trail's records."""
    from wardrota_domain import LONGEST_PERIOD

    from .._audit import story, trail
    from .._store.chain import stamp
    from .._store.tables import audit

    conditions = [trail.IS_TOLD, *([audit.c.ward == ward] if ward else [])]
    if day := _moment(week, "--week").date() if week else None:
        conditions.append(
            audit.c.week.between(str(date.fromordinal(max(1, day.toordinal() + 1 - LONGEST_PERIOD.days))), str(day))
        )
    first, last = _period(since, until)
    conditions += [audit.c.time >= stamp(first)] if first else []
    conditions += [audit.c.time <= stamp(last)] if last else []

    records = (
        one
        for one in trail.read(open_database(db), *conditions)
        if (not day or one.holds(day)) and (not nurse or story.concerns(one, nurse))
    )
    if as_json:
        for fields in (record._asdict() for record in records):
            print(json.dumps({"event": _event_of(fields.pop("body")), **fields}))
    else:
        rows = (
            (str(one.seq), _time_cell(one.time, as_csv), one.name, one.ward, one.week, one.proposal, story.summary(one))
            for one in records
        )
        _write_table(_COLUMNS, rows, as_csv)


@app.command("received")
def list_received(
    ward: str | None = None,
    nurse: str | None = None,
    since: Since = None,
    until: Until = None,
    as_json: Json = False,
    as_csv: Csv = False,
    db: Db = None,
) -> None:
    """List the events that came in, the board's actions included, whether or not they led to a proposal."""
    from .._audit.received import received

    first, last = _period(since, until)
    events = (one for one in received(open_database(db), ward, first, last) if nurse in (None, one.nurse))
    if as_json:
        for event in events:
            print(json.dumps(event._asdict()))
    else:
        _write_table(_RECEIVED_COLUMNS, ((_time_cell(one.received, as_csv), *one[1:]) for one in events), as_csv)


@app.command()
def show(proposal: Proposal, db: Db = None) -> None:
    """Tell a proposal's story: its causes, its options, and what became of it."""
    from .._audit.story import full_name, story

    database = open_database(db)
    for line in story(database, full_name(database, proposal)):
        out.print(line)


@app.command()
def verify(
    head: Annotated[
        str | None, typer.Option(metavar="SEQ:HASH", help="A head printed earlier, and kept elsewhere.")
    ] = None,
    db: Db = None,
) -> None:
    """Check the chain, and the stored events and proposals against it. Exit 0 only if all holds."""
    from rich.progress import Progress

    from .._audit.verify import Verification
    from .._store import chain as chaining

    kept = re.fullmatch(r"(\d{1,18}):([0-9a-f]{64})", head.strip().lower()) if head else None
    if head is not None and not kept:
        raise UserError("--head: must be SEQ:HASH, as an earlier verify printed it")
    database, faults = open_database(db), 0
    with database.reading() as connection:
        total = chaining.head(connection)[0]
    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as progress:
        task = progress.add_task("Verifying", total=total)
        verification = Verification(database, (int(kept[1]), kept[2]) if kept else None, lambda: progress.advance(task))
        for fault in verification.faults():
            print(f"FAULT: {fault}")
            faults += 1
    for one in verification.erasures:
        out.print(
            f"Record {one.seq}, an {one.name} in ward {one.ward} on {one.time[:10]}, changed earlier records.",
            soft_wrap=True,
        )
    print(f"The trail has {faults} fault(s)." if faults else f"The trail's {verification.head[0]} records verify.")
    print("Head: {}:{}".format(*verification.head))
    if not head:
        print("Keep the head elsewhere, and pass it as --head: only that shows a cut-off or rewritten trail.")
    raise typer.Exit(bool(faults))


@app.command()
def replay(proposal: Proposal, db: Db = None) -> None:
    """Compute a proposal again from the facts as they then stood. Exit 0 only if all holds."""
    from .._audit.replay import replay as compute_again
    from .._audit.story import full_name

    database = open_database(db)
    with compiling():
        outcome = compute_again(database, full_name(database, proposal))
    out.print("\n".join(outcome.findings))
    raise typer.Exit(not outcome.holds)
