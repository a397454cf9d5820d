"""Local search: each nurse in turn takes the pattern with the least cost less earnings, and then prices adjust.

What she earns in a slot is the slope of an augmented Lagrangian: the price, more where she would be missed, less where
she would be spare. Rosters on the way are judged by the true objective.
"""

from typing import NamedTuple

import numpy as np

from .._bundles import by_address
from .._jit import inline, kernel
from .._numerics import NONE, ONE, Floats, Ints, Masks, Stream, below, copy, lowest_slot, sum_over
from .._patterns.model import Indexes, Model, Roster, move
from .prices import PriceLimits, confine

PULL = 0.5  # how much of a step a price moves for each nurse missing or spare


@by_address
class Shortlist(NamedTuple):
    """The entries that a child's search may use. Nurse n's are at `first_entry[n]:end[n]`."""

    entry: Indexes
    cost: Floats
    mask: Masks  # only the slots in which her entries differ
    end: Ints
    open_slots: Masks  # by nurse
    nurses: Ints  # those with a choice come first
    earning: Floats  # by slot; scratch


class Found(NamedTuple):
    chosen: Ints
    objective: Ints  # one number


@inline
def remember(roster: Roster, found: Found) -> None:
    if roster.objective[0] < found.objective[0]:
        found.objective[0] = roster.objective[0]
        copy(roster.chosen, found.chosen)


@kernel
def close_shortlist(model: Model, shortlist: Shortlist) -> int:
    """Fill in the rest from `entry` and `end`, and return how many nurses have a choice."""
    choosers = 0
    for nurse in range(len(model.kind)):
        first, end = model.first_entry[nurse], shortlist.end[nurse]
        if end - first > 1:
            shortlist.nurses[choosers] = nurse
            choosers += 1
            differing = NONE
            for at in range(first, end):
                differing |= model.mask[shortlist.entry[at]] ^ model.mask[shortlist.entry[first]]
            shortlist.open_slots[nurse] = differing
            for at in range(first, end):
                shortlist.cost[at] = model.cost[shortlist.entry[at]]
                shortlist.mask[at] = model.mask[shortlist.entry[at]] & differing
    return choosers


@inline
def _price_her_slots(
    model: Model, limits: PriceLimits, roster: Roster, shortlist: Shortlist, prices: Floats, step: float, nurse: int
) -> None:
    slots, worked = shortlist.open_slots[nurse], model.mask[roster.chosen[nurse]]
    while slots:
        slot = lowest_slot(slots)
        cell, earning = model.kind[nurse] * model.slot_count + slot, 0.0
        half = float((worked >> slot) & ONE) - 0.5
        for at in range(model.first_touched[cell], model.first_touched[cell + 1]):
            requirement = model.touched[at]
            sign = model.sign[requirement]
            slope = prices[requirement] + step * (roster.deficit[requirement] + sign * half)
            earning += sign * min(max(slope, 0.0), limits.highest[requirement])
        shortlist.earning[slot] = earning
        slots &= slots - ONE


@kernel
def sweep(
    model: Model,
    limits: PriceLimits,
    roster: Roster,
    shortlist: Shortlist,
    choosers: int,
    prices: Floats,
    step: float,
    found: Found,
    random: Stream,
) -> tuple[int, bool]:
    """Return the work done, and whether anything is still moving."""
    work, moving = len(prices), False
    for turn in range(choosers):
        drawn = turn + below(random, choosers - turn)
        nurse = shortlist.nurses[drawn]
        shortlist.nurses[drawn], shortlist.nurses[turn] = shortlist.nurses[turn], nurse
        _price_her_slots(model, limits, roster, shortlist, prices, step, nurse)
        least, best = np.inf, 0
        for at in range(model.first_entry[nurse], shortlist.end[nurse]):
            value = shortlist.cost[at] - sum_over(shortlist.mask[at], shortlist.earning)
            if value < least:
                least, best = value, at
        work += 16 + shortlist.end[nurse] - model.first_entry[nurse]
        if shortlist.entry[best] != roster.chosen[nurse]:
            move(model, roster, nurse, shortlist.entry[best])
            remember(roster, found)
            moving = True
    for requirement in range(len(prices)):
        price = max(0.0, prices[requirement] + PULL * step * roster.deficit[requirement])
        moving |= min(price, limits.highest[requirement]) != prices[requirement]
        prices[requirement] = price
    confine(model, limits, prices)
    return work, moving


@kernel
def descend(model: Model, roster: Roster, shortlist: Shortlist, choosers: int) -> int:
    """Move one nurse at a time while the true objective falls, for what prices cannot see. Return the work done."""
    work, improved = 0, True
    while improved:
        improved = False
        for turn in range(choosers):
            nurse = shortlist.nurses[turn]
            least, best = roster.objective[0], roster.chosen[nurse]
            for at in range(model.first_entry[nurse], shortlist.end[nurse]):
                move(model, roster, nurse, shortlist.entry[at])
                work += 8
                if roster.objective[0] < least:
                    least, best, improved = roster.objective[0], roster.chosen[nurse], True
            move(model, roster, nurse, best)
    return work
