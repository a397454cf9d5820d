"""Runs the GA on a period's problem, and chooses the options."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import closing

from .._errors import NoLegalRowError
from .._evolve import Reason, Stop, evolve
from .._graphs.arrays import INF, Array
from .._settings import PeriodSettings
from .breeding import Breeder, Dice
from .budget import Budget
from .conflicts import conflict_of
from .crew import Crew
from .diver import Diver, Individual
from .model import model_for
from .population import Population, distance
from .problem import PeriodProblem, Roster
from .result import PeriodResult, Standing
from .rules import Shift
from .scoring import score
from .stopping import BuildWatch, go_on
from .survey import first_roster
from .valuing import roster_of, rows_of, valued

_DEFAULT_WORK = 20
_APART_SHARE = 0.05  # of the open cells


class Search:
    def __init__(
        self,
        problem: PeriodProblem,
        settings: PeriodSettings,
        seed: int,
        watch: Callable[[Standing], None] | None,
        stop: threading.Event | None,
        can_end: Callable[[], bool] | None = None,
    ) -> None:
        """Raises `StoppedError` if `stop` is set before the model is built, and the caller `can_end` with no search."""
        self._problem, self._settings, self._dice = problem, settings, Dice(seed)
        self._watch, self._stop, self._started = watch, stop or threading.Event(), time.monotonic()
        work = settings.work if settings.work is not None else _DEFAULT_WORK if settings.seconds is None else INF
        self._budget = Budget(work * 1e9, INF if settings.seconds is None else self._started + settings.seconds)
        self._model = model_for(problem, settings, BuildWatch(watch, self._stop, can_end) if can_end else go_on)
        self._refuse_any(self._model.graphs.start_node < 0)
        self._crew = Crew(self._model, settings.threads, self._tick)

    def _refuse_any(self, has_no_row: Array) -> None:
        if has_no_row.any():
            nurse = self._problem.nurses[int(has_no_row.argmax())]
            raise (
                conflict_of(self._problem, nurse) if self._settings.names_conflicts else NoLegalRowError(nurse.name, ())
            )

    def _tick(self) -> None:
        if self._stop.is_set():
            self._crew.halt.set()
        if self._watch:
            seen, bound = self._population.seen, self._population.bound
            best = round(seen[0].cost) if seen else None
            self._watch(Standing(best, round(bound), time.monotonic() - self._started))

    def _run(self, job: Callable[[Diver], None], part: float = 1.0) -> None:
        self._crew.start(job, self._dice.below(2**53), self._budget, (part, part), lambda _: None)
        self._crew.collect()

    def run(self, start: Roster | None, options: int, apart: int | None) -> PeriodResult:
        return self._result(*self._search(start, options, apart))

    def best_roster(self, start: Roster | None) -> dict[str, tuple[Shift, ...]]:
        (best,), _, _ = self._search(start, 1, None)
        return roster_of(self._problem, self._model, best.rows)

    def _search(self, start: Roster | None, options: int, apart: int | None) -> tuple[list[Individual], Reason, int]:
        share = 1.0 if options == 1 else 0.9
        budget = self._budget.part(share, share)
        least_dives = 1 if self._settings.option_gap is None else options
        population = Population(self._model, self._settings, self._crew, self._dice, budget, least_dives)
        self._population = population
        with closing(self._crew):
            begun, found = valued(self._model, rows_of(self._problem, self._model, start)) if start else None, []
            self._run(lambda diver: found.append(first_roster(diver, begun)))
            first, guides = found[0]
            self._refuse_any(first.row_cost == INF)
            population.prepare(first, guides, is_member=start is not None)
            limits = Stop(
                stale_generations=self._settings.patience or INF,
                work=budget.work - self._crew.work,
                deadline=budget.deadline,
                is_asked=self._stop.is_set,
            )
            progress, reason = evolve(population, limits)
            self._crew.end_jobs(keep_results=reason == "time")
            chosen = self._options(options, apart or max(1, math.ceil(_APART_SHARE * self._model.open_cells)))
        return chosen, reason, progress.generations

    def _options(self, count: int, apart: int) -> list[Individual]:
        """Each further option is the best roster seen that differs enough, after dives that try for a better one."""
        seen = self._population.seen
        chosen, strength, strongest = seen[:1], 0.05, 30 * self._model.steepest_soft / self._model.fine_cost

        def differs(roster: Individual) -> bool:
            return all(distance(roster, other) >= apart for other in chosen)

        def dive(diver: Diver) -> None:
            seen.append(Breeder(diver, self._population.survey, self._dice).avoid(chosen, strength))

        while len(chosen) < count:
            good_enough = chosen[0].cost + (self._settings.option_gap or 0)
            is_done = any(chosen[0].cost <= one.cost <= good_enough and differs(one) for one in seen)
            while not is_done and strength < strongest and not self._stop.is_set():
                self._run(dive, 1 / (1 + count - len(chosen)))
                is_done = differs(seen[-1])
                strength *= 1 if is_done else 3
            if not (option := min(filter(differs, seen), key=lambda one: one.cost, default=None)):
                break
            chosen.append(option)
        return sorted(chosen, key=lambda one: one.cost)

    def _result(self, chosen: list[Individual], reason: Reason, generations: int) -> PeriodResult:
        problem, bound = self._problem, self._population.bound
        solutions = tuple(score(problem, roster_of(problem, self._model, one.rows)) for one in chosen)
        lower_bound = round(min(bound, chosen[0].cost))
        names = {
            "generations": "work",
            "stagnation": "patience",
            "proven": "proven" if chosen[0].cost <= bound else "gap",
        }
        return PeriodResult(solutions, lower_bound, names.get(reason, reason), generations)
