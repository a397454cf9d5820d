"""A nurse's own pages, made for a phone."""
