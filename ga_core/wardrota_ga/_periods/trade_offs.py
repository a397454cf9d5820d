"""The GA that keeps rosters which trade one aim against another.

It is a multi-objective genetic local search. Each leaning founds a roster, by column generation and a dive. Each child
then gets weights of its own, between two leanings; its parents are among the best under those, and it is made by a
dive over the cells that crossing or mutating leaves open. Segments of the ward are also crossed, with no dive at all.
As in `population.py`, threads cannot change the result.
"""

import threading
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from types import TracebackType
from typing import Self

import numpy as np

from .._evolve import Stop, evolve
from .._graphs.arrays import INF, Array
from .._settings import PeriodSettings
from .aims import Aims, Figures, Judged, Leaning, dominates
from .breeding import Breeder, Dice, Operator
from .budget import Budget
from .crew import Crew
from .diver import Diver, Individual
from .model import Model, model_for
from .problem import PeriodProblem, Roster
from .result import Standing
from .rules import Shift
from .segments import crossed, segments_of
from .stopping import BuildWatch
from .survey import Survey, cells_of, relax, relax_further
from .valuing import all_valued, roster_of, rows_of, valued
from .weighing import Weigher, borrowed

_UNDER_WAY = 2
_FATHERS = 3  # he is one of so many next best
_OPERATORS: tuple[Operator, ...] = (Breeder.cross, Breeder.redo_days, Breeder.redo_nurses, Breeder.redo_doubts)
_DIVE_SHARE, _RELAXING_SHARE = 0.14, 0.55
"""The most of the whole work that one dive may take, and of that for a founder's relaxation."""
_MOST_VARIATIONS = 16
_SHUNNING = 0.3
"""What a cell of a roster that is to be unlike costs, in the model's fine cost."""


@dataclass
class _Niche:
    """A leaning, its model, and the best roster under it."""

    leaning: Leaning
    model: Model
    leader: Individual
    survey: Survey | None = None


class TradeOffSearch:
    """Use it in a `with`. At least one of the `founders` must keep each nurse's hard rules and each leaning's rows.

    Raises `StoppedError` if `stop` is set before its model is built.
    """

    def __init__(
        self,
        problem: PeriodProblem,
        aims: Aims,
        founders: Sequence[Roster],
        settings: PeriodSettings,
        seed: int,
        watch: Callable[[Standing], None] | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self._problem, self._aims, self._settings, self._dice = problem, aims, settings, Dice(seed)
        self._watch, self._stop, self._started = watch, stop or threading.Event(), time.monotonic()
        self._model = model_for(problem, settings, BuildWatch(watch, self._stop, can_end=lambda: True))
        self._weigher = Weigher(problem, self._model, aims)
        self._budget = Budget((settings.work or 0) * 1e9, INF)
        self._dive_work = _DIVE_SHARE * self._budget.work
        self._crew = Crew(self._model, settings.threads, self._tick)
        self._niches: list[_Niche] = []
        self._admitted: set[bytes] = set()
        self._seen: dict[bytes, Figures | None] = {}
        self._members: list[tuple[Array, Figures]] = []
        self._fresh: list[Array] = []
        """What dives have made since segments were last crossed. One that is beaten may still have a good segment."""
        self.children = 0
        self._founders = [rows_of(problem, self._model, roster) for roster in founders]
        for rows in self._founders:
            self._admit(rows)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        self._crew.close()

    @property
    def work(self) -> int:
        return self._crew.work

    def _tick(self) -> None:
        if self._watch:
            self._watch(Standing(None, 0, time.monotonic() - self._started))
        if self._stop.is_set():
            self._crew.halt.set()

    def _figures_of(self, rows: Array) -> Figures | None:
        if (key := rows.tobytes()) not in self._seen:
            self._seen[key] = self._aims.judge(roster_of(self._problem, self._model, rows))
        return self._seen[key]

    def _admit(self, rows: Array) -> None:
        """A roster is offered to every niche, whichever weights it was made under."""
        if rows.tobytes() in self._admitted or (figures := self._figures_of(rows)) is None:
            return
        self._admitted.add(rows.tobytes())
        self._members.append((rows, figures))
        for niche in self._niches:
            niche.leader = min(niche.leader, valued(niche.model, rows), key=lambda one: one.cost)

    def _admit_child(self, child: Individual | None) -> None:
        if child:
            self._fresh.append(child.rows)
            self._admit(child.rows)

    def _start(
        self, model: Model, job: Callable[[Diver], object], then: Callable[..., None], work: float = INF
    ) -> None:
        def under_model(diver: Diver) -> object:
            diver.model = model
            return job(diver)

        self._crew.start(under_model, self._dice.below(2**53), Budget(self._crew.work + work, INF), (1, 1), then)

    def _niche_of(self, leaning: Leaning) -> _Niche:
        for niche in self._niches:
            if niche.leaning == leaning:
                return niche
        model = self._weigher.model_of(leaning)
        known = all_valued(model, [*self._founders, *(rows for rows, _ in self._members)])
        self._niches.append(_Niche(leaning, model, min(known, key=lambda one: one.cost)))
        return self._niches[-1]

    def found(self, leanings: Sequence[Leaning], dives: bool = True) -> None:
        """Solves each one's relaxation, and dives from it."""
        leeway = self._settings.option_gap or 0

        def job(leader: Individual, dice: Dice, diver: Diver) -> tuple[Survey, Individual | None]:
            with diver.spending(_RELAXING_SHARE):
                survey = relax(diver, leader, leader.rows, leeway)
            return survey, Breeder(diver, survey, dice).found(is_first=True) if dives else None

        def then(niche: _Niche, result: tuple[Survey, Individual | None]) -> None:
            niche.survey = result[0]
            self._admit_child(result[1])

        for niche in map(self._niche_of, leanings):
            founding = partial(job, niche.leader, Dice(self._dice.below(2**53)))
            self._start(niche.model, founding, partial(then, niche), self._dive_work)
        while len(self._crew):
            self._crew.collect()

    def _front(self) -> list[Array]:
        """One roster for each set of figures that no other beats."""
        by_figures = {tuple(figures): rows for rows, figures in self._members}
        return [rows for mine, rows in by_figures.items() if not any(dominates(other, mine) for other in by_figures)]

    def _conceive(self) -> None:
        dice, niches = self._dice, [niche for niche in self._niches if niche.survey and not niche.leaning.held]
        niche = niches[self.children % len(niches)]
        assert niche.survey
        model = self._weigher.model_of(niche.leaning.towards(dice.pick(niches).leaning, dice.pick((0, 0.25, 0.5))))
        survey, own_dice = borrowed(niche.survey, model), Dice(dice.below(2**53))
        self.children += 1
        if not self._settings.breeding:
            self._start(model, partial(_independent_dive, survey, own_dice), self._admit_child, self._dive_work)
            return
        distinct = {rows.tobytes(): rows for rows in (*(one.leader.rows for one in niches), *self._front())}
        mother, *others = sorted(all_valued(model, list(distinct.values())), key=lambda one: one.cost)
        fathers = [one for one in others[:_FATHERS] if one.cost < INF]
        father = dice.pick(fathers) if fathers else mother
        operator = dice.pick(_OPERATORS if fathers else _OPERATORS[1:])
        job = partial(_child, operator, survey, own_dice, mother, father)
        self._start(model, job, self._admit_child, self._dive_work)

    def breed(self) -> int:
        while len(self._crew) < _UNDER_WAY:
            self._conceive()
        return self._crew.wait()

    def replace(self) -> None:
        self._crew.collect()

    def best_fitness(self) -> float:
        return sum(niche.leader.cost for niche in self._niches)

    def is_proven(self) -> bool:
        return False

    def evolve(self, most_children: float, most_futile: float) -> None:
        """Until the work is spent, or `most_futile` children running have improved on no leader."""
        self._cross_segments()
        if (work := self._budget.work - self._crew.work) > 0:
            limits = Stop(most_children, most_futile, work=work, is_asked=self._stop.is_set)
            evolve(self, limits)
            while len(self._crew):
                self._crew.collect()
            self._cross_segments()

    def _cross_segments(self) -> None:
        if self._settings.breeding and self._members:
            parents = [self._members[0][0], *self._front(), *self._fresh]
            for rows in crossed(self._segments, parents, self._figures_of):
                self._admit(rows)
            self._fresh = []

    @cached_property
    def _segments(self) -> list[Array]:
        return segments_of(self._problem)

    def ranked(self, leaning: Leaning) -> list[tuple[float, Judged]]:
        """All that were found, each after its cost under that leaning, the cheapest first."""
        model = self._niche_of(leaning).model
        costs = all_valued(model, [rows for rows, _ in self._members])
        judged = (self._judged(rows, figures) for rows, figures in self._members)
        return sorted(zip((one.cost for one in costs), judged, strict=True), key=lambda one: one[0])

    def _judged(self, rows: Array, figures: Figures) -> Judged:
        return Judged(roster_of(self._problem, self._model, rows), figures)

    def twin(self, chosen: Sequence[Judged], telling: Collection[tuple[int, Shift]], apart: int) -> Judged | None:
        """A roster with the figures of the first, that gives the `telling` cells to other nurses than any chosen one.

        It is reached in small steps, until `apart` cells differ. There is none if no telling cell can change hands.
        """
        niche, rosters = self._niches[0], [rows_of(self._problem, self._model, one.roster) for one in chosen]
        survey, figures, rows = niche.survey, chosen[0].figures, rosters[0]
        assert survey
        is_telling = np.zeros(self._model.graphs.cell_cost.shape[1:], bool)
        for day, shift in telling:
            is_telling[day, self._model.choices.index(shift)] = True
        shunned = np.zeros_like(self._model.graphs.cell_cost)
        for other in rosters:
            shunned[cells_of(other)] += 1
        shunned *= is_telling

        def distance(mine: Array) -> tuple[int, int]:
            """From the nearest chosen one: in telling cells, and in all."""
            is_hers = is_telling[np.arange(mine.shape[1]), mine]
            return min((int((is_hers & (mine != other)).sum()), int((mine != other).sum())) for other in rosters)

        for _ in range(_MOST_VARIATIONS):
            mother, children = valued(niche.model, rows), list[Individual]()
            for _ in range(_UNDER_WAY):
                job = partial(_variation, survey, Dice(self._dice.below(2**53)), mother, shunned)
                self._start(niche.model, job, children.append)
            while len(self._crew):
                self._crew.collect()
            good_enough = mother.cost + (self._settings.option_gap or 0)
            alike = (one.rows for one in children if one.cost <= good_enough and self._figures_of(one.rows) == figures)
            rows = max([rows, *alike], key=distance)
            if distance(rows)[1] >= apart or self._stop.is_set():
                break
        return self._judged(rows, figures) if distance(rows)[0] else None


def _child(
    operator: Operator, survey: Survey, dice: Dice, mother: Individual, father: Individual, diver: Diver
) -> Individual | None:
    return operator(Breeder(diver, survey, dice), mother, father)


def _variation(survey: Survey, dice: Dice, mother: Individual, shunned: Array, diver: Diver) -> Individual:
    return Breeder(diver, survey, dice).vary(mother, shunned, _SHUNNING)


def _independent_dive(survey: Survey, dice: Dice, diver: Diver) -> Individual:
    return Breeder(diver, relax_further(diver, survey), dice).found()
