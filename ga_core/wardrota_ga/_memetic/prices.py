"""Prices on requirements (Lagrange multipliers), and the lower bound that any allowed prices give.

A price lies between 0 and the requirement's weight, plus a share of its group's weight. The shares of one group sum
to no more than that weight. A requirement in several groups draws on the heaviest only, which keeps the bound valid.
"""

from typing import NamedTuple

import numpy as np

from .._bundles import by_address
from .._jit import inline, kernel
from .._numerics import Floats, Ints
from .._patterns.model import Indexes, Model, indexes, starts_of


@by_address
class PriceLimits(NamedTuple):
    own: Floats
    highest: Floats
    group: Ints  # the group that a requirement draws on, or -1
    first_sharer: Ints
    sharer: Indexes


def price_limits(model: Model) -> PriceLimits:
    group = np.full(len(model.need), -1)
    shared = np.zeros(len(model.need))
    for heavier in model.group_weight.argsort(kind="stable").tolist():
        if model.group_weight[heavier]:
            members = model.grouped[model.first_in_group[heavier] : model.first_in_group[heavier + 1]]
            group[members], shared[members] = heavier, model.group_weight[heavier]
    sharers = group.argsort(kind="stable")
    own = model.weight.astype(np.float64)
    return PriceLimits(own, own + shared, group, starts_of(group[sharers], len(model.group_weight)), indexes(sharers))


@inline
def unshared(model: Model, limits: PriceLimits, prices: Floats, group: int) -> float:
    """What is left of a group's weight."""
    left = float(model.group_weight[group])
    for at in range(limits.first_sharer[group], limits.first_sharer[group + 1]):
        left -= max(0.0, prices[limits.sharer[at]] - limits.own[limits.sharer[at]])
    return left


@kernel
def confine(model: Model, limits: PriceLimits, prices: Floats) -> None:
    """Move prices to the nearest allowed ones."""
    for group in range(len(model.group_weight)):
        first, end = limits.first_sharer[group], limits.first_sharer[group + 1]
        for _ in range(end - first):
            overdrawn = -unshared(model, limits, prices, group)
            if overdrawn <= 0:
                break
            drawing = 0
            for at in range(first, end):
                drawing += prices[limits.sharer[at]] > limits.own[limits.sharer[at]]
            for at in range(first, end):
                sharer = limits.sharer[at]
                if prices[sharer] > limits.own[sharer]:
                    prices[sharer] = max(limits.own[sharer], prices[sharer] - overdrawn / drawing)
    for requirement in range(len(prices)):
        prices[requirement] = min(max(prices[requirement], 0.0), limits.highest[requirement])


@kernel
def price_slots(model: Model, prices: Floats, earnings: Floats) -> float:
    """Fill in what each kind of nurse earns in each slot, and return the price of all that is needed."""
    for kind in range(model.kind_count):
        for slot in range(model.slot_count):
            cell, earned = kind * model.slot_count + slot, 0.0
            for at in range(model.first_touched[cell], model.first_touched[cell + 1]):
                earned += model.sign[model.touched[at]] * prices[model.touched[at]]
            earnings[kind, slot] = earned
    needed = 0.0
    for requirement in range(len(prices)):
        needed += prices[requirement] * model.need[requirement]
    return needed
