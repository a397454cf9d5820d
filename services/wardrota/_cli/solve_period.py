"""`wardrota solve` on the public benchmarks: progress, Ctrl-C, and the grid."""

import json
import signal
import threading
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from .._runtime.errors import UserError
from .common import compiling, errors, out

if TYPE_CHECKING:
    from wardrota_ga import Benchmark, PeriodResult, PeriodSettings, Result, Standing

_FREE_PREPARATION_SECONDS = 5  # reading and compiling beyond this come out of the time limit
_WEEKDAYS = "MTWTFSS"  # both formats start on a Monday


def summary(name: str, result: "Result | PeriodResult", seconds: float) -> str:
    bound = "" if result.lower_bound is None else f", lower bound {result.lower_bound}"
    objectives = ", ".join(str(one.objective) for one in result.solutions)
    return f"{name}: objective {objectives}{', proven optimal' if result.proven else bound}, {seconds:.3f} s"


@contextmanager
def _stopping_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C asks the search to stop; a second one ends the command."""
    stop = threading.Event()

    def ask(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        stop.set()

    before = signal.signal(signal.SIGINT, ask)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def _progress() -> Iterator[Callable[["Standing"], None]]:
    def show(standing: "Standing") -> None:
        best, bound = "–" if standing.best is None else standing.best, standing.lower_bound
        status.update(Text(f"best {best}, bound {bound}, {standing.seconds:.0f} s. Ctrl-C prints the best so far."))

    with errors.status("Preparing…") as status:
        yield show


def _abbreviations(words: Collection[str]) -> dict[str, str]:
    """The shortest beginning of each word that no other word has."""

    def shortest(word: str) -> str:
        starts = (word[:length] for length in range(1, len(word)))
        return next((start for start in starts if sum(one.startswith(start) for one in words) == 1), word)

    return {word: shortest(word) for word in sorted(words)}


def _cell_texts(roster: Mapping[str, list[Any]]) -> tuple[dict[str, list[str]], str]:
    """Each nurse's cells, and a legend if they are abbreviated pairs of a shift and a skill."""
    pairs = [cell for row in roster.values() for cell in row if isinstance(cell, list)]
    shifts, skills = (_abbreviations({pair[part] for pair in pairs}) for part in (0, 1))

    def text(cell: str | list[str] | None) -> str:
        return f"{shifts[cell[0]]}:{skills[cell[1]]}" if isinstance(cell, list) else cell or "·"

    legend = "; ".join(
        ", ".join(f"{short} {word}" for word, short in part.items()) for part in (shifts, skills) if part
    )
    return {name: list(map(text, row)) for name, row in roster.items()}, legend


def _show_grid(roster: Mapping[str, list[Any]]) -> None:
    rows, legend = _cell_texts(roster)
    days, name_width = len(next(iter(rows.values()))), max(len("Day 999"), *map(cell_len, rows))
    width = 1 + max(cell_len(cell) for row in rows.values() for cell in row)
    block = 7 * max(1, (out.width - name_width - 1) // (7 * width + 1))

    def line(title: str, cells: list[str]) -> str:
        padded = [" " * (at % 7 == 0) + set_cell_size(cell, width) for at, cell in enumerate(cells)]
        return f"{set_cell_size(title, name_width)} {''.join(padded)}".rstrip()

    for first in range(0, days, block):
        out.print(line(f"Day {first}", [_WEEKDAYS[day % 7] for day in range(first, days)[:block]]), style="bold")
        out.print("\n".join(line(name, row[first : first + block]) for name, row in rows.items()), end="\n\n")
    if legend:
        out.print(legend, style="dim")


def _report(name: str, benchmark: "Benchmark", result: "PeriodResult", seconds: float, as_json: bool) -> None:
    if as_json:
        solutions = [
            {"objective": one.objective, "roster": benchmark.write(one.roster), "costs": one.costs}
            | {"breaches": list(map(asdict, one.breaches))}
            for one in result.solutions
        ]
        standing = {"lower_bound": result.lower_bound, "proven": result.proven, "stopped_by": result.stopped_by}
        print(json.dumps({"solutions": solutions, "seconds": round(seconds, 6)} | standing), flush=True)
        return
    for number, solution in enumerate(result.solutions, 1):
        _show_grid(benchmark.write(solution.roster))
        costs = ", ".join(f"{rule} {cost}" for rule, cost in solution.costs.items()) or "nothing"
        out.print(f"Option {number} costs {solution.objective}: {costs}", end="\n\n")
    out.print(summary(name, result, seconds))


def solve_benchmark(
    files: list[tuple[str, str]], settings: "PeriodSettings", seed: int, options: int, as_json: bool
) -> bool:
    """Returns False if the user interrupted it."""
    from wardrota_ga import ProblemError, read_benchmark, solve_period, warm_up

    name, called = files[0][0], time.monotonic()
    try:
        benchmark = read_benchmark(files)
    except ProblemError as error:
        raise UserError(str(error)) from None
    with compiling():
        warm_up(settings)
    started = time.monotonic()
    if settings.seconds is not None:
        overdue = max(0.0, started - called - _FREE_PREPARATION_SECONDS)
        settings = settings.changed(seconds=max(min(settings.seconds, 1), settings.seconds - overdue))
    try:
        with _stopping_on_interrupt() as stop, _progress() as watch:
            result = solve_period(benchmark.problem, settings, seed=seed, options=options, watch=watch, stop=stop)
    except ProblemError as error:
        raise UserError(f"{name}: {error}") from None
    _report(name, benchmark, result, time.monotonic() - started, as_json)
    if (missing := sum(breach.units for breach in result.solutions[0].breaches)) and not stop.is_set():
        raise UserError(f"{name}: no legal roster was found; the best leaves {missing} below the minimum cover")
    return not stop.is_set()
