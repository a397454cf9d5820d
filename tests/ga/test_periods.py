"""The search over a period, against brute force and a plain checker."""

import itertools
import threading

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import instances
from tests.support.benchmark_checker import checker_of
from wardrota_ga import (
    Cells,
    Cover,
    NoLegalRowError,
    Nurse,
    PeriodProblem,
    PeriodSettings,
    ProblemError,
    Rule,
    Runs,
    Successions,
    Total,
    WholeWeekends,
    read_benchmark,
    score,
    solve_period,
)

DAYS, SHIFTS = 5, ["D", "N"]
CHOICES = [None, *SHIFTS]
QUICK = PeriodSettings(work=0.1, threads=1)

weights = st.none() | st.integers(1, 9)
choices, days = st.sampled_from(CHOICES), st.integers(0, DAYS - 1)
names = st.sampled_from("abcdefgh")
rules = st.one_of(
    st.builds(
        Runs,
        name=names,
        weight=weights,
        shifts=st.sets(choices, min_size=1, max_size=2),
        at_least=st.integers(0, 3),
        at_most=st.none() | st.integers(1, 4),
    ),
    st.builds(
        Successions, name=names, weight=weights, forbidden=st.dictionaries(choices, st.sets(choices, max_size=2))
    ),
    st.builds(WholeWeekends, name=names, weight=weights, saturday=st.integers(0, 6)),
    st.builds(
        Total,
        name=names,
        weight=weights,
        amounts=st.dictionaries(choices, st.integers(0, 3), min_size=1),
        once_on=st.sets(days, max_size=2),
        at_least=st.integers(0, 3),
        at_most=st.none() | st.integers(1, 6),
        cost=st.none() | st.just(lambda total: (total - 2) ** 2 - total % 2),
    ),
    st.builds(  # hours in odd minutes, which a table has to round
        Total,
        name=names,
        amounts=st.just({"D": 455, "N": 688}),
        at_least=st.integers(0, 1900),
        at_most=st.integers(1300, 2600),
    ),
    st.builds(
        Cells, name=names, costs=st.dictionaries(st.tuples(days, choices), st.none() | st.integers(-5, 9), max_size=4)
    ),
)
histories = st.lists(choices, max_size=3)


def nurses(name):
    return st.builds(Nurse, name=st.just(name), rules=st.lists(rules, max_size=5), before=histories, after=histories)


covers = st.builds(
    Cover,
    day=days,
    shifts=st.sets(st.sampled_from(SHIFTS), min_size=1),
    nurses=st.none() | st.just({"A"}),
    minimum=st.integers(0, 2),
    minimum_weight=st.integers(10, 50),
    ideal=st.integers(0, 2),
    ideal_weight=st.integers(0, 9),
    maximum=st.none() | st.integers(0, 1),
    maximum_weight=st.integers(0, 9),
)


def legal_rows(nurse, kept=None):
    """Each legal row's cost, by trying them all."""
    rules = [rule for rule in nurse.rules if kept is None or rule.name in kept]
    alone = Nurse(name="X", rules=rules, before=nurse.before, after=nurse.after)
    problem = PeriodProblem(days=DAYS, shifts=SHIFTS, nurses=[alone])
    scored = {row: score(problem, {"X": row}) for row in itertools.product(CHOICES, repeat=DAYS)}
    return {row: one.objective for row, one in scored.items() if not one.breaches}


def brute_force(problem, rows):
    def on_day(day, cells):
        lines = [Cover(**vars(line) | {"day": 0}) for line in problem.cover if line.day == day]
        one_day = PeriodProblem(days=1, shifts=SHIFTS, nurses=[Nurse(name="A"), Nurse(name="B")], cover=lines)
        return score(one_day, {"A": cells[:1], "B": cells[1:]}).objective

    cover = [{cells: on_day(day, cells) for cells in itertools.product(CHOICES, repeat=2)} for day in range(DAYS)]
    return min(
        cost + other_cost + sum(map(dict.get, cover, zip(row, other, strict=True)))
        for (row, cost), (other, other_cost) in itertools.product(*(hers.items() for hers in rows))
    )


@settings(max_examples=80)
@given(nurses("A"), nurses("B"), st.lists(covers, max_size=8))
def test_tiny_problems_get_their_optimum_and_a_true_bound_or_a_true_conflict(first, second, cover):
    problem = PeriodProblem(days=DAYS, shifts=SHIFTS, nurses=[first, second], cover=cover)
    rows = [legal_rows(nurse) for nurse in problem.nurses]
    if all(rows):
        result, optimum = solve_period(problem, QUICK), brute_force(problem, rows)
        assert result.lower_bound <= optimum == result.solutions[0].objective
        assert not result.solutions[0].breaches
    else:
        with pytest.raises(NoLegalRowError) as caught:
            solve_period(problem, QUICK)
        assert not legal_rows(first if caught.value.nurse == "A" else second, caught.value.rules)


def read(texts):
    return read_benchmark([(f"file{at}", text) for at, text in enumerate(texts)])


CURTOIS = [instances.curtois(4, 16, 5, seed=3, demand=1.03)]
INRC2 = instances.inrc2(3, 12)
WARD = read(INRC2).problem


@pytest.mark.parametrize("texts", [CURTOIS, INRC2], ids=["curtois", "inrc2"])
def test_options_are_legal_different_and_cost_what_the_plain_checker_says(texts):
    benchmark = read(texts)
    result = solve_period(benchmark.problem, PeriodSettings(work=1), options=3, apart=40)
    costs = [one.objective for one in result.solutions]
    assert [checker_of(texts).check(benchmark.write(one.roster)) for one in result.solutions] == [
        (c, []) for c in costs
    ]
    assert [sum(one.costs.values()) for one in result.solutions] == costs == sorted(costs)
    assert result.lower_bound <= costs[0] <= costs[2] <= 1.1 * result.lower_bound
    cells = [[cell for row in one.roster.values() for cell in row] for one in result.solutions]
    for one, other in itertools.combinations(cells, 2):
        assert sum(a != b for a, b in zip(one, other, strict=True)) >= 40


def test_a_seed_and_a_work_budget_fix_the_result_whatever_the_threads():
    problem = read(instances.inrc2(4, 8, seed=3)).problem
    results = [solve_period(problem, PeriodSettings(work=1.5, threads=count), seed=7, options=2) for count in (1, 2, 4)]
    assert results[0].stopped_by == "work"
    assert results[0].generations > 12
    assert results[0] == results[1] == results[2]
    assert solve_period(problem, PeriodSettings(work=1.5), seed=8, options=2).solutions != results[0].solutions


def test_it_starts_from_a_roster_and_keeps_the_fixed_cells():
    good = solve_period(WARD, PeriodSettings(work=1)).solutions[0]
    assert solve_period(WARD, PeriodSettings(work=0), start=good.roster).solutions[0].objective <= good.objective
    assert solve_period(WARD, PeriodSettings(work=0)).solutions[0].objective > good.objective

    start = {**good.roster, "N0": (None,) * 14 + ("Night Nurse", "Early Nurse") + (None,) * 5}
    fixed = [(name, day) for name in start for day in range(14)]
    repaired = solve_period(WARD, QUICK, start=start, fixed=fixed).solutions[0]
    assert all(repaired.roster[name][:14] == start[name][:14] for name in start)
    assert not [breach for breach in repaired.breaches if breach.nurse]
    with pytest.raises(NoLegalRowError, match=r"N0 .* conflict: forbidden successions; fixed cells"):
        solve_period(WARD, QUICK, start=start, fixed=[("N0", 14), ("N0", 15)])


def test_a_stopped_search_returns_its_best_so_far():
    stop, seen = threading.Event(), []

    def watch(standing):
        seen.append(standing)
        if standing.best is not None:
            stop.set()

    result = solve_period(
        read(instances.inrc2(4, 8, seed=3)).problem, PeriodSettings(seconds=1000), watch=watch, stop=stop
    )
    assert result.stopped_by == "time"
    assert result.solutions[0].objective <= seen[-1].best


def test_an_unmeetable_hard_minimum_is_a_breach_and_never_proven():
    problem = PeriodProblem(
        days=2, shifts=["D"], nurses=[Nurse(name="A")], cover=[Cover(day=1, shifts=["D"], minimum=3)]
    )
    result = solve_period(problem, QUICK)
    assert [(breach.day, breach.units) for breach in result.solutions[0].breaches] == [(1, 2)]
    assert not result.proven


def test_a_rule_of_the_users_own():
    class NoLoneDayOffAfterANight(Rule):
        def step(self, state, day, shift):
            return (state[-1] if state else "", shift), int(state == ("N", None) and shift is not None)

    nurse = Nurse(name="A", rules=[NoLoneDayOffAfterANight(name="rest", weight=3)], before=["N"])
    cover = [Cover(day=1, shifts=["D"], minimum=1), Cover(day=0, shifts=SHIFTS, maximum=0, maximum_weight=9)]
    best = solve_period(PeriodProblem(days=2, shifts=SHIFTS, nurses=[nurse], cover=cover), QUICK).solutions[0]
    assert (best.roster, best.costs) == ({"A": (None, "D")}, {"rest": 3})


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"days": 0}, "days: must be a whole number from 1"),
        ({"shifts": ["D", "D"]}, "shifts: 'D' is there twice"),
        ({"nurses": [Nurse(name="A", before=["X"])]}, "nurse A: before and after: 'X' is unknown"),
        ({"nurses": [Nurse(name="A", rules=[Cells(name="wishes", costs={(9, "D"): 1})])]}, "nurse A: wishes: day"),
        ({"cover": [Cover(day=0, shifts="DN")]}, r"cover\[0\].shifts: must be a list"),
        ({"cover": [Cover(day=0, shifts=["D"], ideal=1.5)]}, r"cover\[0\].ideal: must be a whole number"),
    ],
)
def test_a_wrong_problem_names_the_field(change, complaint):
    with pytest.raises(ProblemError, match=complaint):
        PeriodProblem(**{"days": 3, "shifts": SHIFTS, "nurses": [Nurse(name="A")]} | change)
