"""All that a rule may know of one nurse in one period. Day 0 is its first date, and lengths of time are minutes."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import wardrota_ga as ga
from wardrota_contracts import DAY_OFF

from ..ward import ANY_SHIFT, OTHER_WORK, Cell, Roster, Row, Scheme, Times

Amounts = Sequence[Mapping[Cell, int]]
"""What each cell adds, for each date of the period."""


class Owed(NamedTuple):
    """What her contract asks of the period."""

    target: float = 0
    """The minutes at which her balance ends at zero."""
    minutes: Amounts = ()
    """Without her overtime, which is no part of her balance."""
    later_drifts: Sequence[float] = ()
    """How far her balance moves from this period's end to that of each accepted one after it."""
    accepted: int | None = None
    """The minutes of her accepted row, if she has one."""
    is_employed: bool = False
    weekly: Sequence[float] = ()
    """By date, the minutes of her contract's week."""


class Worked(NamedTuple):
    """Some dates on which she was neither on leave nor sick."""

    minutes: float = 0
    days: float = 0


class Burden(NamedTuple):
    """Something that is shared by contract hours."""

    name: str
    codes: frozenset[str] | None = None
    """The shifts that count, or None if it goes by date."""


NIGHTS, WEEKENDS, HOLIDAYS, STAND_BY = "nights", "weekends", "holidays", "on-call shifts"


class Colleagues(Protocol):
    """What a rule between nurses may know of the others."""

    def is_on_the_ward(self, nurse: str) -> bool:
        """On any date of the period."""

    def edges(self, nurse: str) -> Mapping[int, Cell]:
        """Her cells on the dates before and after the period, as far as they are known."""

    def over_share(self, nurse: str, burden: Burden, roster: Roster) -> float:
        """How much more of it this roster gives her than her share, and than she has to catch up."""


@dataclass(frozen=True, eq=False)
class Frame:
    """What lies around a nurse's row. The defaults are those of a nurse of whom nothing is known."""

    nurse: str
    times: Times
    codes: tuple[str, ...]
    """Those that the search knows."""
    minutes: Amounts
    """Her working time on each date, with each cell."""
    before: Sequence[Cell] = ()
    """Back to the first date of which nothing is known, or as far as her rules look."""
    after: Sequence[Cell] = ()
    excused: frozenset[int] = frozenset()
    """The dates, also of the periods to either side, on which being off is not the roster's doing."""
    impossible: Collection[tuple[int, Cell]] = frozenset()
    """The cells that absence or the past has closed."""
    barred: Sequence[frozenset[str]] = ()
    """By date, the shifts that she never works."""
    unneeded: Sequence[frozenset[str]] = ()
    """By date, the shifts for which the cover has no use of her."""
    roles: Sequence[Collection[str]] = ()
    """By date."""
    owed: Owed = Owed()
    present: Collection[int] = ()
    """The dates that count towards an average of her hours."""
    other_weeks: Mapping[int, Worked] = field(default_factory=dict)
    """What lies outside the period, by the first day of its ward week."""
    most_minutes: float = math.inf
    """That her hard rules allow in the period. A limit above this needs no part in the search."""
    is_lean: bool = False
    """Whether to hand the search totals in place of state machines, of which hers have too many states."""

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
            return frozenset(self.codes if self.times.is_plain else (*self.codes, OTHER_WORK))
        return frozenset([word]) if word in self.codes else scheme.codes_of(word)

    def forbidding(self, forbidden: Mapping[int, Collection[Cell]]) -> ga.Cells:
        """These cells by day, except on dates on which absence or the past leaves her nothing else."""
        costs: dict[tuple[int, Cell], None] = {}
        for day, cells in forbidden.items():
            others = (cell for cell in (None, *self.codes) if cell not in cells)
            if any((day, cell) not in self.impossible for cell in others):
                costs |= {(day, cell): None for cell in (None, *self.codes) if cell in cells}
        return ga.Cells(name="", costs=costs)
