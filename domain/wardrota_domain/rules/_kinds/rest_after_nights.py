"""The rest after a night, unless another night follows on the next date."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import wardrota_ga as ga

from ...ward import Cell, Times
from ...words import N_, _
from .._frame import Frame
from .._parts import HOUR, Part, Rank
from .._rule import Rule
from .._sentences import Sentence, number, say_rest
from .._shapes import Single
from .._strain import strain

_TEXT = N_("At least {limit} hours' rest after her last night")


@dataclass(frozen=True, kw_only=True)
class _Machine(ga.Rule):
    """The state is when she may start again, and whether the night was yesterday's."""

    times: Times
    minutes: int
    nights: frozenset[str]
    counts_once: bool

    def start(self) -> Hashable:
        return None, False

    def step(self, state: tuple[int | None, bool], day: int, shift: Cell) -> tuple[Hashable, int]:
        free_from, was_yesterday = state
        if not (at_work := self.times.at_work(day, shift)):
            return (self.times.if_binding(free_from, day), False), 0
        start, end = at_work
        missed = self.times.hours_short(free_from, start)
        missed = min(missed, 1) if self.counts_once else missed
        if shift not in self.nights:
            return (None, False), missed
        return (end + self.minutes, True), 0 if was_yesterday else missed


class RestAfterNights(Rule):
    """A unit is an hour too few. Of a strain, it is one short rest."""

    sentences = (
        Sentence("rest_after_nights_hours", _TEXT, Single(), (number(N_("Hours"), 46),)),
        strain("heavy", "rest_after_nights", _TEXT, number(N_("Hours"), 24)),
        strain("light", "rest_after_nights", _TEXT, number(N_("Hours"), 46)),
    )
    rank = Rank.REST
    reach = 6

    def parts(self, frame: Frame) -> Iterator[Part]:
        known = frame.times.period.known_shifts
        nights = frozenset(code for code in frame.codes if known[code].is_night)
        minutes = round(HOUR * self.entry.value("limit"))
        machine = _Machine(name="", times=frame.times, minutes=minutes, nights=nights, counts_once=bool(self.strain))
        yield Part(machine, self.rank)

    def say(self) -> str:
        return _("At least {amount} after her last night", amount=say_rest(self.entry.value("limit")))

    def missed(self, units: int) -> str:
        return _("under {amount} after her last night", amount=say_rest(self.entry.value("limit")))
