"""CP-SAT on the two public benchmarks, with the usual models. Reads an instance's files, and prints a roster as JSON.

python -m benchmarks.period_peer SECONDS FILE…
"""

import itertools
import json
import sys
from collections import defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

from tests.support.benchmark_checker import Curtois, checker_of

WORKERS = 8  # fewer would leave out its large neighbourhood searches; they share all cores


def _excess(model, amount, most):
    excess = model.new_int_var(0, most, "")
    model.add(excess >= amount)
    return excess


def _worked_weekends(model, works):
    weekends = [works[saturday : saturday + 2] for saturday in range(5, len(works), 7)]
    worked = [model.new_bool_var("") for _ in weekends]
    for flag, days in zip(worked, weekends, strict=True):
        model.add_max_equality(flag, days)
    return sum(worked)


def _short_runs(flags, least):
    """For each run that would be too short, the clause that forbids it, and the days that it lacks."""
    for length in range(1, least):
        for first in range(1, len(flags) - length):
            yield (
                [flags[first - 1], *(~flag for flag in flags[first : first + length]), flags[first + length]],
                least - length,
            )


def _row(model, days, choices):
    """Each day's flags by choice, and whether she works."""
    cells = [{choice: model.new_bool_var("") for choice in choices(day)} for day in range(days)]
    works = [model.new_bool_var("") for _ in cells]
    for cell, flag in zip(cells, works, strict=True):
        model.add_exactly_one([*cell.values(), ~flag])
    return cells, works


def _curtois(model, instance):
    rows, followers = {}, defaultdict(set)
    for code, after in instance.forbidden:
        followers[code].add(after)
    for name, (most_minutes, least_minutes, longest, shortest, least_off, weekends) in instance.limits.items():
        codes = [code for code in instance.minutes if instance.most_of[name].get(code, 1)]
        cells, works = _row(model, instance.days, lambda day: [] if (name, day) in instance.days_off else codes)  # noqa: B023
        rows[name] = cells
        for today, tomorrow in itertools.pairwise(cells):
            for barred in dict.fromkeys(frozenset(followers[code]) for code in today if followers[code]):
                before = [flag for code, flag in today.items() if followers[code] >= barred]
                model.add_at_most_one(before + [flag for code, flag in tomorrow.items() if code in barred])
        for code, most in instance.most_of[name].items():
            model.add(sum(cell.get(code, 0) for cell in cells) <= most)
        minutes = sum(instance.minutes[code] * flag for cell in cells for code, flag in cell.items())
        model.add_linear_constraint(minutes, least_minutes, most_minutes)
        for first in range(instance.days - longest):
            model.add_bool_or([~flag for flag in works[first : first + longest + 1]])
        for clause, _ in (*_short_runs(works, shortest), *_short_runs([~flag for flag in works], least_off)):
            model.add_bool_or(clause)
        model.add(_worked_weekends(model, works) <= weekends)
    costs = []
    for name, day, code, weight, is_wanted in instance.requests:
        flag = rows[name][day].get(code, 0)
        costs.append(weight * (1 - flag if is_wanted else flag))
    for day, code, needed, under, over in instance.cover:
        lacking, spare = model.new_int_var(0, needed, ""), model.new_int_var(0, len(rows), "")
        model.add(sum(cells[day].get(code, 0) for cells in rows.values()) + lacking - spare == needed)
        costs += [under * lacking, over * spare]
    return rows, costs


def _run_costs(model, flags, so_far, least, most):
    """The days of the history come first, after one that is not part of the run."""
    known = [model.new_bool_var("") for _ in range(so_far + 1)]
    for at, flag in enumerate(known):
        model.add(flag == (at > 0))
    flags = known + flags
    ends = range(max(most, len(known)), len(flags))
    too_long = (([~flag for flag in flags[end - most : end + 1]], 1) for end in ends)
    for clause, days in (*too_long, *_short_runs(flags, least)):
        is_broken = model.new_bool_var("")
        model.add_bool_or([*clause, is_broken])
        yield days * is_broken


def _inrc2(model, instance):
    rows, costs = {}, []
    for name, skills in instance.skills.items():
        least_shifts, most_shifts, *_, most_weekends, wants_whole = instance.contract[name]
        shifts_before, weekends_before, last, *_ = instance.history[name]
        pairs = list(itertools.product(instance.runs, skills))
        cells, works = _row(model, instance.days, lambda _: pairs)  # noqa: B023
        rows[name], on = cells, {shift: [model.new_bool_var("") for _ in cells] for shift in instance.runs}
        for (shift, flags), day in itertools.product(on.items(), range(instance.days)):
            model.add(flags[day] == sum(cells[day][shift, skill] for skill in skills))
            costs.append(10 * flags[day] * ((name, day, shift) in instance.requests))
        for shift, flags in on.items():
            barred = [on[after] for after in on if (shift, after) in instance.forbidden]
            model.add(sum(one[0] for one in barred) * (shift == last) == 0)
            for day in range(instance.days - 1):
                model.add_at_most_one([flags[day], *(one[day + 1] for one in barred)])
        for counted, so_far, least, most, weight in instance.limited_runs(name):
            flags = [~flag for flag in works] if None in counted else works if len(counted) > 1 else on[min(counted)]
            costs += [weight * days for days in _run_costs(model, flags, so_far, least, most)]
        total, weekends = shifts_before + sum(works), weekends_before + _worked_weekends(model, works)
        costs += [20 * _excess(model, beyond, 1000) for beyond in (least_shifts - total, total - most_shifts)]
        costs.append(30 * _excess(model, weekends - most_weekends, 1000))
        for saturday in range(5, instance.days * wants_whole, 7):
            difference = works[saturday] - works[saturday + 1]
            costs += [30 * _excess(model, one, 1) for one in (difference, -difference)]
    for (day, *pair), (least, optimal) in instance.cover.items():
        present = sum(cells[day].get(tuple(pair), 0) for cells in rows.values())
        model.add(present >= least)
        costs.append(30 * _excess(model, optimal - present, optimal))
    return rows, costs


def solve(instance, seconds):
    """Returns a roster or None, and whether it is proven. The time does not include building the model."""
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    rows, costs = (_curtois if isinstance(instance, Curtois) else _inrc2)(model, instance)
    model.minimize(sum(costs))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, WORKERS
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    roster = {
        name: [next((choice for choice, flag in cell.items() if solver.value(flag)), None) for cell in cells]
        for name, cells in rows.items()
    }
    assert status == cp_model.FEASIBLE or instance.check(roster).cost == round(solver.objective_value)
    return roster, status == cp_model.OPTIMAL


if __name__ == "__main__":
    found, proven = solve(checker_of([Path(name).read_text() for name in sys.argv[2:]]), float(sys.argv[1]))
    print(json.dumps({"solutions": [{"roster": found}] if found else [], "proven": proven}))
