"""Rules between nurses, against trying every roster."""

import random
from itertools import product

import pytest

from wardrota_ga import Cells, Cover, Link, Nurse, PeriodProblem, PeriodSettings, ProblemError, score, solve_period

DAYS, CELLS = 3, (None, "D", "N")


def random_problem(rng):
    every = [(name, day, shift) for name in "ab" for day in range(DAYS) for shift in CELLS]
    nurses = [
        Nurse(name=name, rules=[Cells(name="wishes", costs={cell[1:]: rng.randrange(6) for cell in every})])
        for name in "ab"
    ]
    links = [Link(name="link", cells=rng.sample(every, 4), at_most=1, weight=rng.choice([None, 7])) for _ in range(3)]
    cover = [Cover(day=day, shifts=["D"], minimum=1, minimum_weight=9) for day in range(DAYS)]
    return PeriodProblem(days=DAYS, shifts=["D", "N"], nurses=nurses, cover=cover, links=links)


def test_links_across_nurses_and_days_are_kept_and_mostly_at_the_least_cost():
    rows, optimal = list(product(CELLS, repeat=DAYS)), 0
    for seed in range(10):
        problem = random_problem(random.Random(seed))
        scored = (score(problem, {"a": a, "b": b}) for a in rows for b in rows)
        least = min(one.objective for one in scored if not one.breaches)
        result = solve_period(problem, PeriodSettings(work=0.05), seed=seed)
        assert (result.solutions[0].breaches, result.lower_bound <= least) == ((), True)
        optimal += result.solutions[0].objective == least
    assert optimal >= 9


def test_a_link_names_what_is_wrong_with_it():
    with pytest.raises(ProblemError, match=r"links\[0\].cells: nurse: 'z' is unknown"):
        PeriodProblem(
            days=1, shifts=["D"], nurses=[Nurse(name="a")], links=[Link(name="", cells=[("z", 0, "D")], at_most=0)]
        )
