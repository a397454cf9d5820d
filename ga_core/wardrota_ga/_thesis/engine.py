"""The thesis's population: one herd, or seven niches."""

import math

import numpy as np

from .._evolve import Stop, evolve
from .._numerics import Floats, Ints, stream
from .._patterns.arrays import Arrays
from .._patterns.model import Model, build_model, new_roster, objective_of
from .._patterns.result import Result, Solution, required_distance
from .._settings import ThesisSettings
from .fitness import WHOLE, Scores, find_bands, new_scores, score
from .operators import UNIFORM, Mates, Rates, make_children, randomise, swap
from .replacement import STRATEGIES, Contest, draw


class _Population:
    def __init__(self, arrays: Arrays, model: Model, settings: ThesisSettings, seed: int) -> None:
        self._model, self._settings, self._random = model, settings, stream(seed)
        self._bands = find_bands(arrays, model)
        self._weight = settings.cover_weight
        self._generation = self._stale = 0
        self._best = math.inf
        self._defeats = np.zeros(settings.population, np.int64)
        self._niche = np.full(settings.population, WHOLE)
        if settings.segments == "niches":  # the main niche is as large as the other six together
            self._niche[1::2] = 1 + np.arange(settings.population // 2) % 6
        self.genes = np.zeros((settings.population, len(model.kind)), np.int64)
        randomise(model, self.genes, self._random)
        self._scores = self._score(self.genes)

    def _score(self, genes: Ints) -> Scores:
        scores, scratch = new_scores(len(genes)), np.zeros((4, len(self._model.need)), np.int64)
        score(self._model, self._bands, genes, scores, WHOLE if self._settings.segments == "none" else 1, scratch)
        return scores

    def _steering(self, scores: Scores) -> Floats:
        """Fitness by segment. In the wish phase of an oscillation (5.2.5) the cover weight is 1."""
        period = self._settings.cover_phase + self._settings.wish_phase
        return scores.cost + scores.miss * (
            self._weight if self._generation % period < self._settings.cover_phase else 1
        )

    def fitness(self) -> Floats:
        return self._scores.cost[:, WHOLE] + self._settings.cover_weight * self._scores.miss[:, WHOLE]

    def _places(self) -> dict[int, Ints]:
        return {segment: (self._niche == segment).nonzero()[0] for segment in np.unique(self._niche).tolist()}

    def _mates(self) -> Mates:
        fitness, places = self._steering(self._scores), self._places()
        ranked, count = np.zeros((WHOLE + 1, len(self.genes)), np.int64), np.zeros(WHOLE + 1, np.int64)
        for segment in range(WHOLE if self._settings.segments == "none" else 1, WHOLE + 1):
            rivals = places.get(segment, places[WHOLE])
            count[segment] = len(rivals)
            ranked[segment, : len(rivals)] = rivals[(-fitness[rivals, segment]).argsort(kind="stable")]
        return Mates(self.genes, self._scores.miss[:, WHOLE].copy(), ranked, count)

    def _rates(self, segment: int) -> Rates:
        settings = self._settings
        rate = float(settings.mutation_rate)
        intelligent = rate / 2 + rate / 20 * self._stale, rate / 2  # 5.2.2
        return Rates(
            *(intelligent if settings.intelligent_mutation else (rate, 0.0)),
            reproduction=float(settings.reproduction_rate),
            reinitialisation=float(settings.reinitialisation_rate),
            segmented=0.5 if settings.segments != "none" and segment == WHOLE else 0.0,
            parents=settings.parents,
            points={"uniform": UNIFORM, "1-point": 1, "2-point": 2}.get(settings.crossover, settings.crossover_points),
        )

    def breed(self) -> int:
        settings, mates, scratch = self._settings, self._mates(), np.zeros(4, np.int64)
        self._children = np.empty_like(self.genes)
        for segment, places in self._places().items():
            brood, rates = self.genes[places], self._rates(segment)
            make_children(self._model, self._bands.of_nurse, mates, segment, rates, brood, scratch, self._random)
            self._children[places] = brood
        if settings.swap_rate:
            limited = settings.swap_max_misses is not None
            miss = self._score(self._children).miss[:, WHOLE].copy() if limited else np.zeros(len(self.genes))
            limit, rate = float(settings.swap_max_misses or 0), float(settings.swap_rate)
            swap(self._model, self._children, miss, limit, rate, settings.ring_swaps, self._random)
        self._child_scores = self._score(self._children)
        return self._children.size

    def _draws(self, count: int) -> Floats:
        draws = np.zeros(count)
        draw(draws, self._random)
        return draws

    def replace(self) -> None:
        parent_fitness, child_fitness = self._steering(self._scores), self._steering(self._child_scores)
        for segment, places in self._places().items():
            contest = Contest(
                self.genes[places],
                self._children[places],
                parent_fitness[places, segment],
                child_fitness[places, segment],
                self._defeats[places],
                self._draws(len(places)),
            )
            replaced, child_for = STRATEGIES[self._settings.replacement](contest, self._settings)
            if self._settings.elitism:
                replaced[contest.parent_fitness.argmin()] = False
            leaving, arriving = places[replaced], places[child_for][replaced]
            self._defeats[places] = np.where(replaced, 0, contest.defeats)
            self.genes[leaving] = self._children[arriving]
            for kept, new in zip(self._scores, self._child_scores, strict=True):
                kept[leaving] = new[arriving]
        self._adapt()

    def _adapt(self) -> None:
        settings, fitness = self._settings, self.fitness()
        leader = int(fitness.argmin())
        self._generation += 1
        self._stale = 0 if fitness[leader] < self._best else self._stale + 1
        self._best = min(self._best, float(fitness[leader]))
        if settings.learning_weights:  # 5.4.1
            step = 1 if self._scores.miss[self._steering(self._scores)[:, WHOLE].argmin(), WHOLE] else -1
            self._weight = min(
                max(self._weight + step, math.ceil(settings.cover_weight / 3)), 3 * settings.cover_weight
            )
        if settings.segments == "niches":
            self._migrate(leader)
        if settings.shrink_rate:
            self._shrink()

    def _migrate(self, leader: int) -> None:
        """5.4.3: a few individuals trade niches. The best roster stays, so that elitism holds."""
        pairs = round(self._settings.migration_rate * len(self.genes) / 2)
        for one, other in (self._draws(2 * pairs) * len(self.genes)).astype(np.int64).reshape(-1, 2).tolist():
            if leader not in (one, other):
                self._niche[[one, other]] = self._niche[[other, one]]

    def _shrink(self) -> None:
        """5.3: each niche loses its worst, down to a third of the first size."""
        share = max(1 / 3, (1 - self._settings.shrink_rate) ** self._generation)
        fitness, kept = self._steering(self._scores), []
        for segment, places in self._places().items():
            size = max(1, round(share * self._settings.population * len(places) / len(self.genes)))
            kept.append(places[fitness[places, segment].argsort(kind="stable")[:size]])
        survivors = np.sort(np.concatenate(kept))
        self.genes, self._niche, self._defeats = self.genes[survivors], self._niche[survivors], self._defeats[survivors]
        self._scores = Scores(self._scores.cost[survivors], self._scores.miss[survivors])

    def best_fitness(self) -> float:
        return self._best

    def is_proven(self) -> bool:
        return False


def search(arrays: Arrays, settings: ThesisSettings, seed: int, options: int, deadline: float) -> Result:
    """As in the thesis, the answer is the fittest of the last generation; its objective is the true one."""
    order = np.lexsort((arrays.mask, np.arange(len(arrays.grade)).repeat(np.diff(arrays.first_entry))))
    model = build_model(arrays, order)
    population = _Population(arrays, model, settings, seed)
    stop = Stop(settings.generations or math.inf, settings.stagnation or math.inf, deadline=deadline)
    progress, reason = evolve(population, stop)

    candidates, roster = population.genes[population.fitness().argsort(kind="stable")], new_roster(model)
    solutions: list[Solution] = []
    while len(candidates) and len(solutions) < options:
        roster.chosen[:] = candidates[0]
        solutions.append(Solution(tuple(arrays.pattern[order][roster.chosen].tolist()), objective_of(model, roster)))
        candidates = candidates[(candidates != roster.chosen).sum(axis=1) >= required_distance(arrays)]
    solutions.sort(key=lambda solution: solution.objective)
    return Result(tuple(solutions), None, reason, progress.generations)
