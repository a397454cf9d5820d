"""All that a rule may know of one nurse in one period. Day 0 is its first date, and lengths of time are minutes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..ward import ANY_SHIFT, DAY_OFF, Cell, Row, Scheme, Times

Amounts = Sequence[Mapping[Cell, int]]
"""What each cell adds, for each date of the period."""


class Owed(NamedTuple):
    """What her contract asks of the period."""

    target: float
    """The minutes at which her balance ends at zero."""
    minutes: Amounts
    """Without her overtime, which is no part of her balance."""
    later_drifts: Sequence[float]
    """How far her balance moves from this period's end to that of each accepted one after it."""
    accepted: int | None
    """The minutes of her accepted row, if she has one."""
    is_employed: bool


@dataclass(frozen=True, eq=False)
class Frame:
    """What lies around a nurse's row."""

    nurse: str
    times: Times
    codes: tuple[str, ...]
    """Those that the search knows."""
    minutes: Amounts
    before: Sequence[Cell]
    """Back to the first date of which nothing is known, or as far as her rules look."""
    after: Sequence[Cell]
    excused: frozenset[int]
    """The dates, also of the periods to either side, on which being off is not the roster's doing."""
    barred: Sequence[frozenset[str]]
    """By date, the shifts that she never works."""
    owed: Owed

    @property
    def days(self) -> int:
        return len(self.minutes)

    @property
    def known(self) -> range:
        return range(-len(self.before), self.days + len(self.after))

    def cells(self, row: Row) -> dict[int, Cell]:
        """By day, with what is known to either side."""
        return dict(zip(self.known, (*self.before, *row, *self.after), strict=True))

    def cells_named(self, word: str, scheme: Scheme) -> frozenset[Cell]:
        """By a code or a group. A shift that the ward has dropped is still some shift, and still itself."""
        if word == DAY_OFF:
            return frozenset([None])
        if word == ANY_SHIFT:
            return frozenset(self.codes)
        return frozenset([word]) if word in self.codes else scheme.codes_of(word)
