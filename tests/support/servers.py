"""Throwaway RabbitMQ and PostgreSQL servers on loopback: containers where Docker answers, else local binaries."""

import logging
import os
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import pika
import psutil
import psycopg

from .programs import chromium as chromium
from .programs import erlang_path, postgres_binaries, rabbit_binaries, wants_system_rabbit
from .programs import pgbouncer as pgbouncer

logging.getLogger("pika").setLevel(logging.CRITICAL)  # it reports every try at a server that is still starting


def free_port():
    """Below the range that outgoing connections use, so that a restarted server gets its port back."""
    while True:
        port = 12_000 + uuid.uuid4().int % 18_000
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def wait_for(condition, seconds=60, what="a condition"):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.05)
    return result


@contextmanager
def frozen(server):
    """Its sockets stay open, and nothing answers."""
    processes = server.processes()
    try:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.suspend()
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


@cache
def docker_answers():
    try:
        return subprocess.run(["docker", "info"], capture_output=True, timeout=20, check=False).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


class _Rabbit:
    port: int

    @property
    def url(self):
        return f"amqp://guest:guest@127.0.0.1:{self.port}/"

    def answers(self):
        with suppress(pika.exceptions.AMQPError, OSError), pika.BlockingConnection(pika.URLParameters(self.url)):
            return True
        return False

    def clear(self):
        with pika.BlockingConnection(pika.URLParameters(self.url)) as connection:
            channel = connection.channel()
            for name in ("intake", "planner", "notifier", "dead"):
                channel.queue_delete(f"wardrota.{name}")
            channel.queue_delete("test.subscriber")


class LocalRabbit(_Rabbit):
    def __init__(self, settings="", peer=None):
        """With a `peer`, it can join that node's cluster."""
        self.port, self._home = free_port(), Path(tempfile.mkdtemp(prefix="wardrota-rabbit-"))
        (self._home / "rabbitmq.conf").write_text(f"listeners.tcp.default = 127.0.0.1:{self.port}\n{settings}\n")
        (self._home / "plugins").write_text("[].")
        epmd_port, self.name = (
            peer._environment["ERL_EPMD_PORT"] if peer else str(free_port()),
            f"test{self.port}@localhost",
        )
        if peer:
            shutil.copy(peer._home / ".erlang.cookie", self._home)
        self._environment = os.environ | {
            "HOME": str(self._home),
            "PATH": erlang_path(),
            "ERL_EPMD_PORT": epmd_port,
            "RABBITMQ_NODENAME": self.name,
            "RABBITMQ_DIST_PORT": str(free_port()),
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "-kernel inet_dist_use_interface {127,0,0,1} "
            "+sbwt none +sbwtdcpu none +sbwtdio none",
            **{f"RABBITMQ_{name}": str(self._home / path) for name, path in self._PATHS.items()},
        }
        epmd = ["epmd", "-port", epmd_port, "-address", "127.0.0.1"]
        self._epmd = None if peer else subprocess.Popen(epmd, env=self._environment)
        self.start()

    _PATHS = {
        "CONFIG_FILE": "rabbitmq.conf",
        "CONF_ENV_FILE": "none",
        "ENABLED_PLUGINS_FILE": "plugins",
        "MNESIA_BASE": "data",
        "LOG_BASE": "log",
        "PID_FILE": "pid",
    }

    def start(self):
        with (self._home / "output").open("ab") as output:
            command = [rabbit_binaries() / "rabbitmq-server"]
            self._process = subprocess.Popen(
                command, env=self._environment, cwd=self._home, stdout=output, stderr=output
            )
        wait_for(self.answers, 120, "RabbitMQ")

    def stop(self):
        """Without warning, as in a power cut."""
        with suppress(psutil.NoSuchProcess):
            for process in (*psutil.Process(self._process.pid).children(recursive=True), self._process):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self._process.wait()

    def processes(self):
        return psutil.Process(self._process.pid).children(recursive=True)

    @contextmanager
    def alarm(self):
        self.control("eval", "rabbit_alarm:set_alarm({{resource_limit, memory, node()}, []}).")
        try:
            yield
        finally:
            self.control("eval", "rabbit_alarm:clear_alarm({resource_limit, memory, node()}).")

    def control(self, *arguments):
        subprocess.run(
            [rabbit_binaries() / "rabbitmqctl", *arguments], env=self._environment, check=True, capture_output=True
        )

    def remove(self):
        self.stop()
        if self._epmd:
            self._epmd.kill()
            self._epmd.wait()
        shutil.rmtree(self._home, ignore_errors=True)


class _Postgres:
    port: int

    def _url(self, database):
        return f"postgresql://test:test@127.0.0.1:{self.port}/{database}"

    def answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self._url("postgres")):
            return True
        return False

    def new_database(self, options=""):
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self._url(name)


class LocalPostgres(_Postgres):
    def __init__(self, waits_for_disk=True):
        """Not waiting loses nothing when the server is killed, but would flatter a benchmark."""
        self._fsync = "on" if waits_for_disk else "off"
        self.port, self._home = free_port(), Path(tempfile.mkdtemp(prefix="wardrota-postgres-"))
        self._user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
        if self._user:
            shutil.chown(self._home, self._user)
        self._run("initdb", "--username=test", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
        self.socket_folder = self._home
        self.start()

    def _run(self, program, *arguments):
        command = [postgres_binaries() / program, "-D", self._home / "data", *arguments]
        subprocess.run(command, user=self._user, cwd=self._home, check=True, stdout=subprocess.DEVNULL)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self._home} -c fsync={self._fsync}"
        self._run("pg_ctl", "start", "-w", "-l", self._home / "log", "-o", options)

    def processes(self):
        first = psutil.Process(int((self._home / "data/postmaster.pid").read_text().split()[0]))
        return [first, *first.children()]

    def stop(self):
        self._run("pg_ctl", "stop", "-w", "-m", "immediate")

    def remove(self):
        with suppress(subprocess.CalledProcessError):
            self.stop()
        shutil.rmtree(self._home, ignore_errors=True)


class _Container:
    """On a fixed port, which a restart keeps."""

    def _launch(self, container, inner_port):
        self.port = free_port()
        # `with_bind_ports` takes only a number, which Docker would open on every interface.
        self._container, container.ports = container, {str(inner_port): ("127.0.0.1", self.port)}
        self._container.start()
        wait_for(self.answers, 120, "the container")

    def start(self):
        self._container.get_wrapped_container().start()
        wait_for(self.answers, 120, "the container")

    def stop(self):
        self._container.get_wrapped_container().stop(timeout=0)

    def remove(self):
        self._container.stop()


class ContainerRabbit(_Container, _Rabbit):
    def __init__(self):
        from testcontainers.community.rabbitmq import RabbitMqContainer

        self._launch(RabbitMqContainer("rabbitmq:4.1"), 5672)


class ContainerPostgres(_Container, _Postgres):
    def __init__(self):
        from testcontainers.community.postgres import PostgresContainer

        self._launch(PostgresContainer("postgres:17.6", username="test", password="test", driver=None), 5432)


def start_rabbit():
    if docker_answers() and not wants_system_rabbit():
        return ContainerRabbit()
    return LocalRabbit() if rabbit_binaries() else None


def start_postgres(waits_for_disk=True):
    if docker_answers():
        return ContainerPostgres()
    return LocalPostgres(waits_for_disk) if postgres_binaries() else None
