"""A key for the UIDs of calendar entries, and what must keep the UIDs that calendars may already hold."""

import secrets

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0006", "0005"


def upgrade() -> None:
    key = op.create_table("calendar_key", sa.Column("secret", sa.Text(), primary_key=True))
    released = op.create_table(
        "released_uids",
        sa.Column("ward", sa.Text(), primary_key=True),
        sa.Column("part", sa.Text(), primary_key=True),
    )
    op.bulk_insert(key, [{"secret": secrets.token_hex(32)}])
    connection = op.get_bind()
    accepted = connection.execute(sa.text("SELECT ward, week FROM weeks WHERE is_accepted"))
    parts = [{"ward": ward, "part": str(week)} for ward, week in accepted]
    with_duties = connection.scalars(sa.text("SELECT DISTINCT ward FROM facts WHERE kind = 'duty'"))
    op.bulk_insert(released, parts + [{"ward": ward, "part": "duties"} for ward in with_duties])
