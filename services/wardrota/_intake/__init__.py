"""Takes events in: logs them, merges their facts, and records acceptances."""
