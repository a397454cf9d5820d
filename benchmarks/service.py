"""The service's speed on private RabbitMQ and PostgreSQL servers.

python -m benchmarks.service latency | history | audit
"""

import json
import random
import statistics
import sys
import time
import tracemalloc
from collections import defaultdict
from datetime import UTC, datetime, timedelta

import pika
from rich.progress import track

from tests.support.checker import Checker
from tests.support.running import Producer, Subscriber, count, wait_until_idle
from tests.support.servers import wait_for
from tests.support.wards import (
    SUNDAY,
    Driver,
    coming_sunday,
    day,
    event,
    moment,
    random_ward,
    random_wishes,
)
from wardrota import Database, Intake, Verification, record_in_trail

from . import exact
from .serving import ALL_ROLES, RELEASE, answer_to, hospital, run_chosen, spread


def _round_trip(rabbit, subscriber):
    channel, probe = pika.BlockingConnection(pika.URLParameters(rabbit.url)).channel(), event("probe")
    started = time.perf_counter()
    channel.basic_publish("wardrota.rosters", "probe", json.dumps(probe), pika.BasicProperties(delivery_mode=2))
    seconds = wait_for(lambda: subscriber.arrived_at.get(probe["id"])) - started
    channel.connection.close()
    return seconds


def _time_sick_calls(rabbit, postgres, commit, seed, calls):
    """But for the first entry, only calls that end in three options count, which are the slowest."""
    rng, week = random.Random(seed), coming_sunday()
    times = {"any sick call": [], "three options": [], "bare round trip": [], "HiGHS, one option": []}
    with hospital(rabbit, postgres, ALL_ROLES, commit=commit) as (_, database):
        producer, subscriber, sent = Producer(rabbit.url), Subscriber(rabbit.url), 0
        while len(times["bare round trip"]) < calls:
            ward = f"w{sent}"
            events = random_ward(rng, datetime.now(UTC), week, spare=rng.randint(4, 8), ward=ward)
            producer.send(*events)
            wait_until_idle(database, sent := sent + len(events))
            time.sleep(0.2)
            first = subscriber.wait("roster.proposed", ward=ward)
            if first["options"][0]["bank"]:
                continue
            producer.send(event("proposal.accepted", ward=ward, proposal=first["proposal"], option=1))
            wait_until_idle(database, sent := sent + 1)
            time.sleep(0.5)
            published = [one for one in subscriber.events if one["data"]["ward"] == ward and "published" in one["type"]]
            for nurse, line in first["options"][0]["shifts"].items():
                if days := [at for at in range(7) if line[at] != "-"]:
                    on = day(rng.choice(days), week)
                    call = event("sickness.reported", ward=ward, absence=nurse, nurse=nurse, first_day=on, last_day=on)
                    started = time.perf_counter()
                    producer.send(call)
                    proposal = answer_to(subscriber, call)
                    times["any sick call"].append(subscriber.arrived_at[proposal["id"]] - started)
                    if len(proposal["data"]["options"]) == 3:
                        times["three options"].append(subscriber.arrived_at[proposal["id"]] - started)
                        times["HiGHS, one option"].append(
                            exact.highs(Checker([*events, call], published).problem(week, datetime.now(UTC))).seconds
                        )
                        times["bare round trip"].append(_round_trip(rabbit, subscriber))
                    producer.send(event("absence.cancelled", ward=ward, absence=nurse))
                    wait_until_idle(database, sent := sent + 2)
        subscriber.close()
    return times


def latency(rabbit, postgres, calls=20):
    """The release and this tree answer the same calls, in turn."""
    times = {RELEASE: defaultdict(list), None: defaultdict(list)}
    for commit, seed in (RELEASE, 1), (None, 1), (None, 2), (RELEASE, 2):
        for name, seconds in _time_sick_calls(rabbit, postgres, commit, seed, calls).items():
            times[commit][name] += seconds
    for name, seconds in times[None].items():
        ratio = statistics.median(seconds) / statistics.median(times[RELEASE][name])
        print(f"{name}: {spread(seconds)}; release {spread(times[RELEASE][name])}; {ratio:.2f} times")


def _aged_ward(url, years):
    """Each past week has wishes, sickness, a record of what was worked, and a nurse who left."""
    rng, ward = random.Random(1), Driver(url)
    ward.feed(*random_ward(rng, ward.now, spare=6))
    ward.accept()
    intake = Intake(ward.database, lambda: ward.now)
    for back in track(range(2, 52 * years), f"{years} years"):
        rng, start = random.Random(back), SUNDAY - timedelta(weeks=back)
        past = [
            event("wishes.changed", ward.now, nurse=f"n{number:02}", wishes=random_wishes(rng, start))
            for number in range(24)
        ]
        past += [
            event(
                "sickness.reported",
                ward.now,
                absence=f"{back}/{at}",
                nurse=f"n{at:02}",
                first_day=str(start),
                last_day=str(start),
            )
            for at in rng.sample(range(24), 3)
        ]
        past.append(
            event(
                "week.worked",
                ward.now,
                week=str(start),
                shifts={f"n{number:02}": "".join(rng.sample("EEELL--", 7)) for number in range(24)},
            )
        )
        past.append(event("nurse.left", ward.now, nurse=f"gone{back}", last_day=str(start)))
        past.append(event("nurse.updated", ward.now, nurse=f"gone{back}", grade=3, contract={"days": 5, "nights": 4}))
        for one in past:
            intake.take(json.dumps(one).encode())
    ward.feed()
    ward.now = moment(1, 22)
    return ward


def history(_, postgres):
    wards, seconds = {years: _aged_ward(postgres.new_database(), years) for years in (1, 10)}, {1: [], 10: []}
    for number in range(48):
        for years, ward in wards.items():
            started = time.perf_counter()
            ward.sick(f"n{number % 24:02}", 3, 4, absence=f"now{number}")
            seconds[years].append(time.perf_counter() - started)
            ward.send("absence.cancelled", absence=f"now{number}")
    for years, ward in wards.items():
        print(f"{years} years, {count(ward.database, 'events')} events: {spread(seconds[years])}")
    print(f"ratio {statistics.median(seconds[10]) / statistics.median(seconds[1]):.2f}")


def audit(_, postgres):
    database = Database(postgres.new_database())
    database.migrate()
    for size in (10_000, 100_000):
        while count(database, "audit") < size:
            record_in_trail(
                database, [json.dumps(event("event.waiting", reason="x" * 500)).encode() for _ in range(1000)]
            )
        tracemalloc.start()
        faults = list(Verification(database, None, lambda: None).faults())
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        started = time.perf_counter()
        list(Verification(database, None, lambda: None).faults())
        print(
            f"{size} records: {len(faults)} faults, {time.perf_counter() - started:.1f} s, peak {peak / 2**20:.1f} MB"
        )


if __name__ == "__main__":
    run_chosen([latency, history, audit], sys.argv[1:])
