"""Repairs after a mid-week sickness on random tight wards, against the optimum of an independent model.

python -m benchmarks.repairs [CASES [MOVE_COST]]
"""

import random
import statistics
import sys
import time
from typing import NamedTuple

from rich.progress import track

from tests.support.checker import Checker, sides
from tests.support.wards import SUNDAY, Driver, moment, random_ward
from wardrota import configure_logs

from . import exact


class Repair(NamedTuple):
    objective: int
    optimum: int
    disruption: int
    least_disruption: int
    faults: list
    seconds: float
    highs_seconds: float
    moved: int
    changed: int
    changed_from_scratch: int


def _changed_dates(checker, shifts):
    left = {nurse: checker.less_absence(nurse, SUNDAY, line) for nurse, line in checker.accepted[SUNDAY].items()}
    return sum(sum(map(str.__ne__, sides(line)[3:], sides(left[nurse])[3:])) for nurse, line in shifts.items())


def _disruption_only(problem):
    """Shortfall, head nurses and changed dates as the model weighs them: without penalties and care teams."""
    nurses = [nurse | {"costs": [cost - cost % 1500 for cost in nurse["costs"]]} for nurse in problem["nurses"]]
    rules = [rule | {"weight": 0} if rule["weight"] < 1500 else rule for rule in problem["requirements"]]
    return problem | {"nurses": nurses, "requirements": rules}


def covered_ward(rng, **policy):
    """A ward with few shifts to spare, whose first plan needs no bank staff."""
    while True:
        ward = Driver()
        events = random_ward(rng, ward.now, spare=rng.randint(1, 5), teams=rng.random() < 0.25, **policy)
        ward.feed(*events)
        if not ward.best()["bank"]:
            return ward, events


def one_repair(rng, **policy):
    ward, events = covered_ward(rng, **policy)
    ward.accept()
    nurse = rng.choice([nurse for nurse, line in ward.best()["shifts"].items() if line[3] != "-"])
    before, ward.now = list(ward.out), moment(1, 22)
    started = time.perf_counter()
    ward.sick(nurse, rng.randint(2, 3), rng.randint(3, 5))
    seconds = time.perf_counter() - started

    checker, options = Checker(ward.sent, before), ward.proposal()["options"]
    problem = checker.problem(SUNDAY, ward.now)
    proof, disruption = exact.highs(problem), _disruption_only(problem)
    afresh = Driver()
    afresh.feed(*events, ward.sent[-1] | {"time": afresh.now.isoformat()})
    return Repair(
        objective=checker.objective(problem, options[0]["shifts"]),
        optimum=proof.objective,
        disruption=checker.objective(disruption, options[0]["shifts"]),
        least_disruption=exact.highs(disruption).objective,
        faults=[fault for option in options for fault in checker.faults(SUNDAY, option, ward.now)],
        seconds=seconds,
        highs_seconds=proof.seconds,
        moved=len(options[0]["moved"]),
        changed=_changed_dates(checker, options[0]["shifts"]),
        changed_from_scratch=_changed_dates(checker, afresh.best()["shifts"]),
    )


def main(cases=150, move_cost=None):
    configure_logs("error")
    policy = {} if move_cost is None else {"move_cost": move_cost}
    repairs = [one_repair(random.Random(seed), **policy) for seed in track(range(cases), "Repairing")]
    column = dict(zip(Repair._fields, zip(*repairs, strict=True), strict=True))
    print(f"optimal in shortfall and changed dates: {sum(one.disruption == one.least_disruption for one in repairs)}")
    print(f"optimal in penalties too: {sum(one.objective == one.optimum for one in repairs)} of {cases}")
    print(f"nurses moved: {sum(column['moved'])}")
    print(f"broken rules: {sum(map(len, column['faults']))}")
    for name in ("seconds", "highs_seconds"):
        print(f"{name}: median {statistics.median(column[name]):.3f}, most {max(column[name]):.3f}")
    for name in ("changed", "changed_from_scratch"):
        print(f"dates {name} (Wednesday on): mean {statistics.mean(column[name]):.1f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
