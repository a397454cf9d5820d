"""The command as a user gets it: installed outside the checkout."""

import json
import re
import shutil
import subprocess
import sys

import httpx
import pytest

from tests.conftest import require
from tests.support.running import ROOT, environment
from tests.support.servers import free_port, wait_for

PARTS = ["pyproject.toml", "README.md", ".gitignore", "contracts", "ga_core", "domain", "services"]


def run(*command, **more):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **more)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("elsewhere")
    (folder / "source").mkdir()
    for part in PARTS:
        (shutil.copytree if (ROOT / part).is_dir() else shutil.copy)(ROOT / part, folder / "source" / part)
    run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    return folder


def lend_compiled_kernels(home):
    """Saves compiling them again. They are taken only if the installed sources are the same."""
    (site,) = (home / "venv").glob("lib/*/site-packages")
    for compiled in (ROOT / "ga_core").rglob("*.nb?"):
        target = site / compiled.relative_to(ROOT / "ga_core")
        target.parent.mkdir(exist_ok=True)
        shutil.copy(compiled, target)


def install(home, source):
    """Returns the command, and an environment in which nothing leads to the checkout."""
    pip = [sys.executable, "-m", "pip", "--python", home / "venv/bin/python"]
    run(*pip, "uninstall", "--yes", "wardrota")
    run(*pip, "install", "--no-compile", "--constraint", ROOT / "constraints.txt", source)
    lend_compiled_kernels(home)
    clean = environment(home)
    for name in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE"):
        clean.pop(name, None)
    return home / "venv/bin/wardrota", {"cwd": home, "env": clean}


def test_from_a_wheel_it_serves_and_plans_in_its_worker_processes(home, tidy):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", home, home / "source")
    command, elsewhere = install(home, next(home.glob("*.whl")))
    port, log = free_port(), home / "serve.log"
    elsewhere["env"]["WARDROTA_HTTP_PORT"] = str(port)
    with log.open("wb") as output:
        service = subprocess.Popen([command, "serve"], stdout=output, stderr=output, **elsewhere)
    tidy(service.wait)
    tidy(service.terminate)
    events = run(command, "example", **elsewhere)
    wait_for(lambda: "token=" in log.read_text() or service.poll() is not None, 120, "the service")
    assert service.poll() is None, log.read_text()

    run(command, "send", "-", input=events, **elsewhere)
    request = json.loads(events.splitlines()[-1])["data"]
    headers = {"Authorization": "Bearer " + re.search(r"token=(\S+)", log.read_text())[1]}
    with httpx.Client(base_url=f"http://127.0.0.1:{port}", headers=headers, trust_env=False, timeout=60) as client:
        week = f"/wards/{request['ward']}/weeks/{request['week']}"
        proposal = wait_for(lambda: client.get(f"/api/v1{week}").json().get("proposal"), 180, "a proposal")
        assert proposal["options"][0]["penalty"] == 5
        assert 'class="grid' in client.get(f"/wards/{request['ward']}/{request['week']}").text


def test_from_a_git_url_it_plans(home):
    git = [
        require(shutil.which("git"), "git"),
        "-C",
        home / "source",
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@example.org",
    ]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "Everything"]):
        run(*git, *step)
    command, elsewhere = install(home, f"git+{(home / 'source').as_uri()}")
    planned = run(command, "plan", "-", "--json", input=run(command, "example", **elsewhere), **elsewhere)
    assert json.loads(planned)["data"]["options"][0]["penalty"] == 5
    assert list((home / "venv").rglob("month.html"))
