"""Kernels that find each nurse's cheapest row in a layered graph, and the prices that make those rows fit together."""
