"""Real services for the benchmarks, of this tree or of a release."""

import os
import statistics
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.support.running import ROOT, Serving
from tests.support.servers import start_postgres, start_rabbit, wait_for
from wardrota import Database, configure_logs

from .release import FOLDERS, unpack

ALL_ROLES = "intake,planner,audit,notifier,web"
RELEASE = "75bd291"


@contextmanager
def hospital(rabbit, postgres, *roles, commit=None, **settings):
    """One process for each of `roles`. A release is kept in `.venv`, with its compiled search."""
    if commit:
        tree = unpack(commit, ROOT / ".venv" / "releases" / commit)
        settings["PYTHONPATH"] = os.pathsep.join(str(tree / folder) for folder in FOLDERS.values())
    rabbit.clear()
    with ExitStack() as stack:
        folder, url = Path(stack.enter_context(tempfile.TemporaryDirectory())), postgres.new_database()
        services = [Serving(folder, broker_url=rabbit.url, database_url=url, roles=one, **settings) for one in roles]
        for service in services:
            stack.callback(service.kill)
        database = Database(url)
        stack.callback(database.close)
        yield [service.ready() for service in services], database


def spread(seconds):
    worst = statistics.quantiles(seconds, n=100, method="inclusive")[-1]
    return f"median {statistics.median(seconds) * 1e3:.1f} ms, 99th percentile {worst * 1e3:.1f} ms ({len(seconds)})"


def answer_to(subscriber, cause, seconds=60):
    """The proposal that an event has caused."""
    named = {"source": cause["source"], "id": cause["id"]}

    def find():
        return next((one for one in subscriber.events[-60:] if named in one["data"].get("caused_by", [])), None)

    return wait_for(find, seconds)


def run_chosen(measures, names):
    """Those that are named, or else all, on private servers."""
    configure_logs("error")
    with ExitStack() as stack:
        servers = [start() for start in (start_rabbit, start_postgres)]
        for server in servers:
            stack.callback(server.remove)
        for measure in measures:
            if measure.__name__ in names or not names:
                print(f"== {measure.__name__}", flush=True)
                measure(*servers)
