"""Notices that did not reach a nurse. Only a cause is kept: a server's own words may quote her address."""

import time
from datetime import UTC, datetime
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import Connection, delete, select

from wardrota_domain import N_, _

from .._store.database import upsert
from .._store.tables import notice_failures
from .._store.wards import WardStore
from .audiences import nurse_of

SHOWN_FOR_DAYS = 30


class Failure(StrEnum):
    """Why an attempt to send failed."""

    UNREACHABLE = "unreachable"
    INSECURE = "insecure"
    NOT_ADMITTED = "not_admitted"
    DEFERRED = "deferred"
    ADDRESS_REFUSED = "address_refused"
    MESSAGE_REFUSED = "message_refused"
    NO_ADDRESS = "no_address"
    SERVICE_FAILED = "service_failed"
    GIVEN_UP = "given_up"

    @property
    def is_final(self) -> bool:
        return self in (Failure.ADDRESS_REFUSED, Failure.MESSAGE_REFUSED, Failure.NO_ADDRESS, Failure.GIVEN_UP)


_WORDS = {
    Failure.UNREACHABLE: N_("The mail server cannot be reached. Wardrota keeps trying."),
    Failure.INSECURE: N_("There is no secure connection to the mail server. Please tell whoever runs Wardrota."),
    Failure.NOT_ADMITTED: N_("The mail server does not let Wardrota send. Please tell whoever runs Wardrota."),
    Failure.DEFERRED: N_("The mail server has put the message off. Wardrota keeps trying."),
    Failure.ADDRESS_REFUSED: N_("The mail server refused the address. Please check it."),
    Failure.MESSAGE_REFUSED: N_("The mail server refused the message."),
    Failure.NO_ADDRESS: N_("The address was removed before the message could be sent."),
    Failure.SERVICE_FAILED: N_("The messaging service did not take the message. Wardrota keeps trying."),
    Failure.GIVEN_UP: N_("The message could not be sent for a week. Wardrota has stopped trying."),
}


class FailedNotice(NamedTuple):
    """The last failed attempt to tell a nurse something. `at` is in the ward's time zone."""

    nurse: str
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


def failed_notices(connection: Connection, ward: str) -> list[FailedNotice]:
    """At most one for each nurse, the latest first."""
    is_recent = notice_failures.c.failed_at > time.time() - SHOWN_FOR_DAYS * 86_400
    recent = select(notice_failures).filter_by(ward=ward).where(is_recent)
    rows = connection.execute(recent.order_by(notice_failures.c.failed_at.desc())).all()
    setup = WardStore(connection, ward).settings() if rows else None
    zone = setup.calendar.zone if setup else UTC
    by_nurse: dict[str, FailedNotice] = {}
    for row in rows:
        if nurse := nurse_of(row.audience):
            at = datetime.fromtimestamp(row.failed_at, zone)
            by_nurse.setdefault(nurse, FailedNotice(nurse, at, _(_WORDS[Failure(row.cause)])))
    return list(by_nurse.values())
