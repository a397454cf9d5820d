"""Acceptances, edits, swaps and open shifts. Each holds the ward's lock, so of two at once exactly one wins."""
