"""A simulated year of made-up wards, with and without carry-over: `python -m benchmarks.year [FIELD=N...]`.

Penalties here are `base`, which is what a nurse feels; carry-over only steers. FIELD is one of the policy's.
"""

import random
import sys
from collections import Counter
from datetime import timedelta

from rich.progress import track

from tests.support.wards import SUNDAY, Driver, day, event, moment, random_ward, random_wishes
from wardrota import configure_logs

WARDS = 4
KINDS = {
    "nights": "All but two nurses prefer days; wishes are drawn afresh each week",
    "weekends": "Most nurses do not mind nights; each wants her weekends off, all year with the same strength",
    "easy": "Most nurses do not mind nights; wishes are drawn afresh each week",
}


def _weekend_wishes(start, strength):
    return [{"date": day(offset, start), "shift": "any", "strength": strength} for offset in (0, 6)]


def simulate(seed, kind, **policy):
    rng, ward, totals = random.Random(seed), Driver(), Counter()
    staff = random_ward(rng, ward.now, history=False, spare=4, **policy)
    for one in staff if kind == "nights" else ():
        if "prefers" in one["data"]:
            one["data"]["prefers"] = "nights" if one["data"]["nurse"] in ("n03", "n17") else "days"
    ward.feed(*(one for one in staff if one["type"].split(".")[1] in ("ward", "nurse")))
    strengths = [rng.randint(1, 4) for _ in range(24)] if kind == "weekends" else None
    for number in track(range(52), f"Ward {seed}", transient=True):
        start = SUNDAY + timedelta(weeks=number)
        ward.now, wishes = moment(-3, start=start), []
        for nurse in range(24):
            hers = _weekend_wishes(start, strengths[nurse]) if strengths else random_wishes(rng, start)
            wishes.append(event("wishes.changed", ward.now, nurse=f"n{nurse:02}", wishes=hers))
        ward.feed(*wishes)
        assert ward.accept(week=start) is None
        for nurse, parts in ward.best(start)["explanations"].items():
            totals[nurse] += parts["blocks"] + parts["wishes"] + parts["preference"]
    return max(totals.values()), totals.total()


def report(kind, policy):
    results = [(*simulate(seed, kind, history_weeks=0), *simulate(seed, kind, **policy)) for seed in range(WARDS)]
    print(f"{KINDS[kind]}:")
    print("| Ward | Worst-off nurse, without | with | change | All nurses, without | with | change |")
    print("|---" * 7 + "|")
    for name, (worst, total, new_worst, new_total) in [
        *enumerate(results),
        ("all", map(sum, zip(*results, strict=True))),
    ]:
        pairs = (worst, new_worst), (total, new_total)
        print(f"| {name} |", *(f"{before} | {after} | {after / before - 1:+.1%} |" for before, after in pairs))


def main(*changes):
    configure_logs("error")
    policy = {name: int(value) for name, value in (change.split("=") for change in changes)}
    for kind in KINDS:
        report(kind, policy)


if __name__ == "__main__":
    main(*sys.argv[1:])
