"""`wardrota solve` against the best known costs of the public benchmarks, and against CP-SAT given the same time.

python -m benchmarks.records (published | curtois | inrc2 | breeding) FOLDER [--only NAME…]
python -m benchmarks.records growth

FOLDER holds curtois/ and inrc2/, each with its instances, a best_known.csv, and published rosters in rosters/.
"""

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.support.benchmark_checker import checker_of
from wardrota_ga import PeriodSettings, read_benchmark, score, warm_up

from . import instances


class Instance(NamedTuple):
    name: str
    files: list
    best_known: int | None = None
    seconds: int = 30


class Run(NamedTuple):
    cost: int | None
    bound: int | None
    is_proven: bool
    seconds: float
    megabytes: int

    def __str__(self):
        return "none" if self.cost is None else f"{self.cost:,}{'*' * self.is_proven}"


def _table(path):
    return csv.DictReader(path.read_text().splitlines())


def curtois(folder):
    for row in _table(folder / "curtois/best_known.csv"):
        if (file := folder / f"curtois/{row['instance']}.txt").exists():
            yield Instance(row["instance"], [file], int(row["best_known"]), 30 if int(row["weeks"]) < 26 else 200)


def _inrc2_files(folder, name):
    data, history, weeks = name.split("_")
    names = [f"Sc-{data}", f"H0-{data}-{history}", *(f"WD-{data}-{week}" for week in weeks.split("-"))]
    return [folder / f"inrc2/{data}/{one}.txt" for one in names]


def inrc2(folder):
    for row in _table(folder / "inrc2/best_known.csv"):
        name = f"{row['dataset']}_{row['history']}_{row['weeks']}"
        yield Instance(name, _inrc2_files(folder, name), int(row["best_known"]), 60)


def _run(instance, *arguments):
    """Runs a solver in its own process, and has the plain checker score its roster."""
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", *map(str, (*arguments, *instance.files))], stdout=subprocess.PIPE
    ) as process:
        answer = json.loads(process.stdout.read())
        usage = os.wait4(process.pid, 0)[2]
    seconds, cost = time.perf_counter() - started, None
    for solution in answer["solutions"][:1]:
        cost, faults = checker_of([file.read_text() for file in instance.files]).check(solution["roster"])
        assert not faults, (instance.name, faults)
        assert solution.get("objective", cost) == cost
    return Run(cost, answer.get("lower_bound"), answer["proven"], seconds, usage.ru_maxrss // 1024)


def ours(instance, *settings):
    return _run(instance, "wardrota", "solve", "--json", *(f"--set={one}" for one in settings))


def _above(run, instance):
    return float("inf") if run.cost is None else run.cost / instance.best_known - 1


def compare(chosen):
    print("| Instance | Best known | Ours | Bound | Seconds | MB | CP-SAT | Its MB |\n" + "|---" * 8 + "|")
    gaps = {"Ours": [], "CP-SAT": []}
    for instance in chosen:
        run, peer = (
            ours(instance, f"seconds={instance.seconds}"),
            _run(instance, "benchmarks.period_peer", instance.seconds),
        )
        cells = f"{instance.best_known:,} | {run} | {run.bound:,} | {run.seconds:.1f} | {run.megabytes}"
        print(f"| {instance.name} | {cells} | {peer} | {peer.megabytes:,} |", flush=True)
        gaps["Ours"].append(_above(run, instance))
        gaps["CP-SAT"].append(_above(peer, instance))
    for solver, above in gaps.items():
        reached = f"the best known or better on {sum(gap <= 0 for gap in above)} of {len(above)}"
        print(f"{solver}: {reached}; mean {statistics.mean(above):+.2%}, median {statistics.median(above):+.2%}")


def breeding(chosen, work):
    """The GA against the best of independent dives, with the same counted work."""
    print("| Instance | Best known | GA | Dives alone |\n" + "|---" * 4 + "|")
    for instance in chosen:
        runs = [ours(instance, f"work={work}", f"breeding={flag}") for flag in ("true", "false")]
        print(f"| {instance.name} | {instance.best_known:,} | {runs[0]} | {runs[1]} |", flush=True)


def published(folder):
    """The checker and the product must both give each published roster the cost in its name."""
    for path in sorted(folder.glob("*/rosters/*.json")):
        name, cost = path.stem.split(".")
        files = [folder / f"curtois/{name}.txt"] if path.parts[-3] == "curtois" else _inrc2_files(folder, name)
        roster, texts = json.loads(path.read_text()), [file.read_text() for file in files]
        problem = read_benchmark([(name, text) for text in texts]).problem
        codes = {
            nurse: [" ".join(cell) if isinstance(cell, list) else cell for cell in row] for nurse, row in roster.items()
        }
        verdict, scored = checker_of(texts).check(roster), score(problem, codes)
        assert (verdict.cost, verdict.faults, scored.objective, scored.breaches) == (int(cost), [], int(cost), ())
        print(f"{name}: both give {cost}")


def growth():
    """Time, memory and quality on made-up instances, each given work in proportion to its size."""
    print("| Nurses | Weeks | Seconds | MB | Above its bound |\n" + "|---" * 5 + "|")
    for nurses, weeks in ((30, 4), (300, 4), (30, 40)):
        runs = []
        for seed in range(3):
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder, "instance.txt")
                file.write_text(instances.curtois(weeks, nurses, 4, seed, demand=1.05))
                runs.append(ours(Instance("", [file]), f"work={nurses * weeks / 120 / 2}"))
        seconds, above = statistics.median(run.seconds for run in runs), max(run.cost / run.bound - 1 for run in runs)
        print(
            f"| {nurses} | {weeks} | {seconds:.1f} | {max(run.megabytes for run in runs)} | {above:.2%} |", flush=True
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["published", "curtois", "inrc2", "breeding", "growth"])
    parser.add_argument("folder", type=Path, nargs="?", default=Path())
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--work", type=float, default=20, help="for breeding")
    arguments = parser.parse_args()
    warm_up(PeriodSettings())

    def chosen(*sets):
        return [
            one for read in sets for one in read(arguments.folder) if not arguments.only or one.name in arguments.only
        ]

    match arguments.what:
        case "published":
            published(arguments.folder)
        case "growth":
            growth()
        case "breeding":
            breeding([one for one in chosen(curtois, inrc2) if one.seconds < 200], arguments.work)
        case name:
            compare(chosen(curtois if name == "curtois" else inrc2))


if __name__ == "__main__":
    main()
