"""The rest after a full run of long shifts."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import wardrota_ga as ga

from ...ward import Cell, Times
from ...words import N_, _, ngettext
from .._frame import Frame
from .._parts import HOUR, Part, Rank
from .._rule import Rule
from .._sentences import Sentence, number, say_rest
from .._shapes import Item

_SENTENCE = Sentence(
    "rest_after_long_shifts",
    N_("At least {hours} hours' rest after {run} long shifts running"),
    Item(),
    (number(N_("Hours"), 48, "hours"), number(N_("Long shifts"), 5, "run")),
)


@dataclass(frozen=True, kw_only=True)
class _Machine(ga.Rule):
    """The state is the long shifts running, and when she may start again."""

    times: Times
    long_shifts: frozenset[str]
    run: int
    minutes: int

    def start(self) -> Hashable:
        return 0, None

    def step(self, state: tuple[int, int | None], day: int, shift: Cell) -> tuple[Hashable, int]:
        running, free_from = state
        if not (at_work := self.times.at_work(day, shift)):
            return (0, self.times.if_binding(free_from, day)), 0
        start, end = at_work
        if shift not in self.long_shifts:
            return (0, None), self.times.hours_short(free_from, start)
        missed = 0 if running else self.times.hours_short(free_from, start)  # the rest is owed when the run ends
        running = min(running + 1, self.run)
        return (running, end + self.minutes if running == self.run else None), missed


class RestAfterLongShifts(Rule):
    """A unit is an hour too few."""

    sentences = (_SENTENCE,)
    rank = Rank.REST
    reach = 12

    def parts(self, frame: Frame) -> Iterator[Part]:
        machine = _Machine(
            name="",
            times=frame.times,
            long_shifts=self.scheme.codes_of("long-shifts"),
            run=self.entry.value("run"),
            minutes=round(HOUR * self.entry.value("hours")),
        )
        yield Part(machine, self.rank)

    def say(self) -> str:
        return _("At least {amount}", amount=self._say_limit())

    def missed(self, units: int) -> str:
        return _("under {amount}", amount=self._say_limit())

    def _say_limit(self) -> str:
        return ngettext(
            "{amount} after {count} long shift",
            "{amount} after {count} long shifts running",
            self.entry.value("run"),
            amount=say_rest(self.entry.value("hours")),
        )
