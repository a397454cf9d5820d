"""Tokens, rejected and dead-lettered messages, and weeks that were set aside."""

import asyncio
import json
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .._runtime.errors import UserError
from .common import Broker, Db, Json, errors, open_database, out

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from .._store.tokens import Grant

token = typer.Typer(name="token", help="Make and revoke access tokens.")
rejected = typer.Typer(name="rejected", help="Messages that were rejected.")
dead = typer.Typer(name="dead", help="Messages in the broker's dead-letter queue.")
failed = typer.Typer(name="failed", help="Weeks that were set aside because planning kept failing.")


def _scopes_by_ward(flags: list[str], usual: str) -> dict[str, str]:
    from wardrota_contracts import ID_PATTERN

    scopes: dict[str, str] = {}
    for flag in flags:
        ward, has_own, own = flag.partition(":")
        scope = own if has_own else usual
        if not re.fullmatch(ID_PATTERN, ward):
            raise UserError("--ward: give one ward's id, of letters, digits and . _ @ -; repeat --ward for more")
        if scope not in ("read", "manage"):
            raise UserError(f"--ward: give {ward}, {ward}:read or {ward}:manage")
        if scopes.setdefault(ward, scope) != scope:
            raise UserError(f"--ward: {ward} is given with two scopes")
    return scopes


def _grant_from_flags(name: str, wards: list[str], all_wards: bool, scope: str) -> "Grant":
    from .._store.tokens import Grant, grant_of

    if scope == "metrics":
        return Grant(name, "metrics", None)
    scopes = _scopes_by_ward(wards, scope)
    managed = [ward for ward in scopes if scopes[ward] == "manage"]
    if not all_wards and scopes:
        return grant_of(name, reads=scopes, manages=managed)
    if all_wards and scope == "manage" and not scopes:
        return grant_of(name, reads=None, manages=None)
    if all_wards and scope == "read" and len(managed) == len(scopes):
        return grant_of(name, reads=None, manages=managed)
    raise UserError("give either --ward or --all-wards; to read all wards and manage one, --all-wards --ward 7b:manage")


def _expiry(text: str) -> float:
    if span := re.fullmatch(r"([1-9]\d{0,4})([hd])", text, re.ASCII):
        return time.time() + int(span[1]) * {"h": 3_600, "d": 86_400}[span[2]]
    try:
        last_day = date.fromisoformat(text)
    except ValueError:
        raise UserError("--expires: give hours or days, such as 12h or 90d, or a date such as 2027-06-30") from None
    end = datetime(last_day.year, last_day.month, last_day.day, 23, 59, 59, tzinfo=UTC).timestamp()
    if end <= time.time():
        raise UserError(f"--expires: {last_day} has passed")
    return end


@token.command("create")
def create_token(
    name: Annotated[str, typer.Argument(help="Who holds it. The audit trail shows this name.")],
    ward: Annotated[
        list[str] | None,
        typer.Option(help="A ward that it opens; may be repeated. 7b:manage or 7b:read gives that ward its own scope."),
    ] = None,
    all_wards: Annotated[bool, typer.Option("--all-wards", help="It opens every ward, and the metrics.")] = False,
    scope: Annotated[
        Literal["read", "manage", "metrics"], typer.Option(help="`metrics` opens /metrics alone, and needs no ward.")
    ] = "read",
    expires: Annotated[
        str | None, typer.Option(help="When it ends: after 12h or 90d, or at the end of a date (UTC). Else never.")
    ] = None,
    source: Annotated[str | None, typer.Option(help="The only `source` under which it may send events.")] = None,
    db: Db = None,
) -> None:
    """Print a new token. It cannot be shown again."""
    from .._store.tokens import grants, issue
    from .._store.wards import WardStore

    if scope == "metrics" and (ward or source):
        raise UserError("--scope metrics takes no --ward and no --source")
    grant = _grant_from_flags(name, ward or [], all_wards, scope)
    grant = grant._replace(source=source, expires_at=None if expires is None else _expiry(expires))
    if not (name.isprintable() and 0 < len(name) <= 100) or re.fullmatch("local|calendar/.*|nurse/.+/.+", name):
        raise UserError("the name must have 1 to 100 printable characters, and not be local, calendar/… or nurse/…/…")
    if source is not None and not (source.isprintable() and 0 < len(source) <= 256):
        raise UserError("--source: must have 1 to 256 printable characters")
    with open_database(db, must_exist=False).writing() as connection:
        if any(other.name == name for other in grants(connection)):
            raise UserError(f"there is a token named {name}; revoke it first")
        secret = issue(connection, grant)
        for unknown in (one for one in grant.wards or grant.managed if WardStore(connection, one).settings() is None):
            errors.print(f"There is no ward {unknown} yet; the token opens it once it is set up.")
    print(secret)


@contextmanager
def _for_nurse(db: str | None, ward: str, nurse: str) -> Iterator["Connection"]:
    from .._store.wards import WardStore

    with open_database(db).writing() as connection:
        store = WardStore(connection, ward)
        if store.settings() is None:
            raise UserError(f"there is no ward {ward}")
        if not store.find({("nurse", nurse)}):
            raise UserError(f"ward {ward} has no nurse {nurse}")
        yield connection
    errors.print("Put the address at which she reaches Wardrota in front of this path.")


@token.command("calendar")
def calendar_token(ward: str, nurse: str, db: Db = None) -> None:
    """Print the path of a nurse's private calendar feed. It replaces her earlier one."""
    from .._store.tokens import calendar_grant, issue

    with _for_nurse(db, ward, nurse) as connection:
        secret = issue(connection, calendar_grant(ward, nurse))
    print(f"/calendar/{secret}.ics")


@token.command("nurse")
def page_token(ward: str, nurse: str, db: Db = None) -> None:
    """Print the path of a nurse's own page. It replaces her earlier one; its token is named nurse/WARD/NURSE."""
    from .._store.tokens import issue_page

    with _for_nurse(db, ward, nurse) as connection:
        secret = issue_page(connection, ward, nurse)
    print(f"/me/{secret}")


def _described(grant: "Grant") -> dict[str, object]:
    expires_at = datetime.fromtimestamp(grant.expires_at, UTC) if grant.expires_at else None
    return grant._asdict() | {"expires_at": expires_at.isoformat(timespec="seconds") if expires_at else None}


def _in_words(grant: "Grant") -> str:
    others = ["all wards"] if grant.wards is None else [ward for ward in grant.wards if ward not in grant.managed]
    words = f"{grant.scope}, {', '.join(others)}"
    if grant.managed:
        words = f"manage, {', '.join(grant.managed)}; {words}"
    if grant.source:
        words += f", as {grant.source}"
    if grant.expires_at:
        words += f", {'expired' if grant.has_expired else 'expires'} {_described(grant)['expires_at']}"
    return f"{grant.name}: {words}"


@token.command("list")
def list_tokens(as_json: Json = False, db: Db = None) -> None:
    """List the tokens' names and rights."""
    from .._store.tokens import grants

    with open_database(db).reading() as connection:
        for grant in grants(connection):
            if as_json:
                print(json.dumps(_described(grant)))
            else:
                out.print(_in_words(grant))


@token.command("revoke")
def revoke_token(name: str, db: Db = None) -> None:
    """End a token at once."""
    from .._store.tokens import revoke

    with open_database(db).writing() as connection:
        if not revoke(connection, name):
            raise UserError(f"there is no token named {name}")


@token.command("sign-out")
def sign_out(
    person: Annotated[str, typer.Argument(help="Her name on the board, or her `sub` at the identity provider.")],
    db: Db = None,
) -> None:
    """End the sessions of a person who signed in through the identity provider."""
    from .._store.sessions import end_sessions_of_person

    with open_database(db).writing() as connection:
        ended = end_sessions_of_person(connection, person)
    if not ended:
        raise UserError(f"nobody is signed in as {person}")
    errors.print(f"{ended} session(s) ended.")


@rejected.command("list")
def list_rejected(as_json: Json = False, db: Db = None) -> None:
    """List rejected messages that have not been taken since."""
    from sqlalchemy import select

    from .._store.tables import rejections

    columns = (rejections.c[name] for name in ("number", "received_at", "ward", "size", "reason"))
    with open_database(db).reading() as connection:
        rows = connection.execute(
            select(*columns).where(rejections.c.taken_at.is_(None)).order_by(rejections.c.number)
        ).all()
    for row in rows:
        when = datetime.fromtimestamp(row.received_at, UTC).isoformat(timespec="seconds")
        print(
            json.dumps(row._asdict() | {"received_at": when})
            if as_json
            else f"{row.number}  {when}  {row.ward or '-'}  {row.reason}"
        )


def _kept_body(db: str | None, number: int) -> bytes:
    from sqlalchemy import select

    from .._store.tables import rejections

    with open_database(db).reading() as connection:
        row = connection.execute(
            select(rejections.c.body, rejections.c.size).where(rejections.c.number == number)
        ).first()
    if row is None:
        raise UserError(f"there is no rejected message {number}")
    if len(row.body) < row.size:
        errors.print(
            f"Message {number} had {row.size} bytes. This is its first MiB; the dead-letter queue has all of it."
        )
    return bytes(row.body)


@rejected.command("show")
def show_rejected(number: Annotated[int, typer.Argument(min=0, max=2**62)], db: Db = None) -> None:
    """Print a rejected message's body, to correct it and `wardrota send` it. It may hold health data."""
    sys.stdout.buffer.write(_kept_body(db, number))


@rejected.command("resend")
def resend_rejected(numbers: Annotated[list[int], typer.Argument(min=0, max=2**62)], db: Db = None) -> None:
    """Take rejected messages again as they are, for when the cause has passed."""
    from sqlalchemy import update

    from .._intake.intake import Intake
    from .._store.tables import rejections

    database, has_failed = open_database(db), False
    for number in numbers:
        receipt = Intake(database).take(_kept_body(db, number))
        out.print(f"{number}: {receipt.status}" + (f": {receipt.reason}" if receipt.reason else ""))
        has_failed |= receipt.status == "rejected"
        if receipt.status != "rejected":
            with database.writing() as connection:
                connection.execute(update(rejections).where(rejections.c.number == number).values(taken_at=time.time()))
    raise typer.Exit(has_failed)


def _dead_letters(broker_url: str | None, resend: bool, with_bodies: bool = False) -> None:
    from .._messaging.client import dead_letters
    from .._runtime.settings import load_settings

    if not (url := load_settings(broker_url=broker_url).broker_url):
        raise UserError("dead letters are on the broker; give --broker-url or WARDROTA_BROKER_URL")

    def tell(queue: str, reason: str, body: bytes) -> None:
        about = {"queue": queue, "reason": reason, "body": body.decode(errors="backslashreplace")}
        print(json.dumps(about) if with_bodies else f"{queue}  {reason}  {len(body)} bytes")

    count = asyncio.run(dead_letters(url, resend, tell))
    errors.print(f"{count} dead letter(s){' sent again' * resend}.")


@dead.command("list")
def list_dead(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON lines, with the bodies.")] = False,
    broker_url: Broker = None,
) -> None:
    """List dead letters, and leave them where they are."""
    _dead_letters(broker_url, resend=False, with_bodies=as_json)


@dead.command("resend")
def resend_dead(broker_url: Broker = None) -> None:
    """Return every dead letter to the queue that it came from."""
    _dead_letters(broker_url, resend=True)


@failed.command("list")
def list_failed(db: Db = None) -> None:
    """List the weeks that are set aside."""
    from .._store.agenda import set_aside_weeks

    with open_database(db).reading() as connection:
        for ward, week in set_aside_weeks(connection):
            print(ward, week)


@failed.command("retry")
def retry_failed(db: Db = None) -> None:
    """Have the running service plan them again."""
    from .._store.agenda import lock_ward, set_aside_weeks

    with open_database(db).writing() as connection:
        weeks = set_aside_weeks(connection)
        for ward, week in weeks:
            lock_ward(connection, ward).try_again(week)
    errors.print(f"{len(weeks)} week(s) will be planned again.")
