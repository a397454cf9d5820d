"""The seed and budget of one planning."""

from dataclasses import dataclass

from wardrota_ga import Problem, Result, Settings, solve


@dataclass
class Search:
    seed: int
    effort: float = 1.0
    seconds: float | None = None
    """A safety stop for each search of the planning."""
    timed_out: bool = False

    def run(self, problem: Problem, options: int = 1) -> Result:
        result = solve(problem, Settings(effort=self.effort, seconds=self.seconds), seed=self.seed, options=options)
        self.timed_out |= result.stopped_by == "time"
        return result
