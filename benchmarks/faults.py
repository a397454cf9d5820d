"""Two services under shuffled and doubled events, while processes, servers and connections fail.

python -m benchmarks.faults [ROUNDS [SEED]]    on a cluster of three nodes; each round has 100 faults
"""

import json
import random
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import psutil

from tests.support.own_wards import own_ward
from tests.support.running import Producer, Serving, Subscriber, count, queue_length, wait_until_idle
from tests.support.servers import LocalPostgres, frozen, wait_for
from tests.support.wards import Driver, coming_sunday, day, event, random_change, random_ward
from tests.support.wire import Cable
from wardrota import Database, Verification, configure_logs

from .cluster import Cluster

KINDS = [
    "kill",
    "between commit and publish",
    "mid-search",
    "worker",
    "worker, mid-search",
    "broker",
    "database",
    "broker connection",
    "database connection",
]
ROUND = {"kill": 3, "between commit and publish": 2, "mid-search": 2, "broker": 1, "database": 2}
ROUND |= {"frozen node": 1, "frozen database": 1, "alarm": 1, "partition": 1}
ROUND |= {"worker": 35, "worker, mid-search": 10, "fork server": 1, "broker connection": 20, "database connection": 20}
THESIS_WARDS, SIZE = ["w0", "w1", "w2"], 12
OWN_WARDS, OWN_SIZE = {"o0": "long days", "o1": "three shifts"}, 8


class Trial:
    def __init__(self, stack, rabbit, postgres, sabotage):
        self.rabbit, self.postgres, self.rng, self.week = rabbit, postgres, random.Random(1), coming_sunday()
        url, folder = postgres.new_database(), Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.nodes = getattr(rabbit, "nodes", [rabbit])
        to_nodes, to_database = [Cable(node.port) for node in self.nodes], Cable(postgres.port)
        self.cables = {"broker connection": to_nodes, "database connection": [to_database]}
        node_urls = [cable.through(node.url) for cable, node in zip(to_nodes, self.nodes, strict=True)]
        settings = {"SABOTAGE": sabotage, "FORKED": 1, "search_workers": 1, "database_url": to_database.through(url)}
        self.services = [
            Serving(folder, "tests.support.saboteur", broker_url=",".join(node_urls[::order]), **settings)
            for order in (1, -1)
        ]
        for close in (*(cable.close for cable in (*to_nodes, to_database)), *(one.kill for one in self.services)):
            stack.callback(close)
        self.database, self.confirmed, self.is_over = Database(url), {}, False
        self.wait_ready()
        self.subscriber = Subscriber(rabbit.url)
        stack.callback(self.subscriber.close)
        stack.callback(self.database.close)
        time.sleep(3)  # a quorum queue declared just before RabbitMQ 3.10 is killed may never confirm again

    def wait_ready(self):
        for service in self.services:
            service.ready()

    def _founding(self):
        now, monday = datetime.now(UTC), self.week + timedelta(days=1)
        events = [one for ward in THESIS_WARDS for one in random_ward(self.rng, now, self.week, SIZE, ward=ward)]
        for ward, kind in OWN_WARDS.items():
            events += own_ward(self.rng, now, kind, OWN_SIZE, {"weeks": 1, "starts_on": str(monday)}, ward)
            events.append(event("roster.requested", now, ward=ward, week=str(monday)))
        return events

    def _change(self):
        ward = self.rng.choice([*THESIS_WARDS, *OWN_WARDS])
        if ward in THESIS_WARDS:
            return random_change(self.rng, datetime.now(UTC), self.week, SIZE, ward)
        nurse, on = f"rn{self.rng.randrange(5)}", day(self.rng.randint(1, 7), self.week)
        sick = event("sickness.reported", ward=ward, absence=nurse, nurse=nurse, first_day=on, last_day=on)
        wishes = [{"date": on, "shift": "any", "strength": self.rng.randrange(4)}]
        wish = event("wishes.changed", ward=ward, nurse=nurse, wishes=wishes)
        return self.rng.choice([sick, event("absence.cancelled", ward=ward, absence=nurse), wish])

    def stream(self):
        producer, batch = Producer(self.rabbit.url), self._founding()
        while not (self.is_over and self.confirmed):
            for one in self.rng.sample(batch * 2, 2 * len(batch)):
                producer.send(one)
                self.confirmed[one["id"]] = one
                time.sleep(0.03 * len(self.nodes))
            batch = [self._change() for _ in range(10)]
        producer.close()

    def _kill_below(self, victim, kind):
        """A worker, busy or idle, or the server that they are forked from."""

        def kill_one():
            servers = [one for one in psutil.Process(victim.process.pid).children() if one.children()]
            found = servers if kind == "fork server" else [worker for one in servers for worker in one.children()]
            with suppress(psutil.NoSuchProcess, IndexError):
                self.rng.choice(found).kill()
                return True

        wait_for(kill_one, 120, f"a {kind} to kill")

    def strike(self, kind):
        victim, node = self.rng.choice(self.services), self.rng.choice(self.nodes)
        lasting = {
            "frozen node": lambda: frozen(node),
            "frozen database": lambda: frozen(self.postgres),
            "alarm": lambda: node.alarm(),
            "partition": lambda: self.rabbit.partition(node),
        }
        if kind in self.cables:
            for cable in self.cables[kind]:
                cable.cut()
        elif kind in lasting:
            with lasting[kind]():
                time.sleep(self.rng.uniform(1, 9))  # the service gives a node up after six
        elif server := {"broker": node, "database": self.postgres}.get(kind):
            server.stop()
            server.start()
        elif kind in ("worker", "fork server"):
            self._kill_below(victim, kind)
        elif kind == "worker, mid-search":
            (trap := victim.folder / f"trap-{victim.port}").write_text(kind)
            wait_for(lambda: not trap.exists(), 120, f"a death of a {kind}")
        else:
            (victim.folder / f"trap-{victim.port}").write_text(kind) if kind != "kill" else victim.kill()
            wait_for(lambda: victim.process.poll() is not None, 120, f"a death {kind}")
            victim.start()
        time.sleep(0.5)
        self.wait_ready()

    def findings(self):
        self.database.close()  # its connections died with the server
        wait_for(lambda: not queue_length(self.rabbit.url, "wardrota.intake"))
        wait_until_idle(self.database, len(self.confirmed), 180)
        wait_for(lambda: not queue_length(self.rabbit.url, "test.subscriber"))
        time.sleep(1)
        with self.database.reading() as connection:
            stored = Counter(
                json.loads(bytes(body))["id"]
                for body in connection.exec_driver_sql("SELECT body FROM events").scalars()
            )
            proposals = set(connection.exec_driver_sql("SELECT proposal FROM proposals").scalars())
        contents, revisions = defaultdict(set), defaultdict(list)
        for one in self.subscriber.events:
            contents[one["id"]].add(json.dumps(one))
        for proposal in self.subscriber.named("roster.proposed"):
            revisions[proposal["ward"]].append(proposal)
        clean = Driver(now=datetime.now(UTC))
        clean.feed(*self.confirmed.values())
        expected = {one["data"]["ward"]: one["data"]["options"] for one in clean.news if "proposed" in one["type"]}
        last = {ward: max(theirs, key=lambda one: one["revision"])["options"] for ward, theirs in revisions.items()}
        for ward, options in expected.items():
            if last.get(ward) != options:
                print(f"{ward} ended with {json.dumps(last.get(ward))}\nand a clean run with {json.dumps(options)}")
        checks = {
            "an event is not stored exactly once": stored == Counter(self.confirmed.keys()),
            "a proposal did not arrive": proposals
            <= {one["proposal"] for one in self.subscriber.named("roster.proposed")},
            "an event id has two contents": all(len(bodies) == 1 for bodies in contents.values()),
            "a revision was used twice": sum(map(len, revisions.values())) <= len(proposals),
            "a last proposal is not for the final facts": last == expected,
            "a good event was turned away": not queue_length(self.rabbit.url, "wardrota.dead")
            + count(self.database, "rejections"),
            "the audit trail does not verify": not list(Verification(self.database, None, lambda: None).faults()),
        }
        again = len(self.subscriber.events) - len(contents)
        print(f"{len(stored)} events, {len(proposals)} proposals, {again} outgoing events delivered again")
        return [finding for finding, holds in checks.items() if not holds]


def run(rabbit, postgres, kinds, sabotage=""):
    """Return what went wrong."""
    rabbit.clear()
    with ExitStack() as stack:
        trial = Trial(stack, rabbit, postgres, sabotage)
        stream = threading.Thread(target=trial.stream, daemon=True)
        stream.start()
        try:
            for number, kind in enumerate(kinds, 1):
                print(f"{datetime.now(UTC):%T} fault {number} of {len(kinds)}: {kind}", file=sys.stderr)
                trial.strike(kind)
        except Exception:
            print(*(service.log[-4000:] for service in trial.services), sep="\n\n", file=sys.stderr)
            raise
        finally:
            trial.is_over = True
            stream.join(200)
        return trial.findings()


def main(rounds=10, seed=0):
    configure_logs("error")
    with ExitStack() as stack:
        servers = [start() for start in (Cluster, LocalPostgres)]
        for server in servers:
            stack.callback(server.remove)
        kinds = random.Random(seed).sample(
            list(ROUND), 100 * rounds, counts=[count * rounds for count in ROUND.values()]
        )
        print(f"{len(kinds)} faults:", (findings := run(*servers, kinds)) or "all checks hold")
    sys.exit(bool(findings))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
