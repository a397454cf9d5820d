"""Where the programs are that the tests start. It needs no library, so it works before any is installed."""

import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

CONDA_FOLDER = Path(__file__).parents[2] / ".venv/programs"
CONDA_RECEIPT = CONDA_FOLDER / "installed.txt"


def _from_conda(path):
    """Nothing is taken from an installation that was cut short."""
    return CONDA_FOLDER / path if CONDA_RECEIPT.exists() else None


def _program(name, *preferred):
    return next((Path(path) for path in (*preferred, shutil.which(name)) if path and Path(path).exists()), None)


def _folder_of(name, *preferred):
    found = _program(name, *preferred)
    return found.parent if found else None


def wants_system_rabbit():
    choice = os.environ.get("TEST_RABBITMQ", "")
    if choice not in ("", "system"):
        raise SystemExit(f"TEST_RABBITMQ must be 'system' or empty, not {choice!r}")
    return choice == "system"


def rabbit_binaries():
    """RabbitMQ 4 from conda-forge, if it is installed and the system's own is not asked for."""
    newer = None if wants_system_rabbit() else _from_conda("lib/rabbitmq/sbin/rabbitmq-server")
    return _folder_of("rabbitmq-server", newer, "/usr/lib/rabbitmq/bin/rabbitmq-server")


def erlang_path():
    """A `PATH` on which RabbitMQ finds the Erlang that it was built for."""
    if rabbit_binaries().is_relative_to(CONDA_FOLDER):
        return f"{CONDA_FOLDER / 'bin'}{os.pathsep}{os.environ['PATH']}"
    return os.environ["PATH"]


def postgres_binaries():
    return _folder_of("initdb", *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True))


def pgbouncer():
    return shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")


def chromium():
    return os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )


def caddy():
    return _program("caddy", _from_conda("bin/caddy"))


@cache
def compose():
    """The command for Docker Compose 2 or later, which reads a file without an engine."""
    if own := _from_conda("bin/docker-compose"):
        return [own]
    if docker := shutil.which("docker"):
        asked = subprocess.run([docker, "compose", "version"], capture_output=True, check=False)
        return [docker, "compose"] if asked.returncode == 0 else None
    return None
