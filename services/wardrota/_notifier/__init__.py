"""Tells people what was published. Of the store, it reads only the names."""
