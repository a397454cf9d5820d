"""Step 2: where a sheet has its dates, its people and its columns."""
