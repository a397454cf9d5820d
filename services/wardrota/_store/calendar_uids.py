"""The UIDs of calendar entries. They must not identify a person (RFC 7986, 5.3), and must never change."""

import hmac
import json
import uuid
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, select

from .tables import calendar_key, released_uids


class Uids(NamedTuple):
    """Names one ward's entries. Ids and dates are easy to guess, so a hash without a secret would hide little."""

    ward: str
    secret: str
    released: frozenset[str]
    """What an earlier release may have exported. A calendar that imported it would take a new UID for a new entry."""

    def _opaque(self, *parts: str) -> str:
        digest = hmac.digest(self.secret.encode(), json.dumps([self.ward, *parts]).encode(), "sha256")
        return str(uuid.UUID(bytes=digest[:16], version=4))

    def of_shift(self, period_start: date, nurse: str, day: date, suffix: str = "") -> str:
        """One shift a date, so a shift that moves from early to late is the same entry."""
        if str(period_start) in self.released:
            return f"{self.ward}/{nurse}/{day}{suffix}@wardrota"
        return self._opaque("shift", nurse, str(day), suffix)

    def of_duty(self, duty: str) -> str:
        """A duty can move to any date, so its ward keeps one form for all of them."""
        if "duties" in self.released:
            return f"{uuid.uuid5(uuid.NAMESPACE_OID, f'{self.ward}/{duty}')}@wardrota"
        return self._opaque("duty", duty)


def uids_of(connection: Connection, ward: str) -> Uids:
    secret = connection.execute(select(calendar_key.c.secret)).scalar_one()
    return Uids(ward, secret, frozenset(connection.scalars(select(released_uids.c.part).filter_by(ward=ward))))
