"""Run before the tests: installs missing servers and the browser, if it may."""

import os
import shutil
import subprocess

from . import programs

# Debian 12 has RabbitMQ 3.10, and a Compose too old for deploy/compose.yaml. That file names this RabbitMQ.
FROM_CONDA_FORGE = ["rabbitmq-server=4.1", "caddy", "docker-compose>=2.20"]


def install_from_conda_forge():
    receipt, wanted = programs.CONDA_RECEIPT, "\n".join(FROM_CONDA_FORGE)
    if receipt.exists() and receipt.read_text() == wanted:
        return
    if not shutil.which("micromamba"):
        print("Without micromamba, the tests use the system's RabbitMQ, Caddy and Compose.")
        return
    print(f"Installing conda-forge's {', '.join(FROM_CONDA_FORGE)}", flush=True)
    shutil.rmtree(programs.CONDA_FOLDER, ignore_errors=True)
    create = ["micromamba", "create", "--quiet", "--yes", "--prefix", programs.CONDA_FOLDER]
    channel = ["--override-channels", "--channel", "conda-forge"]
    if subprocess.run([*create, *channel, *FROM_CONDA_FORGE], check=False).returncode == 0:
        receipt.write_text(wanted)
    else:
        print("That failed, so the tests use the system's RabbitMQ, Caddy and Compose.")


def missing_packages():
    # The servers also with Docker: some tests freeze one, or give it settings of their own.
    needed = {
        "chromium": programs.chromium(),
        "git": shutil.which("git"),
        "rabbitmq-server": programs.rabbit_binaries(),
        "postgresql": programs.postgres_binaries(),
        "pgbouncer": programs.pgbouncer(),
        "caddy": programs.caddy(),
    }
    return [package for package, found in needed.items() if not found]


def install_from_debian(packages):
    sudo = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
    if not shutil.which("apt-get") or (sudo and not (shutil.which("sudo") and os.environ.get("CI"))):
        print(f"Not installed, so some tests may be skipped: {', '.join(packages)}")
        return
    print(f"Installing Debian's {', '.join(packages)}", flush=True)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"], check=False)
    subprocess.run(
        [*apt, "install", "-y", "--no-install-recommends", *packages], check=False, stdout=subprocess.DEVNULL
    )


if __name__ == "__main__":
    install_from_conda_forge()
    if packages := missing_packages():
        install_from_debian(packages)
