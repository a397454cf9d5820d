"""Cells that must not follow one another on dates running."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import wardrota_ga as ga

from ...ward import Cell
from .._frame import Frame
from .._parts import Part, Rank
from .._rule import Rule
from .._sentences import Blank, Sentence
from .._shapes import Single

Steps = tuple[frozenset[Cell], ...]
"""For each date of a sequence, the cells that fit."""

_PAIRS = Sentence(
    "forbidden", "Never on two dates running: {pairs}", Single(), (Blank("pairs", "pairs", "Shift"),), is_offered=False
)
_FORWARD = Sentence("forward_rotation", "No shift starts earlier in the day than the one on the date before", Single())


@dataclass(frozen=True, kw_only=True)
class _Machine(ga.Rule):
    """The state holds what is left of each sequence that has begun."""

    never: frozenset[Steps]

    def start(self) -> Hashable:
        return frozenset()

    def step(self, state: frozenset[Steps], day: int, shift: Cell) -> tuple[Hashable, int]:
        left = {steps[1:] for steps in state | self.never if shift in steps[0]}
        return frozenset(left - {()}), int(() in left)


class Sequence(Rule):
    """A unit is a date on which one is completed."""

    sentences = _PAIRS, _FORWARD
    rank = Rank.REST
    reach = 5

    def _never(self, frame: Frame) -> Iterator[Steps]:
        if self.entry.sentence is _FORWARD:
            starts = {code: frame.times.period.known_shifts[code].start for code in frame.codes}
            for code, start in starts.items():
                yield frozenset([code]), frozenset(other for other in starts if starts[other] < start)
        for words in self.entry.value("pairs", ()):
            yield tuple(frame.cells_named(word, self.scheme) for word in words)

    def parts(self, frame: Frame) -> Iterator[Part]:
        yield Part(_Machine(name="", never=frozenset(filter(all, self._never(frame)))), self.rank)

    def missed(self, units: int) -> str:
        if self.entry.sentence is _FORWARD:
            return "turning back to an earlier shift"
        return "a shift that may not follow the one before"
