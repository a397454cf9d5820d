"""Run before the tests: installs missing servers and the browser, if it may."""

import os
import shutil
import subprocess

from .servers import chromium, pgbouncer, postgres_binaries, rabbit_binaries


def missing_packages():
    needed = {"chromium": chromium(), "git": shutil.which("git")}
    # Also with Docker: some tests freeze a server, or give it settings of their own.
    needed |= {"rabbitmq-server": rabbit_binaries(), "postgresql": postgres_binaries(), "pgbouncer": pgbouncer()}
    return [package for package, found in needed.items() if not found]


def install(packages):
    sudo = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
    if not shutil.which("apt-get") or (sudo and not (shutil.which("sudo") and os.environ.get("CI"))):
        print(f"Not installed, so some tests may be skipped: {', '.join(packages)}")
        return
    print(f"Installing Debian's {', '.join(packages)}")
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"], check=False)
    subprocess.run(
        [*apt, "install", "-y", "--no-install-recommends", *packages], check=False, stdout=subprocess.DEVNULL
    )


if __name__ == "__main__" and (packages := missing_packages()):
    install(packages)
