"""Step 1: from the bytes of a CSV or xlsx file to rows of text."""
