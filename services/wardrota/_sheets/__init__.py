"""Spreadsheets in and out, and calendars."""
