"""The rest between two shifts."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import wardrota_ga as ga

from ...ward import Cell, Scheme, Times
from .._frame import Frame
from .._parts import HOUR, Part, Rank
from .._rule import Rule
from .._sentences import Entry, Sentence, number
from .._shapes import Implied, Single

_REST = Sentence("min_rest_hours", "At least {limit} hours' rest between two shifts", Single(), (number("Hours", 11),))
_NO_OVERLAP = Sentence("min_rest_hours", "Two shifts never overlap", Implied("overlap"), fixed={"limit": 0})


@dataclass(frozen=True, kw_only=True)
class _Machine(ga.Rule):
    """The state is when she may start again."""

    times: Times
    minutes: int

    def step(self, state: int | None, day: int, shift: Cell) -> tuple[Hashable, int]:
        if shift is None:
            return self.times.if_binding(state, day), 0
        start, end = self.times.span(day, shift)
        return self.times.if_binding(end + self.minutes, day), self.times.hours_short(state, start)


class Rest(Rule):
    """A unit is an hour too few."""

    sentences = _REST, _NO_OVERLAP
    rank = Rank.REST
    reach = 6

    def parts(self, frame: Frame) -> Iterator[Part]:
        yield Part(_Machine(name="", times=frame.times, minutes=round(HOUR * self.entry.value("limit"))), self.rank)

    def missed(self, units: int) -> str:
        hours = self.entry.value("limit")
        return f"under {hours:g} hours' rest between two shifts" if hours else "two shifts overlap"

    @classmethod
    def implied(cls, rules: Sequence[Rule], scheme: Scheme) -> Iterator[Entry]:
        if not any(isinstance(rule, cls) and rule.is_hard for rule in rules):
            yield Entry(_NO_OVERLAP, {})
