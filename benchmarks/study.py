"""The thesis's comparisons (5.2 to 5.5) on weeks as hard as its own: `python -m benchmarks.study`.

Like the thesis, it averages over population sizes. It prints two tables, and draws docs/study.png.
"""

import itertools
import math
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from matplotlib import pyplot

from tests.support.checker import objective
from wardrota_ga import PRESETS, Problem, solve, warm_up

from . import exact, problems

COVER_WEIGHTS = {"restrictive": 25, "fluctuating": 10}
WEEKS, SIZES = 30, range(200, 2001, 200)
BASE = PRESETS["tuned"].changed(elitism=True, generations=None, stagnation=20)  # 5.1
FINAL = {"kept_share": 0.2, "swap_rate": 0.1}
MAIN = {
    "5.1 baseline": {},
    "5.4.2 segmented crossover": {"segments": "crossover"},
    "5.4.3 niches": {"segments": "niches"},
}
OTHERS = {  # on every third size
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
    "5.4.3 niches, migration of 20%": {"segments": "niches", "migration_rate": 0.2},
    "5.4.3 niches, 60 stale generations": {"segments": "niches", "stagnation": 60},
    "5.5 swaps": FINAL,
    "5.5 swaps and segments": FINAL | {"segments": "crossover"},
    "5.5 swaps and niches": FINAL | {"segments": "niches"},
}


class Run(NamedTuple):
    is_covered: bool
    excess: int
    """Fitness above the optimum."""
    seconds: float


def _as_the_thesis_weighs(problem, weight):
    return problem | {"requirements": [rule | {"weight": weight} for rule in problem["requirements"]]}


def _run(problem, optimum, settings, seed):
    started = time.process_time()
    found = solve(Problem.from_dict(problem), settings, seed=seed).solutions[0]
    seconds = time.process_time() - started
    fitness = objective(_as_the_thesis_weighs(problem, settings.cover_weight), found.choice)
    return Run(found.objective < 2000, fitness - optimum, seconds)


def hard_weeks(kind):
    """Weeks whose best roster is covered even at the thesis's small weight, but which the baseline seldom covers.

    That is judged by five runs whose seeds are not used again, so that chance does not count against the baseline.
    """
    weeks, base = [], BASE.changed(cover_weight=COVER_WEIGHTS[kind])
    seed = 0
    while len(weeks) < WEEKS:
        problem, seed = problems.thesis_week(kind, seed), seed + 1
        optimum = solve(Problem.from_dict(problem)).solutions[0].objective
        trials = (_run(problem, optimum, base.changed(population=size), size + 1) for size in SIZES[::-2])
        if optimum >= 2000 or len(list(itertools.islice((run for run in trials if run.is_covered), 2))) == 2:
            continue
        if exact.highs(_as_the_thesis_weighs(problem, base.cover_weight)).objective == optimum:
            weeks.append((problem, optimum))
    print(f"{kind}: {WEEKS} hard weeks among {seed}", flush=True)
    return weeks


def measure(weeks, settings, sizes):
    """For each size, a run on each week."""
    return {size: [_run(*week, settings.changed(population=size), size) for week in weeks] for size in sizes}


def _by_week(runs, field, sizes):
    return [statistics.mean(getattr(run, field) for run in week) for week in zip(*map(runs.get, sizes), strict=True)]


def _change(runs, baseline, field, scale=1):
    """With its 95% interval. Runs on one week are alike, so the weeks are the sample."""
    pairs = zip(_by_week(runs, field, runs), _by_week(baseline, field, runs), strict=True)
    changes = [scale * (ours - theirs) for ours, theirs in pairs]
    return f"{statistics.mean(changes):+.0f} ± {2.05 * statistics.stdev(changes) / math.sqrt(WEEKS):.0f}"


def report(results):
    def mean(kind, variant, field, sizes=SIZES):
        return statistics.mean(_by_week(results[kind, variant], field, sizes))

    baseline = next(iter(MAIN))
    for kind, variant in itertools.product(COVER_WEIGHTS, MAIN):
        covered, excess, seconds = (mean(kind, variant, field) for field in Run._fields)
        print(f"| {kind} | {variant} | {covered:.0%} | +{excess:.1f} | {seconds:.2f} s |")
    for variant in list(MAIN | OTHERS)[1:]:
        cells, times = [], []
        for kind in COVER_WEIGHTS:
            runs, base = results[kind, variant], results[kind, baseline]
            cells += [_change(runs, base, "is_covered", 100), _change(runs, base, "excess")]
            times.append(mean(kind, variant, "seconds", runs) / mean(kind, baseline, "seconds", runs))
        print(f"| {variant} | {' | '.join(cells)} | {statistics.mean(times):.1f}× |")


def draw(results):
    figure, panels = pyplot.subplots(1, len(COVER_WEIGHTS), figsize=(10, 3.5), sharey=True, layout="constrained")
    for panel, kind in zip(panels, COVER_WEIGHTS, strict=True):
        for variant, marker in zip(MAIN, "os^", strict=True):
            covered = [100 * statistics.mean(run.is_covered for run in results[kind, variant][size]) for size in SIZES]
            panel.plot(SIZES, covered, marker=marker, label=variant)
        panel.set(title=f"{kind} weeks", xlabel="population", ylim=(0, 100))
    panels[0].set(ylabel="covered rosters, %")
    panels[0].legend()
    figure.savefig(Path(__file__).parents[1] / "docs/study.png", dpi=80)


def main():
    warm_up()
    warm_up(BASE)
    runs, context = {}, multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(mp_context=context, initializer=warm_up, initargs=(BASE,)) as pool:
        for kind, weeks in zip(COVER_WEIGHTS, pool.map(hard_weeks, COVER_WEIGHTS), strict=True):
            for variant, changes in (MAIN | OTHERS).items():
                settings = BASE.changed(cover_weight=COVER_WEIGHTS[kind], **changes)
                runs[kind, variant] = pool.submit(measure, weeks, settings, SIZES if variant in MAIN else SIZES[2::3])
        results = {key: run.result() for key, run in runs.items()}
    report(results)
    draw(results)


if __name__ == "__main__":
    main()
