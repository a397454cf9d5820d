"""Cells that must not follow one another on dates running."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import wardrota_ga as ga
from wardrota_contracts import DAY_OFF

from ...ward import ANY_SHIFT, Cell
from ...words import N_, _, in_turn
from .._frame import Frame
from .._parts import Part, Rank
from .._rule import Rule
from .._seen import as_at_work
from .._sentences import Blank, Sentence
from .._shapes import Items, Single
from .._strain import strain

Steps = tuple[frozenset[Cell], ...]
"""For each date of a sequence, the cells that fit."""

_PAIRS = Sentence(
    "forbidden",
    N_("Never on two dates running: {pairs}"),
    Single(),
    (Blank("pairs", "pairs", N_("Shift")),),
    is_outdated=True,
)
_FORWARD = Sentence(
    "forward_rotation", N_("No shift starts earlier in the day than the one on the date before"), Single()
)
_NEVER = Sentence(
    "sequences",
    N_("Never on dates running: {never}"),
    Items("never"),
    (Blank("never", "cells", N_("Date"), ["nights"]),),
)
_COMES = Sentence(
    "sequences",
    N_("After {after} comes {comes}"),
    Items("after"),
    (Blank("after", "cells", N_("Date"), ["nights"]), Blank("comes", "cell", N_("What follows"), DAY_OFF)),
)
_INTO_NIGHT = strain("light", "long_day_into_night", N_("No night on the date after a long day"))


@dataclass(frozen=True, kw_only=True)
class _Machine(ga.Rule):
    """The state holds what is left of each sequence that has begun."""

    never: frozenset[Steps]
    excused: frozenset[int]
    """Being away on one of these days completes no sequence."""

    def start(self) -> Hashable:
        return frozenset()

    def step(self, state: frozenset[Steps], day: int, shift: Cell) -> tuple[Hashable, int]:
        left = {steps[1:] for steps in state | self.never if shift in steps[0]}
        is_completed = () in left and not (shift is None and day in self.excused)
        return frozenset(left - {()}), int(is_completed)


class Sequence(Rule):
    """A unit is a date on which one is completed."""

    sentences = _NEVER, _COMES, _PAIRS, _FORWARD, _INTO_NIGHT
    reach = 6

    @property
    def rank(self) -> Rank:
        """A day off can break it if it is the last step, or if a shift has to come."""
        last_step = self.entry.value("never", [None])[-1]
        asks_for_a_shift = last_step == DAY_OFF or self.entry.value("comes", DAY_OFF) != DAY_OFF
        return Rank.SHAPE if asks_for_a_shift else Rank.REST

    def _never(self, frame: Frame) -> Iterator[Steps]:
        if self.entry.sentence is _FORWARD:
            known = frame.times.period.known_shifts
            starts = {code: known[code].start for code in frame.codes if not known[code].is_rest}
            for code, start in starts.items():
                yield frozenset([code]), frozenset(other for other in starts if starts[other] < start)
        elif self.entry.sentence is _INTO_NIGHT:
            nights = self.scheme.codes_of("nights")
            yield self.scheme.codes_of("long-shifts") - nights, nights
        elif self.entry.sentence is _COMES:
            after = (frame.cells_named(word, self.scheme) for word in self.entry.value("after"))
            if comes := frame.cells_named(self.entry.value("comes"), self.scheme):
                yield *after, (frame.cells_named(ANY_SHIFT, self.scheme) | {None}) - comes
        else:
            for words in self.entry.value("pairs", [self.entry.value("never")]):
                yield tuple(frame.cells_named(word, self.scheme) for word in words)

    def parts(self, frame: Frame) -> Iterator[Part]:
        never = frozenset(filter(all, self._never(frame)))
        excused = frame.excused if self.rank == Rank.SHAPE else frozenset()
        machine = _Machine(name="", never=never, excused=excused)
        yield Part(as_at_work(machine, frame.times, keeps_stand_by=True), self.rank)

    def _say_steps(self, blank: str) -> str:
        return in_turn(map(self.scheme.say_one, self.entry.value(blank)))

    def missed(self, units: int) -> str:
        if self.entry.sentence is _FORWARD:
            return _("turning back to an earlier shift")
        if self.entry.sentence is _INTO_NIGHT:
            return _("a night on the date after a long day")
        if self.entry.sentence is _NEVER:
            return _("{shifts}, on dates running", shifts=self._say_steps("never"))
        if self.entry.sentence is _COMES:
            comes = self.scheme.say_one(self.entry.value("comes"))
            return _("something other than {other} after {shifts}", other=comes, shifts=self._say_steps("after"))
        return _("a shift that may not follow the one before")
