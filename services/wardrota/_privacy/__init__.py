"""Erasing a nurse, letting old data expire, and exporting what is held about her."""
