"""Lays a problem out in the arrays that the kernels read."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from .._graphs.arrays import COUNTER, Array, Cover, Graphs
from .._settings import PeriodSettings
from .counters import Amounts, Counter, counters_of, record_of
from .kept_graphs import kept_graph, kept_tables
from .lines import Line, cover_of, lines_of
from .machines import Graph, WorkedYesterday, build_graph, number_rows
from .problem import PeriodProblem
from .rules import AnyRule, Cells, Rule, Shift, Total
from .steps import StepTables
from .stopping import Check, go_on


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
    lines: Sequence[Line]
    counter_names: Sequence[str]

    @cached_property
    def least_cost(self) -> float:
        """A lower bound that needs no search."""
        graphs, firsts = self.graphs, self.graphs.counters["first_cost"]
        least = np.concatenate([graphs.cell_cost.min(axis=2).ravel(), np.minimum.reduceat(graphs.total_cost, firsts)])
        return float(np.minimum(least, 0).sum())

    @cached_property
    def open_cells(self) -> int:
        return int(np.count_nonzero(np.bitwise_count(self.allowed) > 1))


def cell_costs(rules: Sequence[AnyRule], days: int, choices: Sequence[Shift]) -> Array:
    costs, index = np.zeros((days, len(choices))), {shift: at for at, shift in enumerate(choices)}
    for rule in rules:
        if isinstance(rule, Cells):
            for (day, shift), cost in rule.costs.items():
                costs[day, index[shift]] += np.inf if cost is None else cost
    return costs


def _graphs_of(
    problem: PeriodProblem, choices: Sequence[Shift], keeps_graphs: bool, check: Check
) -> list[tuple[Graph, list[int]]]:
    """Each graph, with the nurses who share it."""
    groups: dict[tuple[Rule, ...], list[int]] = {}
    for at, nurse in enumerate(problem.nurses):
        once_on = frozenset(day for rule in nurse.rules if isinstance(rule, Total) for day in rule.once_on)
        rules = WorkedYesterday(name="", days=once_on), *(rule for rule in nurse.rules if isinstance(rule, Rule))
        groups.setdefault(rules, []).append(at)
    graph_of = kept_graph if keeps_graphs else build_graph
    room = kept_tables(problem.days, choices) if keeps_graphs else nullcontext(StepTables(problem.days, choices))
    with room as tables:
        return [
            (graph_of(rules, tables, [problem.nurses[at] for at in members], check), members)
            for rules, members in groups.items()
        ]


def _moves_of(graph_moves: Array, counters: Sequence[Counter], amounts: Amounts) -> Array:
    choices = len(graph_moves)
    columns = [graph_moves[:, None].astype(np.int16)] + [amounts.tables[one.entry][:, :choices].T for one in counters]
    numbers, firsts = number_rows(np.hstack(columns))
    return firsts[numbers]


def _sizes_of(costs: Sequence[Array]) -> Array:
    sizes = np.concatenate([np.unique(np.abs(one)) for one in costs])
    return np.unique(sizes[(sizes > 0) & (sizes < np.inf)]).astype(np.int64)


def build_model(
    problem: PeriodProblem, scale: float | None = None, keeps_graphs: bool = False, check: Check = go_on
) -> Model:
    choices, days, nurses = (None, *problem.shifts), problem.days, problem.nurses
    built = _graphs_of(problem, choices, keeps_graphs, check)  # first, as nothing else is needed if one is too large
    cell_cost = np.array([cell_costs(nurse.rules, days, choices) for nurse in nurses], np.float32)
    allowed, amounts = cell_cost < np.inf, Amounts(days, choices)
    counters = []
    for at, nurse in enumerate(nurses):
        check()
        totals = [rule for rule in nurse.rules if isinstance(rule, Total)]
        counters.append(counters_of(totals, amounts, allowed[at], nurse.name))
    first_node, start_node = np.zeros((len(nurses), days + 2), np.int64), np.zeros(len(nurses), np.int64)
    move_of, nodes = np.zeros((len(nurses), len(choices)), np.uint8), 0
    end_cost = np.zeros((len(nurses), max(graph.end_cost.shape[1] for graph, _ in built)), np.float32)
    for graph, members in built:
        check()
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

    of_cover = [(one.minimum_weight or 0, one.ideal_weight, one.maximum_weight) for one in problem.cover]
    weights = np.array([*of_cover, *((link.weight or 0, 0, 0) for link in problem.links)])
    sizes = _sizes_of([cell_cost, step_cost, end_cost, weights])
    grain = int(np.gcd.reduce(np.concatenate([sizes, _sizes_of([total_cost])]))) or 1
    hard_weight = float(grain * 1000 * max(sizes.max(initial=1) // grain, 10))
    lines, profile, lines_of_cells = lines_of(problem, choices, hard_weight)
    cover = cover_of(lines, days)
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
        lines=lines_of_cells,
    )
    bits = (allowed << np.arange(len(choices), dtype=np.uint64)).sum(axis=2, dtype=np.uint64)
    fine_cost = float(scale or (sizes[0] if len(sizes) else grain))
    steepest = max(fine_cost, float(np.abs(cover.slope).max()))
    steepest_soft, names = float(sizes.max(initial=fine_cost)), [counter.name for counter in flat]
    return Model(graphs, cover, bits, choices, hard_weight, grain, fine_cost, steepest_soft, steepest, lines, names)


_LATEST: WeakKeyDictionary[PeriodProblem, tuple[float | None, Model]] = WeakKeyDictionary()


def model_for(problem: PeriodProblem, settings: PeriodSettings, check: Check) -> Model:
    """With `keeps_graphs`, a problem that is searched again is not laid out again."""
    check()
    if not settings.keeps_graphs:
        return build_model(problem, settings.scale, check=check)
    if problem not in _LATEST or _LATEST[problem][0] != settings.scale:
        _LATEST[problem] = settings.scale, build_model(problem, settings.scale, keeps_graphs=True, check=check)
    return _LATEST[problem][1]
