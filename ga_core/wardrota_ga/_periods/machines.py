"""Joins the state machines of a nurse's rules into one layered graph."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import ProblemError
from .problem import Nurse
from .rules import Rule, Shift
from .scoring import missed_after, state_at_start

Array = NDArray[Any]
MOST_NODES_IN_A_DAY = 30_000
_MOST_ARCS = 30_000_000


@dataclass(frozen=True, kw_only=True)
class WorkedYesterday(Rule):
    """Makes the nodes of `days` tell a total whether she worked the day before."""

    days: frozenset[int]

    def start(self) -> Hashable:
        return False

    def step(self, state: bool, day: int, shift: Shift) -> tuple[Hashable, int]:
        return shift is not None and day + 1 in self.days, 0


class Machine:
    """A rule with numbered states, which is asked about each step only once."""

    def __init__(self, rule: Rule, choices: Sequence[Shift]) -> None:
        self.rule, self._choices = rule, choices
        self.states: list[Hashable] = []
        self._numbers: dict[Hashable, int] = {}
        self._steps: dict[tuple[int, int], list[tuple[int, float]]] = {}

    def number(self, state: Hashable) -> int:
        if state not in self._numbers:
            self._numbers[state] = len(self.states)
            self.states.append(state)
        return self._numbers[state]

    def _cost(self, units: int) -> float:
        return 0 if not units else np.inf if self.rule.weight is None else units * self.rule.weight

    def steps(self, day: int, states: Array) -> Array:
        """[state, choice, (next state, cost)]"""
        table, distinct = np.empty((len(self.states), len(self._choices), 2)), list(set(states.tolist()))
        for state in distinct:
            if (day, state) not in self._steps:
                taken = [self.rule.step(self.states[state], day, shift) for shift in self._choices]
                self._steps[day, state] = [(self.number(to), self._cost(units)) for to, units in taken]
        if distinct:
            table[distinct] = [self._steps[day, state] for state in distinct]
        return table[states]

    def endings(self, states: Array, days: int, after: Sequence[Shift]) -> Array:
        table = np.empty(len(self.states))
        for state in set(states.tolist()):
            table[state] = self._cost(missed_after(self.rule, self.states[state], days, after).total())
        return table[states]


@dataclass(frozen=True)
class Graph:
    """Nodes are numbered within their day. No node is a dead end, and no two of a day have the same future."""

    first_node: Array
    next_node: Array
    step_cost: Array
    has_worked: Array
    end_cost: Array
    """[nurse, node of the last day]"""
    starts: list[int]
    """For each nurse, her first node, or -1 if the rules leave no way on."""


def number_rows(rows: Array) -> tuple[Array, Array]:
    """Gives equal rows one number. Returns each row's number, and each number's first row."""
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()
    first_of: dict[bytes, int] = {}
    firsts = np.array([first_of.setdefault(key, at) for at, key in enumerate(keys)], np.int64)
    distinct = np.fromiter(first_of.values(), np.int64, len(first_of))
    return np.searchsorted(distinct, firsts), distinct


def _too_large(machines: Iterable[Machine], nurse: str) -> ProblemError:
    largest = max(machines, key=lambda machine: len(machine.states)).rule.name
    return ProblemError(f"nurse {nurse}: her rules together have too many states to search; {largest} has the most")


def _endings(machines: Sequence[Machine], states: Array, days: int, nurses: Sequence[Nurse]) -> Array:
    """[state, nurse]"""
    by_future = {
        after: np.sum([machine.endings(states[:, at], days, after) for at, machine in enumerate(machines)], axis=0)
        for after in {tuple(nurse.after) for nurse in nurses}
    }
    return np.column_stack([by_future[tuple(nurse.after)] for nurse in nurses])


def build_graph(machines: Sequence[Machine], days: int, nurses: Sequence[Nurse]) -> Graph:
    """The first machine must be a `WorkedYesterday`."""
    at_start = [[machine.number(state_at_start(machine.rule, one.before)) for machine in machines] for one in nurses]
    starts, distinct = number_rows(np.array(at_start, np.int32))
    states, layers, arcs = np.array(at_start, np.int32)[distinct], [], 0
    for day in range(days):
        steps = np.stack([machine.steps(day, states[:, at]) for at, machine in enumerate(machines)], axis=2)
        cost = steps[..., 1].sum(axis=2)
        reached = steps[cost < np.inf][..., 0].astype(np.int32)
        target = np.full(cost.shape, -1)
        target[cost < np.inf], distinct = number_rows(reached)
        layers.append((target, cost, np.array(machines[0].states, bool)[states[:, 0]]))
        states, arcs = reached[distinct], arcs + cost.size
        if len(states) > MOST_NODES_IN_A_DAY or arcs > _MOST_ARCS:
            raise _too_large(machines, nurses[0].name)

    ending = _endings(machines, states, days, nurses)
    merged, kept = _merge(ending, ending.min(axis=1) < np.inf)
    choices = layers[0][0].shape[1]
    done = [(np.full((len(kept), choices), -1), np.zeros((len(kept), choices)), np.zeros(len(kept), bool))]
    end_cost = ending[kept]
    for target, cost, has_worked in reversed(layers):
        target = merged[target]
        cost = np.where(target < 0, 0, cost)
        merged, kept = _merge(np.column_stack([target, cost, has_worked]), (target >= 0).any(axis=1))
        done.append((target[kept], cost[kept], has_worked[kept]))
    targets, costs, worked = zip(*reversed(done), strict=True)
    first_node = np.cumsum([0, *map(len, targets)])
    return Graph(
        first_node,
        np.concatenate(targets).astype(np.int16),
        np.concatenate(costs).astype(np.float32),
        np.concatenate(worked).astype(np.uint8),
        end_cost.T,
        merged[starts].tolist(),
    )


def _merge(futures: Array, is_live: Array) -> tuple[Array, Array]:
    """Each node's new number, with one more entry so that -1 stays -1; and the nodes that are kept."""
    live, merged = np.flatnonzero(is_live), np.full(len(futures) + 1, -1)
    merged[live], distinct = number_rows(futures[live])
    return merged, live[distinct]
