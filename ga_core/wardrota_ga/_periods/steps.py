"""The steps of all the rules of a problem, as tables. Each rule is asked about each step only once."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .rules import Rule, Shift
from .scoring import missed_after

Array = NDArray[Any]


class Steps(NamedTuple):
    """Each is [state, choice]."""

    next_state: Array
    cost: Array


def _cost(rule: Rule, units: int) -> float:
    if not units:
        return 0
    return np.inf if rule.weight is None else units * rule.weight


class _Day:
    """The states in which rules have been at the start of one day. Those of all rules are numbered together."""

    def __init__(self, choices: int) -> None:
        self.states: list[tuple[int, Hashable]] = []
        """Each after the number of its rule."""
        self._numbers: dict[tuple[int, Hashable], int] = {}
        self.steps = Steps(np.full((0, choices), -1, np.int32), np.zeros((0, choices)))

    def number(self, rule: int, state: Hashable) -> int:
        number = self._numbers.setdefault((rule, state), len(self.states))
        if number == len(self.states):
            self.states.append((rule, state))
        return number

    def unasked(self, states: Array) -> list[int]:
        """Those whose steps are not known yet. There is room for them afterwards."""
        if (lacking := len(self.states) - len(self.steps.cost)) > 0:
            room = (lacking + len(self.states) // 2, self.steps.cost.shape[1])
            self.steps = Steps(
                np.concatenate([self.steps.next_state, np.full(room, -1, np.int32)]),
                np.concatenate([self.steps.cost, np.zeros(room)]),
            )
        return list(set(states[self.steps.next_state[states, 0] < 0].tolist()))


class StepTables:
    """Nurses with different rules still have most of them in common."""

    def __init__(self, days: int, choices: Sequence[Shift]) -> None:
        self.days, self.choices = days, choices
        self.rules: list[Rule] = []
        self._rule_numbers: dict[Rule, int] = {}
        self._days = [_Day(len(choices)) for _ in range(days + 1)]
        self._endings: dict[tuple[int, tuple[Shift, ...]], float] = {}

    def size(self) -> int:
        """Roughly, in bytes."""
        return (300 + 18 * len(self.choices)) * sum(len(day.states) for day in self._days)

    def first_state(self, rule: Rule, state: Hashable) -> int:
        number = self._rule_numbers.setdefault(rule, len(self.rules))
        if number == len(self.rules):
            self.rules.append(rule)
        return self._days[0].number(number, state)

    def state(self, day: int, number: int) -> tuple[Rule, Hashable]:
        rule, state = self._days[day].states[number]
        return self.rules[rule], state

    def steps(self, day: int, states: Array) -> Steps:
        """The day's tables, filled in at least for these states."""
        today, tomorrow = self._days[day], self._days[day + 1]
        if unasked := today.unasked(states):
            next_states, costs = [], []
            for number in unasked:
                rule_number, state = today.states[number]
                rule = self.rules[rule_number]
                taken = [rule.step(state, day, shift) for shift in self.choices]
                next_states.append([tomorrow.number(rule_number, to) for to, _ in taken])
                costs.append([_cost(rule, units) for _, units in taken])
            today.steps.next_state[unasked], today.steps.cost[unasked] = next_states, costs
        return today.steps

    def endings(self, states: Array, after: tuple[Shift, ...]) -> Array:
        """What each of these states of the period's end costs, if those shifts follow."""
        table = np.zeros(len(self._days[-1].states))
        for number in np.unique(states).tolist():
            if (number, after) not in self._endings:
                rule, state = self.state(self.days, number)
                self._endings[number, after] = _cost(rule, missed_after(rule, state, self.days, after).total())
            table[number] = self._endings[number, after]
        return table[states]
