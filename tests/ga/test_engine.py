import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import exact, problems
from tests.support.checker import objective
from wardrota_ga import Problem, ProblemError, Settings, SettingsError, solve


@st.composite
def small_problems(draw):
    slots, size = draw(st.sampled_from([2, 4, 6, 64])), draw(st.integers(1, 5))
    half = st.text("01", min_size=slots // 2, max_size=slots // 2)
    one_side = st.builds(lambda bits, first: (str.ljust if first else str.rjust)(bits, slots, "0"), half, st.booleans())
    patterns = draw(
        st.lists(draw(st.sampled_from([one_side, st.builds(str.__add__, half, half)])), min_size=1, max_size=8)
    )

    def subset(count, least=0):
        return draw(st.lists(st.integers(0, count - 1), unique=True, min_size=least, max_size=4))

    nurses = [{"patterns": subset(len(patterns), 1)} for _ in range(size)]
    for nurse in nurses:
        nurse["costs"] = [draw(st.sampled_from([-3, 0, 0, 1, 2, 7, 100, 1500])) for _ in nurse["patterns"]]
    weights, requirements = st.sampled_from([0, 1, 5, 2000, 10000]), []
    for _ in range(draw(st.integers(0, 4))):
        bounds = draw(
            st.sampled_from(
                [{"at_least": 1}, {"at_least": 3}, {"at_most": 0}, {"at_most": 1}, {"at_least": 1, "at_most": 2}]
            )
        )
        rule = {"nurses": subset(size), "weight": draw(weights)} | bounds
        spread = (
            [[slot] for slot in range(slots)]
            if slots < 64 and draw(st.booleans())
            else [[*{*subset(slots), slots - 1}]]
        )
        requirements += [rule | {"slots": counted} for counted in spread]
    groups = [
        {"requirements": subset(len(requirements)), "weight": draw(weights)}
        for _ in range(draw(st.integers(0, 4)))
        if requirements
    ]
    return {"patterns": patterns, "nurses": nurses, "requirements": requirements, "groups": groups}


@settings(max_examples=400)
@given(small_problems())
def test_the_engine_finds_the_optimum_of_brute_force_and_never_bounds_above_it(problem):
    optimum = min(
        objective(problem, choice) for choice in itertools.product(*(nurse["patterns"] for nurse in problem["nurses"]))
    )
    result = solve(Problem.from_dict(problem), options=2)
    assert result.lower_bound <= optimum == result.solutions[0].objective
    assert all(objective(problem, one.choice) == one.objective for one in result.solutions)


@pytest.mark.parametrize("kind", problems.KINDS)
def test_a_ward_reaches_the_optimum_that_highs_proves(kind):
    problem = problems.ward(kind, 24, "test")
    result = solve(Problem.from_dict(problem))
    assert result.lower_bound <= result.solutions[0].objective == exact.highs(problem).objective
    assert result.proven == (result.stopped_by == "proven")


def test_a_tight_bound_stops_the_search():
    result = solve(Problem.from_dict(problems.three_shifts("test")))
    assert (result.proven, result.stopped_by) == (True, "proven")


def test_options_differ_for_a_quarter_of_the_working_nurses():
    problem = problems.ward("tight", 24, "test", teams=True)
    solutions = solve(Problem.from_dict(problem), options=3).solutions
    working = sum("1" in problem["patterns"][chosen] for chosen in solutions[0].choice)
    assert len(solutions) == 3
    for one, other in itertools.combinations(solutions, 2):
        assert 4 * sum(map(int.__ne__, one.choice, other.choice)) >= working
        assert one.objective <= other.objective < one.objective + 100


def test_a_seed_fixes_the_result_whatever_the_threads():
    problem = Problem.from_dict(problems.ward("loose", 60, "test"))
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda seed: solve(problem, seed=seed, options=3), [7, 7, 7, 7, 8]))
    assert results[0] == results[1] == results[2] == results[3] != results[4]


def test_five_hundred_nurses_come_close_to_the_bound():
    result = solve(Problem.from_dict(problems.ward("normal", 500, "test")))
    assert result.solutions[0].objective <= result.lower_bound + 5


def test_a_time_limit_is_reported_when_it_strikes():
    assert (
        solve(Problem.from_dict(problems.ward("short", 60, "test", teams=True)), Settings(seconds=0)).stopped_by
        == "time"
    )


GOOD = {"patterns": ["10", "01"], "nurses": [{"patterns": [0, 1], "costs": [0, 1]}]}
RULE = {"nurses": [0], "slots": [0], "at_least": 1, "weight": 1}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"patterns": ["10", "011"]}, r"patterns\[1\]: has 3 slots"),
        ({"patterns": ["1x", "01"]}, r"patterns\[0\]: must be"),
        ({"patterns": ["1" * 65]}, "1 to 64"),
        ({"nurses": [{"patterns": [], "costs": []}]}, "at least one pattern"),
        ({"nurses": [{"patterns": [0, 2], "costs": [0, 0]}]}, r"nurses\[0\].patterns\[1\]: 2 is out of range"),
        ({"nurses": [{"patterns": [0, 1], "costs": [0]}]}, "2 patterns but 1 costs"),
        ({"nurses": [{"patterns": [0], "costs": [0.5]}]}, "whole number"),
        ({"requirements": [RULE | {"slots": [-1]}]}, r"slots\[0\]: -1 is out of range"),
        ({"requirements": [RULE | {"weight": 2**63}]}, "overflow"),
        ({"requirements": [RULE | {"weight": 2**49, "at_least": 9}]}, "overflow"),
        ({"requirements": [RULE | {"at_least": None}]}, "needs at_least or at_most"),
        ({"requirements": [RULE], "groups": [{"requirements": [1], "weight": 1}]}, r"groups\[0\].requirements\[0\]"),
        ({"requirement": []}, "unknown field 'requirement'"),
    ],
)
def test_a_malformed_problem_is_refused_with_its_field(change, message):
    with pytest.raises(ProblemError, match=message):
        Problem.from_dict(GOOD | change)


@pytest.mark.parametrize("change", [{"effort": 0}, {"population": 2.5}, {"effort": "much"}, {"colour": 1}])
def test_an_impossible_setting_is_named(change):
    with pytest.raises(SettingsError, match=next(iter(change))):
        Settings().changed(**change)


def test_a_known_bound_ends_the_search_sooner_with_the_same_roster():
    problem = Problem.from_dict(problems.ward("tight", 24, "r"))
    plain = solve(problem, seed=1)
    bounded = solve(problem, seed=1, known_bound=plain.solutions[0].objective)
    assert bounded.solutions == plain.solutions
    assert bounded.generations < plain.generations
