import os

import pytest
from hypothesis import HealthCheck, settings

from wardrota._store.database import Database
from wardrota._telemetry.logs import configure_logs

from .support import servers
from .support.running import Producer, Serving, Subscriber
from .support.wards import Driver

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
configure_logs("error")

_SLOWEST_FIRST = ["service", "cli", "board", "domain", "ga", "sheets", "contracts"]


def require(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not to be had on this machine")
    return found


def pytest_collection_modifyitems(items):
    """Quick modules come last, so that both workers end together. xdist would end on those with the fewest tests."""
    places = {folder: place for place, folder in enumerate(_SLOWEST_FIRST)}
    items.sort(key=lambda item: places.get(item.path.parent.name, 0))


def pytest_terminal_summary(terminalreporter):
    if skipped := terminalreporter.stats.get("skipped"):
        terminalreporter.write_sep(
            "!", f"{len(skipped)} TESTS WERE SKIPPED: a server or the browser is missing", red=True, bold=True
        )


@pytest.fixture(scope="session")
def rabbit_node():
    node = require(servers.start_rabbit(), "RabbitMQ (Docker, or rabbitmq-server)")
    yield node
    node.remove()


@pytest.fixture(scope="session")
def postgres():
    server = require(servers.start_postgres(waits_for_disk=False), "PostgreSQL (Docker, or initdb)")
    yield server
    server.remove()


def _as_processes(server, kind, binaries):
    """The shared server, unless that is a container."""
    local = server if isinstance(server, kind) else require(binaries, kind.__name__) and kind()
    yield local
    if local is not server:
        local.remove()


@pytest.fixture(scope="session")
def local_rabbit(rabbit_node):
    yield from _as_processes(rabbit_node, servers.LocalRabbit, servers.rabbit_binaries())


@pytest.fixture(scope="session")
def local_postgres(postgres):
    yield from _as_processes(postgres, servers.LocalPostgres, servers.postgres_binaries())


@pytest.fixture
def rabbit(rabbit_node):
    rabbit_node.clear()
    return rabbit_node


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    return (
        f"sqlite:///{tmp_path}/test.db"
        if request.param == "sqlite"
        else request.getfixturevalue("postgres").new_database()
    )


@pytest.fixture
def tidy():
    """Registers what is to be done when the test ends."""
    steps = []
    yield steps.append
    for step in reversed(steps):
        step()


@pytest.fixture
def open_database(tidy):
    def opened(url):
        database = Database(url)
        tidy(database.close)
        return database

    return opened


@pytest.fixture
def serve(tmp_path, tidy):
    def start(**settings):
        service = Serving(tmp_path, **settings)
        tidy(service.kill)
        return service

    return start


@pytest.fixture
def clients(rabbit, tidy):
    """A producer and a subscriber, once a service has declared the exchanges."""

    def connect(url=rabbit.url):
        pair = Producer(url), Subscriber(url)
        for client in pair:
            tidy(client.close)
        return pair

    return connect


@pytest.fixture
def ward():
    return Driver()


@pytest.fixture
def stored_ward(database_url, tidy):
    driver = Driver(database_url)
    tidy(driver.database.close)
    return driver
