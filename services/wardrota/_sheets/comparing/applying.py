"""An import on a running service: compared with the store, and applied whole or not at all."""

from datetime import date, datetime, timedelta

from wardrota_domain import _, say_stored

from ..._intake.intake import Intake, Refused
from ..._intake.new_events import event_body
from ..._runtime.clock import live_clock
from ..._store.database import Database
from ..._store.wards import WardStore
from ..meaning.job import one_for_each_event
from ..meaning.on_record import FACTS_FOR, OnRecord
from ..preview import Import, Preview
from .importing import Review, review
from .judging import remarks_on_rosters


def review_in(database: Database, ward: str, asked: Import, now: datetime) -> Review:
    with database.reading() as connection:
        store = WardStore(connection, ward)
        records = store.records(date.min) if asked.kind == "roster" else []
        record = OnRecord(store.facts_of(FACTS_FOR[asked.kind]), next(iter(store.accepted_starts()), None), records)
    reviewed = review(ward, record, asked, now)
    if asked.kind == "roster":
        with database.reading() as connection:
            reviewed.preview.notes += remarks_on_rosters(WardStore(connection, ward), reviewed.changes, now)
    return reviewed


def _apply(intake: Intake, reviewed: Review, source: str, now: datetime) -> None:
    preview, news = (
        reviewed.preview,
        [change for change in one_for_each_event(reviewed.changes) if change.verb != "keep"],
    )
    bodies = [
        event_body(
            event.event_name,
            event.model_dump(mode="json", exclude_defaults=True),
            source,
            now + timedelta(microseconds=at),
        )
        for at, (_, _, event, _) in enumerate(news)
    ]
    try:
        receipts = intake.take_whole(bodies)
    except Refused as refusal:
        row = news[refusal.at].row
        cause = say_stored(refusal.reason.removeprefix("data."))
        preview.faults.append(_("row {row}: {cause}", row=row, cause=cause) if row else cause)
        return
    preview.is_applied = True
    preview.notes += list(dict.fromkeys(say_stored(receipt.reason) for receipt in receipts if receipt.reason))[:30]


def take_import(database: Database, intake: Intake, ward: str, asked: Import, source: str) -> Preview:
    reviewed = review_in(database, ward, asked, live_clock())
    preview = reviewed.preview
    is_cleared = not preview.faults and (asked.instructions.confirmed or not preview.doubts)
    if asked.apply and is_cleared and asked.digest in (None, preview.digest):
        _apply(intake, reviewed, source, live_clock())
    return preview
