"""Each ward week has a date that no shift touches, within one long rest."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import wardrota_ga as ga

from ...ward import Cell, Times
from ...words import N_, _
from .._frame import Frame
from .._parts import HOUR, Part, Rank
from .._rule import Rule
from .._sentences import Sentence, number, say_hours
from .._shapes import Single


class _State(NamedTuple):
    last_end: int | None = None
    """Of her last shift; None once the rest since is long enough."""
    is_settled: bool = True
    """This week has had its rest."""
    has_free_date: bool = False
    """The present rest holds a whole date of this week."""
    is_owed: bool = False
    """Last week still depends on the present rest."""


@dataclass(frozen=True, kw_only=True)
class _Machine(ga.Rule):
    times: Times
    minutes: int

    def start(self) -> Hashable:
        return _State()

    def step(self, state: _State, day: int, shift: Cell) -> tuple[Hashable, int]:
        if self.times.place_in_week(day) == 0:
            state = _State(state.last_end, is_settled=False, is_owed=state.has_free_date and not state.is_settled)
        at_work = self.times.at_work(day, shift)
        return self._work(state, day, *at_work) if at_work else (self._rest(state, day), 0)

    def _rest(self, state: _State, day: int) -> _State:
        if state.last_end is None:
            return _State()
        has_free_date = state.has_free_date or state.last_end <= self.times.midnight(day)
        if has_free_date and self.times.first_start(day + 1) - state.last_end >= self.minutes:
            return _State()
        return state._replace(has_free_date=has_free_date)

    def _work(self, state: _State, day: int, start: int, end: int) -> tuple[_State, int]:
        was_long = state.last_end is None or start - state.last_end >= self.minutes
        missed = int(state.is_owed and not was_long)
        is_settled = state.is_settled or (state.has_free_date and was_long)
        last_date_of_week = day + 6 - self.times.place_in_week(day)
        if not is_settled and end > self.times.midnight(last_date_of_week):  # no whole date of this week is left
            return _State(end), missed + 1
        return _State(end, is_settled), missed


class WeeklyRest(Rule):
    """A unit is a week without it."""

    sentences = (
        Sentence(
            "weekly_rest_hours", N_("An unbroken rest of {limit} hours each week"), Single(), (number(N_("Hours"), 35),)
        ),
    )
    rank = Rank.REST
    reach = 12

    def parts(self, frame: Frame) -> Iterator[Part]:
        if minutes := round(HOUR * self.entry.value("limit")):
            yield Part(_Machine(name="", times=frame.times, minutes=minutes), self.rank)

    def say(self) -> str:
        return _("An unbroken rest of {amount} each week", amount=say_hours(self.entry.value("limit")))

    def missed(self, units: int) -> str:
        return _("a week without an unbroken rest of {amount}", amount=say_hours(self.entry.value("limit")))
