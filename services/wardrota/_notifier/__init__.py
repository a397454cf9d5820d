"""Tells people what was published. It reads only the published events and its own settings."""
