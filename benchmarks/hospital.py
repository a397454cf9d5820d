"""Whether wards slow each other, on private RabbitMQ and PostgreSQL servers. All wards are made up.

python -m benchmarks.hospital beside | forty | deadline
"""

import itertools
import random
import statistics
import sys
import time
from collections import Counter
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta

import psutil

from tests.support.own_wards import KINDS, own_ward
from tests.support.running import Producer, Subscriber, count, wait_until_idle
from tests.support.wards import coming_sunday, day, event, random_ward

from .serving import ALL_ROLES, RELEASE, answer_to, hospital, run_chosen, spread

SUNDAY = coming_sunday()
MONDAY = SUNDAY + timedelta(days=1)
_DEMANDS = 1.0, 1.1, 1.2, 1.1, 1.0, 1.1, 1.2, 1.1, 1.3  # at the last, a ward needs the bank


def _ordinary_ward(rng, name, kind, demand):
    """30 nurses, each with three wishes, and two in five with leave."""
    events = own_ward(rng, datetime.now(UTC), kind, 30, ward=name, start=MONDAY, demand=demand)
    for nurse in [one["data"]["nurse"] for one in events[1:]]:
        wishes = [{"date": day(at, MONDAY), "shift": "any", "strength": 3} for at in rng.sample(range(28), 3)]
        events.append(event("wishes.changed", ward=name, nurse=nurse, wishes=wishes))
        if rng.random() < 0.4:
            first = rng.randrange(1, 28)
            dates = {"first_day": day(first, MONDAY), "last_day": day(first + rng.choice([1, 4, 6, 6]), MONDAY)}
            events.append(event("leave.booked", ward=name, absence=nurse, nurse=nurse, **dates))
    return events


def _heavy_settings(rules, weeks=4):
    """As many shifts as a ward may have, no two of one length."""
    shifts = []
    for at in range(20):
        start = datetime(2000, 1, 1, 6, tzinfo=UTC) + timedelta(minutes=45 * at)
        end = start + timedelta(minutes=370 + 18 * at)
        shifts.append({"code": f"S{at}", "start": f"{start:%H:%M}", "end": f"{end:%H:%M}", "break_minutes": 30})
    return event(
        "ward.configured",
        ward="heavy",
        timezone="UTC",
        week_starts_on="monday",
        period={"weeks": weeks, "starts_on": str(MONDAY)},
        shifts=shifts,
        cover=[{"shifts": [one["code"]], "min": 1} for one in shifts],
        rules=rules,
        policy={"horizon_weeks": 0},
    )


def _heavy_staff(size):
    terms = {"roles": ["RN"], "contract": {"hours": 37.5}}
    return [event("nurse.updated", ward="heavy", nurse=f"n{at}", **terms) for at in range(size)]


_STRICT = {
    "preset": "nhs",
    "min_consecutive_days": 2,
    "min_consecutive_off": 2,
    "forward_rotation": True,
    "whole_weekends": True,
    "max_weekends": 2,
    "max_consecutive": {f"S{at}": 4 for at in range(20)},
    "max_shifts": {f"S{at}": 8 for at in range(20)},
}


class Office:
    """Sends events to a running service, and times its answers."""

    def __init__(self, rabbit, database):
        self.producer, self.subscriber, self._database = Producer(rabbit.url), Subscriber(rabbit.url), database
        self._absences = itertools.count()

    def close(self):
        self.subscriber.close()
        self.producer.close()

    def tell(self, *events):
        stored = count(self._database, "events")
        self.producer.send(*events)
        wait_until_idle(self._database, stored + len(events), 900)

    def accept_a_roster(self, ward, week):
        """Returns the nurses who work on its fourth date."""
        self.producer.send(asked := event("roster.requested", ward=ward, week=str(week)))
        proposal = answer_to(self.subscriber, asked, 900)["data"]
        self.tell(event("proposal.accepted", ward=ward, proposal=proposal["reference"], option=1))
        return [nurse for nurse, row in proposal["options"][0]["shifts"].items() if row[3] not in ("-", None)]

    def time_sick_call(self, ward, week, nurse):
        absence, on = str(next(self._absences)), day(3, week)
        call = event("sickness.reported", ward=ward, absence=absence, nurse=nurse, first_day=on, last_day=on)
        started = time.perf_counter()
        self.producer.send(call)
        seconds = self.subscriber.arrived_at[answer_to(self.subscriber, call, 900)["id"]] - started
        self.producer.send(event("absence.cancelled", ward=ward, absence=absence))
        time.sleep(0.5)
        return seconds

    def is_due(self, ward):
        with self._database.reading() as connection:
            return bool(connection.exec_driver_sql("SELECT 1 FROM causes WHERE ward = %s", (ward,)).first())


def _calls_beside(office, calls):
    """Each call is timed twice: on the idle service, and during a hard repair of another ward."""
    idle = {ward: [office.time_sick_call(ward, *call) for call in theirs] for ward, theirs in calls.items()}
    office.producer.send(_heavy_settings(_STRICT))
    time.sleep(0.5)
    for ward, theirs in calls.items():
        busy = [office.time_sick_call(ward, *call) for call in theirs if office.is_due("heavy")]
        before, during = statistics.median(idle[ward]), statistics.median(busy)
        print(
            f"  {ward}: idle {before * 1e3:.0f} ms; {len(busy)} beside it, {during * 1e3:.0f} ms, "
            f"the slowest {max(busy) * 1e3:.0f} ms; {during / before:.2f} times",
            flush=True,
        )


def beside(rabbit, postgres):
    """The release makes a sick call wait for the whole repair, so it gets one, and 5 s for each search."""
    weeks = {"thesis": SUNDAY, "own-shifts": MONDAY}
    for commit, wards, most, seconds in (None, list(weeks), 12, 120), (RELEASE, ["thesis"], 1, 5):
        print(commit or "this tree")
        rng = random.Random(1)
        with (
            hospital(rabbit, postgres, ALL_ROLES, commit=commit, search_seconds=seconds) as (_, database),
            closing(Office(rabbit, database)) as office,
        ):
            office.tell(*random_ward(rng, datetime.now(UTC), SUNDAY, spare=6, ward="thesis"))
            office.tell(*_ordinary_ward(rng, "own-shifts", "long days", 1.1))
            office.tell(_heavy_settings({"preset": "eu"}), *_heavy_staff(35))
            office.accept_a_roster("heavy", MONDAY)
            at_work = {ward: office.accept_a_roster(ward, weeks[ward])[:most] for ward in wards}
            _calls_beside(office, {ward: [(weeks[ward], nurse) for nurse in at_work[ward]] for ward in wards})


def _megabytes(service):
    """Of the service and its workers. Memory that they share counts once."""
    processes, total = [top := psutil.Process(service.process.pid), *top.children(recursive=True)], 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total / 2**20


def _first_plans_by(service):
    return sum("roster proposed" in line and f'"week": "{MONDAY}"' in line for line in service.log.splitlines())


def _first_plans(rabbit, postgres, *roles, **settings):
    rng, names = random.Random(1), [f"w{at}" for at in range(40)]
    with (
        hospital(rabbit, postgres, *roles, **settings) as (services, database),
        closing(Office(rabbit, database)) as office,
    ):
        office.tell(*random_ward(rng, datetime.now(UTC), SUNDAY, spare=6, ward="thesis"))
        nurses = office.accept_a_roster("thesis", SUNDAY)
        wards = zip(names, itertools.cycle(KINDS), itertools.cycle(_DEMANDS))
        office.tell(*(one for ward in wards for one in _ordinary_ward(rng, *ward)))
        idle = [office.time_sick_call("thesis", SUNDAY, nurse) for nurse in nurses]

        def first_plans():
            return [one for one in office.subscriber.events if one["type"] == "wardrota.roster.proposed.v2"]

        started, busy, memory = time.perf_counter(), [], []
        office.producer.send(*(event("roster.requested", ward=name, week=str(MONDAY)) for name in names))
        for nurse in itertools.cycle(nurses):
            if len(first_plans()) == len(names):
                break
            busy.append(office.time_sick_call("thesis", SUNDAY, nurse))
            memory.append(sum(map(_megabytes, services)))
            time.sleep(1.5)
        last = max(office.subscriber.arrived_at[one["id"]] for one in first_plans()) - started
        shares = [_first_plans_by(service) for service in services]
        stopped = sum(service.log.count("the search reached its") for service in services)
        options = Counter(len(one["data"]["options"]) for one in first_plans())
        print(f"  40 first plans in {last:.0f} s and {max(memory):.0f} MB; {stopped} stopped; by process {shares}")
        print(f"  options {dict(options)}; sick calls idle {spread(idle)}; meanwhile {spread(busy)}", flush=True)


def forty(rabbit, postgres):
    print("this tree, one planner")
    _first_plans(rabbit, postgres, ALL_ROLES)
    print("this tree, two planners with half as many workers each")
    _first_plans(rabbit, postgres, ALL_ROLES, "planner", search_workers=max(1, psutil.cpu_count() // 2))
    print(RELEASE)
    _first_plans(rabbit, postgres, ALL_ROLES, commit=RELEASE)


def deadline(rabbit, postgres):
    """A ward at the limits (500 nurses, 20 shifts, eight weeks, strict rules), and a tenth of it, with 5 s."""
    for commit, size in (None, 50), (None, 500), (RELEASE, 50):
        with (
            hospital(rabbit, postgres, ALL_ROLES, commit=commit, search_seconds=5) as ((service,), database),
            closing(Office(rabbit, database)) as office,
        ):
            office.tell(_heavy_settings(_STRICT, weeks=8), *_heavy_staff(size))
            started, memory = time.perf_counter(), 0
            office.producer.send(event("roster.requested", ward="heavy", week=str(MONDAY)))
            while not office.subscriber.events and time.perf_counter() - started < 60:
                memory = max(memory, _megabytes(service))
                time.sleep(0.5)
            answer = office.subscriber.events[0]["type"] if office.subscriber.events else "no answer"
            seconds = time.perf_counter() - started
            print(
                f"{commit or 'this tree'}, {size} nurses: {answer} after {seconds:.0f} s, {memory:.0f} MB", flush=True
            )


if __name__ == "__main__":
    run_chosen([beside, forty, deadline], sys.argv[1:])
