"""How fast bursts of events are stored, beside the bare broker, on private RabbitMQ and PostgreSQL servers.

python -m benchmarks.intake [EVENTS]
"""

import asyncio
import random
import sys
import tempfile
import time
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path

import aio_pika
import psutil

from tests.support.running import Producer, Serving, count, queue_length
from tests.support.servers import start_postgres, start_rabbit, wait_for
from tests.support.wards import coming_sunday, random_change, random_ward
from wardrota import Database, Verification, configure_logs

_EVENTS_FOR_EACH_WARD = 100
_ALL_ROLES = "intake,planner,audit,notifier,web"
_LAYOUTS = {"one process": [_ALL_ROLES], "a second intake process": [_ALL_ROLES, "intake"]}


def bursts(events):
    """In the first most events come before their ward or nurse, and are answered with `event.waiting`."""
    rng, week = random.Random(1), coming_sunday()
    names = [f"w{number}" for number in range(events // _EVENTS_FOR_EACH_WARD)]

    def shuffled_with_changes(first):
        changes = [
            random_change(rng, datetime.now(UTC), week, 24, rng.choice(names)) for _ in range(events - len(first))
        ]
        return rng.sample(first + changes, events)

    setting_up = [one for name in names for one in random_ward(rng, datetime.now(UTC), week, ward=name)]
    return {"new wards": shuffled_with_changes(setting_up), "known wards": shuffled_with_changes([])}


async def _take_and_drop(url, events):
    async with await aio_pika.connect(url) as connection:
        channel, taken, has_all = await connection.channel(), [], asyncio.Event()
        await channel.set_qos(prefetch_count=128)
        queue = await channel.declare_queue("bare", durable=True, arguments={"x-queue-type": "quorum"})
        await queue.bind(await channel.declare_exchange("wardrota.staffing", "topic", durable=True), "#")

        async def drop(message):
            await message.ack()
            taken.append(None)
            if len(taken) == len(events):
                has_all.set()

        await queue.consume(drop)
        producer, started = Producer(url, confirms=False), time.perf_counter()
        await asyncio.gather(asyncio.to_thread(producer.send, *events), has_all.wait())
        seconds = time.perf_counter() - started
        producer.close()
        await channel.queue_delete("bare")
    return len(events) / seconds


def _processor_seconds(processes):
    """Without their children, which plan."""
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def _burst(rabbit, database, services, events):
    """Returns events a second, and the serving processes' seconds for each event."""
    processes = [psutil.Process(service.process.pid) for service in services]
    wanted, spent = count(database, "events") + len(events), _processor_seconds(processes)
    producer, started = Producer(rabbit.url, confirms=False), time.perf_counter()
    producer.send(*events)
    wait_for(lambda: time.sleep(0.1) or count(database, "events") >= wanted, 900, "the burst to be stored")
    seconds = time.perf_counter() - started
    producer.close()  # only now: without confirms, closing may drop what is still on its way
    return len(events) / seconds, (_processor_seconds(processes) - spent) / len(events)


def _measure(rabbit, postgres, layout, all_bursts, bare):
    """Planning goes on beside both bursts, and is not waited for."""
    rabbit.clear()
    with ExitStack() as stack:
        folder, url = Path(stack.enter_context(tempfile.TemporaryDirectory())), postgres.new_database()
        services = [Serving(folder, broker_url=rabbit.url, database_url=url, roles=roles) for roles in layout]
        for service in services:
            stack.callback(service.kill)
        for service in services:
            service.ready()
        database = Database(url)
        stack.callback(database.close)
        for name, events in all_bursts.items():
            rate, spent = _burst(rabbit, database, services, events)
            memory = " + ".join(f"{psutil.Process(one.process.pid).memory_info().rss / 2**20:.0f}" for one in services)
            print(
                f"  {name}: {rate:.0f} a second, {rate / bare:.0%} of the bare broker; "
                f"{spent * 1e6:.0f} µs of processor time for each; memory {memory} MB; "
                f"{count(database, 'proposals')} proposals so far",
                flush=True,
            )
        faults = len(list(Verification(database, None, lambda: None).faults()))
        print(
            f"  {count(database, 'events')} of {sum(map(len, all_bursts.values()))} events stored, "
            f"{queue_length(rabbit.url, 'wardrota.dead')} dead letters, {faults} faults in the trail"
        )


def main(events="20000"):
    configure_logs("error")
    all_bursts = bursts(int(events))
    with ExitStack() as stack:
        rabbit = start_rabbit()
        stack.callback(rabbit.remove)
        postgres = start_postgres()
        stack.callback(postgres.remove)
        bare = asyncio.run(_take_and_drop(rabbit.url, all_bursts["known wards"]))
        print(f"the bare broker, to a consumer that only acknowledges: {bare:.0f} a second", flush=True)
        for name, layout in _LAYOUTS.items():
            print(name, flush=True)
            _measure(rabbit, postgres, layout, all_bursts, bare)


if __name__ == "__main__":
    main(*sys.argv[1:])
