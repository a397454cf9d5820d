"""The append-only record of everything published."""
