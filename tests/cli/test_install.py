"""The command as a user gets it: installed outside the checkout."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.conftest import require
from tests.support.running import ROOT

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
    run(sys.executable, "-m", "venv", folder / "venv")
    return folder


def lend_compiled_kernels(home):
    """Saves compiling them again. They are taken only if the installed sources are the same."""
    (site,) = (home / "venv").glob("lib/*/site-packages")
    for compiled in (ROOT / "ga_core").rglob("*.nb?"):
        target = site / compiled.relative_to(ROOT / "ga_core")
        target.parent.mkdir(exist_ok=True)
        shutil.copy(compiled, target)


def plans_the_thesis_ward(home, source):
    run(home / "venv/bin/pip", "uninstall", "--yes", "wardrota")
    run(home / "venv/bin/pip", "install", "--no-compile", "--constraint", ROOT / "constraints.txt", source)
    lend_compiled_kernels(home)
    command, clean = (
        home / "venv/bin/wardrota",
        {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")},
    )
    planned = run(command, "plan", "-", "--json", input=run(command, "example", env=clean), cwd=home, env=clean)
    assert list((home / "venv").rglob("month.html"))
    return json.loads(planned)["data"]["options"][0]["penalty"] == 5


def test_from_a_wheel(home):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", home, home / "source")
    assert plans_the_thesis_ward(home, next(home.glob("*.whl")))


def test_from_a_git_url(home):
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
    assert plans_the_thesis_ward(home, f"git+{(home / 'source').as_uri()}")
