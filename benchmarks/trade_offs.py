"""What breeding adds to independent dives under varied weights: `python -m benchmarks.trade_offs`."""

import argparse
import statistics
import time
from dataclasses import dataclass

import moocore
import numpy as np

from tests.support.own_checker import DAY
from tests.support.own_wards import OwnDriver, planning_of
from wardrota import configure_logs
from wardrota_domain import Search
from wardrota_ga import Leaning

from .own_shifts import BEFORE, made_up

AIMS = "bank", "strain", "wishes", "fairness"
WARDS = [
    ("long days", 24, 1.4),
    ("long days", 35, 1.2),
    ("three shifts", 24, 1.5),
    ("three shifts", 35, 1.3),
    ("long nights", 24, 1.2),
    ("long nights", 30, 1.3),
]
REFERENCE = 1.1


@dataclass
class Watched(Search):
    """Both kinds of run start from the same roster and the same founders, and differ only in what they do then."""

    breeds: bool = True

    def trade_offs(self, problem, aims, founders, settings):
        self.bred = super().trade_offs(problem, aims, founders, settings.changed(breeding=self.breeds))
        self.bred.twin = lambda *_: None  # options that trade nothing add no volume
        return self.bred


def found(ward, seed, effort, breeds):
    search = Watched(seed, effort, breeds=breeds)
    started = time.perf_counter()
    planning_of(ward).options(search)
    seconds = time.perf_counter() - started
    figures = [[getattr(one.figures, aim) for aim in AIMS] for _, one in search.bred.ranked(Leaning())]
    return np.array(figures, float), search.bred.work / 1e9, search.bred.children, seconds


def hypervolumes(*runs):
    """Each aim is scaled from the best to the worst value among the rosters that no other run's beats."""
    front = moocore.filter_dominated(np.vstack(runs))
    best, span = front.min(axis=0), np.maximum(1, np.ptp(front, axis=0))
    return [moocore.hypervolume((run - best) / span, ref=[REFERENCE] * len(AIMS)) for run in runs]


def compare(seeds, effort):
    print("| Ward | Seed | GA's work | Children | s | Dives' work | Dives | s | Hypervolume, against the dives' |")
    ratios = []
    for kind, size, demand in WARDS:
        *events, _ = made_up(kind, size, 4, demand)
        events[0]["data"]["rules"] = {"preset": "eu"}
        ward = OwnDriver(now=BEFORE + DAY)
        ward.feed(*events)
        for seed in range(seeds):
            (bred, *ours), (dived, *theirs) = (found(ward, seed, effort, breeds) for breeds in (True, False))
            mine, other = hypervolumes(bred, dived)
            ratios.append(mine / other)
            spent = " | ".join(f"{work:.1f} | {count} | {seconds:.1f}" for work, count, seconds in (ours, theirs))
            print(f"| {kind}, {size}, {demand} | {seed} | {spent} | {ratios[-1]:.3f} |", flush=True)
    better = sum(ratio > 1 for ratio in ratios)
    print(f"Median {statistics.median(ratios):.3f}, geometric mean {statistics.geometric_mean(ratios):.3f}")
    print(f"Better in {better} of {len(ratios)}, from {min(ratios):.2f} to {max(ratios):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--effort", type=float, default=1.0)
    arguments = parser.parse_args()
    configure_logs("error")
    compare(arguments.seeds, arguments.effort)
