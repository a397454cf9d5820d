"""Strain on wards that set no rule but a preset, beside a release: `python -m benchmarks.strain [--show]`."""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.support.own_checker import DAY, OwnChecker
from tests.support.own_wards import MONDAY, OwnDriver, noon, own_ward, periods_of, with_new_rules
from tests.support.strain_checker import strains
from tests.support.wards import event
from wardrota import configure_logs

from .own_shifts import BEFORE, WITH_PEAK_MEMORY
from .release import FOLDERS, ROOT, unpack

WARDS = [
    ("long days", 35, "eu"),
    ("long days", 22, "nhs"),
    ("three shifts", 30, "germany"),
    ("long nights", 27, "eu"),
]
PERIODS = periods_of(2, 4)


def made_up(kind, size, preset):
    driver, rng = OwnDriver(now=BEFORE), random.Random(f"{kind} {size}")
    events = own_ward(rng, driver.now, kind, size)
    events[0]["data"]["rules"] = {"preset": preset}
    driver.feed(*events)
    for days in PERIODS:
        driver.book_ahead(rng, days)
    return driver.sent


def plan(tree, events):
    """The events that `wardrota plan` publishes, its seconds and its megabytes."""
    paths = os.pathsep.join(str(tree / folder) for folder in FOLDERS.values())
    command = [sys.executable, "-P", "-c", WITH_PEAK_MEMORY, "plan", "-", "--json"]
    lines, started = "\n".join(map(json.dumps, events)), time.perf_counter()
    done = subprocess.run(
        command, input=lines, capture_output=True, text=True, check=True, env=os.environ | {"PYTHONPATH": paths}
    )
    seconds = time.perf_counter() - started
    return list(map(json.loads, done.stdout.splitlines())), seconds, int(done.stderr.split()[-1]) // 1024


def request_and_accept(days):
    now = noon(days[0] - 20 * DAY)
    accepted = event("proposal.accepted", now, proposal=f"w/{days[0]}/1", option=1)
    return [event("roster.requested", now, week=str(days[0])), accepted]


def two_periods(tree, events, show):
    checker, missing, met = OwnChecker(), 0, Counter()
    checker.take(*events)
    published, _, _ = plan(tree, [*events, *(one for days in PERIODS for one in request_and_accept(days))])
    checker.take(*published)
    for days in PERIODS:
        shifts = {nurse: [cells[day] for day in days] for nurse, cells in checker.cells.items()}
        missing += checker.missing(days, shifts, BEFORE)
        met.update(dict(zip(("met", "all"), checker.wishes_met(days, shifts), strict=True)))
    found = {nurse: strains(checker, nurse, cells) for nurse, cells in checker.cells.items()}
    for nurse, cells in checker.cells.items() if show else ():
        row = " ".join(f"{code or ('x' if checker.is_away(nurse, day) else '·'):2}" for day, code in cells.items())
        print(f"{nurse:6}{checker.nurses[nurse]['contract']['hours']:<5}{row}", *(name for _, name, _ in found[nurse]))
    heavy = sum(any(level == "heavy" for level, *_ in hers) for hers in found.values())
    light = sum(level == "light" for hers in found.values() for level, *_ in hers) / len(found) / len(PERIODS)
    return f"{heavy} | {light:.2f} | {missing} | {met['met'] / met['all']:.0%}"


def first_plans(cases, rounds=3):
    """For each tree and events, the fastest of some runs. They take turns, since the machine's speed drifts."""
    request = request_and_accept(PERIODS[0])[0]
    runs = [[plan(tree, [*events, request]) for tree, events in cases] for _ in range(rounds)]
    return [min(of_case, key=lambda run: run[1]) for of_case in zip(*runs, strict=True)]


def compare(release, show):
    print("| Ward | Version | With a heavy strain | Light, for each nurse and period | Missing | Wishes met | s | MB |")
    for kind, size, preset in WARDS:
        events = made_up(kind, size, preset)
        checker, ruled = OwnChecker(), with_new_rules(events, MONDAY)
        runs = first_plans([(release, events), (ROOT, events), (ROOT, ruled)])
        checker.take(*ruled)
        proposal = runs[-1][0][-1]["data"]
        assert not checker.judge(proposal, BEFORE)
        figures = {
            "release": two_periods(release, events, show=False),
            "now": two_periods(ROOT, events, show),
            "five new rules": f"| | {checker.missing(PERIODS[0], proposal['options'][0]['shifts'], BEFORE)} |",
        }
        for (name, measured), (_, seconds, megabytes) in zip(figures.items(), runs, strict=True):
            taken = f"{seconds:.1f} ({seconds / runs[0][1]:.2f}×)"
            print(f"| {kind}, {size}, {preset} | {name} | {measured} | {taken} | {megabytes} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="75bd291", help="the release")
    parser.add_argument("--release-folder", type=Path, help="keeps the release and its compiled search")
    parser.add_argument("--show", action="store_true", help="print the rows")
    arguments = parser.parse_args()
    configure_logs("error")
    with tempfile.TemporaryDirectory() as folder:
        compare(unpack(arguments.commit, arguments.release_folder or Path(folder)), arguments.show)
