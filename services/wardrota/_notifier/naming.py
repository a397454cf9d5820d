"""What a notice needs beyond its event: a ward's names, its language and its requests, from the store."""

from collections.abc import Callable, Mapping
from datetime import UTC, tzinfo
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from wardrota_contracts import SHIFT_NAMES
from wardrota_domain import ENGLISH, N_, Asked, AskedFact, Language, _, about, speaking

from .._language.catalogues import language_for
from .._store.wards import WardStore

_THESIS_SHIFTS = N_("early"), N_("late"), N_("night")


def _no_request(key: str) -> Asked | None:
    return None


class Naming(NamedTuple):
    """What a ward calls things. Events have only ids and codes."""

    ward: str
    nurses: Mapping[str, str] = {}
    shifts: Mapping[str, str] = {}
    zone: tzinfo = UTC
    language: Language = ENGLISH
    request: Callable[[str], Asked | None] = _no_request
    """Finds a swap or a request for leave by its id."""

    def title(self, subject: str) -> str:
        return f"{self.ward}: {subject}"

    def nurse(self, key: str) -> str:
        return about(self.nurses.get(key) or _("nurse {key}", key=key), key)

    def shift(self, code: str | None, version: int = 2) -> str:
        if not code or code == "-":
            return _("off")
        name = (SHIFT_NAMES if version == 1 else self.shifts).get(code, code)
        return _(name) if name in _THESIS_SHIFTS else name


def _request_in(store: WardStore, key: str) -> Asked | None:
    fact = store.fact(AskedFact, key)
    return fact.value if fact else None


def nameless(connection: Connection, ward: str) -> Naming:
    """For the log: in English, and with ids in place of names."""
    return Naming(f"Ward {ward}", request=partial(_request_in, WardStore(connection, ward)))


def naming_of(connection: Connection, ward: str) -> Naming:
    store, plain = WardStore(connection, ward), nameless(connection, ward)
    if not (setup := store.settings()):
        return plain
    language = language_for(setup.latest.language)
    with speaking(language):
        name = setup.name or _("Ward {ward}", ward=ward)
    shifts = {code: shift.name for code, shift in setup.calendar.known_shifts.items()}
    return Naming(name, store.names(), shifts, setup.calendar.zone, language, plain.request)
