"""A copy of deploy/, used as its operator would use it."""

import json
import os
import re
import shutil
import subprocess
import sys

from .running import ROOT

_OF_A_REAL_DEPLOYMENT = shutil.ignore_patterns(".env", "private", "definitions.json", "notify.toml", "*.override.*")


class Deployment:
    def __init__(self, parent):
        self.folder = shutil.copytree(ROOT / "deploy", parent / "deploy", ignore=_OF_A_REAL_DEPLOYMENT)
        self.env_file = self.folder / ".env"

    def run(self, *command, **more):
        """With none of the variables of whoever runs the tests, which would count before .env."""
        environment = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
        options = {"cwd": self.folder, "env": environment} | more
        done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def try_to_set_up(self, *arguments, **more):
        return self.run(sys.executable, "setup.py", *arguments, **more)

    def set_up(self, *arguments, **more):
        done = self.try_to_set_up(*arguments, **more)
        assert done.returncode == 0, done.stderr
        return done

    def add(self, **settings):
        with self.env_file.open("a") as file:
            file.writelines(f"{name}={value}\n" for name, value in settings.items())

    def password_of(self, user):
        name = f"{user.upper().replace('-', '_')}_PASSWORD"
        return re.search(rf"^{name}=(.*)", self.env_file.read_text(), re.MULTILINE)[1]

    def services(self, compose):
        """As Compose itself reads the file, without the variables that it would leave unset."""
        done = self.run(*compose, "config", "--format", "json")
        assert (done.returncode, done.stderr) == (0, "")
        services = json.loads(done.stdout)["services"]
        for service in services.values():
            given = service.get("environment", {})
            service["environment"] = {name: value for name, value in given.items() if value is not None}
        return services
