"""Selection, crossover, mutation and swaps."""

import math
from typing import NamedTuple

from .._jit import entry, inline, kernel
from .._numerics import Floats, Ints, Stream, below, copy, uniform
from .._patterns.model import Model

UNIFORM = 0
# 5.4.2: the segment that gives each band, in (I)+(II+III), (I+II)+(III), (II)+(I+III) and (I)+(II)+(III).
SEGMENT_MIXES = ((1, 6, 6), (3, 3, 4), (5, 2, 5), (1, 2, 4))


class Rates(NamedTuple):
    mutation: float
    mutation_per_miss: float
    reproduction: float
    reinitialisation: float
    segmented: float
    parents: int
    points: int  # or UNIFORM


class Mates(NamedTuple):
    """Who may be a parent for each segment: `ranked[segment, :size[segment]]`, the worst first."""

    genes: Ints
    miss: Floats
    ranked: Ints
    size: Ints


@inline
def select(mates: Mates, segment: int, random: Stream) -> int:
    """Rank selection: the chance is in proportion to the rank, which the root of a triangular number inverts."""
    count = mates.size[segment]
    ticket = int(uniform(random) * (count * (count + 1) // 2))
    chosen: int = mates.ranked[segment, min(count - 1, int((math.sqrt(8.0 * ticket + 1) - 1) / 2))]
    return chosen


@inline
def _any_entry(model: Model, nurse: int, random: Stream) -> int:
    first: int = model.first_entry[nurse]
    return first + below(random, model.first_entry[nurse + 1] - first)


@kernel
def mutate(model: Model, child: Ints, chance: float, random: Stream) -> None:
    for nurse in range(len(child)):
        if uniform(random) < chance:
            child[nurse] = _any_entry(model, nurse, random)


@entry
def randomise(model: Model, genes: Ints, random: Stream) -> None:
    for individual in range(len(genes)):
        mutate(model, genes[individual], 1.0, random)


@kernel
def cross(genes: Ints, parents: Ints, points: int, child: Ints, random: Stream) -> None:
    """At each of `points` cuts, drawn without repeats, the next parent takes over."""
    turn, cuts_left = 0, min(points, len(child) - 1)
    for nurse in range(len(child)):
        if points == UNIFORM:
            turn = below(random, len(parents))
        elif nurse and below(random, len(child) - nurse) < cuts_left:
            turn, cuts_left = (turn + 1) % len(parents), cuts_left - 1
        child[nurse] = genes[parents[turn], nurse]


@kernel
def _cross_segments(mates: Mates, band_of: Ints, donors: Ints, child: Ints, random: Stream) -> None:
    mix = SEGMENT_MIXES[below(random, len(SEGMENT_MIXES))]
    for band in range(3):
        donors[band] = select(mates, mix[band], random)
        for earlier in range(band):
            if mix[earlier] == mix[band]:
                donors[band] = donors[earlier]
    for nurse in range(len(child)):
        child[nurse] = mates.genes[donors[band_of[nurse]], nurse]


@entry
def make_children(
    model: Model, band_of: Ints, mates: Mates, segment: int, rates: Rates, children: Ints, parents: Ints, random: Stream
) -> None:
    """Breed from the ranking of `segment`. `parents` is scratch for four."""
    for at in range(len(children)):
        child = children[at]
        for parent in range(rates.parents):
            parents[parent] = select(mates, segment, random)
        draw = uniform(random) - rates.reinitialisation
        mutation = rates.mutation + rates.mutation_per_miss * mates.miss[parents[0]]
        if draw < 0:
            mutate(model, child, 1.0, random)
        elif draw < mutation + rates.reproduction:
            copy(mates.genes[parents[0]], child)
            if draw < mutation:
                mutate(model, child, 1 / len(child), random)
        elif uniform(random) < rates.segmented:
            _cross_segments(mates, band_of, parents, child, random)
        else:
            cross(mates.genes, parents[: rates.parents], rates.points, child, random)


@inline
def _her_entry(model: Model, nurse: int, others_entry: int) -> int:
    """The nurse's entry for another's pattern, or -1. Rows are sorted by pattern."""
    low, high = model.first_entry[nurse], model.first_entry[nurse + 1] - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if model.mask[middle] < model.mask[others_entry] else (low, middle)
    return low if model.mask[low] == model.mask[others_entry] else -1


@kernel
def _rotate(model: Model, child: Ints, one: int, two: int, three: int) -> None:
    """Pass patterns round if that costs less. With `three` equal to `two` it is a swap of a pair."""
    for_one, for_three = _her_entry(model, one, child[two]), _her_entry(model, three, child[one])
    if for_one < 0 or for_three < 0:
        return
    gain = model.cost[child[one]] - model.cost[for_one] + model.cost[child[three]] - model.cost[for_three]
    for_two = for_three
    if three != two:
        for_two = _her_entry(model, two, child[three])
        if for_two < 0:
            return
        gain += model.cost[child[two]] - model.cost[for_two]
    if gain > 0:
        child[one], child[two], child[three] = for_one, for_two, for_three


@entry
def swap(model: Model, genes: Ints, miss: Floats, most_misses: float, rate: float, rings: bool, random: Stream) -> None:
    """5.2.4: nurses of one kind trade patterns, which leaves the cover as it is."""
    nurses = genes.shape[1]
    for at in range(len(genes)):
        for one in range(nurses if miss[at] <= most_misses else 0):
            for two in range(one + 1, nurses):
                if model.kind[one] == model.kind[two] and uniform(random) < rate:
                    _rotate(model, genes[at], one, two, two)
                    three = below(random, nurses)
                    if rings and three != one and model.kind[three] == model.kind[one]:
                        _rotate(model, genes[at], one, two, three)
