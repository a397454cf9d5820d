"""A roster has a row for each nurse, and in it a cell for each date of the period."""

from collections.abc import Mapping, Sequence

from wardrota_contracts import cells_of, line_of

Cell = str | None
"""A shift's code, or None where she is off."""
Row = tuple[Cell, ...]
Roster = dict[str, Row]


def roster_of(shifts: Mapping[str, str | Sequence[Cell]]) -> Roster:
    """From the `shifts` of an event of either version."""
    return {nurse: cells_of(row) for nurse, row in shifts.items()}


def lines_of(roster: Roster) -> dict[str, str]:
    """As the `shifts` of an event of version 1."""
    return {nurse: line_of(row) for nurse, row in roster.items()}


def lists_of(roster: Roster) -> dict[str, list[Cell]]:
    """As the `shifts` of an event of version 2."""
    return {nurse: list(row) for nurse, row in roster.items()}
