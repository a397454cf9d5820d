"""Reading the trail."""

from collections.abc import Iterator, Sequence

from sqlalchemy import ColumnElement, select

from .._store.chain import ERASURE, EXPIRY, SEALS, Record, append, published
from .._store.database import Database, take_turn
from .._store.tables import audit

PAGE = 200
IS_TOLD = audit.c.name.not_in(SEALS)
"""The records that say something to a reader."""
IS_PUBLISHED = audit.c.name.not_in([*SEALS, ERASURE, EXPIRY])


def record(database: Database, bodies: Sequence[bytes]) -> None:
    """Append those of these published events that the trail lacks."""
    contents = {content.event_id: content for content in map(published, bodies)}
    with database.writing() as connection:
        take_turn(connection, "audit")
        known = set(connection.scalars(select(audit.c.event_id).where(audit.c.event_id.in_(contents))))
        append(connection, (content for content in contents.values() if content.event_id not in known))


def read(database: Database, *conditions: ColumnElement[bool], after: int | None = None) -> Iterator[Record]:
    """In order, a page at a time, so that neither memory nor a transaction grows with the trail."""
    matching = select(*(audit.c[name] for name in Record._fields)).where(*conditions).order_by(audit.c.seq).limit(PAGE)
    while True:
        with database.reading() as connection:
            page = connection.execute(matching if after is None else matching.where(audit.c.seq > after)).all()
        yield from (Record(*row) for row in page)
        if len(page) < PAGE:
            return
        after = page[-1].seq
