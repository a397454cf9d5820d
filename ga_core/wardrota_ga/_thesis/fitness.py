"""The thesis's fitness (3.2.2) and the seven fitnesses of its segments (5.4.2).

A *segment* is a set of grade bands, as bits: 1 is the highest grade, 2 the next, 4 all others, 7 the whole roster.
"""

from typing import NamedTuple

import numpy as np

from .._jit import entry
from .._numerics import Floats, Ints, copy, fill
from .._patterns.arrays import Arrays
from .._patterns.model import Model, count_nurse

WHOLE = 7


class Bands(NamedTuple):
    of_nurse: Ints  # 0, 1 or 2
    of_requirement: Ints  # the segment of the nurses that count in it
    need: Ints  # segment by requirement: what that segment must give by itself
    importance: Floats  # by requirement: 1 for cover, less for lighter ones such as care teams


class Scores(NamedTuple):
    """Individual by segment. Fitness is cost + cover weight * miss, so the weight can change between generations."""

    cost: Floats
    miss: Floats


def find_bands(arrays: Arrays, model: Model) -> Bands:
    of_nurse = np.minimum(np.unique(arrays.grade, return_inverse=True)[1], 2).astype(np.int64)
    of_requirement = np.bitwise_or.reduce(arrays.members * (1 << of_nurse), axis=1)
    weight = model.weight.astype(np.float64)
    np.add.at(weight, model.grouped, model.group_weight.repeat(np.diff(model.first_in_group)))
    # Cover is never lighter than a tenth of the heaviest requirement; the thesis weighs all of it alike.
    importance = np.where(weight > 0, np.clip(10 * weight / max(weight.max(initial=0), 1), 0.2, 1), 0.0)

    # Demand is cumulative, so a band's own share of a requirement is what the next narrower one leaves.
    share = np.zeros((3, len(model.need)), np.int64)
    whole_bands = (arrays.members == (of_requirement[:, None] >> of_nurse) & 1).all(axis=1)
    levels = {(slots, bands): at for at, (slots, bands) in enumerate(zip(arrays.slots, of_requirement, strict=True))
              if whole_bands[at] and model.sign[at] > 0}  # fmt: skip
    for (slots, bands), at in levels.items():
        if bands in (1, 3, 7):
            reached = 0
            for band in range(int(bands).bit_length()):
                level = levels.get((slots, np.int64(2 ** (band + 1) - 1)))
                share[band, at] = 0 if level is None else max(0, model.need[level] - reached)
                reached += share[band, at]
    need = np.zeros((WHOLE + 1, len(model.need)), np.int64)
    for segment in range(1, WHOLE + 1):
        own = sum(share[band] for band in range(3) if segment >> band & 1)
        lowest_is_in = (of_requirement + 1) >> 1 & segment != 0
        partial = np.where(share.any(axis=0) & lowest_is_in, own, -(2**40))
        need[segment] = np.where(of_requirement & ~segment == 0, model.need, partial)
    return Bands(of_nurse, of_requirement, need, importance)


def new_scores(size: int) -> Scores:
    return Scores(np.zeros((size, WHOLE + 1)), np.zeros((size, WHOLE + 1)))


@entry
def score(model: Model, bands: Bands, genes: Ints, scores: Scores, first_segment: int, given: Ints) -> None:
    """Fill in the segments from `first_segment` on. `given` is scratch, 4 by requirement."""
    for individual in range(len(genes)):
        fill(scores.cost[individual], 0.0)
        for band in range(3):
            fill(given[band], 0)
        for nurse in range(genes.shape[1]):
            band, chosen = bands.of_nurse[nurse], genes[individual, nurse]
            count_nurse(model, given[band], nurse, model.mask[chosen])
            for segment in range(first_segment, WHOLE + 1):
                scores.cost[individual, segment] += model.cost[chosen] * (segment >> band & 1)
        for segment in range(first_segment, WHOLE + 1):
            deficit, miss = given[3], 0.0
            copy(bands.need[segment], deficit)
            for band in range(3):
                for requirement in range(len(deficit) if segment >> band & 1 else 0):
                    deficit[requirement] += given[band, requirement]
            for requirement in range(len(deficit)):
                miss += bands.importance[requirement] * max(0, deficit[requirement])
            scores.miss[individual, segment] = miss
