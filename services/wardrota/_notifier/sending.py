"""Sends one notice, by mail or through Apprise. A nurse's link is made only now, so that no stored text holds it."""

from contextlib import suppress
from typing import NamedTuple

import apprise
from sqlalchemy import Connection, select

from wardrota_domain import ContactFact, Language, NurseFact, _, speaking

from .._language.catalogues import language_for
from .._runtime.mail_server import mail_server_at
from .._runtime.settings import Settings
from .._store.database import Database, take_turn
from .._store.sent_links import issue_sent_link, withdraw_sent_link
from .._store.tables import notices
from .._store.wards import WardStore
from .._telemetry import metrics
from .._telemetry.logs import log
from .addresses import AddressBook
from .audiences import BY_MAIL, nurse_of
from .failures import Failure, Setback
from .links import HER_LINK
from .mail import Mailer
from .overhearing import overhearing
from .shortening import shortened

_LEAST_ROOM = 40
"""Characters that a service must have left beside a link."""


class Claim(NamedTuple):
    """A notice that one process holds while it sends it."""

    seq: int
    ward: str
    week: str
    audience: str
    destination: str
    title: str
    text: str
    attempts: int
    base_url: str | None


class Post(NamedTuple):
    """What the operator has set up beside the file of addresses."""

    mailer: Mailer | None = None
    public_url: str | None = None
    own_url: str = ""
    """For links in mails, if there is no public address."""


def post_of(settings: Settings) -> Post:
    mailer = None
    if settings.mail_url and settings.mail_from:
        mailer = Mailer(mail_server_at(settings.mail_url), settings.mail_from)
        if not settings.public_url:
            log.warning("links in notices need WARDROTA_PUBLIC_URL", until_then=settings.service_url)
    return Post(mailer, settings.public_url, settings.service_url)


class _Envelope(NamedTuple):
    """What is looked up, or made, at the moment of sending."""

    language: Language
    address: str | None = None
    token: str | None = None


def _through_apprise(url: str, title: str, text: str, link: str | None) -> Setback | None:
    with overhearing() as heard, suppress(Exception):  # whatever a plug-in raises is a failed attempt
        # With a time limit of its own, Apprise would send in a few shared threads, which slow addresses could fill.
        asset = apprise.AppriseAsset(http_redirects=False, service_timeout=0)
        service = apprise.Apprise.instantiate(url, asset=asset)
        ending = f"\n{link}" if link else ""
        if service is not None:
            if service.body_maxlen - len(ending) < _LEAST_ROOM:
                ending = ""
            room = service.body_maxlen - len(ending)
            if len(title) + len(text) + 2 > room:
                title, text = "", shortened(title, text, room)
        if apprise.Apprise(service).notify(text + ending, title, body_format=apprise.NotifyFormat.TEXT):
            return None
    return heard.setback


class Sender:
    """Knows where each destination leads."""

    def __init__(self, database: Database, book: AddressBook, post: Post) -> None:
        self._database, self._book, self._post = database, book, post

    def _envelope_for_nurse(self, connection: Connection, claim: Claim, nurse: str) -> _Envelope:
        take_turn(connection, "notices")
        store, language = WardStore(connection, claim.ward), _language_of(connection, claim.ward)
        is_waiting = connection.scalar(select(notices.c.seq).filter_by(seq=claim.seq)) is not None
        if not is_waiting or not store.fact(NurseFact, nurse):  # she has been erased
            return _Envelope(language)
        address = None
        if claim.destination.startswith(BY_MAIL):
            contact = store.fact(ContactFact, nurse)
            if not (address := contact.email if contact else None):
                return _Envelope(language)
        token = issue_sent_link(connection, claim.ward, nurse, address, is_lasting=claim.week == HER_LINK)
        return _Envelope(language, address, token)

    def _envelope(self, claim: Claim) -> _Envelope:
        """An address of the file gets links once there is a public address, unless it serves every ward."""
        is_her_own = self._book.is_of_ward(claim.ward, claim.audience)
        gets_link = claim.destination.startswith(BY_MAIL) or (self._post.public_url and is_her_own)
        if gets_link and (nurse := nurse_of(claim.audience)):
            with self._database.writing() as connection:
                return self._envelope_for_nurse(connection, claim, nurse)
        with self._database.reading() as connection:
            return _Envelope(_language_of(connection, claim.ward))

    def _deliver(self, claim: Claim, envelope: _Envelope) -> Setback | None:
        base_url = self._post.public_url or claim.base_url or self._post.own_url
        link = f"{base_url}/me/{envelope.token}" if envelope.token else None
        if url := self._book.url_of.get(claim.destination):
            return _through_apprise(url, claim.title, claim.text, link)
        if not self._post.mailer:
            return Setback(Failure.UNREACHABLE)
        if not envelope.address:
            return Setback(Failure.NO_ADDRESS)
        heading = _("Your page:")
        failure = self._post.mailer.send(envelope.address, claim.title, f"{claim.text}\n\n{heading}\n{link}\n")
        return Setback(failure) if failure else None

    def send(self, claim: Claim) -> Setback | None:
        url = self._book.url_of.get(claim.destination)
        if url is None and not claim.destination.startswith(BY_MAIL):
            log.warning("notice dropped: its address is no longer in the settings", destination=claim.destination)
            return None
        envelope = self._envelope(claim)
        with speaking(envelope.language):
            setback = self._deliver(claim, envelope)
        metrics.NOTICES.labels("failed" if setback else "sent").inc()
        if setback is None:
            return None
        service = url.partition(":")[0] if url else "mail"
        cause = setback.failure.value
        log.warning("notice not sent", service=service, title=claim.title, cause=cause, attempt=claim.attempts + 1)
        if envelope.token:
            with self._database.writing() as connection:
                withdraw_sent_link(connection, envelope.token)
        return setback


def _language_of(connection: Connection, ward: str) -> Language:
    setup = WardStore(connection, ward).settings()
    return language_for(setup.latest.language if setup else None)
