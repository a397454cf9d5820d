"""Lets a rule that only asks whether she is at work see her other duties, and see stand-by at home as rest."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import wardrota_ga as ga

from ..ward import OTHER_WORK, Cell, Times


@dataclass(frozen=True, kw_only=True)
class _AsAtWork(ga.Rule):
    rule: ga.Rule
    times: Times
    keeps_stand_by: bool

    def start(self) -> Hashable:
        return self.rule.start()

    def step(self, state: Any, day: int, shift: Cell) -> tuple[Hashable, int]:
        if self.times.stints(day, shift):
            shift = shift or OTHER_WORK
        elif not self.keeps_stand_by:
            shift = None
        return self.rule.step(state, day, shift)


def as_at_work(rule: ga.Rule, times: Times, keeps_stand_by: bool = False) -> ga.Rule:
    """`rule` reads `OTHER_WORK` on a date with a duty alone, and a day off on one with stand-by at home alone."""
    return rule if times.is_plain else _AsAtWork(name="", rule=rule, times=times, keeps_stand_by=keeps_stand_by)
