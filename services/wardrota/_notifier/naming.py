"""A ward's names, from the store."""

from sqlalchemy import Connection

from .._store.wards import WardStore
from .wording import Naming


def nameless(ward: str) -> Naming:
    return Naming(f"Ward {ward}")


def naming_of(connection: Connection, ward: str) -> Naming:
    store = WardStore(connection, ward)
    if not (setup := store.settings()):
        return nameless(ward)
    shifts = {code: shift.name for code, shift in setup.calendar.known_shifts.items()}
    return Naming(setup.name or nameless(ward).ward, store.names(), shifts, setup.calendar.zone)
