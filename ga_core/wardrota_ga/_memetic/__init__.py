"""The default engine: a GA whose children are improved by price-guided local search."""
