"""The first compile of this tree beside a release's: `python -m benchmarks.compiling`.

Each run is a new process with an empty cache, which warms up both engines. This tree also does so as its service does,
side by side, and that time includes importing the planner.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from .release import ROOT, unpack

IN_ONE_PROCESS = "wardrota_ga.warm_up(); wardrota_ga.warm_up(wardrota_ga.PeriodSettings())"
AS_THE_SERVICE = "import wardrota._planner.warm"


def first_compile(tree, warming):
    """Seconds by the clock, from the start of the process to its end."""
    script = f"import wardrota_ga; {warming}; print(wardrota_ga.__file__)"
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPATH": str(tree / "ga_core"), "NUMBA_CACHE_DIR": cache}
        command, started = [sys.executable, "-P", "-c", script], time.perf_counter()
        done = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True)
        seconds, source = time.perf_counter() - started, done.stdout.strip()
        assert Path(source).is_relative_to(tree), f"the search was imported from {source}, not from {tree}"
        assert any(Path(cache).rglob("*.nbc")), "nothing was compiled"
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="75bd291", help="the release")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        release = unpack(arguments.commit, Path(folder))
        runs = {
            f"Release {arguments.commit}": (release, IN_ONE_PROCESS),
            "This tree, in one process": (ROOT, IN_ONE_PROCESS),
            "This tree, as the service does it": (ROOT, AS_THE_SERVICE),
        }
        rounds = [[first_compile(*run) for run in runs.values()] for _ in range(arguments.rounds)]
    medians = [statistics.median(seconds) for seconds in zip(*rounds, strict=True)]
    for title, seconds in zip(runs, medians, strict=True):
        print(f"{title}: {seconds:.1f} s, {seconds / medians[0]:.2f} times")


if __name__ == "__main__":
    main()
