"""The way into the search over a period."""

import threading
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from .._errors import ProblemError
from .._settings import PeriodSettings, SettingsError
from .aims import Aims
from .problem import Cover, Nurse, PeriodProblem, Roster, check_roster
from .result import PeriodResult, Standing
from .rules import Cells, Shift, check_whole
from .scoring import row_misses
from .stopping import StoppedError

if TYPE_CHECKING:
    from .trade_offs import TradeOffSearch


def _with_fixed_cells(problem: PeriodProblem, start: Roster, fixed: Collection[tuple[str, int]]) -> PeriodProblem:
    forbidden: dict[str, dict[tuple[int, Shift], None]] = {nurse.name: {} for nurse in problem.nurses}
    for name, day in fixed:
        if name not in forbidden:
            raise ProblemError(f"fixed: {name!r} is unknown")
        check_whole(day, f"fixed: {name}: day", 0, problem.days - 1)
        forbidden[name] |= {(day, shift): None for shift in (None, *problem.shifts) if shift != start[name][day]}
    nurses = [
        replace(one, rules=[*one.rules, Cells(name="fixed cells", costs=forbidden[one.name])]) for one in problem.nurses
    ]
    return replace(problem, nurses=nurses)


def solve_period(
    problem: PeriodProblem,
    settings: PeriodSettings | None = None,
    *,
    seed: int = 0,
    options: int = 1,
    apart: int | None = None,
    start: Roster | None = None,
    fixed: Collection[tuple[str, int]] = (),
    watch: Callable[[Standing], None] | None = None,
    stop: threading.Event | None = None,
) -> PeriodResult:
    """Search for up to `options` rosters, which differ in at least `apart` cells: by default, 5% of the open ones.

    The result is never worse than a legal `start`, and keeps its cells at each (nurse, day) of `fixed`. `watch` is
    called several times a second, and setting `stop` ends the search with the best so far.

    Raises `NoLegalRowError` if a nurse's hard rules conflict.
    """
    for name, value in (("options", options), ("apart", 1 if apart is None else apart)):
        if value < 1:
            raise SettingsError(f"{name}: must be 1 or more, not {value}")
    if start is not None:
        check_roster(problem, start, "start")
        problem = _with_fixed_cells(problem, start, fixed) if fixed else problem
    elif fixed:
        raise ProblemError("fixed: needs a start, which says what is in those cells")
    from .engine import Search  # numba takes long to import

    return Search(problem, settings or PeriodSettings(), seed, watch, stop).run(start, options, apart)


def best_roster(
    problem: PeriodProblem,
    settings: PeriodSettings,
    seed: int,
    start: Roster | None,
    watch: Callable[[Standing], None],
    stop: threading.Event,
) -> dict[str, tuple[Shift, ...]]:
    """That of `solve_period`, without its costs, which take a fifth of a small search to list.

    If `stop` is set before the model is built, a `start` that keeps each nurse's hard rules is returned as it is.
    """
    from .engine import Search  # numba takes long to import

    rows = {name: tuple(row) for name, row in (start or {}).items()}

    def is_start_legal() -> bool:
        misses = (miss for nurse in problem.nurses for miss in row_misses(nurse, rows[nurse.name]))
        return bool(rows) and all(weight is not None for *_, weight in misses)

    try:
        return Search(problem, settings, seed, watch, stop, is_start_legal).best_roster(start)
    except StoppedError:
        return rows


def trade_off_search(
    problem: PeriodProblem,
    aims: Aims,
    founders: Sequence[Roster],
    settings: PeriodSettings,
    seed: int,
    watch: Callable[[Standing], None] | None = None,
    stop: threading.Event | None = None,
) -> "TradeOffSearch":
    from .trade_offs import TradeOffSearch  # numba takes long to import

    return TradeOffSearch(problem, aims, founders, settings, seed, watch, stop)


def warm_up_periods() -> None:
    cover = Cover(day=0, shifts=["D"], ideal=1, ideal_weight=1)
    problem = PeriodProblem(days=1, shifts=["D"], nurses=[Nurse(name="A")], cover=[cover])
    solve_period(problem, PeriodSettings(work=0), start={"A": [None]})
