"""The GA over several aims, and what it rests on."""

import random
from dataclasses import replace
from itertools import product

import pytest

import wardrota_ga as ga
from wardrota_ga._periods.model import build_model
from wardrota_ga._periods.valuing import rows_of, valued
from wardrota_ga._periods.weighing import Weigher

DAYS, CELLS = 4, (None, "D", "N")
AIMS = {"cover": "cover", "wishes": "wishes", "shifts": "hours"}


def random_problem(rng, names="ab"):
    def nurse(name):
        rules = [
            ga.Cells(name="wishes", costs={(day, shift): rng.randrange(5) for day in range(DAYS) for shift in CELLS}),
            ga.Runs(name="runs", shifts=["D", "N"], at_most=2, weight=3),
            ga.Successions(name="rest", forbidden={"N": ["D"]}),
            ga.Total(name="shifts", amounts={"D": 2, "N": 3}, at_most=9, cost=lambda total: abs(total - 4)),
            ga.Total.of_weekends(["D", "N"], DAYS, name="weekends", at_most=0, weight=2, saturday=1),
        ]
        return ga.Nurse(name=name, rules=rules, before=[rng.choice(CELLS)], after=[rng.choice(CELLS)])

    cover = [ga.Cover(day=day, shifts=[code], minimum=1, minimum_weight=6) for day in range(DAYS) for code in "DN"]
    return ga.PeriodProblem(days=DAYS, shifts=["D", "N"], nurses=list(map(nurse, names)), cover=cover)


def figures_of(problem, roster):
    costs = ga.score(problem, roster).costs
    return costs.get("cover: under the minimum", 0), costs.get("wishes", 0)


@pytest.mark.parametrize("seed", range(3))
def test_a_reweighed_model_costs_a_roster_as_the_definitions_do(seed):
    rng = random.Random(seed)
    problem = random_problem(rng)
    leaning = ga.Leaning({"cover": 0.5, "wishes": 3, "hours": 0, "strain": 7})
    model = Weigher(problem, build_model(problem), ga.Aims(AIMS, "strain", print)).model_of(leaning)
    factors = {"cover: under the minimum": 0.5, "wishes": 3, "shifts": 0, "runs": 7, "weekends": 1}
    for _ in range(60):
        scored = ga.score(problem, roster := {name: rng.choices(CELLS, k=DAYS) for name in "ab"})
        due = float("inf") if scored.breaches else sum(factors[name] * cost for name, cost in scored.costs.items())
        assert valued(model, rows_of(problem, model, roster)).cost == due


def bred(problem, threads):
    start, settings = {name: [None] * DAYS for name in "ab"}, ga.PeriodSettings(work=1, threads=threads)
    aims = ga.Aims(AIMS, "strain", lambda roster: figures_of(problem, roster))
    leanings = [ga.Leaning({"cover": 1000}), ga.Leaning({"wishes": 1000})]
    with ga.trade_off_search(problem, aims, [start], settings, seed=1) as search:
        search.found(leanings)
        search.evolve(12, 12)
        return [search.ranked(leaning) for leaning in leanings], search.children


def test_it_finds_the_best_roster_in_each_aim_whatever_the_threads():
    problem = random_problem(random.Random(5))
    rows = list(product(CELLS, repeat=DAYS))
    legal = [
        [row for row in rows if not ga.score(replace(problem, nurses=[one]), {one.name: row}).breaches]
        for one in problem.nurses
    ]
    every = [figures_of(problem, {"a": a, "b": b}) for a, b in product(*legal)]
    ranked, children = bred(problem, 1)
    assert [ranked[at][0][1].figures[at] for at in range(2)] == [min(one[at] for one in every) for at in range(2)]
    assert (children >= 12, (ranked, children)) == (True, bred(problem, 3))


def test_kept_graphs_change_no_result():
    for seed in (1, 2, 1):
        problem = random_problem(random.Random(seed), "abcd")
        plain, keeping = (ga.PeriodSettings(work=0.02, keeps_graphs=keeps) for keeps in (False, True))
        assert ga.solve_period(problem, plain) == ga.solve_period(problem, keeping)
