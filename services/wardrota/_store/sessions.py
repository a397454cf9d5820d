"""Who is signed in. A browser holds a session's random secret, and only its hash is stored."""

import json
import secrets
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple
from urllib.parse import quote

from sqlalchemy import ColumnElement, Connection, delete, select

from .database import take_turn
from .tables import session_nurses, sessions
from .tokens import Grant, address_hash, hash_of, issued_grant

PERSON_SOURCE = "board/person/"
"""The sources of events from people who signed in begin with this."""
_LONGEST_SOURCE = 256


class Session(NamedTuple):
    """What a browser may open."""

    grant: Grant
    """It covers no ward if the person is only a nurse."""
    nurses: Mapping[str, str]
    """Her id as a nurse, by ward."""
    subject: str | None = None
    """The identity provider's id for the person. None for a token's session."""


def _start(connection: Connection, hours: float, **row: str | None) -> str:
    purge_sessions(connection)
    secret, now = secrets.token_urlsafe(32), time.time()
    connection.execute(
        sessions.insert(), row | {"hash": hash_of(secret), "created_at": now, "expires_at": now + hours * 3600}
    )
    return secret


def start_for_token(connection: Connection, token: str, hours: float) -> str:
    """It has the token's rights, for no longer than the token has them."""
    return _start(connection, hours, token_hash=hash_of(token))


def start_for_person(connection: Connection, session: Session, hours: float, address: str | None = None) -> str:
    """`address` is the mail address by which she was found among the nurses, if she was."""
    grant = session.grant
    rights = json.dumps({"scope": grant.scope, "wards": grant.wards, "managed": grant.managed})
    secret = _start(connection, hours, subject=session.subject, name=grant.name, rights=rights)
    found_by = address_hash(address) if address else None
    for ward, nurse in session.nurses.items():
        row = {"hash": hash_of(secret), "ward": ward, "nurse": nurse, "address_hash": found_by}
        connection.execute(session_nurses.insert(), row)
    return secret


def find_session(connection: Connection, secret: str) -> Session | None:
    hashed = hash_of(secret)
    row = connection.execute(select(sessions).filter_by(hash=hashed).where(sessions.c.expires_at > time.time())).first()
    if row is None:
        return None
    if row.token_hash:
        of_the_token = issued_grant(connection, row.token_hash)
        return Session(of_the_token, {}) if of_the_token else None
    rights = json.loads(row.rights)
    source = (PERSON_SOURCE + quote(row.subject, safe="@"))[:_LONGEST_SOURCE]  # two people may share a name
    grant = Grant(row.name, rights["scope"], rights["wards"], source=source, managed=tuple(rights["managed"]))
    hers = connection.execute(select(session_nurses).filter_by(hash=hashed))
    return Session(grant, {one.ward: one.nurse for one in hers}, row.subject)


def _end(connection: Connection, condition: ColumnElement[bool]) -> int:
    take_turn(connection, "sessions")  # two purges could else lock the same rows in opposite orders
    ended = connection.execute(delete(sessions).where(condition)).rowcount
    if ended:
        connection.execute(delete(session_nurses).where(session_nurses.c.hash.not_in(select(sessions.c.hash))))
    return ended


def end_session(connection: Connection, secret: str) -> None:
    _end(connection, sessions.c.hash == hash_of(secret))


def end_sessions_of_person(connection: Connection, name_or_subject: str) -> int:
    return _end(connection, (sessions.c.name == name_or_subject) | (sessions.c.subject == name_or_subject))


def purge_sessions(connection: Connection) -> None:
    _end(connection, sessions.c.expires_at <= time.time())


def _is_hers(ward: str, nurse: str) -> ColumnElement[bool]:
    return sessions.c.hash.in_(select(session_nurses.c.hash).filter_by(ward=ward, nurse=nurse))


def end_sessions_of_nurse(connection: Connection, ward: str, nurse: str) -> None:
    """Whole, whatever else they open, since they hold her name."""
    _end(connection, _is_hers(ward, nurse))


def signed_in_nurses(connection: Connection, ward: str) -> set[str]:
    return set(connection.scalars(select(session_nurses.c.nurse).filter_by(ward=ward)))


def sessions_of_nurse(connection: Connection, ward: str, nurse: str) -> list[dict[str, Any]]:
    """For her export."""

    def moment(seconds: float) -> str:
        return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="seconds")

    rows = connection.execute(select(sessions).where(_is_hers(ward, nurse)).order_by(sessions.c.created_at))
    return [
        {
            "at": moment(row.created_at),
            "expires_at": moment(row.expires_at),
            "name": row.name,
            "subject": row.subject,
            "rights": json.loads(row.rights),
        }
        for row in rows
    ]
