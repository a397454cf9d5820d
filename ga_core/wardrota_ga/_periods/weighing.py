"""A model under other weights. Its graphs stay as they are, so this takes milliseconds."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._graphs.arrays import INF, Array
from .aims import Aims, Leaning
from .lines import cover_of
from .model import Model, cell_costs
from .problem import PeriodProblem
from .rules import Cells
from .survey import Survey, only
from .valuing import row_costs


def _times(costs: Array, factor: float | Array) -> Array:
    """What is illegal stays so, even at a factor of 0."""
    is_legal = np.isfinite(costs)
    return np.where(is_legal, np.where(is_legal, costs, 0) * factor, costs).astype(costs.dtype)


class Weigher:
    """Makes the model of each leaning."""

    def __init__(self, problem: PeriodProblem, model: Model, aims: Aims) -> None:
        self._model, self._aims, self._days = model, aims, problem.days
        self._places = {nurse.name: at for at, nurse in enumerate(problem.nurses)}
        self._cells: dict[str, Array] = {}
        for at, nurse in enumerate(problem.nurses):
            for rule in nurse.rules:
                if isinstance(rule, Cells) and (aim := aims.by_name.get(rule.name)):
                    layer = self._cells.setdefault(aim, np.zeros_like(model.graphs.cell_cost))
                    layer[at] += np.nan_to_num(cell_costs([rule], problem.days, model.choices), posinf=0)

    def _factors(self, leaning: Leaning, names: Iterable[str]) -> list[float]:
        return [leaning.factor(self._aims.by_name.get(name)) for name in names]

    def model_of(self, leaning: Leaning) -> Model:
        model, graphs = self._model, self._model.graphs
        cell_cost, allowed = graphs.cell_cost.copy(), model.allowed.copy()
        for aim, layer in sorted(self._cells.items()):
            cell_cost += np.float32(leaning.factor(aim) - 1) * layer
        for name, row in leaning.held.items():
            at, choices = self._places[name], np.array([model.choices.index(shift) for shift in row])
            allowed[at] = only(choices)
            cell_cost[at][np.arange(len(model.choices)) != choices[:, None]] = INF

        counters, of_counters = graphs.counters.copy(), np.array(self._factors(leaning, model.counter_names))
        for slope in ("least_slope", "most_slope"):
            counters[slope] = _times(counters[slope], of_counters)
        sums = np.diff([*counters["first_cost"], len(graphs.total_cost)])
        of_machines = leaning.factor(self._aims.of_machines)
        graphs = graphs._replace(
            cell_cost=cell_cost,
            step_cost=graphs.step_cost * np.float32(of_machines),
            end_cost=_times(graphs.end_cost, of_machines),
            counters=counters,
            total_cost=_times(graphs.total_cost, np.repeat(of_counters, sums)),
        )
        cover = cover_of(model.lines, self._days, self._factors(leaning, (line.name for line in model.lines)))
        steepest = max(model.fine_cost, float(np.abs(cover.slope).max()))
        return replace(model, graphs=graphs, cover=cover, allowed=allowed, steepest=steepest)


def borrowed(survey: Survey, model: Model) -> Survey:
    """The relaxation of a similar leaning, as a start for this model's."""
    return replace(survey, blends=replace(survey.blends, cost=row_costs(model, survey.blends.rows)))
