"""Notices that did not arrive. Only a cause is kept: a server's own words may quote an address."""

import time
from collections.abc import Collection
from datetime import UTC, datetime
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import Connection, delete, select

from wardrota_domain import N_, _

from .._store.database import upsert
from .._store.tables import notice_failures
from .._store.wards import WardStore
from .audiences import BANK, BY_MAIL, MANAGER, nurse_of

SHOWN_FOR_DAYS = 30


class Failure(StrEnum):
    """Why an attempt to send failed."""

    UNREACHABLE = "unreachable"
    INSECURE = "insecure"
    NOT_ADMITTED = "not_admitted"
    DEFERRED = "deferred"
    ADDRESS_REFUSED = "address_refused"
    MESSAGE_REFUSED = "message_refused"
    SENDER_REFUSED = "sender_refused"
    NO_ADDRESS = "no_address"
    SERVICE_FAILED = "service_failed"
    SERVICE_REFUSED = "service_refused"
    REDIRECTED = "redirected"
    MOVED = "moved"
    GIVEN_UP = "given_up"

    @property
    def is_final(self) -> bool:
        return self in _FINAL


class Setback(NamedTuple):
    """A failed attempt, with the seconds for which the server asked to be left alone."""

    failure: Failure
    wait: float = 0


_FINAL = {
    Failure.ADDRESS_REFUSED,
    Failure.MESSAGE_REFUSED,
    Failure.SENDER_REFUSED,
    Failure.NO_ADDRESS,
    Failure.SERVICE_REFUSED,
    Failure.MOVED,
    Failure.GIVEN_UP,
}
_OFFICES = {MANAGER: N_("The ward manager"), BANK: N_("The bank office")}
_WORDS = {
    Failure.UNREACHABLE: N_("The mail server cannot be reached. Wardrota keeps trying."),
    Failure.INSECURE: N_("There is no secure connection to the mail server. Please tell whoever runs Wardrota."),
    Failure.NOT_ADMITTED: N_("The mail server does not let Wardrota send. Please tell whoever runs Wardrota."),
    Failure.DEFERRED: N_("The mail server has put the message off. Wardrota keeps trying."),
    Failure.ADDRESS_REFUSED: N_("The mail server refused the address. Please check it."),
    Failure.MESSAGE_REFUSED: N_("The mail server refused the message."),
    Failure.SENDER_REFUSED: N_("The mail server takes no mail from Wardrota. Please tell whoever runs Wardrota."),
    Failure.NO_ADDRESS: N_("The address was removed before the message could be sent."),
    Failure.SERVICE_FAILED: N_("The messaging service did not take the message. Wardrota keeps trying."),
    Failure.SERVICE_REFUSED: N_("The messaging service refused the message. Please tell whoever runs Wardrota."),
    Failure.REDIRECTED: N_("The messaging service points to another address for now. Wardrota keeps trying."),
    Failure.MOVED: N_("The messaging service has moved to another address. Please tell whoever runs Wardrota."),
    Failure.GIVEN_UP: N_("The message could not be sent for a week. Wardrota has stopped trying."),
}


class FailedNotice(NamedTuple):
    """The last failed attempt to tell a nurse or an office something. `at` is in the ward's time zone."""

    nurse: str | None
    office: str | None
    """In words."""
    at: datetime
    why: str


def note_outcome(connection: Connection, ward: str, audience: str, destination: str, failure: Failure | None) -> None:
    """A notice that gets through clears the failure of its destination."""
    key = {"ward": ward, "audience": audience, "destination": destination}
    if failure is None:
        connection.execute(delete(notice_failures).filter_by(**key))
        return
    news = {"failed_at": time.time(), "cause": failure.value}
    insert = upsert(connection.dialect.name, notice_failures).values(key | news)
    connection.execute(insert.on_conflict_do_update(index_elements=list(key), set_=news))


def forget_former_addresses(connection: Connection, ward: str, audience: str, current: Collection[str]) -> None:
    """A corrected address of the file is another destination, so nothing would ever clear the old one's failure."""
    destination = notice_failures.c.destination
    is_former = destination.not_in(current) & ~destination.startswith(BY_MAIL)
    connection.execute(delete(notice_failures).filter_by(ward=ward, audience=audience).where(is_former))


def failed_notices(connection: Connection, ward: str) -> list[FailedNotice]:
    """At most one for each audience, the latest first."""
    is_recent = notice_failures.c.failed_at > time.time() - SHOWN_FOR_DAYS * 86_400
    recent = select(notice_failures).filter_by(ward=ward).where(is_recent)
    rows = connection.execute(recent.order_by(notice_failures.c.failed_at.desc())).all()
    setup = WardStore(connection, ward).settings() if rows else None
    zone = setup.calendar.zone if setup else UTC
    latest: dict[str, FailedNotice] = {}
    for row in rows:
        office = _(_OFFICES[row.audience]) if row.audience in _OFFICES else None
        at, why = datetime.fromtimestamp(row.failed_at, zone), _(_WORDS[Failure(row.cause)])
        latest.setdefault(row.audience, FailedNotice(nurse_of(row.audience), office, at, why))
    return list(latest.values())
