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


def bursts(events):
    """Three. In the first, most events come before their ward or nurse, and are answered with `event.waiting`."""
    rng, week = random.Random(1), coming_sunday()
    names = [f"w{number}" for number in range(events // _EVENTS_FOR_EACH_WARD)]

    def shuffled_with_changes(first):
        changes = [
            random_change(rng, datetime.now(UTC), week, 24, rng.choice(names)) for _ in range(events - len(first))
        ]
        return rng.sample(first + changes, events)

    setting_up = [one for name in names for one in random_ward(rng, datetime.now(UTC), week, ward=name)]
    return shuffled_with_changes(setting_up), shuffled_with_changes([]), shuffled_with_changes([])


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


def _burst(name, rabbit, database, services, events, bare):
    """The clock runs from the first event sent to the last one stored, while the wards are being planned."""
    processes = [psutil.Process(service.process.pid) for service in services]
    wanted, spent = count(database, "events") + len(events), _processor_seconds(processes)
    producer, started = Producer(rabbit.url, confirms=False), time.perf_counter()
    producer.send(*events)
    wait_for(lambda: time.sleep(0.1) or count(database, "events") >= wanted, 900, "the burst to be stored")
    rate, spent = len(events) / (time.perf_counter() - started), _processor_seconds(processes) - spent
    producer.close()  # only now: without confirms, closing may drop what is still on its way
    memory = " + ".join(f"{process.memory_info().rss / 2**20:.0f}" for process in processes)
    print(
        f"{name}: {rate:.0f} a second, {rate / bare:.0%} of the bare broker; "
        f"{spent / len(events) * 1e6:.0f} µs of processor time for each; memory {memory} MB",
        flush=True,
    )
    return started


def _wait_for_the_plans(database, started):
    wait_for(lambda: time.sleep(0.2) or not count(database, "causes") + count(database, "outbox"), 900, "the plans")
    seconds = time.perf_counter() - started
    print(f"  {count(database, 'proposals')} proposals so far, the last after {seconds:.0f} s", flush=True)


def main(events="20000"):
    configure_logs("error")
    setting_up, changes, more_changes = bursts(int(events))
    with ExitStack() as stack:
        rabbit = start_rabbit()
        stack.callback(rabbit.remove)
        postgres = start_postgres()
        stack.callback(postgres.remove)
        bare = asyncio.run(_take_and_drop(rabbit.url, changes))
        print(f"the bare broker, to a consumer that only acknowledges: {bare:.0f} a second", flush=True)
        folder, url = Path(stack.enter_context(tempfile.TemporaryDirectory())), postgres.new_database()
        database, services = Database(url), []
        stack.callback(database.close)

        def serve(roles):
            services.append(Serving(folder, broker_url=rabbit.url, database_url=url, roles=roles))
            stack.callback(services[-1].kill)
            services[-1].ready()

        serve("intake,planner,audit,notifier,web")
        for name, burst in (("one process, new wards", setting_up), ("one process, known wards", changes)):
            _wait_for_the_plans(database, _burst(name, rabbit, database, services, burst, bare))
        serve("intake")
        _burst("two intake processes, known wards", rabbit, database, services, more_changes, bare)
        faults = list(Verification(database, None, lambda: None).faults())
        print(
            f"{count(database, 'events')} of {3 * int(events)} events stored, "
            f"{queue_length(rabbit.url, 'wardrota.dead')} dead letters, {len(faults)} faults in the trail"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
