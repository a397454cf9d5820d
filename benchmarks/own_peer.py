"""CP-SAT on one period of a ward with its own shifts, from the separate checker's reading of its events."""

import itertools
import math
import time
from typing import NamedTuple

from ortools.sat.python import cp_model

from tests.support.own_checker import DAY, HOUR

BANK_WEIGHT, CHANGE_COST, NOTICE_HOURS = 10_000, 1_500, 12


class Answer(NamedTuple):
    bank: int | None
    """Beyond those that were agreed."""
    changes: int | None
    is_proven: bool
    seconds: float
    """Without the building of the model."""


def _rest(model, ward, rules, days, on, spans):
    for at, ahead in itertools.product(range(len(days)), range(1, 5)):
        for code, later in itertools.product(ward.shifts, repeat=2) if at + ahead < len(days) else ():
            rest = (spans[at + ahead][later][0] - spans[at][code][1]) / HOUR
            ends_nights = ward.is_night(code) and not (ahead == 1 and ward.is_night(later))
            least = max(rules.get("min_rest_hours", 0), rules.get("rest_after_nights_hours", 0) * ends_nights)
            if rest < least or (ahead == 1 and [code, later] in rules.get("forbidden", [])):
                between = [flag for cell in on[at + 1 : at + ahead] for flag in cell.values()]
                model.add_bool_or([~on[at][code], ~on[at + ahead][later], *between])


def _weekly_rest(model, ward, hours, days, on, spans):
    shifts = [(*spans[at][code], on[at][code]) for at in range(len(days)) for code in ward.shifts]
    for _, week in itertools.groupby(days, ward.week_of):
        choices = []
        for day in week:
            start, end = ward.at(day), ward.at(day + DAY)
            for first in {
                start,
                start - hours * HOUR,
                *(one[1] for one in shifts if start - hours * HOUR < one[1] < start),
            }:
                last = max(end, first + hours * HOUR)
                choices.append(is_free := model.new_bool_var(""))
                model.add_bool_and(
                    [~flag for begins, ends, flag in shifts if begins < last and ends > first]
                ).only_enforce_if(is_free)
        model.add_bool_or(choices)


def _counts(model, ward, rules, days, on):
    works = [sum(cell.values()) for cell in on]
    runs = [(works, rules["max_consecutive_days"])]
    runs += [([cell[code] for cell in on], most) for code, most in rules.get("max_consecutive", {}).items()]
    weekends = []
    for saturday in (at for at, day in enumerate(days) if day.weekday() == 5):
        weekends.append(worked := model.new_bool_var(""))
        model.add_max_equality(worked, works[saturday : saturday + 2])
    for flags, most in [*runs, (weekends, rules.get("max_consecutive_weekends", 99))]:
        for first in range(len(flags) - most):
            model.add(sum(flags[first : first + most + 1]) <= most)
    model.add(sum(weekends) <= rules.get("max_weekends", 99))
    for code, most in rules.get("max_shifts", {}).items():
        model.add(sum(cell[code] for cell in on) <= most)


def _row(model, ward, nurse, days, spans):
    rules = ward.rules(nurse)
    on = [{code: model.new_bool_var("") for code in ward.shifts} for _ in days]
    for day, cell in zip(days, on, strict=True):
        model.add_at_most_one(cell.values())
        model.add_bool_and([~flag for code, flag in cell.items() if ward.is_lost(nurse, day, code)])
    _rest(model, ward, rules, days, on, spans)
    if rules.get("weekly_rest_hours"):
        _weekly_rest(model, ward, rules["weekly_rest_hours"], days, on, spans)
    _counts(model, ward, rules, days, on)
    minutes = [
        sum(round(60 * ward.hours(day, code)) * flag for code, flag in cell.items())
        for day, cell in zip(days, on, strict=True)
    ]
    for first in range(0, len(days), 7):
        model.add(sum(minutes[first : first + 7]) <= 60 * rules.get("max_week_hours", 168))
    due, leeway = -60 * ward.balance(nurse, dict.fromkeys(days), days[-1]), 60 * rules["hours_tolerance"]
    model.add_linear_constraint(sum(minutes), math.ceil(due - leeway - 1e-6), math.floor(due + leeway + 1e-6))
    return on


def _bank_on(model, ward, day, short, agreed):
    """The bank shifts that fill what is `short` on each line. One that does the job of an agreed one is not counted."""
    hires, most = sorted(ward.hires(day), key=sorted), max(line["min"] for line in ward.lines_on(day))
    paid = [(lines, model.new_int_var(0, 2 * most, "")) for lines in hires]
    free = []
    for needed_on in agreed:
        ways = [(lines, model.new_bool_var("")) for lines in hires if needed_on <= lines]
        model.add_at_most_one(flag for _, flag in ways)
        free += ways
    for number, lacking in short.items():
        model.add(sum(count for lines, count in paid + free if number in lines) >= lacking)
    return sum(count for _, count in paid)


def _agreed_on(ward, day, bank):
    mine = (one for one in bank if one["date"] == str(day))
    return [ward.lines_of(day, one["shift"], one["roles"]) for one in mine for _ in range(one["count"])]


def solve(ward, days, now, seconds, agreed=(), fixed=None):
    """A ward's first period, of whole weeks: the fewest bank shifts, and in a repair then the fewest changes.

    A repair leaves no line shorter than the absence did. With `fixed` rows, it only counts their bank and changes.
    """
    model, solver, changes, bank = cp_model.CpModel(), cp_model.CpSolver(), [], []
    spans = [{code: ward.span(day, code) for code in ward.shifts} for day in days]
    rows = {nurse: _row(model, ward, nurse, days, spans) for nurse in ward.nurses}
    usual_rows = {nurse: list(ward.standing_cells(nurse).values()) for nurse in rows}
    for nurse, on in rows.items():
        for at, usual in enumerate(usual_rows[nurse]):
            changes.append(1 - on[at][usual] if usual else sum(on[at].values()))
            for code, flag in on[at].items():
                if fixed:
                    model.add(flag == (code == fixed[nurse][at]))
                if spans[at][code][0] < now + NOTICE_HOURS * HOUR:
                    model.add(flag == (code == usual))
                model.add_hint(flag, code == usual)
    was_short = ward.short(days, usual_rows) if changes else None
    for at, day in enumerate(days):
        short = {}
        for number, line in enumerate(ward.lines_on(day)):
            if any(spans[at][code][1] > now for code in line["shifts"]):
                counted = (on for nurse, on in rows.items() if ward.counts_on(line, nurse))
                short[number] = line["min"] - sum(on[at][code] for on in counted for code in line["shifts"])
                if changes:
                    model.add(short[number] <= was_short[at, number])
        bank.append(_bank_on(model, ward, day, short, _agreed_on(ward, day, agreed)))
    model.minimize(BANK_WEIGHT * sum(bank) + CHANGE_COST * sum(changes))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2 if changes else 8
    started = time.perf_counter()
    status = solver.solve(model)
    is_found, taken = status in (cp_model.OPTIMAL, cp_model.FEASIBLE), time.perf_counter() - started
    figures = (solver.value(sum(one)) if is_found else None for one in (bank, changes))
    return Answer(*figures, status == cp_model.OPTIMAL, taken)
