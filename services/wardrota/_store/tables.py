"""The schema as it is today. A change needs a migration; a test compares the two. Moments are Unix seconds."""

from typing import Any

from sqlalchemy import BigInteger, Boolean, Column, Date, Double, Index, Integer, LargeBinary, MetaData, Table, Text

metadata = MetaData()
_Serial = BigInteger().with_variant(Integer, "sqlite")


def _key(name: str, kind: Any = Text) -> Column[Any]:
    return Column(name, kind, primary_key=True)


def _given(name: str, kind: Any = Text) -> Column[Any]:
    return Column(name, kind, nullable=False)


wards = Table(
    "wards", metadata, _key("ward"), _given("version", BigInteger), Column("queued_at", Double), Column("erased", Text)
)

events = Table(
    "events",
    metadata,
    _key("ward"),
    _key("source"),
    _key("id"),
    _given("type"),
    _given("time"),
    _given("received_at", Double),
    _given("digest"),
    _given("body", LargeBinary),
    _given("salt"),
)

facts = Table(
    "facts",
    metadata,
    _key("ward"),
    _key("kind"),
    _key("key"),
    Column("nurse", Text),
    _given("first_day", Date),
    _given("last_day", Date),
    _given("statements"),
    Index("facts_by_date", "ward", "last_day"),
)

weeks = Table(
    "weeks",
    metadata,
    _key("ward"),
    _key("week", Date),
    Column("record", Text),
    _given("is_accepted", Boolean),
    _given("uncovered", Integer),
    _given("planned_version", BigInteger),
    _given("failures", Integer),
    Column("is_settled", Boolean),
)

causes = Table(
    "causes",
    metadata,
    _key("seq", _Serial),
    _given("ward"),
    _given("week", Date),
    _given("version", BigInteger),
    _given("source"),
    _given("id"),
    _given("asks"),
    _given("stored_at", Double),
    Column("traceparent", Text),
    Index("causes_by_week", "ward", "week"),
)

plans = Table(
    "plans",
    metadata,
    _key("ward"),
    _key("week", Date),
    _given("waiting_since", Double),
    _given("is_repair", Boolean),
    Column("lease", Text),
    Column("beat_at", Double),
    Column("started_at", Double),
    Column("deadline_at", Double),
    Column("stage", Text),
)

proposals = Table(
    "proposals",
    metadata,
    _key("proposal"),
    _given("ward"),
    _given("week", Date),
    _given("event_id"),
    _given("proposed"),
    _given("body", LargeBinary),
    _given("snapshot", LargeBinary),
)

rejections = Table(
    "rejections",
    metadata,
    _key("number", _Serial),
    _given("digest"),
    Column("ward", Text),
    _given("reason"),
    _given("received_at", Double),
    _given("size", BigInteger),
    _given("body", LargeBinary),
    Column("taken_at", Double),
    Index("rejections_once", "digest", unique=True),
)

outbox = Table(
    "outbox",
    metadata,
    _key("seq", _Serial),
    _given("exchange"),
    _given("key"),
    _given("event_id"),
    _given("body", LargeBinary),
    _given("stored_at", Double),
    Column("traceparent", Text),
    Column("attempts", Integer),
    Column("due_at", Double),
    sqlite_autoincrement=True,
)

audit = Table(
    "audit",
    metadata,
    Column("seq", BigInteger, primary_key=True, autoincrement=False),
    _given("recorded"),
    _given("event_id"),
    _given("name"),
    _given("time"),
    Column("ward", Text),
    Column("week", Text),
    Column("proposal", Text),
    _given("body"),
    _given("previous"),
    _given("hash"),
    Index("audit_once", "event_id", unique=True),
    Index("audit_by_week", "ward", "week"),
)

tokens = Table(
    "tokens",
    metadata,
    _key("name"),
    _given("hash"),
    _given("scope"),
    Column("wards", Text),
    Column("nurse", Text),
    _given("created_at", Double),
    Column("source", Text),
    Column("managed", Text),
    Column("expires_at", Double),
    Index("tokens_by_hash", "hash", unique=True),
)

sessions = Table(
    "sessions",
    metadata,
    _key("hash"),
    Column("token_hash", Text),
    Column("subject", Text),
    Column("name", Text),
    Column("rights", Text),
    _given("created_at", Double),
    _given("expires_at", Double),
)
"""A row has either the token that it was opened with, or a person's subject, name and rights."""

session_nurses = Table(
    "session_nurses", metadata, _key("hash"), _key("ward"), _given("nurse"), Column("address_hash", Text)
)
"""Which nurse a session's person is on each ward. `address_hash` is set if she was found by her mail address."""

notices = Table(
    "notices",
    metadata,
    _key("seq", _Serial),
    _given("ward"),
    _given("week"),
    _given("audience"),
    _given("destination"),
    _given("title"),
    _given("text"),
    _given("attempts", Integer),
    _given("due_at", Double),
    _given("held_until", Double),
    Column("base_url", Text),
    Column("about", Text),
    sqlite_autoincrement=True,
)

notice_marks = Table("notice_marks", metadata, _key("ward"), _key("week"), _key("audience"), _given("mark", BigInteger))

notice_failures = Table(
    "notice_failures",
    metadata,
    _key("ward"),
    _key("audience"),
    _key("destination"),
    _given("failed_at", Double),
    _given("cause"),
)

sent_links = Table(
    "sent_links",
    metadata,
    _key("hash"),
    _given("calendar_hash"),
    _given("name"),
    _given("ward"),
    _given("nurse"),
    Column("address_hash", Text),
    _given("created_at", Double),
    Column("expires_at", Double),
    Index("sent_links_by_calendar", "calendar_hash"),
    Index("sent_links_by_name", "name"),
)

calendar_key = Table("calendar_key", metadata, _key("secret"))
"""Has one row, from which the UIDs of calendar entries are derived."""

released_uids = Table("released_uids", metadata, _key("ward"), _key("part"))
"""What calendars may have shown before there was a key: a period's first date, or "duties"."""

pulses = Table("pulses", metadata, _key("process"), _given("beat_at", Double))

amending = Table("amending", metadata, Column("since", Double, primary_key=True, autoincrement=False))
"""Has a row only within a transaction that erases, which the trail then lets change its records."""
