"""Real `wardrota` processes, and plain AMQP clients to talk to them."""

import json
import os
import random
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import httpx
import pika
from pika.adapters.utils.connection_workflow import AMQPConnectorException

from .forked import Forked
from .servers import free_port, wait_for

ROOT = Path(__file__).parents[2]


def environment(folder, **more):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("WARDROTA_", "OTEL_"))}
    return (
        inherited | {"XDG_STATE_HOME": str(folder), "PYTHONPATH": str(ROOT), "NO_PROXY": "127.0.0.1,localhost"} | more
    )


def _start(module, arguments, folder, settings, streams):
    """Tests fork, and so does whoever sets FORKED. Benchmarks of time and memory do not."""
    if ("PYTEST_CURRENT_TEST" in os.environ or "FORKED" in settings) and "PYTHONIOENCODING" not in settings:
        return Forked(module, arguments, folder, settings, streams)
    with streams[0].open("rb") as stdin, streams[1].open("ab") as stdout, streams[2].open("ab") as stderr:
        command = [sys.executable, "-m", module, *arguments]
        return subprocess.Popen(command, cwd=folder, env=settings, stdin=stdin, stdout=stdout, stderr=stderr)


def wardrota(folder, *arguments, stdin=None, **more):
    with tempfile.TemporaryDirectory() as scratch:
        streams = [Path(scratch, name) for name in ("in", "out", "errors")]
        streams[0].write_text(stdin or "", encoding="utf-8")
        status = _start("wardrota", list(map(str, arguments)), folder, environment(folder, **more), streams).wait()
        done = subprocess.CompletedProcess(arguments, status, *(one.read_text("utf-8") for one in streams[1:]))
    assert "Traceback" not in done.stderr
    assert "a bug in Wardrota" not in done.stderr, done.stderr
    return done


class Serving:
    def __init__(self, folder, module="wardrota", **settings):
        self.folder, self.port, self._module = folder, free_port(), module
        self.settings = {
            f"WARDROTA_{name.upper()}" if name.islower() else name: str(value) for name, value in settings.items()
        }
        self.settings["WARDROTA_HTTP_PORT"] = str(self.port)
        self.url, self._log = f"http://127.0.0.1:{self.port}", folder / f"serve-{self.port}.log"
        self.http = httpx.Client(base_url=self.url, trust_env=False, timeout=30)
        self.start()

    def start(self, **more):
        self._log.touch()
        settings, streams = environment(self.folder, **self.settings, **more), [Path(os.devnull), self._log, self._log]
        self.process = _start(self._module, ["serve"], self.folder, settings, streams)

    @property
    def log(self):
        return self._log.read_text()

    def status(self, path="/readyz"):
        try:
            return self.http.get(path).status_code
        except httpx.TransportError:
            return None

    def ready(self):
        wait_for(lambda: self.status() == 200 or self.process.poll() is not None, 150, "the service")
        assert self.process.poll() is None, self.log
        return self

    def run(self, *arguments, stdin=None):
        return wardrota(self.folder, *arguments, stdin=stdin, **self.settings)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def drain(self):
        self.process.terminate()
        return self.process.wait(40)


def connect(urls):
    """To one of several nodes, leaving a frozen one soon."""
    nodes = [pika.URLParameters(url) for url in urls.split(",")]
    for node in nodes if len(nodes) > 1 else ():
        node.heartbeat, node.socket_timeout, node.stack_timeout = 4, 2, 3
    return pika.BlockingConnection(random.sample(nodes, len(nodes)))


class Producer:
    """Publishes until the broker confirms, as a careful HR system would."""

    def __init__(self, url, confirms=True):
        self._url, self._channel, self._confirms = url, None, confirms

    def send(self, *messages, **properties):
        for message in messages:
            body = message if isinstance(message, bytes) else json.dumps(message).encode()
            wait_for(lambda body=body: self._try(body, properties), 180, "a confirm")

    def _try(self, body, properties):
        try:
            if self._channel is None:
                self._channel = connect(self._url).channel()
                if self._confirms:
                    self._channel.confirm_delivery()
            sent = pika.BasicProperties(
                **{"content_type": "application/cloudevents+json", "delivery_mode": 2} | properties
            )
            self._channel.basic_publish("wardrota.staffing", "any", body, sent, mandatory=True)
        except (pika.exceptions.AMQPError, AMQPConnectorException, OSError):
            self._channel = None
        return self._channel is not None

    def close(self):
        with suppress(pika.exceptions.AMQPError, AttributeError):
            self._channel.connection.close()


class Subscriber:
    def __init__(self, url):
        self.events, self.properties, self.arrived_at = [], [], {}
        self._url, self._is_bound, self._is_stopping = url, threading.Event(), False
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()
        assert self._is_bound.wait(60)

    def _listen(self):
        while not self._is_stopping:
            with (
                suppress(pika.exceptions.AMQPError, AMQPConnectorException, OSError),
                connect(self._url) as connection,
            ):
                channel = connection.channel()
                channel.queue_declare("test.subscriber", durable=True, arguments={"x-queue-type": "quorum"})
                channel.queue_bind("test.subscriber", "wardrota.rosters", "#")
                channel.basic_consume("test.subscriber", self._take)
                self._is_bound.set()
                while not self._is_stopping:
                    connection.process_data_events(0.1)
            time.sleep(0.1)

    def _take(self, channel, delivery, properties, body):
        event = json.loads(body)
        self.arrived_at.setdefault(event["id"], time.perf_counter())
        self.properties.append((delivery.routing_key, properties))
        self.events.append(event)
        channel.basic_ack(delivery.delivery_tag)

    def named(self, name, **data):
        once = {event["id"]: event for event in list(self.events) if event["type"].startswith(f"wardrota.{name}.v")}
        return [event["data"] for event in once.values() if data.items() <= event["data"].items()]

    def wait(self, name, **data):
        return wait_for(lambda: self.named(name, **data), 60, name)[-1]

    def close(self):
        self._is_stopping = True
        self._thread.join()


def queue_length(url, name):
    with connect(url) as connection:
        return connection.channel().queue_declare(name, passive=True).method.message_count


def count(database, table):
    with database.reading() as connection:
        return connection.exec_driver_sql(f"SELECT count(*) FROM {table}").scalar()


def wait_until_idle(database, events, seconds=90):
    def is_idle():
        with database.reading() as connection:
            left = "SELECT (SELECT count(*) FROM events), (SELECT count(*) FROM causes) + (SELECT count(*) FROM outbox)"
            stored, busy = connection.exec_driver_sql(left).one()
        return stored >= events and not busy

    wait_for(is_idle, seconds, f"{events} events to be stored and planned")
