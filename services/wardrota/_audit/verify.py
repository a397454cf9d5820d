"""Checks the chain, a head kept elsewhere, and that every published proposal is in the trail."""

from collections.abc import Callable, Iterator

from sqlalchemy import select

from .._store.database import Database
from .._store.tables import audit, outbox, proposals
from .trail import GENESIS, PAGE, read


class Verification:
    def __init__(self, database: Database, kept_head: tuple[int, str] | None, on_record: Callable[[], None]) -> None:
        self._database, self._kept_head, self._on_record = database, kept_head, on_record
        self.head = (0, GENESIS)

    def faults(self) -> Iterator[str]:
        yield from self._chain_faults()
        yield from self._proposal_faults()

    def _chain_faults(self) -> Iterator[str]:
        kept_is_found = self._kept_head in (None, self.head)
        for record in read(self._database):
            seq, previous = self.head
            if record.seq > seq + 1:
                missing = (
                    f"record {seq + 1} was" if record.seq == seq + 2 else f"records {seq + 1} to {record.seq - 1} were"
                )
                yield f"{missing} removed"
            elif record.seq != seq + 1 or record.previous != previous:
                yield f"record {record.seq} does not follow the one before it: one was inserted, moved or rewritten"
            if record.hash != record.due_hash():
                yield f"record {record.seq} does not match its hash: it was edited or moved"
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
            .where(proposals.c.event_id.not_in(select(outbox.c.event_id)))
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
                    yield f"proposal {proposal} was published but is not in the trail (or is still in its queue)"
                elif str(recorded).encode() != body:
                    yield f"proposal {proposal} differs between the trail and the planner's copy"
            last = page[-1].proposal
