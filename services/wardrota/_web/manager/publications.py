"""Who last published a period's roster, as the trail has it."""

import json
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import select

from wardrota_domain import Period

from ..._decisions.consents import ALL_AGREED
from ..._store.tables import audit
from ..._store.wards import WardStore


class Publication(NamedTuple):
    """The latest one of a period."""

    start: date
    at: datetime
    by: str


def named_publications(store: WardStore, periods: Iterable[Period]) -> Iterator[Publication]:
    """Of the periods whose latest publication somebody decided on the board."""
    for period in periods:
        its = select(audit.c.time, audit.c.body).filter_by(
            ward=store.ward, week=str(period.start), name="roster.published"
        )
        latest = store.connection.execute(its.order_by(audit.c.seq.desc()).limit(1)).first()
        if latest is None:
            continue
        data = json.loads(latest.body)["data"]
        source = data["acceptance"]["source"] if data.get("acceptance") else ""
        if source.startswith("board/") and data.get("by") not in (None, ALL_AGREED):
            yield Publication(period.start, datetime.fromisoformat(latest.time), data["by"])
