"""The report after one year and after five, and repairs against an earlier commit: `python -m benchmarks.hours`."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path

from tests.support.board import token_of
from tests.support.dates import DAY
from tests.support.histories import lived_ward
from tests.support.running import Serving

from .release import ROOT, unpack

NURSES, RUNS, ROUNDS = 100, 9, 3
SICK_CALLS = """
import json, random, sys, time
from tests.support.own_wards import OwnDriver, own_ward, periods_of, noon
seconds, rosters = [], []
for kind in ("long days", "three shifts"):
    ward, rng, (days,) = OwnDriver(), random.Random(1), periods_of(1, 4)
    ward.is_judged = False
    ward.feed(*own_ward(rng, ward.now, kind, 35, demand=1.1))
    ward.request()
    ward.accept()
    ward.checker.take(*ward.news)
    for day in days[:15]:
        ward.now = noon(day)
        call, started = ward.call_in_sick(rng, days), time.perf_counter()
        ward.feed(call)
        seconds.append(time.perf_counter() - started)
        rosters.append(ward.best()["shifts"])
        ward.accept()
        ward.checker.take(*ward.news)
json.dump([seconds, rosters], open(sys.argv[1], "w"))
"""


def median_seconds(service, path):
    headers, seconds = {"Authorization": f"Bearer {token_of(service)}"}, []
    for _ in range(RUNS):
        started = time.perf_counter()
        service.http.get(path, headers=headers).raise_for_status()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def reports(folder):
    url, today = f"sqlite:///{folder}/wardrota.db", datetime.now(UTC).date()
    lasts = {years: lived_ward(url, f"y{years}", NURSES, 13 * years, today) for years in (1, 5)}
    service = Serving(folder, database_url=url)
    try:
        service.ready()
        print("| Seconds, median | One year | Five years | Ratio |")
        paths = {
            "JSON": ("/api/v1/wards/{}/weeks/{}/report", 0),
            "xlsx": ("/wards/{}/{}/report.xlsx", 0),
            "The page": ("/wards/{}/{}/hours", 0),
            "JSON of a closed period": ("/api/v1/wards/{}/weeks/{}/report", 28),
        }
        for title, (path, back) in paths.items():
            one, five = (
                median_seconds(service, path.format(f"y{years}", last - back * DAY)) for years, last in lasts.items()
            )
            print(f"| {title} | {one:.2f} | {five:.2f} | {five / one:.2f} |", flush=True)
    finally:
        service.kill()


def sick_calls(tree, result):
    """Both trees use this one's compiled search."""
    paths = [tree, *(tree / name for name in ("contracts", "domain", "services")), ROOT / "ga_core"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
    subprocess.run(
        [sys.executable, "-c", SICK_CALLS, result], cwd=tree, env=environment, check=True, capture_output=True
    )
    return json.loads(result.read_text())


def repairs(folder, commit):
    unpack(commit, earlier := folder / "earlier")
    runs = [[sick_calls(tree, folder / "result.json") for tree in (earlier, ROOT)] for _ in range(ROUNDS)]
    before, after = ([min(one) for one in zip(*(run[side][0] for run in runs), strict=True)] for side in (0, 1))
    same = sum(old == new for old, new in zip(runs[0][0][1], runs[0][1][1], strict=True))
    ratios = statistics.median(after) / statistics.median(before), sum(after) / sum(before)
    print(f"Repairs take {ratios[0]:.2f} times as long by the median, and {ratios[1]:.2f} times in all.")
    print(f"{same} of {len(after)} give the same roster.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["report", "repairs"])
    parser.add_argument("--commit", default="a8a3cb5", help="the last one without the ledger")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        reports(Path(name)) if asked.part == "report" else repairs(Path(name), asked.commit)
