"""The seed and budget of one planning."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import TYPE_CHECKING, Literal

from wardrota_ga import (
    Aims,
    PeriodProblem,
    PeriodResult,
    PeriodSettings,
    Problem,
    Result,
    Settings,
    Standing,
    best_roster,
    solve,
    solve_period,
    trade_off_search,
)

from ..ward import Roster

if TYPE_CHECKING:
    from wardrota_ga import TradeOffSearch

Stage = Literal["preparing", "searching", "varying"]
"""A plan builds its problem, searches for the best roster, and then looks for other options."""
_SHORTEST_SEARCH_SECONDS = 0.001


class Watcher:
    """Keeps the time of a plan, since the domain has no clock. This one has no deadline."""

    seconds: float | None = None
    """How long a whole plan may take."""

    def seconds_left(self) -> float:
        return math.inf

    def reach(self, stage: Stage) -> None:
        """Told as the plan gets on."""


@dataclass
class Search:
    seed: int
    effort: float = 1.0
    seconds: float | None = None
    """The deadline that the plan had, for the record. Its watcher keeps it."""
    timed_out: bool = False
    evens_out: bool = True
    """Whether a thesis ward's ties go to the most even roster. Without it, older proposals replay as they were made."""
    takes_proven: bool = True
    """Whether a thesis ward's repair does without a search where one roster is proven best. Older proposals did not."""
    watcher: Watcher = field(default_factory=Watcher, compare=False)

    def stored(self) -> dict[str, object]:
        """What a snapshot keeps, to repeat the search."""
        return {name: value for name, value in vars(self).items() if name != "watcher"}

    def is_over(self) -> bool:
        """Whether the plan must now give its best so far."""
        self.timed_out |= self.watcher.seconds_left() <= 0
        return self.timed_out

    def run(self, problem: Problem, options: int = 1, known_bound: int | None = None) -> Result:
        """It stops early at `known_bound`, an objective that no roster beats."""
        self.watcher.reach("searching")
        left = self.watcher.seconds_left()
        seconds = None if left == math.inf else max(left, _SHORTEST_SEARCH_SECONDS)
        settings = Settings(effort=self.effort, seconds=seconds)
        result = solve(problem, settings, seed=self.seed, options=options, known_bound=known_bound)
        self.timed_out |= result.stopped_by == "time"
        return result

    def run_period(
        self, problem: PeriodProblem, settings: PeriodSettings, options: int = 1, start: Roster | None = None
    ) -> PeriodResult:
        settings, watch, stop = self._limits(settings)
        return solve_period(problem, settings, seed=self.seed, options=options, start=start, watch=watch, stop=stop)

    def best_roster(self, problem: PeriodProblem, settings: PeriodSettings, start: Roster | None = None) -> Roster:
        settings, watch, stop = self._limits(settings)
        return best_roster(problem, settings, self.seed, start, watch, stop)

    def trade_offs(
        self, problem: PeriodProblem, aims: Aims, founders: Sequence[Roster], settings: PeriodSettings
    ) -> "TradeOffSearch":
        self.watcher.reach("varying")
        settings, watch, stop = self._limits(settings)
        return trade_off_search(problem, aims, founders, settings, self.seed, watch, stop)

    def _limits(self, settings: PeriodSettings) -> tuple[PeriodSettings, Callable[[Standing], None], Event]:
        # Given as a setting, the time limit would also pace the search, and no run could be repeated exactly.
        stop = Event()

        def watch(_: Standing) -> None:
            self.watcher.reach("searching")
            if self.is_over():
                stop.set()

        return settings.changed(work=self.effort * (settings.work or 0)), watch, stop
