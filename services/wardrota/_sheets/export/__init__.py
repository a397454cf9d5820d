"""The other way: rosters, reports and calendars as files."""
