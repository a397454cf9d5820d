"""Access tokens. Only their hashes are stored; they are random, so a fast hash is enough."""

import hashlib
import json
import secrets
import time
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, select

from .tables import tokens

Scope = Literal["read", "manage", "calendar"]


class Grant(NamedTuple):
    name: str
    scope: Scope
    wards: list[str] | None
    """None: all wards."""
    nurse: str | None = None

    def covers(self, ward: str | None) -> bool:
        return self.wards is None or ward in self.wards


def calendar_grant(ward: str, nurse: str) -> Grant:
    return Grant(f"calendar/{ward}/{nurse}", "calendar", [ward], nurse)


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def grants(connection: Connection, *conditions: ColumnElement[bool]) -> list[Grant]:
    rows = connection.execute(select(tokens).where(*conditions).order_by(tokens.c.name))
    return [Grant(row.name, row.scope, json.loads(row.wards) if row.wards else None, row.nurse) for row in rows]


def find_grant(connection: Connection, token: str) -> Grant | None:
    return next(iter(grants(connection, tokens.c.hash == _hash(token))), None)


def revoke(connection: Connection, name: str) -> bool:
    return bool(connection.execute(delete(tokens).where(tokens.c.name == name)).rowcount)


def issue(connection: Connection, grant: Grant) -> str:
    """It replaces a token of the same name."""
    token = f"wr_{secrets.token_urlsafe(32)}"
    revoke(connection, grant.name)
    wards = None if grant.wards is None else json.dumps(grant.wards)
    connection.execute(
        tokens.insert(), grant._asdict() | {"hash": _hash(token), "wards": wards, "created_at": time.time()}
    )
    return token
