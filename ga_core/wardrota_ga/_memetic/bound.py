"""The prices that give the highest lower bound.

The bound is the price of what is needed, plus each nurse's least cost less earnings. That is concave but has kinks, so
each nurse's "least" is softened by a temperature, and Newton's method follows the maximum as it cools. A log barrier
keeps prices allowed. Unlike subgradient steps, this takes as long for weights of 10,000 as for weights of 10.
"""

from typing import NamedTuple

import numpy as np

from .._bundles import by_address
from .._jit import entry, inline, kernel
from .._numerics import ONE, Floats, Ints, copy, exp, fill, log, lowest_slot, solve_symmetric, sum_over
from .._patterns.arrays import Arrays
from .._patterns.model import Indexes, Model, indexes, starts_of
from .prices import PriceLimits, confine, price_slots

MOST_PAIRS = 500  # of part and slot, in which Newton's method is cubic; lighter requirements keep the price 0
COOLING = 0.2
COLDEST = 0.03  # in units of the objective
BARRIER = 0.1  # times the temperature
NEGLIGIBLE = 14.0  # temperatures above a nurse's least value at which an entry has no weight
HOPELESS = 16.0  # and at which it is dropped for the colder stages


@by_address
class Ascent(NamedTuple):
    """A price has up to two *parts*: from its own weight and from its group's. Parts of a *pot* share one limit."""

    requirement: Ints
    pot: Ints
    pot_size: Floats
    part: Floats
    trial: Floats
    earlier: Floats
    step: Floats
    slope: Floats
    pot_left: Floats
    curvature: Floats  # part by part
    deficit: Floats  # by requirement, as expected under the soft choices
    earnings: Floats  # kind by slot
    spread: Floats  # kind by slot by slot: the covariance of slots worked
    worked: Floats  # nurse by slot
    first_pair: Ints  # by kind: the (part, slot) pairs in which it counts
    pair_part: Indexes
    pair_slot: Indexes
    pair_sign: Floats
    value: Floats  # by position in `active`
    active: Indexes
    active_end: Ints


def best_prices(arrays: Arrays, model: Model, limits: PriceLimits, unit: int) -> Floats:
    own, sharing = limits.own.nonzero()[0], (limits.group >= 0).nonzero()[0]
    requirement = np.concatenate((own, sharing))
    pot = np.concatenate((own, len(limits.own) + limits.group[sharing]))
    pot_size = np.concatenate((limits.own, model.group_weight), dtype=np.float64)
    kept = (-pot_size[pot]).argsort(kind="stable")
    kept = kept[(np.bitwise_count(arrays.slots[requirement[kept]]) | 1).cumsum() <= MOST_PAIRS]
    parts, slots = len(kept), model.slot_count
    counted = model.counted[:, requirement[kept], None] >> np.arange(slots, dtype=np.uint64)
    pair_kind, pair_part, pair_slot = (counted & ONE).nonzero()
    ascent = Ascent(
        requirement=requirement[kept],
        pot=pot[kept],
        pot_size=pot_size,
        part=np.zeros(parts),
        trial=np.zeros(parts),
        earlier=np.zeros(parts),
        step=np.zeros(parts),
        slope=np.zeros(parts),
        pot_left=np.zeros(len(pot_size)),
        curvature=np.zeros((parts, parts)),
        deficit=np.zeros(len(limits.own)),
        earnings=np.zeros((model.kind_count, slots)),
        spread=np.zeros((model.kind_count, slots, slots)),
        worked=np.zeros((len(model.kind), slots)),
        first_pair=starts_of(pair_kind, model.kind_count),
        pair_part=indexes(pair_part),
        pair_slot=indexes(pair_slot),
        pair_sign=model.sign[requirement[kept]][pair_part].astype(np.float64),
        value=np.zeros(len(model.cost)),
        active=indexes(np.arange(len(model.cost))),
        active_end=model.first_entry[1:].copy(),
    )
    prices = np.zeros(len(limits.own))
    if parts:
        _ascend(model, limits, ascent, prices, float(unit))
    return prices


@kernel
def _fill_pots(ascent: Ascent, part: Floats) -> None:
    copy(ascent.pot_size, ascent.pot_left)
    for at in range(len(part)):
        ascent.pot_left[ascent.pot[at]] -= part[at]


@kernel
def _soft_bound(model: Model, ascent: Ascent, part: Floats, prices: Floats, temperature: float) -> float:
    """The softened bound with its barrier. Leaves each active entry's probability in `ascent.value`."""
    fill(prices, 0.0)
    _fill_pots(ascent, part)
    barrier = 0.0
    for at in range(len(part)):
        prices[ascent.requirement[at]] += part[at]
        barrier += log(part[at] * ascent.pot_left[ascent.pot[at]])
    total = price_slots(model, prices, ascent.earnings) + BARRIER * temperature * barrier
    for nurse in range(len(model.kind)):
        earnings, least = ascent.earnings[model.kind[nurse]], np.inf
        active = ascent.active[model.first_entry[nurse] : ascent.active_end[nurse]]
        value = ascent.value[model.first_entry[nurse] : ascent.active_end[nurse]]
        for at in range(len(active)):
            value[at] = model.cost[active[at]] - sum_over(model.mask[active[at]], earnings)
            least = min(least, value[at])
        for at in range(len(value)):
            value[at] = exp(max((least - value[at]) * (1 / temperature), -30.0))
        weights = 0.0
        for at in range(len(value)):
            weights += value[at]
        for at in range(len(value)):
            value[at] *= 1 / weights
        total += least - temperature * log(weights)
    return total


@inline
def _add_pairs(spread: Floats, worked: Floats, mask: np.uint64, probability: float) -> None:
    while mask:
        slot, others = lowest_slot(mask), mask
        worked[slot] += probability
        while others:
            spread[slot, lowest_slot(others)] += probability
            others &= others - ONE
        mask &= mask - ONE


@kernel
def _moments(model: Model, ascent: Ascent) -> None:
    """The expected deficits and each kind's covariance of slots, under the probabilities."""
    slots, negligible = model.slot_count, exp(-NEGLIGIBLE)
    for kind in range(model.kind_count):
        for slot in range(slots):
            fill(ascent.spread[kind, slot], 0.0)
    for requirement in range(len(model.need)):
        ascent.deficit[requirement] = model.need[requirement]
    for nurse in range(len(model.kind)):
        spread, worked = ascent.spread[model.kind[nurse]], ascent.worked[nurse]
        fill(worked, 0.0)
        for at in range(model.first_entry[nurse], ascent.active_end[nurse]):
            if ascent.value[at] > negligible:
                _add_pairs(spread, worked, model.mask[ascent.active[at]], ascent.value[at])
        for slot in range(slots):
            if worked[slot] > 0:
                for other in range(slot, slots):
                    spread[slot, other] -= worked[slot] * worked[other]
                cell = model.kind[nurse] * slots + slot
                for at in range(model.first_touched[cell], model.first_touched[cell + 1]):
                    ascent.deficit[model.touched[at]] -= model.sign[model.touched[at]] * worked[slot]


@kernel
def _add_curvature(model: Model, ascent: Ascent, kind: int, scale: float) -> None:
    spread, first, end = ascent.spread[kind], ascent.first_pair[kind], ascent.first_pair[kind + 1]
    for slot in range(model.slot_count):
        for other in range(slot):
            spread[slot, other] = spread[other, slot]
    parts, slots, signs = ascent.pair_part[first:end], ascent.pair_slot[first:end], ascent.pair_sign[first:end]
    opening = 0
    for one in range(len(parts)):
        opening = opening if parts[opening] == parts[one] else one
        row, with_slot, factor = ascent.curvature[parts[one]], spread[slots[one]], scale * signs[one]
        later_parts, later_slots, later_signs = parts[opening:], slots[opening:], signs[opening:]
        for two in range(len(later_parts)):
            row[later_parts[two]] += factor * later_signs[two] * with_slot[later_slots[two]]


@kernel
def _newton_step(model: Model, ascent: Ascent, temperature: float) -> float:
    """Fill `ascent.step`, and return the rise that it promises."""
    _moments(model, ascent)
    barrier = BARRIER * temperature
    for one in range(len(ascent.part)):
        part, left = ascent.part[one], ascent.pot_left[ascent.pot[one]]
        ascent.slope[one] = ascent.deficit[ascent.requirement[one]] + barrier / part - barrier / left
        wall = barrier / (left * left)
        for two in range(one, len(ascent.part)):
            ascent.curvature[one, two] = wall if ascent.pot[one] == ascent.pot[two] else 0.0
        ascent.curvature[one, one] += barrier / (part * part)
    for kind in range(model.kind_count):
        _add_curvature(model, ascent, kind, 1 / temperature)
    for one in range(len(ascent.part)):
        ascent.curvature[one, one] *= 1 + 1e-11  # along a flat ridge, rounding would make the system singular
    copy(ascent.slope, ascent.step)
    solve_symmetric(ascent.curvature, ascent.step)
    promise = 0.0
    for at in range(len(ascent.part)):
        promise += ascent.slope[at] * ascent.step[at]
    return promise


@kernel
def _try_step(ascent: Ascent, length: float) -> float:
    """Set `ascent.trial` a step ahead, shortened so that it stays inside the barrier; return the length."""
    fill(ascent.pot_left, 0.0)
    for at in range(len(ascent.part)):
        ascent.pot_left[ascent.pot[at]] += ascent.step[at]
    for at in range(len(ascent.part)):
        ascent.trial[at] = ascent.pot_left[ascent.pot[at]]
    _fill_pots(ascent, ascent.part)
    for at in range(len(ascent.part)):
        if ascent.step[at] < 0:
            length = min(length, -0.95 * ascent.part[at] / ascent.step[at])
        if ascent.trial[at] > 0:
            length = min(length, 0.95 * ascent.pot_left[ascent.pot[at]] / ascent.trial[at])
    for at in range(len(ascent.part)):
        ascent.trial[at] = ascent.part[at] + length * ascent.step[at]
    return length


@kernel
def _settle(model: Model, ascent: Ascent, prices: Floats, temperature: float, enough: float) -> None:
    """Climb at one temperature until a step promises less than `enough`."""
    height = _soft_bound(model, ascent, ascent.part, prices, temperature)
    for _ in range(20):
        promise = _newton_step(model, ascent, temperature)
        if not promise > enough:
            return
        length, higher = 1.0, -np.inf
        for _ in range(12):
            length = _try_step(ascent, length)
            higher = _soft_bound(model, ascent, ascent.trial, prices, temperature)
            if higher > height + 0.1 * length * promise:
                break
            length *= 0.3
        if not higher > height:
            _soft_bound(model, ascent, ascent.part, prices, temperature)
            return
        height = higher
        copy(ascent.trial, ascent.part)


@kernel
def _drop_hopeless(model: Model, ascent: Ascent) -> None:
    least = exp(-HOPELESS)
    for nurse in range(len(model.kind)):
        end = model.first_entry[nurse]
        for at in range(model.first_entry[nurse], ascent.active_end[nurse]):
            ascent.active[end] = ascent.active[at]
            end += ascent.value[at] > least
        ascent.active_end[nurse] = end


@entry
def _ascend(model: Model, limits: PriceLimits, ascent: Ascent, prices: Floats, unit: float) -> None:
    hottest = temperature = max(2 * unit, ascent.pot_size[ascent.pot[0]] / 50)
    for at in range(len(ascent.part)):
        ascent.pot_left[ascent.pot[at]] += 1
    for at in range(len(ascent.part)):
        even_share = ascent.pot_size[ascent.pot[at]] / (ascent.pot_left[ascent.pot[at]] + 1)
        ascent.part[at] = min(temperature, even_share)
    while temperature > COLDEST * unit:
        _settle(model, ascent, prices, temperature, temperature)
        _drop_hopeless(model, ascent)
        # The maximum moves almost in proportion to the temperature, so the last move foretells the next.
        for at in range(len(ascent.part)):
            ascent.step[at] = COOLING * (ascent.part[at] - ascent.earlier[at]) if temperature < hottest else 0.0
        copy(ascent.part, ascent.earlier)
        _try_step(ascent, 1.0)
        copy(ascent.trial, ascent.part)
        temperature *= COOLING
    _settle(model, ascent, prices, temperature, temperature / 2)
    confine(model, limits, prices)
