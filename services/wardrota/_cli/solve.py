"""`wardrota solve`."""

import json
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._files.text import read_text
from .._runtime.errors import UserError
from .common import Json, compiling, errors, out, working
from .solve_period import solve_benchmark, summary

if TYPE_CHECKING:
    from wardrota_ga import PeriodSettings, Problem, Settings, ThesisSettings

    AnySettings = Settings | ThesisSettings | PeriodSettings

_UNRECOGNISED = (
    "is not JSON, and does not begin with SECTION_HORIZON (Curtois and Qu) or SCENARIO, HISTORY or WEEK_DATA (INRC-II)"
)
File = tuple[str, str]  # its name and its text


def _changed(settings: "AnySettings", changes: list[str]) -> "AnySettings":
    from wardrota_ga import SettingsError

    values: dict[str, object] = {}
    for change in changes:
        name, _, text = change.partition("=")
        values[name] = text
        with suppress(ValueError):
            values[name] = json.loads(text)
    try:
        return settings.changed(**values)
    except SettingsError as error:
        raise UserError(f"--set {error}") from None


def _instances(paths: list[Path]) -> Iterator[list[File] | UserError]:
    """Each file is a problem, except that all files of INRC-II together are one."""
    from wardrota_ga import benchmark_format

    together: list[File] = []
    for path in paths:
        try:
            file = str(path), read_text(path)
        except UserError as error:
            yield error
            continue
        found, start = benchmark_format(file[1]), file[1].lstrip()
        if found == "inrc2":
            together.append(file)
        elif found or start.startswith(("{", "[")):
            yield [file]
        else:
            line = file[1].count("\n", 0, len(file[1]) - len(start)) + 1 if start else 1
            yield UserError(f"{path}, line {line}: {_UNRECOGNISED}")
    if together:
        yield together


def _read_week(name: str, text: str) -> "Problem":
    from wardrota_ga import Problem, ProblemError

    try:
        return Problem.from_dict(json.loads(text))
    except json.JSONDecodeError as error:
        raise UserError(f"{name}, line {error.lineno}: is not JSON ({error.msg})") from None
    except ProblemError as error:
        raise UserError(f"{name}: {error}") from None
    except (RecursionError, ValueError):
        raise UserError(f"{name}: is nested too deeply, or holds a huge number") from None


def _complain(error: UserError) -> bool:
    errors.print(f"wardrota: {error}")
    return True


def _solve_week(file: File, settings: "Settings | ThesisSettings", seed: int, options: int, as_json: bool) -> None:
    import wardrota_ga

    name, problem = file[0], _read_week(*file)
    with compiling():
        wardrota_ga.warm_up(settings)
    with working(f"Solving {name}…"):
        started = time.perf_counter()
        result = wardrota_ga.solve(problem, settings, seed=seed, options=options)
        seconds = time.perf_counter() - started
    if as_json:
        found = {"solutions": [vars(solution) for solution in result.solutions], "seconds": round(seconds, 6)}
        standing = {"lower_bound": result.lower_bound, "proven": result.proven, "stopped_by": result.stopped_by}
        print(json.dumps(found | standing), flush=True)
    else:
        out.print(summary(name, result, seconds))


def solve(
    problems: Annotated[
        list[Path],
        typer.Argument(help="One-week problems, instances of Curtois and Qu, or the files of one of INRC-II."),
    ],
    seed: Annotated[int, typer.Option(help="The same seed gives the same result.")] = 0,
    options: Annotated[int, typer.Option(min=1, max=100, help="How many different solutions.")] = 1,
    preset: Annotated[str, typer.Option(help="default, or the thesis's basic, tuned or final.")] = "default",
    changes: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a setting, such as seconds=30.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run the genetic algorithm on problem files, whose format is recognised by their content."""
    from wardrota_ga import PRESETS, PeriodSettings, benchmark_format

    if preset not in PRESETS:
        raise UserError(f"--preset: must be one of {', '.join(PRESETS)}")
    has_failed = False
    for files in _instances(problems):
        if isinstance(files, UserError):
            has_failed = _complain(files)
            continue
        is_period = benchmark_format(files[0][1]) is not None
        if is_period and preset != "default":
            raise UserError(f"--preset: the thesis's GA solves one-week problems only, which {files[0][0]} is not")
        settings = _changed(PeriodSettings() if is_period else PRESETS[preset], changes or [])
        try:
            if not isinstance(settings, PeriodSettings):
                _solve_week(files[0], settings, seed, options, as_json)
            elif not solve_benchmark(files, settings, seed, options, as_json):
                break
        except UserError as error:
            has_failed = _complain(error)
    raise typer.Exit(has_failed)
