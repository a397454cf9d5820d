"""Tokens, rejected and dead-lettered messages, and weeks that were set aside."""

import asyncio
import json
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .._runtime.errors import UserError
from .common import Broker, Db, Json, errors, open_database, out

if TYPE_CHECKING:
    from sqlalchemy import Connection

token = typer.Typer(name="token", help="Make and revoke access tokens.")
rejected = typer.Typer(name="rejected", help="Messages that were rejected.")
dead = typer.Typer(name="dead", help="Messages in the broker's dead-letter queue.")
failed = typer.Typer(name="failed", help="Weeks that were set aside because planning kept failing.")


@token.command("create")
def create_token(
    name: Annotated[str, typer.Argument(help="Who holds it. The audit trail shows this name.")],
    ward: Annotated[list[str] | None, typer.Option(help="A ward that it opens; may be repeated.")] = None,
    all_wards: Annotated[bool, typer.Option("--all-wards", help="It opens every ward, and the metrics.")] = False,
    scope: Literal["read", "manage"] = "read",
    source: Annotated[str | None, typer.Option(help="The only `source` under which it may send events.")] = None,
    db: Db = None,
) -> None:
    """Print a new token. It cannot be shown again."""
    from wardrota_contracts import ID_PATTERN

    from .._store.tokens import Grant, grants, issue
    from .._store.wards import WardStore

    if bool(ward) == all_wards:
        raise UserError("give either --ward or --all-wards")
    if not all(re.fullmatch(ID_PATTERN, one) for one in ward or ()):
        raise UserError("--ward: give one ward's id, of letters, digits and . _ @ -; repeat --ward for more")
    if not (name.isprintable() and 0 < len(name) <= 100) or re.fullmatch("local|calendar/.*|nurse/.+/.+", name):
        raise UserError("the name must have 1 to 100 printable characters, and not be local, calendar/… or nurse/…/…")
    if source is not None and not (source.isprintable() and 0 < len(source) <= 256):
        raise UserError("--source: must have 1 to 256 printable characters")
    with open_database(db, must_exist=False).writing() as connection:
        if any(grant.name == name for grant in grants(connection)):
            raise UserError(f"there is a token named {name}; revoke it first")
        secret = issue(connection, Grant(name, scope, ward, source=source))
        for unknown in (one for one in ward or () if WardStore(connection, one).settings() is None):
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


@token.command("list")
def list_tokens(db: Db = None) -> None:
    """List the tokens' names and rights."""
    from .._store.tokens import grants

    with open_database(db).reading() as connection:
        for grant in grants(connection):
            out.print(
                f"{grant.name}: {grant.scope}, {', '.join(grant.wards or ['all wards'])}"
                + f", as {grant.source}" * bool(grant.source)
            )


@token.command("revoke")
def revoke_token(name: str, db: Db = None) -> None:
    """End a token at once."""
    from .._store.tokens import revoke

    with open_database(db).writing() as connection:
        if not revoke(connection, name):
            raise UserError(f"there is no token named {name}")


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
