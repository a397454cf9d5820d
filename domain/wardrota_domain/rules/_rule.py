"""What every kind of rule must supply."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import ClassVar, NamedTuple

from ..ward import Cell, Row, Scheme
from ..words import ENGLISH, speaking
from ._frame import Burden, Frame
from ._parts import Part, Rank
from ._sentences import Entry, Sentence, filled_in


class Miss(NamedTuple):
    """A row misses a rule by some of its units."""

    rule: "Rule"
    day: int | None
    """None is the period as a whole."""
    units: int

    @property
    def words(self) -> str:
        return self.rule.missed(self.units)


class Rule(ABC):
    """One entry of a ward's or a nurse's rules, in force."""

    sentences: ClassVar[tuple[Sentence, ...]]
    """The ways to ask for this kind."""
    counts_overtime: ClassVar[bool] = True
    """False if a shift that she works on top of her contract cannot miss it."""
    binds_people: ClassVar[bool] = True
    """False if it binds the planner only, so that an edit, a swap or a claim may do otherwise."""

    def __init__(self, entry: Entry, scheme: Scheme) -> None:
        self.entry, self.scheme = entry, scheme
        self.name, self.firmness = entry.sentence.name, entry.firmness
        self.strain = None if self.is_hard else entry.sentence.strain
        self.first_day: int | None = None
        self.end_day: int | None = None
        """With `first_day`, the days on which it holds, if the ward's rules change near the period."""

    @property
    @abstractmethod
    def rank(self) -> Rank: ...

    @property
    @abstractmethod
    def reach(self) -> int:
        """How many dates it looks back from the period's start, and ahead from its end."""

    @abstractmethod
    def parts(self, frame: Frame) -> Iterator[Part]:
        """What the search is handed, as if the rule were hard."""

    @abstractmethod
    def missed(self, units: int) -> str:
        """How a row misses it, in the spoken language, such as "more than 4 nights running"."""

    def say(self) -> str:
        """What it asks, such as "At most 4 nights running". A kind whose words change with a number has its own."""
        return filled_in(self.entry, self.scheme)

    @cached_property
    def asks(self) -> str:
        """The same in English, whoever is reading. It orders the rules, and names their parts in the search."""
        with speaking(ENGLISH):
            return self.say()

    def misses(self, frame: Frame, row: Row, parts: Sequence[Part]) -> Iterator[Miss]:
        """Checks a row with the search's own `parts`, so that the two cannot disagree."""
        for part in parts:
            for day, units in part.missed(frame, row).items():
                yield Miss(self, part.day if day is None else day, math.ceil(units / part.unit))

    def later_miss(self, frame: Frame, row: Row) -> Miss | None:
        """The worst that the row leaves in an accepted later period, where that lies beyond its `reach`."""
        return None

    @property
    def is_hard(self) -> bool:
        return self.firmness == "must"

    def holds_on(self, day: int | None) -> bool:
        """What concerns the period as a whole goes by its first day."""
        day = day or 0
        return (self.first_day is None or self.first_day <= day) and (self.end_day is None or day < self.end_day)

    @property
    def is_costly(self) -> bool:
        """Whether it slows the search so much that it is handed over only for rows that miss it."""
        return False

    @property
    def weeks_back(self) -> int:
        """For how many weeks it needs her hours, where that is further than its `reach`."""
        return 0

    @property
    def shares(self) -> Burden | None:
        """What it adds to the things that are shared fairly."""
        return None

    def fixes(self, day: date) -> frozenset[Cell] | None:
        """The cells to which it holds her on that date, if to any."""
        return None

    def most_minutes(self, frame: Frame) -> float:
        """That it lets her work in the period."""
        return math.inf

    @property
    def bars(self) -> frozenset[str]:
        """The shifts that it keeps from her altogether."""
        return frozenset()

    def most_of(self, burden: Burden, days: int) -> float:
        """That it lets her bear in a period of that length, on average."""
        return math.inf

    @classmethod
    def implied(cls, rules: Sequence["Rule"], scheme: Scheme) -> Iterator[Entry]:
        """The entries of this kind that hold beside `rules` with no setting made."""
        return iter(())
