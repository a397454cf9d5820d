"""What the rooms share: access, rendering, and turning forms into events."""
