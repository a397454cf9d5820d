"""An edit recompiles every kernel that it can affect, and no other engine's."""

import ast
import os
import shutil
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import wardrota_ga
from wardrota_ga._jit import sources_of

PACKAGE = Path(wardrota_ga.__file__).parent
FOLDERS = ("_patterns", "_memetic", "_thesis", "_another")
PROBE = "from .._jit import entry\n\n@entry\ndef probe():\n    return 1\n"


def run(home, code):
    environment = os.environ | {"PYTHONPATH": str(home), "NUMBA_CACHE_DIR": "", "TMPDIR": str(home)}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def loaded_from_disk(home, first=""):
    """Call a small kernel in each folder, in a new process."""
    code = f"""{first}
from importlib import import_module
for folder in {FOLDERS}:
    probe = import_module(f"wardrota_ga.{{folder}}.probe").probe
    probe()
    if probe.stats.cache_hits:
        print(folder)
"""
    return set(run(home, code))


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    home = tmp_path_factory.mktemp("compiled")
    package = shutil.copytree(PACKAGE, home / "wardrota_ga", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in FOLDERS:
        (package / folder).mkdir(exist_ok=True)
        (package / folder / "__init__.py").touch()
        (package / folder / "probe.py").write_text(PROBE)
    assert not loaded_from_disk(home)
    return home


@pytest.mark.parametrize(
    ("edited", "recompiled"),
    [
        ("_numerics.py", set(FOLDERS)),
        ("_patterns/model.py", {"_patterns", "_memetic", "_thesis"}),
        ("_memetic/sweeps.py", {"_memetic"}),
        ("_another/__init__.py", {"_another"}),
        ("__init__.py", set()),
    ],
)
def test_an_edit_recompiles_just_the_kernels_that_can_depend_on_it(compiled, tmp_path, edited, recompiled):
    home = shutil.copytree(compiled, tmp_path / "home")
    with (home / "wardrota_ga" / edited).open("a") as source:
        source.write("# edited\n")
    assert set(FOLDERS) - loaded_from_disk(home) == recompiled


def test_a_read_only_installation_loads_the_kernels_of_every_engine(compiled):
    read_only = "import os; os.access = lambda path, mode: mode != os.W_OK"  # permissions would not stop root
    assert loaded_from_disk(compiled, read_only) == set(FOLDERS)


def test_with_no_folder_to_write_to_a_kernel_is_compiled_all_the_same(compiled):
    nowhere = "import tempfile\ndef refuse(**_): raise PermissionError\ntempfile.TemporaryFile = refuse"
    assert loaded_from_disk(compiled, nowhere) == set()


def imported_names(node, package):
    """Imports inside functions are left out: a kernel sees only its module's globals."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        yield from (f"{module}.{alias.name}" for alias in node.names)
    elif not isinstance(node, ast.FunctionDef):
        for child in ast.iter_child_nodes(node):
            yield from imported_names(child, package)


def test_kernels_can_reach_no_source_that_their_digest_leaves_out():
    with_kernels = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py") if "_jit" in path.read_text("utf-8")]
    assert with_kernels
    for folder in {path.parts[0] for path in with_kernels}:
        sources = sources_of(folder)
        covered = {path.parts[0].removesuffix(".py") for path in sources}
        for path in sources:
            tree = ast.parse((PACKAGE / path).read_bytes())
            for name in imported_names(tree, ".".join(("wardrota_ga", *path.parent.parts))):
                top, _, rest = name.partition(".")
                assert top != "wardrota_ga" or rest.partition(".")[0] in covered, f"{path} imports {name}"


def test_reading_a_problem_does_not_import_numba(compiled):
    read = 'Problem.from_dict({"patterns": ["1"], "nurses": [{"patterns": [0], "costs": [0]}]})'
    code = f"import sys; from wardrota_ga import Problem; {read}; print('numba' in sys.modules)"
    assert run(compiled, code) == ["False"]
