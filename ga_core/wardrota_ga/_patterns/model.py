"""A problem indexed for the kernels, and a roster whose objective is kept up to date move by move."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._bundles import by_address
from .._jit import entry, inline, kernel
from .._numerics import ONE, Ints, Masks, lowest_slot
from .arrays import Arrays

Indexes = NDArray[np.uint32]  # unsigned, so that numba emits no test for a negative index


@by_address
class Model(NamedTuple):
    """Nurses of one *kind* count in the same requirements. `first_x[i]:first_x[i + 1]` is the i-th list in x."""

    slot_count: int
    kind_count: int
    first_entry: Ints
    mask: Masks
    cost: Ints
    kind: Indexes
    counted: Masks  # kind by requirement: the slots that count
    first_touched: Ints  # by kind * slot_count + slot
    touched: Indexes
    sign: Ints
    need: Ints  # sign * bound: the deficit while nobody works
    weight: Ints
    first_in_group: Ints
    grouped: Indexes
    group_weight: Ints
    first_group_of: Ints
    group_of: Indexes


@by_address
class Roster(NamedTuple):
    chosen: Ints  # an entry for each nurse
    deficit: Ints  # by requirement; above 0 it is the miss
    group_miss: Ints
    objective: Ints  # one number


def indexes(values: object) -> Indexes:
    return np.asarray(values).astype(np.uint32)


def starts_of(owners: Ints, count: int) -> Ints:
    """Where each owner's list begins, given the sorted owner of every item."""
    return owners.searchsorted(np.arange(count + 1))


def build_model(arrays: Arrays, order: Ints) -> Model:
    """Index the problem, with its entries in `order`, which keeps each nurse's together."""
    kinds: dict[bytes, int] = {}
    kind = [kinds.setdefault(row.tobytes(), len(kinds)) for row in arrays.members.T]
    counts_slot = (arrays.slots >> np.arange(arrays.slot_count, dtype=np.uint64)[:, None]) & ONE != 0
    slots, requirements = counts_slot.nonzero()
    counted = np.array([np.frombuffer(members, np.bool_) for members in kinds])
    kind_at, pair_at = counted[:, requirements].nonzero()
    by_requirement = arrays.grouped.argsort(kind="stable")
    group_at = np.arange(len(arrays.group_weight)).repeat(np.diff(arrays.first_in_group))
    return Model(
        slot_count=arrays.slot_count,
        kind_count=len(kinds),
        first_entry=arrays.first_entry,
        mask=arrays.mask[order],
        cost=arrays.cost[order],
        kind=indexes(kind),
        counted=counted * arrays.slots,
        first_touched=starts_of(kind_at * arrays.slot_count + slots[pair_at], len(kinds) * arrays.slot_count),
        touched=indexes(requirements[pair_at]),
        sign=arrays.sign,
        need=arrays.sign * arrays.bound,
        weight=arrays.weight,
        first_in_group=arrays.first_in_group,
        grouped=indexes(arrays.grouped),
        group_weight=arrays.group_weight,
        first_group_of=starts_of(arrays.grouped[by_requirement], len(arrays.sign)),
        group_of=indexes(group_at[by_requirement]),
    )


def new_roster(model: Model) -> Roster:
    sizes = len(model.kind), len(model.need), len(model.group_weight), 1
    return Roster(*(np.zeros(size, np.int64) for size in sizes))


@inline
def _largest_miss(model: Model, roster: Roster, group: int) -> int:
    largest = 0
    for at in range(model.first_in_group[group], model.first_in_group[group + 1]):
        largest = max(largest, roster.deficit[model.grouped[at]])
    return largest


@inline
def count_nurse(model: Model, deficit: Ints, nurse: int, mask: np.uint64) -> None:
    while mask:
        cell = model.kind[nurse] * model.slot_count + lowest_slot(mask)
        for at in range(model.first_touched[cell], model.first_touched[cell + 1]):
            deficit[model.touched[at]] -= model.sign[model.touched[at]]
        mask &= mask - ONE


@kernel
def recount(model: Model, roster: Roster) -> None:
    """Work out the deficits and the objective of `roster.chosen` from nothing."""
    objective = 0
    for requirement in range(len(model.need)):
        roster.deficit[requirement] = model.need[requirement]
    for nurse in range(len(roster.chosen)):
        objective += model.cost[roster.chosen[nurse]]
        count_nurse(model, roster.deficit, nurse, model.mask[roster.chosen[nurse]])
    for requirement in range(len(model.need)):
        objective += model.weight[requirement] * max(0, roster.deficit[requirement])
    for group in range(len(model.group_weight)):
        roster.group_miss[group] = _largest_miss(model, roster, group)
        objective += model.group_weight[group] * roster.group_miss[group]
    roster.objective[0] = objective


@entry
def objective_of(model: Model, roster: Roster) -> int:
    recount(model, roster)
    objective: int = roster.objective[0]
    return objective


@inline
def _shift_deficit(model: Model, roster: Roster, requirement: int, step: int) -> int:
    """Return the change in the objective."""
    before = roster.deficit[requirement]
    roster.deficit[requirement] = before + step
    if max(before, before + step) <= 0:
        return 0
    change: int = model.weight[requirement] * step
    for at in range(model.first_group_of[requirement], model.first_group_of[requirement + 1]):
        group = model.group_of[at]
        largest = _largest_miss(model, roster, group)
        change += model.group_weight[group] * (largest - roster.group_miss[group])
        roster.group_miss[group] = largest
    return change


@inline
def move(model: Model, roster: Roster, nurse: int, target: int) -> None:
    """Give a nurse another entry."""
    change = model.cost[target] - model.cost[roster.chosen[nurse]]
    left = model.mask[roster.chosen[nurse]]
    differing = left ^ model.mask[target]
    while differing:
        slot = lowest_slot(differing)
        step = 1 if (left >> slot) & ONE else -1
        cell = model.kind[nurse] * model.slot_count + slot
        for at in range(model.first_touched[cell], model.first_touched[cell + 1]):
            change += _shift_deficit(model, roster, model.touched[at], step * model.sign[model.touched[at]])
        differing &= differing - ONE
    roster.chosen[nurse] = target
    roster.objective[0] += change
