"""Lays a problem out in the arrays that the kernels read."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._errors import ProblemError
from .._graphs.arrays import COUNTER, Array, Cover, Graphs
from .._graphs.lanes import WIDTH
from .counters import Amounts, Counter, counters_of, record_of
from .machines import Graph, Machine, WorkedYesterday, build_graph, number_rows
from .problem import MOST_CELLS, Nurse, PeriodProblem
from .rules import Cells, Rule, Shift, Total


@dataclass(frozen=True)
class Model:
    graphs: Graphs
    cover: Cover
    allowed: Array
    """[nurse, day], a bit for each choice."""
    choices: tuple[Shift, ...]
    hard_weight: float
    """What a place below a hard minimum costs in the search."""
    grain: int
    """Every objective is a multiple of this."""
    fine_cost: float
    """A typical cost among the small ones, which sets the scale of the search's steps."""
    steepest_soft: float
    """The largest weight of any soft rule."""
    steepest: float
    """The most that one nurse more or less on a line can cost."""

    @cached_property
    def least_cost(self) -> float:
        """A lower bound that needs no search."""
        graphs, firsts = self.graphs, self.graphs.counters["first_cost"]
        least = np.concatenate([graphs.cell_cost.min(axis=2).ravel(), np.minimum.reduceat(graphs.total_cost, firsts)])
        return float(np.minimum(least, 0).sum())

    @cached_property
    def open_cells(self) -> int:
        return int(np.count_nonzero(np.bitwise_count(self.allowed) > 1))


def _cells_of(nurse: Nurse, days: int, choices: Sequence[Shift]) -> Array:
    costs, index = np.zeros((days, len(choices))), {shift: at for at, shift in enumerate(choices)}
    for rule in nurse.rules:
        if isinstance(rule, Cells):
            for (day, shift), cost in rule.costs.items():
                costs[day, index[shift]] += np.inf if cost is None else cost
    return costs


def _graphs_of(problem: PeriodProblem, choices: Sequence[Shift]) -> list[tuple[Graph, list[int]]]:
    """Each graph, with the nurses who share it."""
    groups: dict[tuple[Rule, ...], list[int]] = {}
    for at, nurse in enumerate(problem.nurses):
        once_on = frozenset(day for rule in nurse.rules if isinstance(rule, Total) for day in rule.once_on)
        rules = WorkedYesterday(name="", days=once_on), *(rule for rule in nurse.rules if isinstance(rule, Rule))
        groups.setdefault(rules, []).append(at)
    machines = {rule: Machine(rule, choices) for rules in groups for rule in rules}
    return [
        (build_graph([machines[rule] for rule in rules], problem.days, [problem.nurses[at] for at in members]), members)
        for rules, members in groups.items()
    ]


def _lines_of(problem: PeriodProblem, choices: Sequence[Shift], hard_weight: float) -> tuple[Cover, Array, Array]:
    """The cover lines by day, from 1; each nurse's profile; and each profile's lines."""
    costly = [one for one in problem.cover if one.minimum or one.ideal or one.maximum is not None]
    costly.sort(key=lambda line: line.day)
    size = (len(costly) // WIDTH + 2) * WIDTH
    hinges = np.zeros((size, 3, 3))  # each a corner, the cost of a nurse under it, and that of one over it
    sets = {
        key: at for at, key in enumerate({None if one.nurses is None else frozenset(one.nurses): 0 for one in costly})
    }
    is_member = np.array([[True] + [one is None or nurse.name in one for one in sets] for nurse in problem.nurses])
    profile, firsts = number_rows(is_member)
    cells: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for at, line in enumerate(costly, 1):
        hinges[at, 0] = line.minimum, hard_weight if line.minimum_weight is None else line.minimum_weight, 0
        hinges[at, 1] = line.ideal, line.ideal_weight, 0
        hinges[at, 2] = line.maximum or 0, 0, 0 if line.maximum is None else line.maximum_weight
        members = 1 + sets[None if line.nurses is None else frozenset(line.nurses)]
        for shift in set(line.shifts):
            cells.setdefault((line.day, choices.index(shift)), []).append((at, members))
    hinges[..., 1] *= hinges[..., 0] > 0
    hinges = np.take_along_axis(hinges, np.argsort(hinges[..., :1], axis=1, kind="stable"), axis=1)
    corner, under, over = hinges.T
    slope = np.concatenate([np.zeros((1, size)), np.cumsum(under + over, axis=0)]) - under.sum(axis=0)
    above = corner[:, None] - corner[None]
    corner_cost = (np.maximum(above, 0) * over + np.maximum(-above, 0) * under).sum(axis=1)
    first_line = 1 + np.searchsorted([line.day for line in costly], np.arange(problem.days + 1))
    single = [np.ascontiguousarray(one, np.float32) for one in (corner, slope)]
    cover = Cover(single[0], np.ascontiguousarray(corner_cost), single[1], first_line)

    if len(firsts) * sum(map(len, cells.values())) > MOST_CELLS:
        raise ProblemError("cover: has too many lines for so many different sets of nurses")
    on_cell = [
        {cell: [at for at, members in found if fits[members]] for cell, found in cells.items()}
        for fits in is_member[firsts].tolist()
    ]
    most = max((len(found) for by_cell in on_cell for found in by_cell.values()), default=0)
    lines = np.zeros((len(firsts), problem.days, len(choices), max(1, most)), np.uint32)
    for table, by_cell in zip(lines, on_cell, strict=True):
        for cell, counted in by_cell.items():
            table[cell][: len(counted)] = counted
    return cover, profile, lines


def _moves_of(graph_moves: Array, counters: Sequence[Counter], amounts: Amounts) -> Array:
    choices = len(graph_moves)
    columns = [graph_moves[:, None].astype(np.int16)] + [amounts.tables[one.entry][:, :choices].T for one in counters]
    numbers, firsts = number_rows(np.hstack(columns))
    return firsts[numbers]


def _sizes_of(costs: Sequence[Array]) -> Array:
    sizes = np.concatenate([np.unique(np.abs(one)) for one in costs])
    return np.unique(sizes[(sizes > 0) & (sizes < np.inf)]).astype(np.int64)


def build_model(problem: PeriodProblem, scale: float | None = None) -> Model:
    choices, days, nurses = (None, *problem.shifts), problem.days, problem.nurses
    cell_cost = np.array([_cells_of(nurse, days, choices) for nurse in nurses], np.float32)
    allowed, amounts = cell_cost < np.inf, Amounts(days, choices)
    counters = [
        counters_of([rule for rule in nurse.rules if isinstance(rule, Total)], amounts, allowed[at], nurse.name)
        for at, nurse in enumerate(nurses)
    ]
    first_node, start_node = np.zeros((len(nurses), days + 2), np.int64), np.zeros(len(nurses), np.int64)
    move_of, built, nodes = np.zeros((len(nurses), len(choices)), np.uint8), _graphs_of(problem, choices), 0
    end_cost = np.zeros((len(nurses), max(graph.end_cost.shape[1] for graph, _ in built)), np.float32)
    for graph, members in built:
        end_cost[members, : graph.end_cost.shape[1]] = graph.end_cost
        # The row of zeros is for a graph with no nodes, whose nurses have no legal row.
        graph_moves, _ = number_rows(np.vstack([graph.next_node, graph.step_cost, np.zeros(len(choices))]).T)
        for at, start in zip(members, graph.starts, strict=True):
            first_node[at], start_node[at] = nodes + graph.first_node, start
            move_of[at] = _moves_of(graph_moves, counters[at], amounts)
        nodes += len(graph.next_node)
    flat = [counter for hers in counters for counter in hers]
    first_cost = np.cumsum([0, *(len(counter.costs) for counter in flat)]).tolist()
    records = np.array([record_of(one, amounts, first) for one, first in zip(flat, first_cost, strict=False)], COUNTER)
    step_cost = np.concatenate([graph.step_cost for graph, _ in built])
    total_cost = np.concatenate([counter.costs for counter in flat])

    weights = np.array([(one.minimum_weight or 0, one.ideal_weight, one.maximum_weight) for one in problem.cover])
    sizes = _sizes_of([cell_cost, step_cost, end_cost, weights])
    grain = int(np.gcd.reduce(np.concatenate([sizes, _sizes_of([total_cost])]))) or 1
    hard_weight = float(grain * 1000 * max(sizes.max(initial=1) // grain, 10))
    cover, profile, lines = _lines_of(problem, choices, hard_weight)
    graphs = Graphs(
        cell_cost=cell_cost,
        move_of=move_of,
        first_node=first_node,
        start_node=start_node,
        next_node=np.concatenate([graph.next_node for graph, _ in built]),
        step_cost=step_cost,
        has_worked=np.concatenate([graph.has_worked for graph, _ in built]),
        end_cost=end_cost,
        first_counter=np.cumsum([0, *map(len, counters)]),
        counters=records,
        amounts=np.array(amounts.tables),
        total_cost=total_cost,
        profile=profile,
        lines=lines,
    )
    bits = (allowed << np.arange(len(choices), dtype=np.uint64)).sum(axis=2, dtype=np.uint64)
    fine_cost = float(scale or (sizes[0] if len(sizes) else grain))
    steepest = max(fine_cost, float(np.abs(cover.slope).max()))
    return Model(
        graphs, cover, bits, choices, hard_weight, grain, fine_cost, float(sizes.max(initial=fine_cost)), steepest
    )
