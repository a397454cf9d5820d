"""HiGHS and CP-SAT on a problem file, one thread each. Building the model is not timed.

The two libraries cannot share a process, so each is imported where it is used.
"""

import math
import time
from typing import NamedTuple

import numpy as np


class Exact(NamedTuple):
    objective: int | None
    seconds: float
    proven: bool
    choice: list[int] | None


def _linear_form(problem):
    """Column costs, each nurse's columns, and rows as (columns, coefficients, lower bound)."""
    costs, columns = [], []
    for nurse in problem["nurses"]:
        columns.append(np.arange(len(costs), len(costs) + len(nurse["costs"])))
        costs += nurse["costs"]
    worked = np.array([[slot == "1" for slot in pattern] for pattern in problem["patterns"]], dtype=int)
    rows, first_miss = [], len(costs)
    for requirement in problem.get("requirements", []):
        counted = worked[:, requirement["slots"]].sum(axis=1)
        indexes, counts = [], []
        for nurse in requirement["nurses"]:
            hers = counted[problem["nurses"][nurse]["patterns"]]
            indexes += columns[nurse][hers > 0].tolist()
            counts += hers[hers > 0].tolist()
        for key, sign in (("at_least", 1), ("at_most", -1)):
            if key in requirement:
                rows.append(([*indexes, len(costs)], [*(sign * n for n in counts), 1], sign * requirement[key]))
        costs.append(requirement["weight"])
    for group in problem.get("groups", []):
        rows += [([len(costs), first_miss + member], [1, -1], 0) for member in group["requirements"]]
        costs.append(group["weight"])
    return costs, columns, rows


def _choice(problem, columns, values):
    pairs = zip(problem["nurses"], columns, strict=True)
    return [nurse["patterns"][int(np.argmax(values[hers]))] for nurse, hers in pairs]


def highs(problem, limit=120.0):
    import highspy

    costs, columns, rows = _linear_form(problem)
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": limit}.items():
        solver.setOptionValue(option, value)
    every, choices = np.arange(len(costs), dtype=np.int32), sum(map(len, columns))
    solver.addVars(len(costs), np.zeros(len(costs)), np.where(every < choices, 1.0, math.inf))
    solver.changeColsCost(len(costs), every, np.array(costs, dtype=float))
    solver.changeColsIntegrality(len(costs), every, np.ones(len(costs), dtype=np.uint8))
    for hers in columns:
        solver.addRow(1, 1, len(hers), hers.astype(np.int32), np.ones(len(hers)))
    for indexes, coefficients, lower in rows:
        solver.addRow(lower, math.inf, len(indexes), np.array(indexes, np.int32), np.array(coefficients, float))
    started = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - started
    if not solver.getSolution().value_valid:
        return Exact(None, seconds, False, None)
    proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    choice = _choice(problem, columns, np.array(solver.getSolution().col_value))
    return Exact(round(solver.getInfo().objective_function_value), seconds, proven, choice)


def cp_sat(problem, limit=120.0):
    from ortools.sat.python import cp_model

    costs, columns, rows = _linear_form(problem)
    model, choices = cp_model.CpModel(), sum(map(len, columns))
    variables = [model.new_bool_var("") if at < choices else model.new_int_var(0, 1000, "") for at in range(len(costs))]
    for hers in columns:
        model.add_exactly_one(variables[at] for at in hers)
    for indexes, coefficients, lower in rows:
        model.add(cp_model.LinearExpr.weighted_sum([variables[at] for at in indexes], coefficients) >= lower)
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, costs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2  # with one worker, the default leaves the choices out of its LP
    solver.parameters.max_time_in_seconds = limit
    started = time.perf_counter()
    status = solver.solve(model)
    seconds = time.perf_counter() - started
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Exact(None, seconds, False, None)
    choice = _choice(problem, columns, np.array([solver.value(variable) for variable in variables]))
    return Exact(round(solver.objective_value), seconds, status == cp_model.OPTIMAL, choice)
