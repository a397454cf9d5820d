"""The seed and budget of one planning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import TYPE_CHECKING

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


@dataclass
class Search:
    seed: int
    effort: float = 1.0
    seconds: float | None = None
    """A safety stop for each search of the planning."""
    timed_out: bool = False
    evens_out: bool = True
    """Whether a thesis ward's ties go to the most even roster. Without it, older proposals replay as they were made."""
    abandon: Event = field(default_factory=Event, compare=False)
    """Set when nobody waits for the result any more."""

    def stored(self) -> dict[str, object]:
        """What a snapshot keeps, to repeat the search."""
        return {name: getattr(self, name) for name in ("seed", "effort", "seconds", "timed_out", "evens_out")}

    def is_over(self) -> bool:
        self.timed_out |= self.abandon.is_set()
        return self.timed_out

    def run(self, problem: Problem, options: int = 1) -> Result:
        result = solve(problem, Settings(effort=self.effort, seconds=self.seconds), seed=self.seed, options=options)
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
        settings, watch, stop = self._limits(settings)
        return trade_off_search(problem, aims, founders, settings, self.seed, watch, stop)

    def _limits(self, settings: PeriodSettings) -> tuple[PeriodSettings, Callable[[Standing], None], Event]:
        # Given as a setting, the time limit would also pace the search, and no run could be repeated exactly.
        stop = Event()

        def watch(standing: Standing) -> None:
            if self.abandon.is_set() or (self.seconds is not None and standing.seconds > self.seconds):
                self.timed_out = True
                stop.set()

        return settings.changed(work=self.effort * (settings.work or 0)), watch, stop
