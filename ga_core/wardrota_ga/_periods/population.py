"""The steady-state GA over whole rosters.

A generation is one child. Several are under way at once, but they are conceived and admitted in a fixed order, so the
number of threads cannot change the result.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._graphs.arrays import Array
from .._settings import PeriodSettings
from .breeding import CROSSOVERS, MUTATIONS, WHOLE_DIVES, Breeder, Dice, Record, make_child
from .budget import Budget
from .crew import Crew
from .diver import Diver, Individual
from .model import Model
from .survey import Survey, lower_bound, refine, relax

_UNDER_WAY = 4
_TWIN_SHARE = 0.04  # of the open cells, in which near twins differ at most
_LEAST_QUANTUM, _MOST_QUANTUM = 2e7, 2e9
_MOST_REMEMBERED = 200


def distance(one: Individual, other: Individual) -> int:
    return int(np.count_nonzero(one.rows != other.rows))


class Population:
    def __init__(
        self, model: Model, settings: PeriodSettings, crew: Crew, dice: Dice, budget: Budget, least_dives: int
    ) -> None:
        self._model, self._settings, self._crew, self._dice, self._budget = model, settings, crew, dice, budget
        self._members: list[Individual] = []
        self._pregnant: list[Individual] = []
        self._record = Record()
        self._founders = self._bounds_tried = self._bound_work = 0
        self._is_bounding, self._dives_owed = False, least_dives
        self.seen: list[Individual] = []
        """The best rosters so far, the best first."""
        self.bound = model.least_cost

    def _start(self, job: Callable[[Diver], Any], part: tuple[float, float], then: Callable[[Any], None]) -> None:
        self._crew.start(job, self._dice.below(2**53), self._budget, part, then)

    def prepare(self, first: Individual, guides: Array, is_member: bool) -> None:
        """Solves the relaxation, and takes its cost as the measure of a dive."""
        self.remember(first)
        self._members += [first] * is_member
        leeway = self._settings.option_gap or 0
        started, before = time.monotonic(), self._crew.work
        self._start(lambda diver: relax(diver, first, guides, leeway), (0.25, 0.35), partial(setattr, self, "survey"))
        self._crew.collect()
        self.survey: Survey
        self._dive_work = self._crew.work - before
        self._speed = self._dive_work / (time.monotonic() - started + 1e-6) * self._crew.threads
        self._founders_wanted = int(max(2, self._dives_owed, min(self._settings.population, 0.2 * self._dives_left())))

    def _dives_left(self) -> float:
        return min(self._budget.work - self._crew.work, self._budget.seconds_left() * self._speed) / self._dive_work

    def breed(self) -> int:
        while len(self._crew) < _UNDER_WAY and self._conceive():
            pass
        return self._crew.wait()

    def replace(self) -> None:
        self._crew.collect()

    def best_fitness(self) -> float:
        return self.seen[0].cost

    def is_proven(self) -> bool:
        """Or near enough, by the settings. Before the first dive, nothing has weighed the small costs."""
        gap = self._settings.gap
        is_near = gap is not None and self._dives_owed <= 0 and self.best_fitness() <= self.survey.value + gap
        return is_near or self.best_fitness() <= self.bound

    def _conceive(self) -> bool:
        """Starts the next job, unless that has to wait for the founders."""
        is_founding = self._founders < self._founders_wanted
        if self._settings.option_gap is not None and 0 < self._dives_owed <= len(self._crew):
            return False  # the dives under way may well be enough, and another would slow them
        if self._founders >= (1 if self._dives_left() > 5 else 2) and self._wants_bound():
            self._start_bound()
        elif is_founding or not self._settings.breeding:
            survey, dice, is_first = self.survey, Dice(self._dice.below(2**53)), not self._founders
            self._start(lambda diver: Breeder(diver, survey, dice).found(is_first), (0.4, 0.85), self._admit)
            self._founders += 1
        elif len(self._members) < 2 and len(self._crew):
            return False
        else:
            self._start_child()
        return True

    def _wants_bound(self) -> bool:
        """Once in any case; then only while a proof is in sight, and with a small part of the work."""
        if self._settings.gap is not None:
            return False
        if self._is_bounding or not self._bounds_tried:
            return not self._is_bounding
        is_in_sight = self.best_fitness() - self._model.grain < self.survey.value
        return self._bounds_tried < (5 if is_in_sight else 2) and self._bound_work < 0.04 * self._crew.work

    def _start_bound(self) -> None:
        survey, effort, self._is_bounding = self.survey, 2**self._bounds_tried, True

        def job(diver: Diver) -> tuple[Survey, float, int]:
            better = refine(diver, survey, effort) if effort > 1 else survey
            return better, lower_bound(diver, better, effort), diver.work

        def then(result: tuple[Survey, float, int]) -> None:
            self.survey, self.bound, self._is_bounding = result[0], max(self.bound, result[1]), False
            self._bounds_tried, self._bound_work = self._bounds_tried + 1, self._bound_work + result[2]

        self._start(job, (0.05, 0.05), then)

    def _start_child(self) -> None:
        dice, survey, record, members = self._dice, self.survey, self._record, self._members
        idle = [one for one in members if one not in self._pregnant] or members
        mother = min(dice.pick(idle), dice.pick(idle), key=lambda one: one.cost)
        father = dice.pick([one for one in members if one is not mother] or members)
        operators = [one for one in CROSSOVERS + MUTATIONS if one not in WHOLE_DIVES or self._dives_left() > 15]
        quantum, own_dice = max(_LEAST_QUANTUM, min(self._dive_work, _MOST_QUANTUM)), Dice(dice.below(2**53))
        self._pregnant.append(mother)

        def then(result: tuple[Individual, Record]) -> None:
            self._pregnant.remove(mother)
            self._record += result[1]
            self._admit(result[0], mother)

        parents = mother, father
        self._start(
            lambda diver: make_child(diver, survey, own_dice, parents, operators, record, quantum), (1, 1), then
        )

    def remember(self, roster: Individual) -> None:
        if not any(one.cost == roster.cost and not distance(one, roster) for one in self.seen):
            self.seen = sorted([*self.seen, roster], key=lambda one: one.cost)[:_MOST_REMEMBERED]

    def _admit(self, child: Individual, mother: Individual | None = None) -> None:
        """A child takes the place of a near twin or else of its mother, which keeps the population varied."""
        self.remember(child)
        self._dives_owed -= 1
        members = self._members
        rival = mother if mother in members else None
        if members:
            nearest = min(members, key=partial(distance, child))
            if not distance(child, nearest):
                return
            if distance(child, nearest) <= _TWIN_SHARE * self._model.open_cells and (rival or not mother):
                rival = nearest
        if rival is None and len(members) < self._settings.population:
            members.append(child)
            return
        rival = rival or max(members, key=lambda one: one.cost)
        if child.cost <= rival.cost:
            members[members.index(rival)] = child
