"""Signing in, and the pages for a ward's settings, staff and rules."""
