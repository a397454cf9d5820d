"""The rest between two shifts."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import wardrota_ga as ga

from ...ward import Cell, Scheme, Times
from ...words import N_, _
from .._frame import Frame
from .._parts import HOUR, Part, Rank
from .._rule import Rule
from .._sentences import Entry, Sentence, number, say_rest
from .._shapes import Implied, Single

_REST = Sentence(
    "min_rest_hours", N_("At least {limit} hours' rest between two shifts"), Single(), (number(N_("Hours"), 11),)
)
_NO_OVERLAP = Sentence("min_rest_hours", N_("Two shifts never overlap"), Implied("overlap"), fixed={"limit": 0})


@dataclass(frozen=True, kw_only=True)
class _Machine(ga.Rule):
    """The state is when she may start again."""

    times: Times
    minutes: int

    def step(self, state: int | None, day: int, shift: Cell) -> tuple[Hashable, int]:
        if not (at_work := self.times.at_work(day, shift)):
            return self.times.if_binding(state, day), 0
        start, end = at_work
        missed = self.times.hours_short(state, start) + self._within_the_date(day, shift, end - start)
        return self.times.if_binding(end + self.minutes, day), missed

    def _within_the_date(self, day: int, shift: Cell, length: int) -> int:
        """A duty and a shift are one working day, if the 24 hours from its start still hold the rest."""
        stints = self.times.stints(day, shift)
        if len(stints) < 2 or not self.minutes:
            return 0
        longest_pause = max(later.start - earlier.end for earlier, later in pairwise(stints))
        if any(earlier.start <= later.start and later.end <= earlier.end for earlier, later in pairwise(stints)):
            return 0  # a call-out during stand-by on site
        return self.times.hours_short(self.minutes, max(longest_pause, 24 * HOUR - length))


class Rest(Rule):
    """A unit is an hour too few."""

    sentences = _REST, _NO_OVERLAP
    rank = Rank.REST
    reach = 6

    def parts(self, frame: Frame) -> Iterator[Part]:
        yield Part(_Machine(name="", times=frame.times, minutes=round(HOUR * self.entry.value("limit"))), self.rank)

    def say(self) -> str:
        if self.entry.sentence is _NO_OVERLAP:
            return super().say()
        return _("At least {amount} between two shifts", amount=say_rest(self.entry.value("limit")))

    def missed(self, units: int) -> str:
        if hours := self.entry.value("limit"):
            return _("under {amount} between two shifts", amount=say_rest(hours))
        return _("two shifts overlap")

    @classmethod
    def implied(cls, rules: Sequence[Rule], scheme: Scheme) -> Iterator[Entry]:
        if not any(isinstance(rule, cls) and rule.is_hard for rule in rules):
            yield Entry(_NO_OVERLAP, {})
