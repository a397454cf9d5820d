"""The HTTP API and the ward board."""
