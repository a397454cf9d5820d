"""How the two kinds of ward differ, for code that serves both. It asks for the trait that it needs, never the kind."""

from typing import Literal, NamedTuple


class Traits(NamedTuple):
    """What a kind of ward has."""

    counts_hours: bool
    """Contracts are in hours, and there are balances and other duties. Otherwise shifts are counted."""
    has_roles: bool
    """Cover is by lines of roles. Otherwise it is by grades."""
    has_codes: bool
    """Shifts go by the ward's codes. Otherwise they are early, late and night."""
    has_drafts: bool
    """A roster can be kept unpublished, so the ward's own can be taken in too."""
    has_wishes_to_work: bool
    is_weekly: bool
    """Each period is a week, whatever the settings."""
    reads_proposals: bool
    """A period is planned after its neighbour's first option, if that has no accepted roster."""
    event_version: Literal[1, 2]
    """Version 1 writes a row as a line, and version 2 as a list."""


THESIS = Traits(
    counts_hours=False,
    has_roles=False,
    has_codes=False,
    has_drafts=False,
    has_wishes_to_work=False,
    is_weekly=True,
    reads_proposals=True,
    event_version=1,
)
OWN_SHIFTS = Traits(
    counts_hours=True,
    has_roles=True,
    has_codes=True,
    has_drafts=True,
    has_wishes_to_work=True,
    is_weekly=False,
    reads_proposals=False,
    event_version=2,
)
