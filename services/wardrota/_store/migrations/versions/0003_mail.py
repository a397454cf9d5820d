"""Links that were sent in notices, and notices that failed."""

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0003", "0002"


def upgrade() -> None:
    op.add_column("notices", sa.Column("base_url", sa.Text()))
    op.create_table(
        "sent_links",
        sa.Column("hash", sa.Text(), primary_key=True),
        sa.Column("calendar_hash", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("ward", sa.Text(), nullable=False),
        sa.Column("nurse", sa.Text(), nullable=False),
        sa.Column("address_hash", sa.Text()),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("expires_at", sa.Double()),
    )
    op.create_index("sent_links_by_calendar", "sent_links", ["calendar_hash"])
    op.create_index("sent_links_by_name", "sent_links", ["name"])
    op.create_table(
        "notice_failures",
        sa.Column("ward", sa.Text(), primary_key=True),
        sa.Column("audience", sa.Text(), primary_key=True),
        sa.Column("destination", sa.Text(), primary_key=True),
        sa.Column("failed_at", sa.Double(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=False),
    )
