"""Long plans, waiting or under way."""

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0004", "0003"


def upgrade() -> None:
    op.create_table(
        "plans",
        sa.Column("ward", sa.Text(), primary_key=True),
        sa.Column("week", sa.Date(), primary_key=True),
        sa.Column("waiting_since", sa.Double(), nullable=False),
        sa.Column("is_repair", sa.Boolean(), nullable=False),
        sa.Column("lease", sa.Text()),
        sa.Column("beat_at", sa.Double()),
        sa.Column("started_at", sa.Double()),
        sa.Column("deadline_at", sa.Double()),
        sa.Column("stage", sa.Text()),
    )
