"""Genetic algorithms that choose one pattern for each nurse. Nothing here knows of wards, dates or messages."""

from ._patterns.problem import Problem, ProblemError
from ._patterns.result import Result, Solution
from ._patterns.solve import solve, warm_up
from ._settings import PRESETS, Settings, SettingsError, ThesisSettings

__all__ = [
    "ENGINE_VERSION",
    "PRESETS",
    "Problem",
    "ProblemError",
    "Result",
    "Settings",
    "SettingsError",
    "Solution",
    "ThesisSettings",
    "solve",
    "warm_up",
]

ENGINE_VERSION = 1
"""Raised whenever the same problem, settings and seed may give another result."""
