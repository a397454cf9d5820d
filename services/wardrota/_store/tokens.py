"""Access tokens. Only their hashes are stored; they are random, so a fast hash is enough."""

import hashlib
import hmac
import json
import secrets
import time
from collections.abc import Collection
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, select

from .tables import sent_links, tokens

Scope = Literal["read", "manage", "metrics", "calendar", "nurse"]
_IN_NOTICES = "/notices"


class Grant(NamedTuple):
    """What a token, or a person who has signed in, may do."""

    name: str
    scope: Scope
    """The least that it has on each of its wards."""
    wards: list[str] | None
    """None: all wards."""
    nurse: str | None = None
    source: str | None = None
    """The only one under which it may send events."""
    managed: tuple[str, ...] = ()
    """The wards that it manages although its scope is `read`."""
    expires_at: float | None = None

    def covers(self, ward: str | None) -> bool:
        return self.wards is None or ward in self.wards

    def scope_on(self, ward: str) -> Scope | None:
        if ward in self.managed:
            return "manage"
        return self.scope if self.covers(ward) else None

    def as_manager(self) -> "Grant":
        """Where it manages some wards and reads others, the grant for the first alone."""
        return self._replace(scope="manage", wards=list(self.managed), managed=()) if self.managed else self

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= time.time()


def grant_of(name: str, reads: Collection[str] | None, manages: Collection[str] | None) -> Grant:
    """None stands for all wards. Whoever manages a ward also reads it."""
    if manages is None:
        return Grant(name, "manage", None)
    managed = tuple(dict.fromkeys(manages))
    if reads is None:
        return Grant(name, "read", None, managed=managed)
    wards = list(dict.fromkeys([*managed, *reads]))
    if managed and len(wards) == len(managed):
        return Grant(name, "manage", wards)
    return Grant(name, "read", wards, managed=managed)


def calendar_grant(ward: str, nurse: str) -> Grant:
    return Grant(f"calendar/{ward}/{nurse}", "calendar", [ward], nurse)


def page_name(ward: str, nurse: str) -> str:
    return f"nurse/{ward}/{nurse}"


def calendar_token_of(page_token: str) -> str:
    """Her page shows this address, so it follows from the page's token; the reverse cannot be worked out."""
    return f"wr_{hmac.new(page_token.encode(), b'calendar', 'sha256').hexdigest()}"


def new_token() -> str:
    return f"wr_{secrets.token_urlsafe(32)}"


def hash_of(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def address_hash(address: str) -> str:
    return hash_of(address.lower())


def _issued(connection: Connection, *conditions: ColumnElement[bool]) -> list[Grant]:
    rows = connection.execute(select(tokens).where(*conditions))
    return [
        Grant(
            row.name,
            row.scope,
            json.loads(row.wards) if row.wards else None,
            row.nurse,
            row.source,
            tuple(json.loads(row.managed or "[]")),
            row.expires_at,
        )
        for row in rows
    ]


def _is_in_time() -> ColumnElement[bool]:
    return sent_links.c.expires_at.is_(None) | (sent_links.c.expires_at > time.time())


def grants(connection: Connection) -> list[Grant]:
    """The lasting links that a nurse was sent count as her page's token, and those in her notices as one more."""
    by_name = {grant.name: grant for grant in _issued(connection)}
    sent = select(sent_links.c.name, sent_links.c.ward, sent_links.c.nurse, sent_links.c.expires_at.is_(None))
    for page, ward, nurse, is_lasting in connection.execute(sent.distinct()):
        name = page if is_lasting else page + _IN_NOTICES
        by_name.setdefault(name, Grant(name, "nurse", [ward], nurse))
    return [by_name[name] for name in sorted(by_name)]


def _sent_grant(connection: Connection, hashed: str) -> Grant | None:
    """A calendar outlasts the link of a notice, since she may have subscribed to it."""
    is_page = (sent_links.c.hash == hashed) & _is_in_time()
    row = connection.execute(select(sent_links).where(is_page | (sent_links.c.calendar_hash == hashed))).first()
    if row is None:
        return None
    if row.hash == hashed:
        return Grant(row.name, "nurse", [row.ward], row.nurse)
    return Grant(f"{row.name}/calendar", "calendar", [row.ward], row.nurse)


def issued_grant(connection: Connection, hashed: str) -> Grant | None:
    return next((grant for grant in _issued(connection, tokens.c.hash == hashed) if not grant.has_expired), None)


def find_grant(connection: Connection, token: str) -> Grant | None:
    hashed = hash_of(token)
    return issued_grant(connection, hashed) or _sent_grant(connection, hashed)


def revoke(connection: Connection, name: str) -> bool:
    """A nurse's page takes with it its calendar, and every link that she was sent."""
    its_calendar = (tokens.c.name == f"{name}/calendar") & (tokens.c.scope == "calendar") & name.startswith("nurse/")
    issued = connection.execute(delete(tokens).where((tokens.c.name == name) | its_calendar))
    in_notices = (sent_links.c.name == name.removesuffix(_IN_NOTICES)) & sent_links.c.expires_at.is_not(None)
    sent = connection.execute(delete(sent_links).where((sent_links.c.name == name) | in_notices))
    return bool(issued.rowcount or sent.rowcount)


def issue(connection: Connection, grant: Grant, token: str | None = None) -> str:
    """It replaces a token of the same name."""
    token = token or new_token()
    revoke(connection, grant.name)
    wards = None if grant.wards is None else json.dumps(grant.wards)
    managed = json.dumps(grant.managed) if grant.managed else None
    stored = {"hash": hash_of(token), "wards": wards, "managed": managed, "created_at": time.time()}
    connection.execute(tokens.insert(), grant._asdict() | stored)
    return token


def issue_page(connection: Connection, ward: str, nurse: str) -> str:
    token = issue(connection, Grant(page_name(ward, nurse), "nurse", [ward], nurse))
    issue(connection, Grant(f"{page_name(ward, nurse)}/calendar", "calendar", [ward], nurse), calendar_token_of(token))
    return token
