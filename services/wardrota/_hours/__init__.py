"""A period's report, corrections to closed periods, and what is left of a nurse's leave."""
