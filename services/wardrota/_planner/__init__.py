"""Plans the periods that are due."""
