"""The one generation loop. The engines differ only in the population that they hand it."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

Reason = Literal["proven", "generations", "stagnation", "time"]


class Population(Protocol):
    def breed(self) -> int:
        """Select parents and make improved children. Return the work done."""

    def replace(self) -> None:
        """Choose the next generation from parents and children."""

    def best_fitness(self) -> float:
        """What stagnation is judged by: lower is better."""

    def is_proven(self) -> bool: ...


@dataclass(frozen=True)
class Stop:
    """Any one limit ends a search. Only `deadline` and `is_asked` depend on the machine."""

    generations: float = math.inf
    stale_generations: float = math.inf
    stale_work: Callable[[float], float] = lambda best: math.inf
    work: float = math.inf
    deadline: float = math.inf
    is_asked: Callable[[], bool] = lambda: False


@dataclass
class Progress:
    generations: int = 0
    work: int = 0
    best: float = math.inf
    generations_at_best: int = 0
    work_at_best: int = 0

    def note(self, work: int, best: float) -> None:
        self.generations += 1
        self.work += work
        if best < self.best:
            self.best, self.generations_at_best, self.work_at_best = best, self.generations, self.work

    def reason_to(self, stop: Stop) -> Reason | None:
        if stop.is_asked():
            return "time"
        if self.generations >= stop.generations or self.work >= stop.work:
            return "generations"
        if self.generations - self.generations_at_best >= stop.stale_generations:
            return "stagnation"
        if self.work - self.work_at_best >= stop.stale_work(self.best):
            return "stagnation"
        return "time" if time.monotonic() >= stop.deadline else None


def evolve(population: Population, stop: Stop) -> tuple[Progress, Reason]:
    progress = Progress()
    while True:
        work = population.breed()
        population.replace()
        progress.note(work, population.best_fitness())
        if population.is_proven():
            return progress, "proven"
        if reason := progress.reason_to(stop):
            return progress, reason
