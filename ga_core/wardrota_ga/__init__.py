"""Genetic algorithms that choose a pattern or a row for each nurse. Nothing here knows of wards, dates or messages.

The names in `__all__` are public. Those imported `as` themselves serve Wardrota's domain, and may change.
"""

from typing import TYPE_CHECKING

from ._errors import NoLegalRowError, ProblemError, TooManyStatesError
from ._formats.lines import Benchmark
from ._formats.recognise import benchmark_format, read_benchmark
from ._patterns.problem import Problem
from ._patterns.result import Result, Solution
from ._patterns.solve import solve
from ._periods.aims import Aims as Aims
from ._periods.aims import Judged as Judged
from ._periods.aims import Leaning as Leaning
from ._periods.aims import dominates as dominates
from ._periods.problem import Cover, Link, Nurse, PeriodProblem
from ._periods.result import PeriodResult, Standing
from ._periods.rules import Cells, Rule, Runs, Successions, Total, WholeWeekends
from ._periods.scoring import Breach, PeriodSolution, score
from ._periods.scoring import row_misses as row_misses
from ._periods.solve import best_roster as best_roster
from ._periods.solve import solve_period
from ._periods.solve import trade_off_search as trade_off_search
from ._periods.stopping import StoppedError as StoppedError
from ._settings import PRESETS, PeriodSettings, Settings, SettingsError, ThesisSettings
from ._warming import warm_up

if TYPE_CHECKING:
    from ._periods.trade_offs import TradeOffSearch as TradeOffSearch

__all__ = [
    "ENGINE_VERSION",
    "PRESETS",
    "Benchmark",
    "Breach",
    "Cells",
    "Cover",
    "Link",
    "NoLegalRowError",
    "Nurse",
    "PeriodProblem",
    "PeriodResult",
    "PeriodSettings",
    "PeriodSolution",
    "Problem",
    "ProblemError",
    "Result",
    "Rule",
    "Runs",
    "Settings",
    "SettingsError",
    "Solution",
    "Standing",
    "Successions",
    "ThesisSettings",
    "TooManyStatesError",
    "Total",
    "WholeWeekends",
    "benchmark_format",
    "read_benchmark",
    "score",
    "solve",
    "solve_period",
    "warm_up",
]

ENGINE_VERSION = 1
"""Raised whenever the same problem, settings and seed may give another result."""
