"""Hands a problem to the engine that the settings ask for."""

import math
import time

from .._settings import Settings, SettingsError, ThesisSettings
from .problem import Problem, arrays_of
from .result import Result


def solve(
    problem: Problem,
    settings: Settings | ThesisSettings | None = None,
    *,
    seed: int = 0,
    options: int = 1,
    known_bound: int | None = None,
) -> Result:
    """Search for up to `options` rosters, each differing from the others for a quarter of the working nurses.

    `known_bound` is an objective that the caller knows no roster to beat. The default engine stops once it reaches
    that, with the first roster that it would have given anyway.
    """
    if options < 1:
        raise SettingsError(f"options: must be 1 or more, not {options}")
    settings = settings or Settings()
    deadline = math.inf if settings.seconds is None else time.monotonic() + settings.seconds
    # Imported here, because numba takes long to import and each engine is compiled only when it is used.
    if isinstance(settings, ThesisSettings):
        from .._thesis import engine as thesis

        return thesis.search(arrays_of(problem), settings, seed, options, deadline)
    from .._memetic import engine

    return engine.search(arrays_of(problem), settings, seed, options, deadline, known_bound)


def warm_up_patterns(settings: Settings | ThesisSettings | None) -> None:
    nurse = {"patterns": [0, 1], "costs": [0, 1]}
    both = [{"nurses": [0, 1], "slots": [slot], "at_least": 1, "weight": 5} for slot in (0, 1)]
    quick = settings.changed(generations=2) if isinstance(settings, ThesisSettings) else Settings(effort=0.01)
    solve(
        Problem.from_dict({"patterns": ["10", "01"], "nurses": [nurse, nurse], "requirements": both}), quick, options=2
    )
