"""Sets up the default engine, and runs it once for each option."""

import math

import numpy as np

from .._evolve import Stop, evolve
from .._numerics import NEVER, Floats, Ints, Stream, stream
from .._patterns.arrays import Arrays
from .._patterns.model import build_model, indexes, new_roster
from .._patterns.result import Result, Solution, required_distance
from .._settings import Settings
from .bound import best_prices
from .breeding import TOLERANCE, Bench, Herd, Landscape, breed, replace, value_sides
from .prices import price_limits
from .pruning import InPlay, prune, reduce_costs
from .sides import build_sides, label_sides, new_knapsack
from .sweeps import Found, Shortlist

CHILDREN = 8  # a generation
TWIN_SHARE = 0.2  # of nurses in which near twins differ at most
PATIENCE = 12  # work without a better roster, for each pair of entry and requirement
LEAST_PATIENCE, MOST_PATIENCE = 300_000, 20_000_000


class _Population:
    def __init__(
        self, land: Landscape, settings: Settings, reduced: Floats, random: Stream, avoided: Ints, distance: int
    ) -> None:
        model, sides = land.model, land.sides
        nurses, entries = len(model.kind), len(model.cost)
        in_play = InPlay(
            reduced,
            indexes(np.arange(entries)),
            sides.first_entry[1:].copy(),
            np.zeros((model.kind_count, model.slot_count)),
            avoided,
            distance,
            np.zeros(nurses),
        )
        shortlist = Shortlist(
            np.empty(entries, np.uint32),
            np.empty(entries),
            np.empty(entries, np.uint64),
            np.zeros(nurses, np.int64),
            np.zeros(nurses, np.uint64),
            np.zeros(nurses, np.int64),
            np.zeros(model.slot_count),
        )
        self.best = Found(np.zeros(nurses, np.int64), np.array([NEVER]))
        self._land = land
        self._bench = Bench(new_roster(model), shortlist, new_knapsack(sides), in_play, self.best, random)
        self._pruned_at = NEVER
        self.lower_bound = _rounded_bound(land)
        prune(sides, in_play, math.inf)
        value_sides(land, self._bench, land.best_prices.copy())
        cheapest = np.minimum.reduceat(np.where(reduced == 0, np.arange(entries), entries), model.first_entry[:-1])
        self._herd, self._children = (
            Herd(np.tile(cheapest, (size, 1)), np.tile(land.best_prices, (size, 1)), np.full(size, NEVER))
            for size in (settings.population, CHILDREN)
        )

    def breed(self) -> int:
        if self.best_fitness() < self._pruned_at:
            self._pruned_at = self.best_fitness()
            gap = self._pruned_at - self._land.unit - self._land.bound + TOLERANCE
            prune(self._land.sides, self._bench.in_play, gap)
        return breed(self._land, self._bench, self._herd, self._children)

    def replace(self) -> None:
        replace(self._herd, self._children, int(len(self.best.chosen) * TWIN_SHARE))

    def best_fitness(self) -> int:
        return int(self.best.objective[0])

    def is_proven(self) -> bool:
        return self.best_fitness() <= self.lower_bound


def _rounded_bound(land: Landscape) -> int:
    rounding_error = 1e-6 + 1e-13 * float(np.abs(land.best_prices * land.model.need).sum() + abs(land.bound))
    return math.ceil((land.bound - rounding_error) / land.unit) * int(land.unit)


def survey(arrays: Arrays) -> tuple[Landscape, Floats, Ints]:
    """The landscape, each entry's reduced cost, and each entry's pattern."""
    label, blocks = label_sides(arrays)
    order = label.argsort(kind="stable")
    model = build_model(arrays, order)
    limits = price_limits(model)
    sides = build_sides(arrays, model, limits, label[order], blocks)
    unit = int(np.gcd.reduce(np.concatenate((model.weight, model.group_weight, model.cost)))) or 1
    prices = best_prices(arrays, model, limits, unit)
    reduced = np.zeros(len(model.cost))
    bound = reduce_costs(model, prices, np.zeros((model.kind_count, model.slot_count)), reduced)
    rank = min(3 * len(model.kind), len(reduced) - 1)
    scale = max(float(unit), float(np.partition(reduced, rank)[rank]))
    return Landscape(model, limits, sides, prices, bound, float(unit), scale), reduced, arrays.pattern[order]


def search(
    arrays: Arrays, settings: Settings, seed: int, options: int, deadline: float, known_bound: int | None = None
) -> Result:
    land, reduced, pattern = survey(arrays)
    random, distance = stream(seed), required_distance(arrays)
    size = PATIENCE * len(reduced) * len(land.best_prices)
    patience = settings.effort * min(max(size, LEAST_PATIENCE), MOST_PATIENCE)

    def stale_work(best: float) -> float:
        """The wider the gap, the more rosters could still be better."""
        return patience * min(0.5 + (best - land.bound) / (3 * land.scale), 3.5)

    stop = Stop(stale_work=stale_work, deadline=deadline)
    rosters = np.zeros((0, len(land.model.kind)), np.int64)
    solutions: list[Solution] = []
    reasons, generations = [], 0
    while len(solutions) < options:
        population = _Population(land, settings, reduced, random, rosters, distance)
        if known_bound is not None:
            population.lower_bound = max(population.lower_bound, known_bound)
        progress, reason = evolve(population, stop)
        reasons.append(reason)
        generations += progress.generations
        if population.best_fitness() == NEVER:
            break
        rosters = np.vstack((rosters, population.best.chosen))
        solutions.append(Solution(tuple(pattern[population.best.chosen].tolist()), population.best_fitness()))
        if len(solutions) == 1:
            # A further option gets about what the first one took, its share of the survey included.
            allowance = 0.7 * progress.work + min(patience, LEAST_PATIENCE * settings.effort) / 2
            stop = Stop(work=allowance, stale_work=lambda best: patience, deadline=deadline)
    solutions.sort(key=lambda solution: solution.objective)
    return Result(tuple(solutions), _rounded_bound(land), "time" if "time" in reasons else reasons[0], generations)
