"""Checks the chain, a head kept elsewhere, and the stored events and proposals against their seals."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from sqlalchemy import Table, func, select, tuple_

from .._store.chain import (
    AMENDMENTS,
    ERASURE,
    EVENT_SEALS,
    EXPIRY,
    FACT_SEALS,
    GENESIS,
    Record,
    event_seal,
    fact_seal,
    head,
)
from .._store.database import Database
from .._store.messages import blanked
from .._store.tables import audit, events, proposals
from .trail import PAGE, read

Key = tuple[str | int, ...]


def _seals_in(record: Record) -> list[tuple[Key, str]]:
    with suppress(ValueError, TypeError):  # if it was tampered with, its hash shows that
        return [(tuple(map(str, key)), seal) for *key, seal in json.loads(record.body)]
    return []


class _Sealed:
    """The rows of one table, against their seals."""

    def __init__(
        self, database: Database, table: Table, seal_of: Callable[[Mapping[Any, Any]], str], words: str
    ) -> None:
        self._database, self._table, self._seal_of, self._words = database, table, seal_of, words
        self._waiting: dict[Key, tuple[str, bool]] = {}
        self.found = 0

    def add(self, key: Key, seal: str, amended: str | None) -> Iterator[str]:
        self._waiting[key] = amended or seal, amended is not None
        yield from self.faults() if len(self._waiting) >= PAGE else ()

    def faults(self) -> Iterator[str]:
        (waiting, self._waiting), columns = (self._waiting, {}), list(self._table.primary_key)
        near = (column.in_({key[at] for key in waiting}) for at, column in enumerate(columns))  # lets it use the index
        with self._database.reading() as connection:
            rows = connection.execute(select(self._table).where(*near, tuple_(*columns).in_(waiting))).mappings()
            by_key = ((tuple(row[column] for column in columns), row) for row in rows)
            seals = {key: self._seal(row, is_amended=waiting[key][1]) for key, row in by_key}
        self.found += len(seals)
        for key, (seal, _) in waiting.items():
            if seals.get(key) != seal:
                yield f"{self._words.format(*key)} {'edited' if key in seals else 'removed'}"

    def _seal(self, row: Mapping[Any, Any], is_amended: bool) -> str:
        if is_amended and self._table is events and dict(row) != blanked(row):
            return ""  # an erasure leaves nothing of an event's content
        with suppress(TypeError, AttributeError):  # SQLite lets an edit change a column's type
            return self._seal_of(row)
        return ""


class Verification:
    def __init__(self, database: Database, kept_head: tuple[int, str] | None, on_record: Callable[[], None]) -> None:
        self._database, self._kept_head, self._on_record = database, kept_head, on_record
        self.head = (0, GENESIS)
        self._sealed = {
            EVENT_SEALS: _Sealed(database, events, event_seal, "event {2} from {1}, of ward {0}, was"),
            FACT_SEALS: _Sealed(database, proposals, fact_seal, "the facts of proposal {0} were"),
        }
        self.erasures: list[Record] = []
        """Since the kept head, which does not vouch for what they changed."""
        self._last_name = ""
        self._amended: dict[Key, str] = {}
        """What an erasure has changed, with its new digest."""

    def faults(self) -> Iterator[str]:
        with self._database.reading() as connection:
            last = head(connection)[0]
            stored = [
                connection.execute(select(func.count()).select_from(one)).scalar_one() for one in (events, proposals)
            ]
        for record in read(self._database, audit.c.name == AMENDMENTS):
            self._amended.update(_seals_in(record))
        yield from self._chain_faults(last)
        for sealed, count, what in zip(self._sealed.values(), stored, ("event", "proposal"), strict=True):
            yield from sealed.faults()
            if count > sealed.found:
                yield f"{count - sealed.found} stored {what}(s) are not sealed in the trail"
        yield from self._proposal_faults()

    def _record_faults(self, record: Record) -> Iterator[str]:
        seq, previous = self.head
        if record.seq > seq + 1:
            yield (
                f"record {seq + 1} was removed"
                if record.seq == seq + 2
                else f"records {seq + 1} to {record.seq - 1} were removed"
            )
        elif record.seq != seq + 1 or record.previous != previous:
            yield f"record {record.seq} does not follow the one before it: one was inserted, moved or rewritten"
        if record.due_hash() != self._amended.get(("record", str(record.seq)), record.hash):
            yield f"record {record.seq} does not match its hash: it was edited or moved"
        if record.name == AMENDMENTS and self._last_name not in (ERASURE, EXPIRY, AMENDMENTS):
            yield f"record {record.seq} vouches for changes that no erasure made"
        if record.name in (ERASURE, EXPIRY) and record.seq > (self._kept_head or (0, ""))[0]:
            self.erasures.append(record)
        self._last_name = record.name
        for key, seal in _seals_in(record) if record.name in self._sealed else ():
            yield from self._sealed[record.name].add(key, seal, self._amended.get((record.name, *key)))

    def _chain_faults(self, last: int) -> Iterator[str]:
        kept_is_found = self._kept_head in (None, self.head)
        for record in read(self._database, audit.c.seq <= last):
            yield from self._record_faults(record)
            self.head = record.seq, record.hash
            kept_is_found |= self.head == self._kept_head
            self._on_record()
        if self._kept_head and not kept_is_found:
            fate = "was cut off" if self._kept_head[0] > self.head[0] else "was rewritten"
            yield f"the head that you kept, record {self._kept_head[0]}, is not in the trail: the trail {fate}"

    def _proposal_faults(self) -> Iterator[str]:
        published = (
            select(proposals.c.proposal, proposals.c.body, audit.c.body.label("recorded"))
            .outerjoin(audit, audit.c.event_id == proposals.c.event_id)
            .order_by(proposals.c.proposal)
            .limit(PAGE)
        )
        last = ""
        while True:
            with self._database.reading() as connection:
                page = connection.execute(published.where(proposals.c.proposal > last)).all()
            if not page:
                return
            for proposal, body, recorded in page:
                if recorded is None:
                    yield f"proposal {proposal} was published but is not in the trail"
                elif str(recorded).encode() != body:
                    yield f"proposal {proposal} differs between the trail and the planner's copy"
            last = page[-1].proposal
