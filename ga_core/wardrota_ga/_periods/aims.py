"""A problem's costs sorted into aims, and the weights that a search may put on those."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .problem import Roster
from .rules import Shift

Figures = Sequence[float]
"""How a roster does in each aim. Lower is better."""


class Aims(NamedTuple):
    """What has no aim always keeps its weight."""

    by_name: Mapping[str, str]
    """Of the `Cells`, totals, lines of cover and links."""
    of_machines: str
    """All soft state machines have one aim, since a graph holds only the sum of their costs."""
    judge: Callable[[Roster], Figures | None]
    """None for a roster that must not be offered."""


@dataclass(frozen=True)
class Leaning:
    """A weight vector: what the costs of some aims are multiplied by."""

    factors: Mapping[str, float] = field(default_factory=dict)
    held: Roster = field(default_factory=dict)
    """Rows that must stay as they are."""

    def factor(self, aim: str | None) -> float:
        return self.factors.get(aim or "", 1.0)

    def towards(self, other: "Leaning", share: float) -> "Leaning":
        """Factors span orders of magnitude, so they are mixed geometrically."""
        aims = {*self.factors, *other.factors}
        return Leaning({aim: self.factor(aim) ** (1 - share) * other.factor(aim) ** share for aim in aims})


class Judged(NamedTuple):
    """A roster that may be offered."""

    roster: dict[str, tuple[Shift, ...]]
    figures: Figures


def dominates(one: Figures, other: Figures) -> bool:
    """Better in some aim, and worse in none."""
    return tuple(one) != tuple(other) and all(mine <= theirs for mine, theirs in zip(one, other, strict=True))
