"""Time and memory at ten times the usual size, beside the usual size; and how long a refusal takes.

python -m benchmarks.limits [thesis | own | refusals] [nurses | wishes | pins | requests | distance]

It runs the service's handlers on SQLite, with no broker. Each line is measured in a new process.
"""

import json
import random
import resource
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from itertools import product

from tests.support.own_wards import MONDAY, noon, own_ward, planning_of, small
from tests.support.wards import Driver, day, event, random_ward
from wardrota import Intake, configure_logs

USUAL = {"nurses": 30, "wishes": 9, "pins": 2, "requests": 20, "distance": 8}
"""Wishes and pins are each nurse's in twelve weeks. The distance is that of the later period, in weeks."""
COLUMNS = "An event, ms", "First plan, s", "Reading the later period, ms", "A request, ms", "A sick call, ms", "Peak MB"
NOW = noon(MONDAY - timedelta(days=20))


def seconds_of(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def staffed(kind, rng, size):
    if kind == "own":
        return own_ward(rng, NOW, "long days", size, demand=0.9)
    events = random_ward(rng, NOW, MONDAY, size, spare=size // 3, history=False, horizon_weeks=0)
    events[0]["data"]["week_starts_on"] = "monday"
    return [one for one in events if "wishes" not in one["type"] and "leave" not in one["type"]]


def wishes_and_pins(rng, nurse, size):
    """A pin is a day off, and at most one in any four dates."""
    for at, shift in rng.sample(list(product(range(84), ("day", "night"))), size["wishes"]):
        wish = {"date": day(at, MONDAY), "shift": shift, "strength": rng.randint(1, 3)}
        yield event("wishes.changed", NOW, nurse=nurse, wishes=[wish])
    for at in rng.sample(range(rng.randrange(4), 84, 4), size["pins"]):
        yield event("shift.pinned", NOW, nurse=nurse, date=day(at, MONDAY), shift="off")


def request_of(number, nurses):
    """Mostly for leave. One in five offers a swap in the accepted period."""
    nurse, colleague = nurses[number % len(nurses)], nurses[(number + 1) % len(nurses)]
    if number % 5 == 4:
        swap = {"swap": f"r{number}", "colleague": colleague, "dates": [day(number % 7, MONDAY)]}
        return event("swap.offered", NOW, nurse=nurse, **swap)
    dates = {"first_day": day(30 + number, MONDAY), "last_day": day(34 + number, MONDAY)}
    return event("leave.requested", NOW, absence=f"r{number}", nurse=nurse, **dates)


def proposal_for(ward, start):
    news = ward.send("roster.requested", week=str(start))
    return next(one["data"] for one in news if "roster.proposed" in one["type"])


def sick_call(ward, roster, at):
    """Of somebody who is on duty on that date."""
    nurse = [nurse for nurse, row in sorted(roster.items()) if row[at] not in (None, "-")][at]
    dates = {"first_day": day(at, MONDAY), "last_day": day(at, MONDAY)}
    seconds = seconds_of(lambda: ward.send("sickness.reported", absence=f"s{at}", nurse=nurse, **dates))
    assert any("roster.proposed" in one["type"] for one in ward.news)
    return seconds


def measure(kind, size):
    configure_logs("error")
    rng, warm, ward = random.Random(1), Driver(now=NOW), Driver(now=NOW)
    warm.feed(*staffed(kind, rng, 4))
    proposal_for(warm, MONDAY)

    events = staffed(kind, random.Random(1), size["nurses"])
    nurses = [one["data"]["nurse"] for one in events if "nurse.updated" in one["type"]]
    events += [one for nurse in nurses for one in wishes_and_pins(rng, nurse, size)]
    intake, deliveries = Intake(ward.database, lambda: NOW), [(json.dumps(one).encode(), None) for one in events]
    each = seconds_of(lambda: [intake.take_all(deliveries[at : at + 100]) for at in range(0, len(events), 100)])

    started = time.perf_counter()
    proposal = proposal_for(ward, MONDAY)
    first_plan = time.perf_counter() - started
    assert ward.accept(proposal=proposal["proposal"]) is None

    ward.feed(*(request_of(number, nurses) for number in range(size["requests"])))
    more = (request_of(5 * (size["requests"] // 5 + at), nurses) for at in range(1, 6))
    request = statistics.median(seconds_of(lambda one=one: ward.feed(one)) for one in more)
    assert ward.new("request.waiting")

    later = MONDAY + timedelta(weeks=size["distance"])
    if kind == "thesis":  # on the other kind, each sick call would then be timed with a whole first plan
        proposal_for(ward, later)
    reading = statistics.median(seconds_of(lambda: read(ward, later)) for _ in range(3))
    sick = statistics.median(sick_call(ward, proposal["options"][0]["shifts"], at) for at in range(3))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return 1e3 * each / len(events), first_plan, 1e3 * reading, 1e3 * request, 1e3 * sick, megabytes


def read(ward, start):
    """As the route for gaps does, for a period with no roster."""
    planning = planning_of(ward, start)
    return [planning.usual_row(nurse) for nurse in planning.nurses]


def in_a_new_process(work, *arguments):
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        return pool.submit(work, *arguments).result()


def figure(value):
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"


def sizes(kind, names):
    usual = in_a_new_process(measure, kind, USUAL)
    print(f"| {kind} | {' | '.join(COLUMNS)} |")
    print(f"| usual | {' | '.join(map(figure, usual))} |", flush=True)
    for name in names:
        large = in_a_new_process(measure, kind, USUAL | {name: 10 * USUAL[name]})
        cells = (f"{figure(one)} ({one / its:.1f}×)" for one, its in zip(large, usual, strict=True))
        print(f"| {name}: {10 * USUAL[name]} | {' | '.join(cells)} |", flush=True)


def refusals():
    """On a ward that is at the cap of wishes."""
    configure_logs("error")
    ward = small(policy={"horizon_weeks": 0})

    def take(name, **data):
        return intake.take(json.dumps(event(name, ward.now, **data)).encode())

    def wishes(nurse, dates, strength=2):
        said = [{"date": day(at, MONDAY), "shift": "any", "strength": strength} for at in dates]
        return take("wishes.changed", nurse=nurse, wishes=said)

    intake = Intake(ward.database, lambda: ward.now)
    for number in range(100):
        assert wishes(f"n{number}", range(1_000)).status != "rejected"
    cases = {
        "A wish withdrawn, which is stored": ("stored", lambda: wishes("a", [0], strength=0)),
        "A week in 2999 requested": ("rejected", lambda: take("roster.requested", week="2999-01-07")),
        "A wish past the cap": ("rejected", lambda: wishes("a", [1])),
        "The same, each time after another event": ("rejected", lambda: wishes("a", [0], 0) and wishes("a", [1])),
    }
    print("| With 100,000 wishes ahead | Median, ms |")
    for name, (status, send) in cases.items():
        assert send().status == status
        print(f"| {name} | {figure(1e3 * statistics.median(seconds_of(send) for _ in range(9)))} |", flush=True)


def main(*names):
    parts = [one for one in ("thesis", "own", "refusals") if one in names] or ["thesis", "own", "refusals"]
    for part in parts:
        if part == "refusals":
            in_a_new_process(refusals)
        else:
            sizes(part, [one for one in USUAL if one in names] or list(USUAL))


if __name__ == "__main__":
    main(*sys.argv[1:])
