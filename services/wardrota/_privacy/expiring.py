"""The retention period. Past rosters stay; what says why they were so goes."""

from datetime import UTC, date, datetime, time, timedelta

from sqlalchemy import delete, select

from wardrota_domain import LONGEST_PERIOD, BookingFact, NurseFact

from .._store import chain
from .._store.agenda import earliest_open_week, lock_ward
from .._store.database import Database
from .._store.tables import audit, events, facts, notice_failures, proposals, rejections, wards, weeks
from .._store.wards import WardStore
from .amending import Amender, Json, amend, changed
from .erasing import erase_within

_DATED_KINDS = "absence", "wishes", "asked", "adjustment", "duty", "statement", "completed", "consent", "refused"


def _keeps_from(store: WardStore, asked: date, now: datetime) -> date:
    """Never later than what the next plan reads."""
    setup = store.settings()
    if not setup or not store.accepted_starts():
        return asked
    return min(asked, store.window_of(setup, setup.calendar.current(now))[0])


def _has_expired(data: Json, first_kept: date, kept_absences: set[str]) -> bool:
    if key := data.get("absence") or data.get("duty"):
        return key not in kept_absences
    if "booking" in data:
        return bool(data.get("name")) and data["date"] < str(first_kept)
    dates = [wish.get("date") for wish in data.get("wishes", ())]
    return bool(dates) and all(day and day < str(first_kept) for day in dates)


def _without_reasons(data: Json) -> None:
    for option in data["options"]:
        option.update({"explanations": {}, "notes": []} | ({"hours": {}} if "hours" in option else {}))
        if "about" in option:
            option["about"] = [passage for passage in option["about"] if passage["field"] != "notes"]


def _without_name(statements: Json) -> None:
    for *_, fields in statements.values():
        if fields.get("name"):
            fields["name"] = None


def _without_standings(record: Json) -> None:
    if record["accepted"]:
        record["accepted"]["standings"] = {}
    record.pop("draft", None)
    record.pop("unseen", None)


def _expire_ward(store: Amender, first_kept: date) -> None:
    connection, ours = store.connection, facts.c.ward == store.ward
    stored_before = events.c.received_at < datetime.combine(first_kept, time(), UTC).timestamp()
    recent = {
        data.get("absence") or data.get("duty") for _, data in store.incoming(~stored_before)
    }  # a cancellation has no date
    old = (facts.c.kind.in_(_DATED_KINDS), facts.c.last_day < first_kept, facts.c.key.not_in(recent - {None}))
    connection.execute(delete(facts).where(ours, *old))
    for row in store.facts(facts.c.kind == BookingFact.kind, facts.c.last_day < first_kept):
        if statements := changed(row["statements"], _without_name):
            store.set(facts, row, statements=statements)
    kept = set(connection.scalars(select(facts.c.key).where(ours, facts.c.kind.in_(["absence", "asked", "duty"]))))
    for row, data in store.incoming(stored_before):
        if _has_expired(data, first_kept, kept):
            store.blank(row)
    ended = first_kept - LONGEST_PERIOD
    has_reasons = (
        audit.c.name == "roster.proposed",
        audit.c.week < str(ended),
        audit.c.body.contains('"explanations":{"'),
    )
    store.outgoing(_without_reasons, *has_reasons)
    store.snapshots(lambda _: b"", proposals.c.week < ended, proposals.c.snapshot != b"")
    store.periods(_without_standings, weeks.c.week < ended)


def expire(database: Database, days: int, now: datetime) -> int:
    """Returns how many stored things were changed."""
    asked, changes = now - timedelta(days=days), 0
    with database.writing() as connection:
        connection.execute(delete(rejections).where(rejections.c.received_at < asked.timestamp()))
        connection.execute(delete(notice_failures).where(notice_failures.c.failed_at < asked.timestamp()))
        names = list(connection.scalars(select(wards.c.ward)))
    for ward in names:
        with database.writing() as connection:
            agenda, ward_store = lock_ward(connection, ward, earliest_open_week(now)), WardStore(connection, ward)
            first_kept = _keeps_from(ward_store, asked.date(), now)
            if first_kept < date.min + LONGEST_PERIOD:
                continue
            with amend(connection, ward) as store:
                for fact in ward_store.facts_of([NurseFact.kind]):
                    if fact.span[1] < first_kept:
                        erase_within(store, agenda, fact.key, now)
                _expire_ward(store, first_kept)
                if store.vouchers:
                    store.note(chain.EXPIRY, f"absences and wishes from before {first_kept} have expired")
            changes += len(store.vouchers)
    return changes
