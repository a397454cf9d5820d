"""The default engine against the thesis's presets, HiGHS and CP-SAT, one thread each: `python -m benchmarks.engine`."""

import argparse
import json
import multiprocessing
import statistics
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from rich.console import Console
from rich.progress import track

from tests.support.checker import objective
from wardrota_ga import PRESETS, Problem, solve, warm_up

from . import exact, problems

PEERS = {"HiGHS": exact.highs, "CP-SAT": exact.cp_sat}
THESIS = ("basic", "tuned", "final")


def _timed(problem, **arguments):
    started = time.perf_counter()
    result = solve(problem, **arguments)
    return result, time.perf_counter() - started


def _bank_shifts(problem, choice):
    """The sum of the groups' misses."""
    free = {"nurses": [nurse | {"costs": [0] * len(nurse["costs"])} for nurse in problem["nurses"]]}
    free["requirements"] = [rule | {"weight": 0 if problem.get("groups") else 1} for rule in problem["requirements"]]
    return objective(
        problem | free | {"groups": [group | {"weight": 1} for group in problem.get("groups", [])]}, choice
    )


def measure(problem, processes, limit, with_thesis):
    checked = Problem.from_dict(problem)
    (ours, seconds), (_, three) = _timed(checked), _timed(checked, options=3)
    best = ours.solutions[0]
    assert objective(problem, best.choice) == best.objective
    proofs = {name: processes[name].submit(peer, problem, limit).result() for name, peer in PEERS.items()}
    if not any(proof.proven for proof in proofs.values()):
        proofs["HiGHS"] = processes["HiGHS"].submit(exact.highs, problem, 30 * limit).result()
    optimum = min((proof for proof in proofs.values() if proof.choice), key=lambda proof: proof.objective)
    row = {
        "unproven by peers": not any(proof.proven for proof in proofs.values()),
        "fewest bank": _bank_shifts(problem, best.choice) <= _bank_shifts(problem, optimum.choice),
        "optimal": best.objective <= optimum.objective,
        "proven": ours.proven,
        "ms": seconds * 1e3,
        **{f"{name} ms": proof.seconds * 1e3 for name, proof in proofs.items()},
        "speed": min(proof.seconds for proof in proofs.values()) / seconds,
        "three options": three / seconds,
    }
    for name, peer in PEERS.items():
        early = processes[name].submit(peer, problem, seconds).result()
        row[f"{name} optimal in our time"] = early.objective == optimum.objective
    for preset in THESIS if with_thesis else ():
        result, taken = _timed(checked, settings=PRESETS[preset])
        row[f"{preset}: fewest bank"] = _bank_shifts(problem, result.solutions[0].choice) <= _bank_shifts(
            problem, optimum.choice
        )
        row[f"{preset}: optimal"] = result.solutions[0].objective <= optimum.objective
        row[f"{preset}: ms"] = taken * 1e3
    return row


def _summary(values):
    """A count, or a geometric mean."""
    if not values:
        return ""
    mean = None if isinstance(values[0], bool) else statistics.geometric_mean(values)
    return f"{sum(values)}/{len(values)}" if mean is None else f"{mean:.{0 if mean >= 20 else 1}f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="problem files; without it, problems are generated")
    parser.add_argument("--seed", default="benchmark", help="of the generator")
    parser.add_argument(
        "--limit",
        type=float,
        default=10,
        help="seconds that an exact solver gets; if neither proves, HiGHS gets 30 times that",
    )
    parser.add_argument("--no-thesis", action="store_true", help="its presets run on problems named *-1")
    asked = parser.parse_args()
    files = sorted(asked.folder.glob("*.json")) if asked.folder else []
    suite = [(path.stem, json.loads(path.read_text())) for path in files] or list(problems.suite(asked.seed))
    warm_up()
    warm_up(PRESETS["final"])
    families, spawn = defaultdict(list), multiprocessing.get_context("spawn")
    processes = {name: ProcessPoolExecutor(1, spawn) for name in PEERS}
    for name, problem in track(suite, "Solving", console=Console(stderr=True), auto_refresh=False):
        families["-".join(name.split("-")[:2])].append(
            measure(problem, processes, asked.limit, name.endswith("-1") and not asked.no_thesis)
        )
    print(f"| | {' | '.join(families)} |\n|---|{'---|' * len(families)}")
    for column in next(iter(families.values()))[0]:
        cells = (_summary([row[column] for row in rows if column in row]) for rows in families.values())
        print(f"| {column} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
