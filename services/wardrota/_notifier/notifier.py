"""Stores a notice for each destination, and sends them apart from one another, with back-off."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cached_property

from sqlalchemy import Connection, delete, func, select, update

from wardrota_contracts import InvalidEvent, RosterData, SwapRefused, parse_roster_event
from wardrota_domain import marks_to_store

from .._store.database import Database, take_turn, upsert
from .._store.tables import notice_marks, notices
from .._store.wards import WardStore
from .._telemetry import metrics
from .._telemetry.logs import log
from .addresses import AddressBook
from .audiences import BY_MAIL, mail_destination, nurse_of
from .failures import Failure, Setback, forget_former_addresses, note_outcome
from .naming import Naming, nameless, naming_of
from .notice import Notice
from .sending import Claim, Post, Sender
from .wording import notices_for

HOLD_SECONDS = 120  # after which a notice that a dead process was sending is sent again
LONGEST_WAIT = 900
LONGEST_ASKED_WAIT = 6 * 3600
MOST_ATTEMPTS = 700  # about a week
MOST_MAILS_AT_ONCE = 8  # mail servers limit the connections of one client


class _Readership:
    """One ward's readers, for one batch of events. The store is read only for what is needed."""

    def __init__(self, connection: Connection, ward: str, book: AddressBook, has_mail: bool) -> None:
        self._connection, self._ward, self._book, self._has_mail = connection, ward, book, has_mail

    @cached_property
    def _naming(self) -> Naming:
        return naming_of(self._connection, self._ward)

    @cached_property
    def _reached_by_mail(self) -> set[str]:
        contacts = WardStore(self._connection, self._ward).contacts() if self._has_mail else {}
        return {nurse for nurse, contact in contacts.items() if contact.email}

    def _destinations(self, audience: str) -> list[str]:
        from_file, nurse = self._book.destinations(self._ward, audience), nurse_of(audience)
        if nurse and nurse in self._reached_by_mail:
            return [*from_file, mail_destination(self._ward, nurse)]
        return from_file

    def told_of(self, data: RosterData, moment: datetime) -> Iterator[tuple[Notice, list[str]]]:
        """Each notice with its destinations. One that has none is logged, so only the others get names."""
        plain = list(notices_for(data, nameless(self._connection, self._ward), moment))
        destinations = [self._destinations(notice.audience) if notice.text else [] for notice in plain]
        named = list(notices_for(data, self._naming, moment)) if any(destinations) else plain
        if [one.audience for one in named] != [one.audience for one in plain]:  # a request has changed meanwhile
            yield from self.told_of(data, moment)
            return
        for with_names, without_names, its_own in zip(named, plain, destinations, strict=True):
            yield (with_names if its_own else without_names), its_own


def _may_be_told(data: RosterData) -> bool:
    """Without a look at the store."""
    return isinstance(data, SwapRefused) or any(notices_for(data, Naming("")))


def _queue(connection: Connection, notice: Notice, destinations: list[str]) -> None:
    about = {"ward": notice.ward, "week": notice.week, "audience": notice.audience}
    rising = upsert(connection.dialect.name, notice_marks).on_conflict_do_update(
        index_elements=list(about), set_={"mark": notice.mark}, where=notice_marks.c.mark < notice.mark
    )
    if connection.scalar(rising.values(about | {"mark": notice.mark}).returning(notice_marks.c.mark)) is None:
        return  # a duplicate, or older than one already taken
    # A notice tells the whole state, so it makes one that is waiting for a retry needless.
    failing = notices.c.destination.in_(select(notices.c.destination).where(notices.c.attempts > 0).correlate(None))
    connection.execute(delete(notices).filter_by(**about).where(failing, notices.c.held_until == 0))
    for destination in destinations:
        content = {"destination": destination, "title": notice.title, "text": notice.text}
        content["about"] = marks_to_store(notice.text)
        connection.execute(notices.insert(), about | content | {"attempts": 0, "due_at": 0, "held_until": 0})
    if notice.text and not destinations and not notice.is_private:
        log.info("notice with no destination", **about, title=notice.title, text=notice.text)


def _ready(connection: Connection, most: int, now: float) -> list[Claim]:
    """The oldest notice of each destination, so that each gets its own in order."""
    oldest = select(func.min(notices.c.seq)).group_by(notices.c.destination)
    ready = (
        select(*(notices.c[name] for name in Claim._fields))
        .where(notices.c.seq.in_(oldest), notices.c.due_at <= now, notices.c.held_until <= now)
        .order_by(notices.c.attempts, notices.c.seq)
    )
    if not connection.execute(ready.limit(1)).first():
        return []
    is_mail = notices.c.destination.startswith(BY_MAIL)
    under_way = connection.execute(select(func.count()).where(is_mail, notices.c.held_until > now)).scalar_one()
    mails = connection.execute(ready.where(is_mail).limit(max(0, MOST_MAILS_AT_ONCE - under_way))).all()
    others = connection.execute(ready.where(~is_mail).limit(most)).all()
    claims = sorted((Claim(*row) for row in (*mails, *others)), key=lambda claim: (claim.attempts, claim.seq))
    return claims[:most]


def _next_try(claim: Claim, asked_wait: float) -> dict[str, float]:
    """A wait that the server asked for holds the notice, so that no newer one takes its place and goes out early."""
    now, back_off = time.time(), min(2 ** min(claim.attempts, 20), LONGEST_WAIT)
    asked_wait = min(asked_wait, LONGEST_ASKED_WAIT)
    attempts_used = max(1, math.ceil(asked_wait / LONGEST_WAIT))  # so that long waits end after a week too
    held_until = now + asked_wait if asked_wait else 0
    return {"attempts": claim.attempts + attempts_used, "due_at": now + back_off, "held_until": held_until}


class Notifier:
    """The queue of notices: events go in, and claims come out to be sent and settled."""

    def __init__(self, database: Database, book: AddressBook, post: Post | None = None) -> None:
        post = post or Post()
        self._database, self._book, self._has_mail = database, book, post.mailer is not None
        self._sender = Sender(database, book, post)

    def take(self, bodies: Sequence[bytes]) -> bool:
        """Return whether there may be something new to send."""
        due: list[tuple[RosterData, datetime]] = []
        for body in bodies:
            with suppress(InvalidEvent):  # an event type that this subscriber does not know
                event = parse_roster_event(body)
                if _may_be_told(event.data):
                    due.append((event.data, event.time))
        if not due:
            return False
        with self._database.writing() as connection:
            take_turn(connection, "notices")
            readers: dict[str, _Readership] = {}
            for data, moment in due:
                ward = getattr(data, "ward", "")
                if ward not in readers:
                    readers[ward] = _Readership(connection, ward, self._book, self._has_mail)
                for notice, destinations in readers[ward].told_of(data, moment):
                    _queue(connection, notice, destinations)
        return self._has_mail or bool(self._book.url_of)

    def claim(self, most: int) -> list[Claim]:
        """Hold notices that are ready, so that no other process sends them."""
        now = time.time()
        with self._database.reading() as connection:
            if not _ready(connection, most, now):
                return []
        with self._database.writing() as connection:
            take_turn(connection, "notices")
            claims = _ready(connection, most, now)
            held = notices.c.seq.in_([claim.seq for claim in claims])
            connection.execute(update(notices).where(held).values(held_until=now + HOLD_SECONDS))
        return claims

    def send(self, claim: Claim) -> Setback | None:
        return self._sender.send(claim)

    def settle(self, claim: Claim, setback: Setback | None) -> None:
        failure = setback.failure if setback else None
        if failure and not failure.is_final and claim.attempts + 1 >= MOST_ATTEMPTS:
            failure = Failure.GIVEN_UP
        is_given_up = failure is not None and failure.is_final
        this = notices.c.seq == claim.seq
        with self._database.writing() as connection:
            if setback is None or is_given_up:
                settled = connection.execute(delete(notices).where(this))
            else:
                settled = connection.execute(update(notices).where(this).values(_next_try(claim, setback.wait)))
            if not settled.rowcount:  # it was erased meanwhile
                return
            note_outcome(connection, claim.ward, claim.audience, claim.destination, failure)
            if failure is None:
                current = self._book.destinations(claim.ward, claim.audience)
                forget_former_addresses(connection, claim.ward, claim.audience, current)
        if is_given_up:
            metrics.NOTICES_GIVEN_UP.inc()
            reader = "nurse" if nurse_of(claim.audience) else claim.audience
            log.error("notice given up", ward=claim.ward, to=reader, title=claim.title, cause=str(failure))
