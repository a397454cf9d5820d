"""Access tokens. Only their hashes are stored; they are random, so a fast hash is enough."""

import hashlib
import hmac
import json
import secrets
import time
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, select

from .tables import tokens

Scope = Literal["read", "manage", "calendar", "nurse"]


class Grant(NamedTuple):
    name: str
    scope: Scope
    wards: list[str] | None
    """None: all wards."""
    nurse: str | None = None
    source: str | None = None
    """The only one under which it may send events."""

    def covers(self, ward: str | None) -> bool:
        return self.wards is None or ward in self.wards


def calendar_grant(ward: str, nurse: str) -> Grant:
    return Grant(f"calendar/{ward}/{nurse}", "calendar", [ward], nurse)


def page_name(ward: str, nurse: str) -> str:
    return f"nurse/{ward}/{nurse}"


def calendar_token_of(page_token: str) -> str:
    """Her page shows this address, so it follows from the page's token; the reverse cannot be worked out."""
    return f"wr_{hmac.new(page_token.encode(), b'calendar', 'sha256').hexdigest()}"


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def grants(connection: Connection, *conditions: ColumnElement[bool]) -> list[Grant]:
    rows = connection.execute(select(tokens).where(*conditions).order_by(tokens.c.name))
    return [
        Grant(row.name, row.scope, json.loads(row.wards) if row.wards else None, row.nurse, row.source) for row in rows
    ]


def find_grant(connection: Connection, token: str) -> Grant | None:
    return next(iter(grants(connection, tokens.c.hash == _hash(token))), None)


def revoke(connection: Connection, name: str) -> bool:
    """A nurse's page takes its calendar with it."""
    its_calendar = (tokens.c.name == f"{name}/calendar") & (tokens.c.scope == "calendar") & name.startswith("nurse/")
    return bool(connection.execute(delete(tokens).where((tokens.c.name == name) | its_calendar)).rowcount)


def issue(connection: Connection, grant: Grant, token: str | None = None) -> str:
    """It replaces a token of the same name."""
    token = token or f"wr_{secrets.token_urlsafe(32)}"
    revoke(connection, grant.name)
    wards = None if grant.wards is None else json.dumps(grant.wards)
    connection.execute(
        tokens.insert(), grant._asdict() | {"hash": _hash(token), "wards": wards, "created_at": time.time()}
    )
    return token


def issue_page(connection: Connection, ward: str, nurse: str) -> str:
    token = issue(connection, Grant(page_name(ward, nurse), "nurse", [ward], nurse))
    issue(connection, Grant(f"{page_name(ward, nurse)}/calendar", "calendar", [ward], nurse), calendar_token_of(token))
    return token
