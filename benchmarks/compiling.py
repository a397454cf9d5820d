"""The first compile of this tree beside a release's: `python -m benchmarks.compiling`.

Each run is a new process with an empty cache, which warms up both engines as the service does.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from .release import ROOT, unpack

WARM_UP = """
import json, time, wardrota_ga
wardrota_ga.warm_up()
wardrota_ga.warm_up(wardrota_ga.PeriodSettings())
print(json.dumps([wardrota_ga.__file__, time.process_time()]))
"""


def first_compile(tree):
    """Seconds by the clock, from the start of the process to its end, and of the CPU."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPATH": str(tree / "ga_core"), "NUMBA_CACHE_DIR": cache}
        command, started = [sys.executable, "-P", "-c", WARM_UP], time.perf_counter()
        done = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE)
        seconds, (source, of_cpu) = time.perf_counter() - started, json.loads(done.stdout)
        assert Path(source).is_relative_to(tree), f"the search was imported from {source}, not from {tree}"
        assert any(Path(cache).rglob("*.nbc")), "nothing was compiled"
    return seconds, of_cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="75bd291", help="the release")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        release = unpack(arguments.commit, Path(folder))
        rounds = [(first_compile(release), first_compile(ROOT)) for _ in range(arguments.rounds)]
    print(f"| Median of {arguments.rounds} | Release {arguments.commit} | This tree | Ratio |")
    for at, title in enumerate(("Seconds", "CPU seconds")):
        before, after = (statistics.median(run[at] for run in side) for side in zip(*rounds, strict=True))
        print(f"| {title} | {before:.1f} | {after:.1f} | {after / before:.2f} |")


if __name__ == "__main__":
    main()
