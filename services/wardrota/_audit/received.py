"""The log of incoming events, as an auditor may see it: sickness and leave are both just absence."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import select

from .._store.chain import stamp
from .._store.database import Database
from .._store.tables import events
from .._telemetry.metrics import discreet_name
from .trail import PAGE


class Received(NamedTuple):
    received: str
    event: str
    ward: str
    nurse: str | None
    source: str
    id: str


def received(
    database: Database, ward: str | None, since: datetime | None, until: datetime | None
) -> Iterator[Received]:
    conditions = [events.c.ward == ward] if ward else []
    conditions += [events.c.received_at >= since.timestamp()] if since else []
    conditions += [events.c.received_at <= until.timestamp()] if until else []
    in_order = select(events).where(*conditions).order_by(events.c.received_at).execution_options(yield_per=PAGE)
    with database.reading() as connection:
        for row in connection.execute(in_order):
            when, nurse = datetime.fromtimestamp(row.received_at, UTC), json.loads(row.body)["data"].get("nurse")
            yield Received(stamp(when), discreet_name(row.type), row.ward, nurse, row.source, row.id)
