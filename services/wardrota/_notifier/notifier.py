"""Stores a notice for each destination, and sends them apart from one another, with back-off."""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import apprise
from sqlalchemy import Connection, delete, func, select, update

from wardrota_contracts import InvalidEvent, RosterData, parse_roster_event

from .._store.database import Database, take_turn, upsert
from .._store.tables import notice_marks, notices
from .._telemetry import metrics
from .._telemetry.logs import log
from .addresses import AddressBook
from .naming import nameless, naming_of
from .shortening import shortened
from .wording import Naming, Notice, notices_for

HOLD_SECONDS = 120  # after which a notice that a dead process was sending is sent again
LONGEST_WAIT = 900
MOST_ATTEMPTS = 700  # about a week


class Claim(NamedTuple):
    seq: int
    destination: str
    title: str
    text: str
    attempts: int


class Notifier:
    def __init__(self, database: Database, book: AddressBook) -> None:
        self._database, self._book = database, book

    def take(self, bodies: Sequence[bytes]) -> bool:
        """Return whether there may be something new to send."""
        due: list[tuple[RosterData, list[Notice]]] = []
        for body in bodies:
            with suppress(InvalidEvent):  # an event type that this subscriber does not know
                data = parse_roster_event(body).data
                if without_names := list(notices_for(data, nameless(getattr(data, "ward", "")))):
                    due.append((data, without_names))
        if due:
            with self._database.writing() as connection:
                take_turn(connection, "notices")
                namings: dict[str, Naming] = {}
                for data, without_names in due:
                    for notice in self._worded(connection, data, without_names, namings):
                        self._queue(connection, notice)
        return bool(due and self._book.url_of)

    def _worded(
        self, connection: Connection, data: RosterData, without_names: list[Notice], namings: dict[str, Naming]
    ) -> list[Notice]:
        """A notice with no destination is logged, so only the others get names."""
        ward = without_names[0].ward
        are_sent = [bool(self._book.destinations(ward, one.audience)) for one in without_names]
        if not any(are_sent):
            return without_names
        naming = namings.get(ward) or namings.setdefault(ward, naming_of(connection, ward))
        both = zip(are_sent, notices_for(data, naming), without_names, strict=True)
        return [named if is_sent else plain for is_sent, named, plain in both]

    def _queue(self, connection: Connection, notice: Notice) -> None:
        about = {"ward": notice.ward, "week": notice.week, "audience": notice.audience}
        rising = upsert(connection.dialect.name, notice_marks).on_conflict_do_update(
            index_elements=list(about), set_={"mark": notice.mark}, where=notice_marks.c.mark < notice.mark
        )
        if connection.scalar(rising.values(about | {"mark": notice.mark}).returning(notice_marks.c.mark)) is None:
            return  # a duplicate, or older than one already taken
        # A notice tells the whole state, so it makes one that is waiting for a retry needless.
        failing = notices.c.destination.in_(select(notices.c.destination).where(notices.c.attempts > 0).correlate(None))
        connection.execute(delete(notices).filter_by(**about).where(failing, notices.c.held_until == 0))
        destinations = self._book.destinations(notice.ward, notice.audience) if notice.text else []
        for destination in destinations:
            content = {"destination": destination, "title": notice.title, "text": notice.text}
            connection.execute(notices.insert(), about | content | {"attempts": 0, "due_at": 0, "held_until": 0})
        if notice.text and not destinations:
            log.info("notice with no destination", **about, title=notice.title, text=notice.text)

    def claim(self, most: int) -> list[Claim]:
        """Hold the oldest notice of each destination that is ready, so that each gets its own in order."""
        now, oldest = time.time(), select(func.min(notices.c.seq)).group_by(notices.c.destination)
        ready = (
            select(*(notices.c[name] for name in Claim._fields))
            .where(notices.c.seq.in_(oldest), notices.c.due_at <= now, notices.c.held_until <= now)
            .order_by(notices.c.attempts, notices.c.seq)
            .limit(most)
        )
        with self._database.reading() as connection:
            if not connection.execute(ready).first():
                return []
        with self._database.writing() as connection:
            take_turn(connection, "notices")
            claims = [Claim(*row) for row in connection.execute(ready)]
            held = notices.c.seq.in_([claim.seq for claim in claims])
            connection.execute(update(notices).where(held).values(held_until=now + HOLD_SECONDS))
        return claims

    def send(self, claim: Claim) -> bool:
        url = self._book.url_of.get(claim.destination)
        if url is None:
            log.warning("notice dropped: its address is no longer in the settings", destination=claim.destination)
            return True
        is_sent = False
        with suppress(Exception):  # whatever a plug-in raises is a failed attempt
            service, title, text = apprise.Apprise.instantiate(url), claim.title, claim.text
            if service is not None and len(title) + len(text) + 2 > service.body_maxlen:
                title, text = "", shortened(title, text, service.body_maxlen)
            is_sent = bool(apprise.Apprise(service).notify(text, title, body_format=apprise.NotifyFormat.TEXT))
        metrics.NOTICES.labels("sent" if is_sent else "failed").inc()
        if not is_sent:
            log.warning("notice not sent", service=url.partition(":")[0], title=claim.title, attempt=claim.attempts + 1)
        return is_sent

    def settle(self, claim: Claim, is_sent: bool) -> None:
        this, is_given_up = notices.c.seq == claim.seq, not is_sent and claim.attempts + 1 >= MOST_ATTEMPTS
        if is_given_up:
            log.error("notice given up", title=claim.title, destination=claim.destination)
        with self._database.writing() as connection:
            if is_sent or is_given_up:
                connection.execute(delete(notices).where(this))
            else:
                due_at = time.time() + min(2 ** min(claim.attempts, 20), LONGEST_WAIT)
                connection.execute(
                    update(notices).where(this).values(attempts=claim.attempts + 1, due_at=due_at, held_until=0)
                )
