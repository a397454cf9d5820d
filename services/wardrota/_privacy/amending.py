"""Changes to what the trail protects. Each is vouched for by a new record, so that the trail still verifies."""

import json
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from sqlalchemy import ColumnElement, Connection, RowMapping, Table, delete, select, tuple_, update
from sqlalchemy.exc import SQLAlchemyError

from .._store import chain
from .._store.database import Database
from .._store.messages import ERASED, blanked
from .._store.tables import amending, audit, events, facts, outbox, proposals, weeks

Json = dict[str, Any]
Change = Callable[[Json], None]
"""Works in place."""
_PAGE = 200


def rows_of(connection: Connection, table: Table, *conditions: ColumnElement[bool]) -> Iterator[RowMapping]:
    """A page at a time, so that they can be changed meanwhile."""
    key = list(table.primary_key)
    matching = select(table).where(*conditions).order_by(*key).limit(_PAGE)
    page = connection.execute(matching).mappings().all()
    while page:
        yield from page
        page = connection.execute(matching.where(tuple_(*key) > tuple(page[-1][one] for one in key))).mappings().all()


def changed(text: str | bytes, change: Change) -> str | None:
    """None if it stays as it is."""
    content, before = json.loads(text), json.loads(text)
    change(content)
    return json.dumps(content, separators=(",", ":"), ensure_ascii=False) if content != before else None


def changed_snapshot(packed: bytes, change: Change) -> bytes:
    text = changed(zlib.decompress(packed), change)
    return zlib.compress(text.encode(), 3) if text else packed


class Amender:
    """Reads and changes what one ward has stored, and keeps a voucher for each change to something sealed."""

    def __init__(self, connection: Connection, ward: str) -> None:
        self.connection, self.ward = connection, ward
        self.vouchers: list[list[object]] = []

    def set(self, table: Table, row: RowMapping, **values: object) -> None:
        same = (column == row[column] for column in table.primary_key)
        self.connection.execute(update(table).where(*same).values(values))

    def facts(self, *conditions: ColumnElement[bool]) -> Iterator[RowMapping]:
        return rows_of(self.connection, facts, facts.c.ward == self.ward, *conditions)

    def incoming(self, *conditions: ColumnElement[bool]) -> Iterator[tuple[RowMapping, Json]]:
        """Each with its data."""
        for row in rows_of(self.connection, events, events.c.ward == self.ward, events.c.type != ERASED, *conditions):
            yield row, json.loads(row["body"])["data"]

    def blank(self, row: RowMapping) -> None:
        """Its source and id stay, so that it is a duplicate if it comes again."""
        self.set(events, row, **(left := blanked(row)))
        self.vouchers.append([chain.EVENT_SEALS, row["ward"], row["source"], row["id"], chain.event_seal(left)])

    def published(self, *conditions: ColumnElement[bool]) -> Iterator[RowMapping]:
        """With the rejections of messages whose ward could not be read."""
        is_of_no_ward = audit.c.ward.is_(None) & (audit.c.name == "event.rejected")
        return rows_of(self.connection, audit, (audit.c.ward == self.ward) | is_of_no_ward, *conditions)

    def outgoing(self, change: Change, *conditions: ColumnElement[bool]) -> None:
        """In the trail, in the planner's copy, and in the outbox."""
        for row in self.published(*conditions):
            if body := changed(row["body"], lambda event: change(event["data"])):
                self.set(audit, row, body=body)
                self.vouchers.append(["record", row["seq"], chain.Record(**{**row, "body": body}).due_hash()])
                same_proposal = (proposals.c.proposal == row["proposal"]) & (proposals.c.event_id == row["event_id"])
                self.connection.execute(update(proposals).where(same_proposal).values(body=body.encode()))
                self.connection.execute(update(outbox).filter_by(event_id=row["event_id"]).values(body=body.encode()))

    def snapshots(self, replacement: Callable[[bytes], bytes], *conditions: ColumnElement[bool]) -> None:
        for row in rows_of(self.connection, proposals, proposals.c.ward == self.ward, *conditions):
            if row["snapshot"] and (snapshot := replacement(row["snapshot"])) != row["snapshot"]:
                self.set(proposals, row, snapshot=snapshot)
                self.vouchers.append(
                    [chain.FACT_SEALS, row["proposal"], chain.fact_seal({**row, "snapshot": snapshot})]
                )

    def periods(self, change: Change, *conditions: ColumnElement[bool]) -> None:
        for row in rows_of(self.connection, weeks, weeks.c.ward == self.ward, weeks.c.record.is_not(None), *conditions):
            if record := changed(row["record"], change):
                self.set(weeks, row, record=record)

    def note(self, name: str, words: str, **data: object) -> None:
        told = {"type": f"wardrota.{name}", "data": {"ward": self.ward, **data, "words": words}}
        chain.append(self.connection, [chain.own_record(name, told, self.ward)])


@contextmanager
def amend(connection: Connection, ward: str) -> Iterator[Amender]:
    """For a ward whose lock the transaction holds."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("PRAGMA secure_delete = ON")
    connection.execute(amending.insert(), {"since": time.time()})
    yield (amender := Amender(connection, ward))
    connection.execute(delete(amending))
    pages = (amender.vouchers[at : at + 1_000] for at in range(0, len(amender.vouchers), 1_000))
    chain.append(connection, (chain.own_record(chain.AMENDMENTS, page) for page in pages))


def clear_remnants(database: Database) -> bool:
    """Old versions of rows stay in a database's files until it is told to drop them. False if it was too busy."""
    steps = ("VACUUM", "PRAGMA wal_checkpoint(TRUNCATE)") if database.is_sqlite else ("VACUUM",)
    with suppress(SQLAlchemyError), database.engine.connect() as connection:
        if not database.is_sqlite:
            connection.execution_options(isolation_level="AUTOCOMMIT")
        results = [connection.exec_driver_sql(step) for step in steps]
        return not (database.is_sqlite and results[-1].one()[0])
    return False
