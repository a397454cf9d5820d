"""What a period's search reports."""

from dataclasses import dataclass

from .scoring import PeriodSolution


@dataclass(frozen=True)
class Standing:
    """How far a search has got. While a hard minimum of cover is unmet, `best` includes a large charge for it."""

    best: int | None
    lower_bound: int
    seconds: float


@dataclass(frozen=True)
class PeriodResult:
    solutions: tuple[PeriodSolution, ...]
    """The best first. There are fewer than asked for where no further one was found that differs enough."""
    lower_bound: int
    """No roster without breaches has a lower objective."""
    stopped_by: str
    """It is "proven", "gap", "patience", "work", or "time" for the time limit or a request to stop."""
    generations: int

    @property
    def proven(self) -> bool:
        return self.solutions[0].objective == self.lower_bound and not self.solutions[0].breaches
