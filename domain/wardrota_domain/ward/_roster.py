"""A roster has a row for each nurse, and in it a cell for each date of the period."""

from collections.abc import Mapping

from wardrota_contracts import cells_of, line_of

Cell = str | None
"""A shift's code, or None where she is off."""
Row = tuple[Cell, ...]
Roster = dict[str, Row]


def roster_of(shifts: Mapping[str, str]) -> Roster:
    """From the `shifts` of an event."""
    return {nurse: cells_of(line) for nurse, line in shifts.items()}


def lines_of(roster: Roster) -> dict[str, str]:
    """As the `shifts` of an event."""
    return {nurse: line_of(row) for nurse, row in roster.items()}
