"""Event ids belong to a ward; incoming events and proposals' facts are sealed in the trail; erasure may amend it."""

import sqlalchemy as sa
from alembic import op

from wardrota._store import chain
from wardrota_domain import PeriodRecord

revision, down_revision = "0002", "0001"
_EVENT_COLUMNS = "ward, source, id, type, time, received_at, digest, body"


def _key_events_by_ward(is_sqlite: bool) -> None:
    op.create_table(
        "events_by_ward",
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("ward", "source", "id", "type", "time")),
        sa.Column("received_at", sa.Double(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.Column("salt", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("ward", "source", "id"),
    )
    salt = "hex(randomblob(16))" if is_sqlite else "gen_random_uuid()::text"
    op.execute(f"INSERT INTO events_by_ward ({_EVENT_COLUMNS}, salt) SELECT {_EVENT_COLUMNS}, {salt} FROM events")
    op.drop_table("events")
    op.rename_table("events_by_ward", "events")


def _let_erasure_amend(is_sqlite: bool) -> None:
    op.create_table("amending", sa.Column("since", sa.Double(), primary_key=True, autoincrement=False))
    refusal, is_amending = "'the audit trail is append-only'", "EXISTS (SELECT 1 FROM amending)"
    if is_sqlite:
        op.execute("DROP TRIGGER IF EXISTS audit_no_update")
        op.execute(
            f"CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit WHEN NOT {is_amending} "
            f"BEGIN SELECT RAISE(ABORT, {refusal}); END"
        )
        return
    op.execute(
        "CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger AS $$ BEGIN "
        f"IF TG_OP = 'UPDATE' AND {is_amending} THEN RETURN NULL; END IF; RAISE {refusal}; END $$ LANGUAGE plpgsql"
    )


def _seal_what_is_there(connection: sa.Connection) -> None:
    unsent = connection.scalars(
        sa.text(
            "SELECT body FROM outbox WHERE exchange = 'wardrota.rosters' "
            "AND event_id NOT IN (SELECT event_id FROM audit) ORDER BY seq"
        )
    )
    records = [chain.published(bytes(body)) for body in unsent]
    for table, sealed in (("events", chain.event_seals), ("proposals", chain.fact_seals)):
        rows = connection.execute(sa.text(f"SELECT * FROM {table}").execution_options(stream_results=True))
        records += map(sealed, rows.mappings().partitions(200))
    chain.append_now(connection, records)


def _note_settled_weeks(connection: sa.Connection) -> None:
    rows = connection.execute(sa.text("SELECT ward, week, record FROM weeks WHERE is_accepted")).all()
    settle = sa.text("UPDATE weeks SET is_settled = true WHERE ward = :ward AND week = :week")
    for ward, week, record in rows:
        if not PeriodRecord.model_validate_json(record).is_pending:
            connection.execute(settle, {"ward": ward, "week": week})


def upgrade() -> None:
    connection = op.get_bind()
    is_sqlite = connection.dialect.name == "sqlite"
    _key_events_by_ward(is_sqlite)
    _let_erasure_amend(is_sqlite)
    op.add_column("wards", sa.Column("erased", sa.Text()))
    op.add_column("weeks", sa.Column("is_settled", sa.Boolean()))
    op.add_column("outbox", sa.Column("attempts", sa.Integer()))
    op.add_column("outbox", sa.Column("due_at", sa.Double()))
    op.add_column("tokens", sa.Column("source", sa.Text()))
    op.create_table(
        "pulses", sa.Column("process", sa.Text(), primary_key=True), sa.Column("beat_at", sa.Double(), nullable=False)
    )
    _seal_what_is_there(connection)
    _note_settled_weeks(connection)
