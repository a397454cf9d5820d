"""`wardrota erase`, `expire` and `export-nurse`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from .._runtime.errors import UserError
from .common import Db, errors, open_database, out

if TYPE_CHECKING:
    from .._store.database import Database

Yes = Annotated[bool, typer.Option("--yes", help="Do it. This cannot be undone.")]
Bank = Annotated[bool, typer.Option("--bank", help="NURSE is the name that bank bookings give, and not an id.")]


def _clear_remnants(database: "Database") -> None:
    from .._privacy.amending import clear_remnants

    if not clear_remnants(database):
        errors.print("The database was busy, so its files may still hold old rows. Run this command again.")


def erase(ward: str, nurse: str, yes: Yes = False, db: Db = None, bank: Bank = False) -> None:
    """Remove a nurse's name, terms, absences and wishes from everything stored. Her id stays in past rosters."""
    from .._privacy.erasing import erase as erase_her
    from .._privacy.erasing import erase_bank_nurse
    from .._runtime.clock import live_clock

    if not yes:
        effect = "her name out of all bookings" if bank else "her off all rosters to come"
        raise UserError(f"this cannot be undone, and takes {effect}; add --yes to erase {nurse}")
    database = open_database(db)
    found = (erase_bank_nurse if bank else erase_her)(database, ward, nurse, live_clock())
    _clear_remnants(database)
    out.print(
        f"Nurse {nurse} is erased: {found.facts} facts, {found.events} events, {found.rejected} rejected messages."
    )
    errors.print("Backups, the broker's dead letters, the notifier's address file and subscribers are not reached.")


def expire(
    days: Annotated[int | None, typer.Option(help="How long to keep them (WARDROTA_RETENTION_DAYS).")] = None,
    yes: Yes = False,
    db: Db = None,
) -> None:
    """Remove absences, wishes and leavers older than the retention period. A service with one does it daily."""
    from .._privacy.expiring import expire as expire_all
    from .._runtime.clock import live_clock
    from .._runtime.settings import load_settings

    if not (days := load_settings(retention_days=days).retention_days):
        raise UserError("give --days, or set WARDROTA_RETENTION_DAYS")
    if not yes:
        raise UserError(f"this cannot be undone; add --yes to remove what is over {days} days old")
    database = open_database(db)
    changes = expire_all(database, days, live_clock())
    _clear_remnants(database)
    out.print(f"{changes} event(s) and proposal(s) were cleared.")


def export_nurse(ward: str, nurse: str, db: Db = None, bank: Bank = False) -> None:
    """Print all that is held about one nurse, as JSON. It holds health data."""
    from .._privacy.holdings import bank_holdings, holdings

    print(json.dumps((bank_holdings if bank else holdings)(open_database(db), ward, nurse), indent=2))
