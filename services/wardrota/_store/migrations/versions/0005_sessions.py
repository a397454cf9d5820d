"""Sessions, tokens that expire or manage only some of their wards, and whom a notice is about."""

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0005", "0004"


def upgrade() -> None:
    op.add_column("notices", sa.Column("about", sa.Text()))
    op.add_column("tokens", sa.Column("managed", sa.Text()))
    op.add_column("tokens", sa.Column("expires_at", sa.Double()))
    op.create_table(
        "sessions",
        sa.Column("hash", sa.Text(), primary_key=True),
        sa.Column("token_hash", sa.Text()),
        sa.Column("subject", sa.Text()),
        sa.Column("name", sa.Text()),
        sa.Column("rights", sa.Text()),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("expires_at", sa.Double(), nullable=False),
    )
    op.create_table(
        "session_nurses",
        sa.Column("hash", sa.Text(), primary_key=True),
        sa.Column("ward", sa.Text(), primary_key=True),
        sa.Column("nurse", sa.Text(), nullable=False),
        sa.Column("address_hash", sa.Text()),
    )
