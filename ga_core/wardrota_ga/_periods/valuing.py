"""Rosters as arrays, and what a model makes of them without any search."""

from collections.abc import Sequence

import numpy as np

from .._graphs.arrays import INF, Array
from .diver import Individual
from .model import Model
from .problem import PeriodProblem, Roster
from .rules import Shift


def rows_of(problem: PeriodProblem, model: Model, roster: Roster) -> Array:
    index = {shift: at for at, shift in enumerate(model.choices)}
    return np.array([[index[shift] for shift in roster[nurse.name]] for nurse in problem.nurses], np.int8)


def roster_of(problem: PeriodProblem, model: Model, rows: Array) -> dict[str, tuple[Shift, ...]]:
    named = zip(problem.nurses, rows.tolist(), strict=True)
    return {nurse.name: tuple(model.choices[cell] for cell in row) for nurse, row in named}


def row_costs(model: Model, rows: Array) -> Array:
    """From [nurse, place, day] to [nurse, place]. An illegal row costs infinitely much."""
    graphs, (nurses, places, days) = model.graphs, rows.shape
    nurse = np.arange(nurses)[:, None]
    costs = graphs.cell_cost[nurse[..., None], np.arange(days), rows].sum(axis=2, dtype=np.float64)
    node, moves = np.repeat(graphs.start_node[:, None], places, axis=1), rows.astype(np.int64)
    for day in range(days):
        at = graphs.first_node[:, day, None] + node
        moves[..., day] += len(model.choices) * graphs.has_worked[at].astype(np.int64)
        node = graphs.next_node[at, rows[..., day]]
        costs += np.where(node < 0, INF, graphs.step_cost[at, rows[..., day]])
        node = np.maximum(node, 0)
    costs += graphs.end_cost[nurse, node]

    counters, owner = graphs.counters, np.repeat(np.arange(nurses), np.diff(graphs.first_counter))
    totals = graphs.amounts[counters["amounts"][:, None, None], np.arange(days), moves[owner]].sum(axis=2)
    is_legal = totals <= counters["highest"][:, None]
    of_totals = graphs.total_cost[counters["first_cost"][:, None] + totals * is_legal]
    np.add.at(costs, owner, np.where(is_legal, of_totals, INF))
    return np.asarray(costs)


def _cover_cost(model: Model, rows: Array) -> float:
    graphs, cover = model.graphs, model.cover
    lines = graphs.lines[graphs.profile[:, None], np.arange(rows.shape[1]), rows]
    above = np.bincount(lines.ravel(), minlength=cover.corner.shape[1]) - cover.corner
    slope = np.where(above > 0, cover.slope[1:], cover.slope[:-1])
    return float((cover.corner_cost + above * slope).max(axis=0)[1:].sum())


def all_valued(model: Model, rosters: Sequence[Array]) -> list[Individual]:
    costs = np.ascontiguousarray(row_costs(model, np.stack(rosters, axis=1)).T)
    return [
        Individual(rows, its, float(its.sum()) + _cover_cost(model, rows))
        for rows, its in zip(rosters, costs, strict=True)
    ]


def valued(model: Model, rows: Array) -> Individual:
    return all_valued(model, [rows])[0]
