"""Suggests a new ward from the roster on its wall. Nothing here stores anything."""
