"""Joins the state machines of a nurse's rules into one layered graph."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import TooManyStatesError
from .problem import Nurse
from .rules import Rule, Shift
from .scoring import state_at_start
from .steps import Steps, StepTables
from .stopping import Check

Array = NDArray[Any]
MOST_NODES_IN_A_DAY = 30_000
_MOST_ARCS = 30_000_000
_FEW_ROWS, _FEW_NODES = 200, 200
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, kw_only=True)
class WorkedYesterday(Rule):
    """Makes the nodes of `days` tell a total whether she worked the day before."""

    days: frozenset[int]

    def start(self) -> Hashable:
        return False

    def step(self, state: bool, day: int, shift: Shift) -> tuple[Hashable, int]:
        return shift is not None and day + 1 in self.days, 0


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
    if len(rows) > _FEW_ROWS and rows.dtype.kind == "i":
        # Sorting a hash of each row is several times quicker. It is checked, since two rows may share one.
        mixers = np.arange(1, 2 * rows.shape[1], 2, dtype=np.uint64) ** np.uint64(13) * _MIXER
        _, first, group = np.unique(rows.astype(np.uint64) @ mixers, return_index=True, return_inverse=True)
        if np.array_equal(rows, rows[first[group]]):
            return np.searchsorted(np.sort(first), first)[group], np.sort(first)
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()
    first_of: dict[bytes, int] = {}
    firsts = np.array([first_of.setdefault(key, at) for at, key in enumerate(keys)], np.int64)
    distinct = np.fromiter(first_of.values(), np.int64, len(first_of))
    return np.searchsorted(distinct, firsts), distinct


def _too_large(tables: StepTables, day: int, states: Array, nurses: Sequence[Nurse]) -> TooManyStatesError:
    column = max(states.T, key=lambda column: len(np.unique(column)))
    return TooManyStatesError(tuple(nurse.name for nurse in nurses), tables.state(day, column[0])[0].name)


def _endings(tables: StepTables, states: Array, nurses: Sequence[Nurse]) -> Array:
    """[state, nurse]"""
    futures = {tuple(nurse.after) for nurse in nurses}
    by_future = {after: tables.endings(states, after).sum(axis=1) for after in futures}
    return np.column_stack([by_future[tuple(nurse.after)] for nurse in nurses])


def _step(steps: Steps, states: Array) -> tuple[Array, Array, Array]:
    """The cost and the target of each [node, choice], and the states of those targets."""
    cost = steps.cost[states.T].sum(axis=0)
    node, choice = np.nonzero(cost < np.inf)
    reached = steps.next_state[states[node], choice[:, None]]
    target = np.full(cost.shape, -1, np.int32)
    target[node, choice], distinct = number_rows(reached)
    return cost, target, reached[distinct]


def _hashes(numbers: Array) -> Array:
    mixed = (numbers.astype(np.uint64) + np.uint64(1)) * _MIXER
    mixed = (mixed ^ (mixed >> np.uint64(32))) * _MIXER
    return np.asarray(mixed ^ (mixed >> np.uint64(29)))


def _step_by_rule(steps: Steps, states: Array) -> tuple[Array, Array, Array]:
    """The same, with no table of all the states after all the arcs. Targets are told apart by a hash, and checked."""
    columns, hashes = np.ascontiguousarray(states.T, np.intp), _hashes(steps.next_state)
    shape = len(states), steps.cost.shape[1]
    cost, key = np.zeros(shape), np.zeros(shape, np.uint64)
    for column in columns:
        cost += steps.cost.take(column, axis=0)
        key += hashes.take(column, axis=0)
    arcs = np.flatnonzero(cost < np.inf)
    _, first, group = np.unique(key.ravel()[arcs], return_index=True, return_inverse=True)
    in_order = np.sort(first)
    numbers, (node, choice) = np.searchsorted(in_order, first)[group], np.divmod(arcs[in_order], shape[1])
    reached = steps.next_state[states[node], choice[:, None]]
    is_too_large = len(reached) > MOST_NODES_IN_A_DAY  # a shared hash could only hide more
    for column, theirs in () if is_too_large else zip(columns, reached.T, strict=True):
        if not np.array_equal(steps.next_state.take(column, axis=0).take(arcs), theirs.copy().take(numbers)):
            return _step(steps, states)
    target = np.full(shape, -1, np.int32)
    target.ravel()[arcs] = numbers
    return cost, target, reached


def build_graph(rules: Sequence[Rule], tables: StepTables, nurses: Sequence[Nurse], check: Check) -> Graph:
    """The first rule must be a `WorkedYesterday`. A node holds a state of each rule."""
    at_start = [[tables.first_state(rule, state_at_start(rule, one.before)) for rule in rules] for one in nurses]
    starts, distinct = number_rows(np.array(at_start, np.int32))
    states, layers, arcs = np.array(at_start, np.int32)[distinct], [], 0
    for day in range(tables.days):
        check()
        steps = tables.steps(day, states)
        cost, target, reached = (_step if len(states) <= _FEW_NODES else _step_by_rule)(steps, states)
        after_work = [number for number in set(states[:, 0].tolist()) if tables.state(day, number)[1]]
        layers.append((target, cost, states[:, 0] == (after_work[0] if after_work else -1)))
        states, arcs = reached, arcs + cost.size
        if len(states) > MOST_NODES_IN_A_DAY or arcs > _MOST_ARCS:
            raise _too_large(tables, day + 1, states, nurses)

    ending = _endings(tables, states, nurses)
    merged, kept = _merge(ending, ending.min(axis=1) < np.inf)
    choices = layers[0][0].shape[1]
    done = [(np.full((len(kept), choices), -1), np.zeros((len(kept), choices)), np.zeros(len(kept), bool))]
    end_cost = ending[kept]
    for target, cost, has_worked in reversed(layers):
        check()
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
