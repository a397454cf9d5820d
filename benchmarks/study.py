"""The thesis's comparisons (5.2 to 5.5) on its four kinds of week, 20 seeds each: `python -m benchmarks.study`.

Its own weeks are not printed in it, so these are made up, with its 21 nurses. It prints a table,
and draws docs/study.png.
"""

import itertools
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from matplotlib import pyplot
from rich.progress import track

from tests.support.checker import objective
from wardrota_ga import PRESETS, Problem, solve, warm_up

from . import exact, problems

SEEDS = 20
WEEKS = {"restrictive": ("tight", 25), "fluctuating": ("swing", 10), "average": ("normal", 5), "loose": ("loose", 5)}
BASE = PRESETS["tuned"].changed(population=1300, elitism=True, generations=None, stagnation=20)  # 5.1
FINAL = {"kept_share": 0.2, "swap_rate": 0.1}
VARIANTS = {
    "5.1 baseline: keep best 10%": {},
    **{f"5.2.1 keep best {share:.0%}": {"kept_share": share} for share in (0.05, 0.2)},
    **{f"5.2.1 duel {share:.0%}": {"replacement": "duel", "duel_share": share} for share in (0, 0.5, 0.75, 1)},
    **{f"5.2.1 {name}": {"replacement": name} for name in ("lives", "distance", "mix")},
    "5.2.2 intelligent mutation": {"intelligent_mutation": True},
    "5.2.3 re-initialisation": {"reinitialisation_rate": 0.01},
    **{
        f"5.2.4 swaps, misses up to {most or 'any'}": {"swap_rate": 0.1, "swap_max_misses": most}
        for most in (1, 5, None)
    },
    **{
        f"5.2.5 oscillation {cover}:{wish}": {
            "cover_phase": cover,
            "wish_phase": wish,
            "generations": 150,
            "stagnation": None,
        }
        for cover, wish in ((1, 0), (1, 1), (5, 1), (5, 5))
    },
    "5.3 shrinking population": {"shrink_rate": 0.01},
    "5.4.1 learning weights": {"learning_weights": True},
    "5.4.2 segmented crossover": {"segments": "crossover"},
    "5.4.3 niches": {"segments": "niches"},
    "5.5 swaps": FINAL,
    "5.5 swaps and segments": FINAL | {"segments": "crossover"},
    "5.5 swaps and niches": FINAL | {"segments": "niches"},
}


def weeks_of(kind, weight):
    """Weeks in which the thesis's small cover weight is enough to make a covered roster best."""
    seed = 0
    while True:
        problem, seed = problems.ward(kind, 21, f"study {seed}"), seed + 1
        optimum = solve(Problem.from_dict(problem)).solutions[0].objective
        if optimum < 1000 and _thesis_optimum(problem, weight) == optimum:
            yield problem, optimum


def _thesis_optimum(problem, weight):
    return exact.highs(_as_the_thesis_weighs(problem, weight)).objective


def _as_the_thesis_weighs(problem, weight):
    return problem | {"groups": [], "requirements": [rule | {"weight": weight} for rule in problem["requirements"]]}


def measure(weeks, settings):
    """The share of covered rosters, the mean fitness above the optimum, and the mean processor time."""
    started = time.process_time()
    found = [
        solve(Problem.from_dict(problem), settings, seed=seed).solutions[0] for seed, (problem, _) in enumerate(weeks)
    ]
    seconds = (time.process_time() - started) / len(weeks)
    excess = [
        objective(_as_the_thesis_weighs(problem, settings.cover_weight), one.choice) - optimum
        for one, (problem, optimum) in zip(found, weeks, strict=True)
    ]
    return statistics.mean(one.objective < 2000 for one in found), statistics.mean(excess), seconds


def draw(results):
    figure, panels = pyplot.subplots(2, len(WEEKS), figsize=(12, 11), sharey=True, layout="constrained")
    for column, week in enumerate(WEEKS):
        covered, excess, _ = zip(*(results[week, variant] for variant in VARIANTS), strict=True)
        panels[0, column].barh(list(VARIANTS), [100 * share for share in covered], color="#0b5c8a")
        panels[0, column].set(title=f"{week} week", xlabel="covered rosters, %", xlim=(0, 100))
        panels[1, column].barh(list(VARIANTS), excess, color="#b45309")
        panels[1, column].set(xlabel="fitness above the optimum", xscale="symlog", xlim=(0, 400))
    panels[0, 0].invert_yaxis()
    figure.savefig(Path(__file__).parents[1] / "docs/study.png", dpi=80)


def main():
    warm_up(BASE)
    runs = {}
    with ProcessPoolExecutor(
        mp_context=multiprocessing.get_context("spawn"), initializer=warm_up, initargs=(BASE,)
    ) as pool:
        for week, (kind, weight) in WEEKS.items():
            weeks = list(itertools.islice(weeks_of(kind, weight), SEEDS))
            for variant, changes in VARIANTS.items():
                runs[week, variant] = pool.submit(measure, weeks, BASE.changed(cover_weight=weight, **changes))
        results = {key: run.result() for key, run in track(runs.items(), "Evolving", transient=True)}
    print(f"| Variant | {' | '.join(WEEKS)} | seconds |\n|---|{'---|' * (len(WEEKS) + 1)}")
    for variant in VARIANTS:
        cells = [f"{results[week, variant][0]:.0%}, +{results[week, variant][1]:.1f}" for week in WEEKS]
        print(
            f"| {variant} | {' | '.join(cells)} | {statistics.mean(results[week, variant][2] for week in WEEKS):.2f} |"
        )
    draw(results)


if __name__ == "__main__":
    main()
