"""Rosters as arrays, and what a model makes of them without any search."""

from collections.abc import Sequence

import numpy as np

from .._graphs.arrays import Array
from .._graphs.costing import cost_rows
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
    costs = np.empty(rows.shape[:2])
    cost_rows(model.graphs, np.ascontiguousarray(rows, np.int8), np.empty(rows.shape[2], np.int64), costs)
    return costs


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
