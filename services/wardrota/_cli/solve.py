"""`wardrota solve`."""

import json
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._files.text import read_text
from .._runtime.errors import UserError
from .common import Json, compiling, errors, out, working

if TYPE_CHECKING:
    from wardrota_ga import Problem, Settings, ThesisSettings


def _settings(preset: str, changes: list[str]) -> "Settings | ThesisSettings":
    from wardrota_ga import PRESETS, SettingsError

    if preset not in PRESETS:
        raise UserError(f"--preset: must be one of {', '.join(PRESETS)}")
    values: dict[str, object] = {}
    for change in changes:
        name, _, text = change.partition("=")
        values[name] = text
        with suppress(ValueError):
            values[name] = json.loads(text)
    try:
        return PRESETS[preset].changed(**values)
    except SettingsError as error:
        raise UserError(f"--set {error}") from None


def _read(path: Path) -> "Problem":
    from wardrota_ga import Problem, ProblemError

    try:
        return Problem.from_dict(json.loads(read_text(path)))
    except json.JSONDecodeError as error:
        raise UserError(f"{path}, line {error.lineno}: is not JSON ({error.msg})") from None
    except ProblemError as error:
        raise UserError(f"{path}: {error}") from None
    except (RecursionError, ValueError):
        raise UserError(f"{path}: is nested too deeply, or holds a huge number") from None


def solve(
    problems: Annotated[list[Path], typer.Argument(help="Problem files.")],
    seed: Annotated[int, typer.Option(help="The same seed gives the same result.")] = 0,
    options: Annotated[int, typer.Option(min=1, max=100, help="How many different solutions.")] = 1,
    preset: Annotated[str, typer.Option(help="default, or the thesis's basic, tuned or final.")] = "default",
    changes: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a setting of the preset.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run the genetic algorithm on problem files."""
    import wardrota_ga

    settings, has_failed = _settings(preset, changes or []), False
    for path in problems:
        try:
            problem = _read(path)
        except UserError as error:
            errors.print(f"wardrota: {error}")
            has_failed = True
            continue
        with compiling():
            wardrota_ga.warm_up(settings)
        with working(f"Solving {path}…"):
            started = time.perf_counter()
            result = wardrota_ga.solve(problem, settings, seed=seed, options=options)
            seconds = time.perf_counter() - started
        if as_json:
            found = {"solutions": [vars(solution) for solution in result.solutions], "seconds": round(seconds, 6)}
            print(
                json.dumps(
                    found
                    | {"lower_bound": result.lower_bound, "proven": result.proven, "stopped_by": result.stopped_by}
                ),
                flush=True,
            )
        else:
            bound = (
                ""
                if result.lower_bound is None
                else ", proven optimal"
                if result.proven
                else f", lower bound {result.lower_bound}"
            )
            out.print(
                f"{path}: objective {', '.join(str(one.objective) for one in result.solutions)}{bound}, {seconds:.3f} s"
            )
    raise typer.Exit(has_failed)
