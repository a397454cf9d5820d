"""Compiled kernels against plain Python."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest
from numba import njit

import wardrota_ga._numerics as numerics
from benchmarks import problems
from tests.support.checker import objective
from wardrota_ga import Problem
from wardrota_ga._memetic import engine, sides
from wardrota_ga._patterns.model import build_model, move, new_roster, objective_of
from wardrota_ga._patterns.problem import arrays_of
from wardrota_ga._thesis import fitness, operators


def callable_from_python(kernel):
    return njit(error_model="numpy")(kernel.py_func)


def laid_out(problem):
    return arrays_of(Problem.from_dict(problem))


def built(problem):
    arrays = laid_out(problem)
    return arrays, build_model(arrays, np.arange(len(arrays.cost)))


def any_entries(rng, model):
    return [rng.randrange(first, end) for first, end in itertools.pairwise(model.first_entry.tolist())]


def test_moves_keep_the_objective_that_plain_python_computes():
    rng, problem = random.Random(1), problems.ward("short", 24, "kernel", teams=True)
    (arrays, model), make_move = built(problem), callable_from_python(move)
    roster = new_roster(model)
    roster.chosen[:] = any_entries(rng, model)
    objective_of(model, roster)
    for _ in range(200):
        nurse = rng.randrange(24)
        make_move(model, roster, nurse, any_entries(rng, model)[nurse])
        assert roster.objective[0] == objective(problem, arrays.pattern[roster.chosen].tolist())


def test_the_bound_is_the_lagrangian_of_allowed_prices():
    problem = problems.ward("short", 24, "kernel", teams=True)
    land = engine.survey(laid_out(problem))[0]
    priced = [
        (price * (1 if "at_least" in rule else -1), rule)
        for price, rule in zip(land.best_prices, problem["requirements"], strict=True)
    ]

    def earnings(nurse, pattern):
        return sum(
            price for price, rule in priced if nurse in rule["nurses"] for slot in rule["slots"] if pattern[slot] == "1"
        )

    bound = sum(price * rule.get("at_least", rule.get("at_most")) for price, rule in priced)
    for at, nurse in enumerate(problem["nurses"]):
        bound += min(
            cost - earnings(at, problem["patterns"][one])
            for one, cost in zip(nurse["patterns"], nurse["costs"], strict=True)
        )
    assert land.bound == pytest.approx(bound)
    for group in problem["groups"]:
        assert sum(max(0, priced[at][0] - priced[at][1]["weight"]) for at in group["requirements"]) <= 10000 + 1e-6


def test_days_and_nights_are_found_as_blocks():
    assert sides.label_sides(laid_out(problems.ward("tight", 24, "kernel")))[1] == [0b1111111, 0b1111111 << 7]


def test_arithmetic_agrees_with_the_libraries():
    exp, log, solve = map(callable_from_python, (numerics.exp, numerics.log, numerics.solve_symmetric))
    assert [exp(power) for power in (-8.0, -1.0, 0.0, 3.0)] == pytest.approx(
        [math.exp(power) for power in (-8, -1, 0, 3)], rel=1e-5
    )
    assert [log(value) for value in (1e-9, 0.7, 12345.0)] == pytest.approx(
        [math.log(value) for value in (1e-9, 0.7, 12345)]
    )
    root = np.random.default_rng(1).normal(size=(11, 11))
    matrix, vector = root @ root.T + np.eye(11), np.arange(11.0)
    expected = np.linalg.solve(matrix, vector)
    solve(matrix, vector)
    assert vector == pytest.approx(expected)


def test_the_thesis_fitness_sums_shortfalls_and_gives_each_grade_its_share():
    rng, problem = random.Random(2), problems.ward("tight", 24, "kernel")
    arrays, model = built(problem)
    genes, scores = np.array([any_entries(rng, model)]), fitness.new_scores(1)
    fitness.score(model, fitness.find_bands(arrays, model), genes, scores, 1, np.zeros((4, 42), np.int64))
    worked = [
        (nurse["grade"], problem["patterns"][at])
        for nurse, at in zip(problem["nurses"], arrays.pattern[genes[0]], strict=True)
    ]
    need = [[problem["requirements"][14 * level + slot]["at_least"] for slot in range(14)] for level in range(3)]

    def missing(demand, grades):
        return sum(
            max(0, demand[slot] - sum(grade in grades and pattern[slot] == "1" for grade, pattern in worked))
            for slot in range(14)
        )

    assert scores.cost[0, 7] == model.cost[genes[0]].sum() == scores.cost[0, 1] + scores.cost[0, 6]
    assert scores.miss[0, 7] == missing(need[0], {1}) + missing(need[1], {1, 2}) + missing(need[2], {1, 2, 3})
    assert scores.miss[0, 1] == missing(need[0], {1})
    assert scores.miss[0, 4] == missing(np.subtract(need[2], need[1]), {3})


def test_selection_is_in_proportion_to_rank():
    select, stream = callable_from_python(operators.select), numerics.stream(1)
    mates = operators.Mates(np.zeros((4, 1), np.int64), np.zeros(4), np.array([[3, 2, 1, 0]]), np.array([4]))
    drawn = Counter(select(mates, 0, stream) for _ in range(10_000))
    assert [drawn[at] / 10_000 for at in range(4)] == pytest.approx([0.4, 0.3, 0.2, 0.1], abs=0.02)


@pytest.mark.parametrize(("points", "parents"), [(1, 2), (2, 2), (3, 4), (5, 3)])
def test_crossover_changes_parent_at_each_point(points, parents):
    cross, child = callable_from_python(operators.cross), np.zeros(12, np.int64)
    cross(np.arange(4).repeat(12).reshape(4, 12), np.arange(parents), points, child, numerics.stream(points))
    assert [parent for parent, _ in itertools.groupby(child)] == [turn % parents for turn in range(points + 1)]
