"""Takes events in, plans weeks and records decisions."""
