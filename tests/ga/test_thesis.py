import numpy as np
import pytest

from benchmarks import problems
from tests.support.checker import objective
from wardrota_ga import PRESETS, Problem, SettingsError, ThesisSettings, solve
from wardrota_ga._thesis.replacement import STRATEGIES, Contest

WARD = problems.ward("normal", 24, "thesis")
SMALL = ThesisSettings(population=120, generations=30, replacement="best", cover_weight=10)
CHANGES = [
    *({"crossover": kind} for kind in ("1-point", "2-point", "n-point")),
    *({"replacement": kind} for kind in ("total", "duel", "lives", "distance", "mix")),
    *({"segments": kind} for kind in ("crossover", "niches")),
    {"parents": 4},
    {"replacement": "total", "elitism": True},
    {"mutation_rate": 0.3},
    {"reproduction_rate": 0.3},
    {"intelligent_mutation": True},
    {"reinitialisation_rate": 0.05},
    {"swap_rate": 0.1},
    {"swap_rate": 0.1, "ring_swaps": False},
    {"swap_rate": 0.1, "swap_max_misses": 5},
    {"wish_phase": 1, "cover_phase": 5},
    {"shrink_rate": 0.05},
    {"shrink_rate": 0.05, "segments": "niches"},
    {"learning_weights": True},
]


def test_each_strategy_changes_the_search_repeatably_and_reports_the_true_objective():
    problem = Problem.from_dict(WARD)
    results = [solve(problem, SMALL.changed(**change), seed=3).solutions[0] for change in [{}, *CHANGES]]
    assert len({result.choice for result in results}) == len(results)
    assert all(objective(WARD, result.choice) == result.objective for result in results)
    assert results[-1] == solve(problem, SMALL.changed(**CHANGES[-1]), seed=3).solutions[0]


def test_the_final_preset_covers_a_ward():
    result = solve(Problem.from_dict(WARD), PRESETS["final"])
    assert result.solutions[0].objective < 100
    assert (result.stopped_by, result.lower_bound) == ("stagnation", None)


@pytest.mark.parametrize(("limits", "reason"), [({}, "generations"), ({"generations": None, "seconds": 0}, "time")])
def test_stopping(limits, reason):
    assert solve(Problem.from_dict(WARD), SMALL.changed(**limits)).stopped_by == reason


@pytest.mark.parametrize(
    ("strategy", "replaced"),
    [
        ("total", [1, 1, 1, 1]),
        ("best", [0, 1, 1, 1]),
        ("duel", [0, 1, 1, 1]),
        ("lives", [0, 0, 1, 0]),
        ("distance", [0, 1, 1, 0]),
    ],
)
def test_who_is_replaced(strategy, replaced):
    genes, defeats, draws = np.array([[0], [4], [5], [9]]), np.array([2, 0, 2, 2]), np.array([0.1, 0.1, 0.1, 0.9])
    contest = Contest(genes, genes, np.array([1.0, 5, 6, 7]), np.array([2.0, 4, 4, 9]), defeats, draws)
    assert STRATEGIES[strategy](contest, ThesisSettings(kept_share=0.25, duel_share=0.5)).replaced.tolist() == replaced


@pytest.mark.parametrize("change", [{"parents": 5}, {"crossover": "3-point"}, {"generations": None}, {"elitism": 1}])
def test_impossible_settings_are_refused(change):
    with pytest.raises(SettingsError, match=next(iter(change))):
        ThesisSettings(**change)
