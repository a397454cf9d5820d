"""Step 3: what each cell means on this ward."""
