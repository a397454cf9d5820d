"""What is remembered of each nurse when a roster is accepted. These are stored: a new field needs a default."""

from wardrota_contracts import Contract

from ..ward import Record
from ._patterns import OFF_WEEK, Side


class Basis(Record):
    """What a nurse's shifts due were worked out from. Dates are bits."""

    contract: Contract
    gone: int
    leave: int
    begun: int
    halves: int = 0
    """Two of these count as a date of leave."""


class Standing(Record):
    """A nurse's place in an accepted roster."""

    line: str
    side: Side | None
    basis: Basis
    taken: str = OFF_WEEK
    """The shifts that absence took."""
    extras: int = 0
    """The dates of the `extra` pins that the line includes."""
    displacing: int = 0
    """Those of them on which she worked anyway, so that the added shift lies on another date."""
    excess: int = 0
    """Shifts that she should have lost, but that had begun or were pinned or taken."""
