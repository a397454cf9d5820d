"""`wardrota convert`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from .._intake.new_events import event_body
from .._runtime.errors import UserError
from .common import Db, errors, open_database, print_json
from .plan import run_files


def convert(
    ward: str,
    first_day: Annotated[
        datetime, typer.Argument(formats=["%Y-%m-%d"], metavar="DATE", help="The first date of its first period.")
    ],
    events: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Read these events, and no database.")
    ] = None,
    db: Db = None,
) -> None:
    """Print events that give a thesis ward its own shifts from a date. Nothing is sent."""
    from wardrota_contracts import FIRST_YEAR, LAST_YEAR
    from wardrota_domain import Ward, equivalent

    from .._store.wards import WardStore

    if not FIRST_YEAR <= first_day.year <= LAST_YEAR:
        raise UserError(f"DATE: must lie in the years {FIRST_YEAR} to {LAST_YEAR}")
    database = open_database("sqlite://" if events else db, must_exist=not events)
    if events:
        run_files(database, events, lambda _: None)
    with database.reading() as connection:
        store = WardStore(connection, ward)
        if (setup := store.settings()) is None or setup.latest.shifts:
            raise UserError(f"ward {ward} has its own shifts already" if setup else f"there is no ward {ward}")
        facts = Ward(ward, store.facts_from(first_day.date()), [])
        free_from = [setup.calendar.holding(start).end for start in store.accepted_starts()][-1:]
    if free_from and first_day.date() < free_from[0]:
        raise UserError(f"DATE: must be {free_from[0]} or later, after the accepted weeks")
    latest = max(fact.last_stamp.time for fact in facts.facts)
    now = max(datetime.now(latest.tzinfo), latest + latest.resolution)  # the later word wins
    for data in equivalent(facts, first_day.date()):
        print_json(event_body(data.event_name, data.model_dump(mode="json", exclude_defaults=True), "convert", now))
    errors.print(
        "Check the hours, add breaks and a preset, and then send these. Head nurses and care teams are left out."
    )
