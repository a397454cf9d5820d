"""Wards with their own shifts: `python -m benchmarks.own_shifts first|repairs|year [FOLDER]`.

FOLDER may hold further wards as events, whose period of four weeks starts on 1 March 2027.
"""

import argparse
import copy
import gc
import json
import random
import statistics
import subprocess
import sys
import time
from collections import Counter
from functools import partial
from pathlib import Path

from tests.support.own_checker import DAY, OwnChecker
from tests.support.own_wards import KINDS, MONDAY, OwnDriver, noon, own_ward, periods_of
from wardrota import configure_logs
from wardrota_ga import PeriodSettings, warm_up

from . import own_peer

BEFORE = noon(MONDAY - 55 * DAY)
# The peak that the system reports to a parent includes the parent's own memory.
WITH_PEAK_MEMORY = """
import atexit, re, runpy, sys
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], file=sys.stderr))
runpy.run_module("wardrota", run_name="__main__")
"""


def read_wards(folder):
    files = sorted(folder.glob("*.jsonl")) if folder else []
    return {file.stem: list(map(json.loads, file.read_text(encoding="utf-8").splitlines())) for file in files}


def made_up(kind, size, weeks=4, demand=1.0):
    driver, rng = OwnDriver(now=BEFORE), random.Random(f"{kind} {size}")
    driver.feed(*own_ward(rng, driver.now, kind, size, {"weeks": weeks, "starts_on": str(MONDAY)}, demand=demand))
    driver.book_ahead(rng, periods_of(1, weeks)[0])
    return [*driver.sent, driver.event("roster.requested", week=str(MONDAY))]


def first_plans(folder):
    print("| Ward | Nurses | Weeks | Options | Seconds | MB | Bank shifts | CP-SAT's | Its seconds | Wishes met |")
    sizes = [
        (kind, *size) for size in ((35, 4), (35, 4, 1.2), (35, 4, 1.35), (100, 4), (35, 8), (100, 8)) for kind in KINDS
    ]
    wards = [*read_wards(folder).items(), *((f"{kind} {size}", made_up(kind, *size)) for kind, *size in sizes)]
    for name, events in wards:
        started, lines = time.perf_counter(), "\n".join(map(json.dumps, events))
        command = [sys.executable, "-c", WITH_PEAK_MEMORY, "plan", "-", "--json"]
        done = subprocess.run(command, input=lines, capture_output=True, text=True, check=True)
        proposal, megabytes = json.loads(done.stdout.splitlines()[-1])["data"], int(done.stderr.split()[-1]) // 1024
        seconds, checker, best = time.perf_counter() - started, OwnChecker(), proposal["options"][0]
        checker.take(*events)
        assert not checker.judge(proposal, BEFORE)
        days = periods_of(1, len(next(iter(best["shifts"].values()))) // 7)[0]
        missing, (met, wished) = sum(one["count"] for one in best["bank"]), checker.wishes_met(days, best["shifts"])
        peer = own_peer.solve(checker, days, BEFORE, 30) if missing else None
        theirs = f"{peer.bank} | {peer.seconds:.1f}" if peer else "– | –"
        ours = f"{len(proposal['options'])} | {seconds:.1f} | {megabytes} | {missing}"
        print(
            f"| {name} | {len(best['shifts'])} | {len(days) // 7} | {ours} | {theirs} | {met} of {wished} |", flush=True
        )


def _repair(driver, rng, days, agreed):
    """One sick call, which is then cancelled so that the next starts from the same roster."""
    accepted, driver.is_judged = copy.deepcopy(driver.checker), False
    driver.now = max(driver.now, noon(rng.choice(days[:2]) + DAY * driver.calls))
    call, started = driver.call_in_sick(rng, days, longest=(4, 4, 10, 21)[driver.calls % 4]), time.perf_counter()
    driver.feed(call)
    seconds, proposal, checker = time.perf_counter() - started, driver.new("roster.proposed")[0], driver.checker
    assert not checker.judge(proposal, driver.now)
    shifts = proposal["options"][0]["shifts"]
    absence_alone = {nurse: list(checker.standing_cells(nurse).values()) for nurse in shifts}
    opened = checker.short(days, shifts) - checker.short(days, absence_alone)
    ours = own_peer.solve(checker, days, driver.now, 20, agreed, fixed=shifts)
    peer = own_peer.solve(checker, days, driver.now, 20, agreed)
    driver.send("absence.cancelled", absence=call["data"]["absence"])
    driver.checker = accepted
    return ours[:2], opened.total(), seconds, peer


def repairs(folder, calls):
    days, runs = periods_of(1, 4)[0], []
    sizes = {"long days": [(35, 4, 1.0), (35, 4, 1.2), (24, 4, 1.4)], "three shifts": [(35, 4, 1.28), (24, 4, 1.5)]}
    made = {f"{kind} {size}": made_up(kind, *size) for kind in KINDS for size in sizes[kind]}
    for name, events in (read_wards(folder) | made).items():
        driver, rng = OwnDriver(now=BEFORE + DAY), random.Random(name)
        driver.ward = events[0]["data"]["ward"]
        driver.feed(*events)
        agreed = driver.best()["bank"]
        assert driver.accept() is None
        for driver.calls in range(calls):
            ours, opened, seconds, peer = _repair(driver, rng, days, agreed)
            runs.append((ours == peer[:2], seconds, peer.seconds, peer.is_proven, bool(ours[1]), opened))
            if ours != peer[:2]:
                print(f"{name}: bank shifts and changes {ours}; CP-SAT {peer}", flush=True)
        ours, theirs = (statistics.median(run[at] for run in runs[-calls:]) for at in (1, 2))
        gaps = sum(one["count"] for one in agreed)
        print(f"{name}: {gaps} bank shifts agreed; median {ours:.2f} s, CP-SAT {theirs:.2f} s", flush=True)
    equal, ours, theirs, proven, changing, opened = zip(*runs, strict=True)
    print(f"{sum(equal)} of {len(runs)} equal CP-SAT's, which proved {sum(proven)}; {sum(changing)} move somebody")
    print(f"Places opened by option 1: {sum(opened)}")
    print(f"All options: median {statistics.median(ours):.2f} s, at most {max(ours):.2f} s, in all {sum(ours):.0f} s")
    print(f"CP-SAT's one: {statistics.median(theirs):.2f} s, at most {max(theirs):.2f} s, in all {sum(theirs):.0f} s")


def year(folder):
    print("| Ward | Options | Faults | Breaches | Over share: two periods | A year | By hours alone | Worst balance |")
    staff = {
        name: [one for one in events if ".configured" in one["type"] or "nurse." in one["type"]]
        for name, events in read_wards(folder).items()
    }
    months = {f"{kind}, by months": own_ward(random.Random(kind), BEFORE, kind, 24, {"months": 1}) for kind in KINDS}
    for name, events in (staff | months).items():
        driver, shares = OwnDriver(), []
        driver.ward = events[0]["data"]["ward"]
        events[0]["data"]["policy"] = {"horizon_weeks": 0}
        driver.feed(*events)
        periods = periods_of(12) if name in months else periods_of(13, 4)
        driver.live(random.Random(name), periods, 3, lambda: shares.append(driver.checker.most_over_share()))  # noqa: B023
        options = [option for one in driver.out for option in one["data"].get("options", [])]
        breaches = Counter(breach["rule"] for option in options for breach in option["breaches"])
        worst = max(abs(hours["balance"]) for option in options for hours in option["hours"].values())
        figures = shares[1], shares[-1], driver.checker.most_over_share(heeds_limits=False)
        over = " | ".join(f"{nights:.1f} nights, {weekends:.1f} weekends" for nights, weekends in figures)
        unadmitted = [fault for fault in driver.faults if not fault[-1]]
        print(
            f"| {name} | {len(options)} | {unadmitted[:3] or 0} | {dict(breaches) or 0} | {over} | {worst} |",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["first", "repairs", "year"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--calls", type=int, default=13, help="sick calls on each ward, for the repairs")
    arguments = parser.parse_args()
    configure_logs("error")
    warm_up(PeriodSettings())
    gc.freeze()  # as the service does
    gc.set_threshold(20_000)
    parts = {"first": first_plans, "repairs": partial(repairs, calls=arguments.calls), "year": year}
    parts[arguments.what](arguments.folder)
