"""Sides: the choice between days and nights, found in a problem that does not name them.

Slots that some nurse may work together form a *block*. A nurse's entries with the same block and number of shifts form
a *side*. Requirements that ask the same of the same nurses in every slot of a block form a *total*, whose supply
depends on the sides alone. Choosing sides is then a knapsack over the totals, which prices alone solve badly.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from .._bundles import by_address
from .._jit import entry, inline, kernel
from .._numerics import NONE, ONE, Floats, Ints, Masks, Stream, below, copy, fill, lowest_slot, uniform
from .._patterns.arrays import MAX_SLOTS, Arrays
from .._patterns.model import Indexes, Model, indexes, starts_of
from .prices import PriceLimits, unshared

SIDES_PER_NURSE = (MAX_SLOTS + 1) ** 2
MOST_TOTALS = 64


@by_address
class Sides(NamedTuple):
    first_side: Ints  # by nurse
    first_entry: Ints  # by side
    side_of: Indexes  # by entry
    supply: Ints  # side by total
    need: Ints  # by total
    block: Ints  # by total
    first_in_total: Ints
    in_total: Indexes


@by_address
class Knapsack(NamedTuple):
    """A choice of sides, and the lower bound on every roster with those sides that follows from the best prices."""

    side: Ints  # by nurse
    shortage: Ints  # by total
    regret: Floats  # by side: its cheapest entry's reduced cost
    floor: Floats  # by total: the price that all its requirements have
    own_room: Floats  # by total: how far all of them can rise from 0 on their own weights
    group_room: Floats  # and further on their groups'
    largest: Floats  # by block; scratch
    movable: Ints  # nurses with more than one side in play
    undo: Ints


@entry
def _label_sides(first_entry: Ints, mask: Masks, blocks: Masks, label: Ints) -> None:
    for labelling in (False, True):
        for nurse in range(len(first_entry) - 1):
            always = ~NONE
            for at in range(first_entry[nurse], first_entry[nurse + 1]):
                always &= mask[at]
            for at in range(first_entry[nurse], first_entry[nurse + 1]):
                free = mask[at] & ~always
                if labelling:
                    label[at] = nurse * SIDES_PER_NURSE + _side_label(blocks, free)
                elif free and free & ~blocks[lowest_slot(free)]:
                    _merge_blocks(blocks, free)


@inline
def _side_label(blocks: Masks, free: np.uint64) -> int:
    label = lowest_slot(blocks[lowest_slot(free)]) * (MAX_SLOTS + 1) if free else 0
    while free:
        label += 1
        free &= free - ONE
    return label


@kernel
def _merge_blocks(blocks: Masks, merged: np.uint64) -> None:
    for slot in range(len(blocks)):
        if blocks[slot] & merged:
            merged |= blocks[slot]
    for slot in range(len(blocks)):
        if (merged >> slot) & ONE:
            blocks[slot] = merged


def label_sides(arrays: Arrays) -> tuple[Ints, list[int]]:
    """A sortable label for each entry's side, and the blocks. With one block, a nurse has one side."""
    by_slot, label = np.zeros(arrays.slot_count, np.uint64), np.zeros(len(arrays.mask), np.int64)
    _label_sides(arrays.first_entry, arrays.mask, by_slot, label)
    blocks = sorted(set(by_slot.tolist()) - {0})
    if len(blocks) < 2:
        return np.arange(len(arrays.grade)).repeat(np.diff(arrays.first_entry)) * SIDES_PER_NURSE, []
    return label, blocks


def _find_totals(arrays: Arrays, limits: PriceLimits, blocks: list[int]) -> list[tuple[int, list[int]]]:
    alike: dict[tuple[object, ...], list[int]] = defaultdict(list)
    columns = arrays.slots.tolist(), arrays.sign.tolist(), limits.highest.tolist()
    for requirement, (slots, sign, highest) in enumerate(zip(*columns, strict=True)):
        for block, block_slots in enumerate(blocks):
            if highest and slots and not slots & ~block_slots:
                alike[block, sign, highest, arrays.members[requirement].tobytes()].append(requirement)
    totals = []
    for requirements in alike.values():
        covered = [columns[0][requirement] for requirement in requirements]
        if sum(covered) in blocks and sum(covered).bit_count() == sum(slots.bit_count() for slots in covered):
            totals.append((blocks.index(sum(covered)), requirements))
    return sorted(totals, key=lambda total: -columns[2][total[1][0]])[:MOST_TOTALS]


def build_sides(arrays: Arrays, model: Model, limits: PriceLimits, label: Ints, blocks: list[int]) -> Sides:
    """`label` is sorted, as the model's entries are."""
    opens = np.concatenate(([True], label[1:] != label[:-1]))
    first_entry = opens.nonzero()[0]
    nurse = label[first_entry] // SIDES_PER_NURSE
    totals = _find_totals(arrays, limits, blocks)
    leader = np.array([requirements[0] for _, requirements in totals], np.int64)
    block_slots = np.array([blocks[block] for block, _ in totals], np.uint64)
    shifts = np.bitwise_count(model.mask[first_entry, None] & block_slots).astype(np.int64)
    return Sides(
        first_side=starts_of(nurse, len(model.kind)),
        first_entry=np.append(first_entry, len(label)),
        side_of=indexes(opens.cumsum() - 1),
        supply=np.ascontiguousarray(shifts * arrays.members[leader].T[nurse] * model.sign[leader]),
        need=np.array([model.need[requirements].sum() for _, requirements in totals], np.int64),
        block=np.array([block for block, _ in totals], np.int64),
        first_in_total=np.cumsum([0] + [len(requirements) for _, requirements in totals]),
        in_total=indexes([requirement for _, requirements in totals for requirement in requirements]),
    )


def new_knapsack(sides: Sides) -> Knapsack:
    nurses, totals = len(sides.first_side) - 1, len(sides.need)
    return Knapsack(
        np.zeros(nurses, np.int64),
        np.zeros(totals, np.int64),
        np.zeros(len(sides.supply)),
        np.zeros(totals),
        np.zeros(totals),
        np.zeros(totals),
        np.zeros(sides.block.max(initial=0) + 1),
        np.zeros(nurses, np.int64),
        np.zeros((8, 2), np.int64),
    )


@kernel
def _lower_total(sides: Sides, prices: Floats, total: int) -> float:
    floor = np.inf
    for at in range(sides.first_in_total[total], sides.first_in_total[total + 1]):
        floor = min(floor, prices[sides.in_total[at]])
    for at in range(sides.first_in_total[total], sides.first_in_total[total + 1]):
        prices[sides.in_total[at]] -= floor
    return floor


@kernel
def _room(model: Model, limits: PriceLimits, sides: Sides, prices: Floats, total: int) -> tuple[float, float]:
    """How far a total's prices can rise together: on their own weights, and in all."""
    own_room = room = np.inf
    for at in range(sides.first_in_total[total], sides.first_in_total[total + 1]):
        requirement = sides.in_total[at]
        own, group = max(0.0, limits.own[requirement] - prices[requirement]), limits.group[requirement]
        own_room = min(own_room, own)
        room = min(room, own + (max(0.0, unshared(model, limits, prices, group)) if group >= 0 else 0.0))
    return own_room, room


@kernel
def value_totals(model: Model, limits: PriceLimits, sides: Sides, knapsack: Knapsack, prices: Floats) -> None:
    """Take the floors and rooms from `prices`, which are used up."""
    for total in range(len(sides.need)):
        knapsack.floor[total] = _lower_total(sides, prices, total)
    for total in range(len(sides.need)):
        own_room, room = _room(model, limits, sides, prices, total)
        knapsack.own_room[total], knapsack.group_room[total] = own_room, room - own_room


@kernel
def level_prices(model: Model, limits: PriceLimits, sides: Sides, knapsack: Knapsack, prices: Floats) -> None:
    """With the sides fixed, a total in surplus has its cheapest slot free, and a short one its dearest at the limit."""
    for total in range(len(sides.need)):
        _lower_total(sides, prices, total)
    shortage = 0
    for total in range(len(sides.need)):
        shortage = max(shortage, knapsack.shortage[total])
    while shortage > 0:
        lesser = 0
        for total in range(len(sides.need)):
            if knapsack.shortage[total] == shortage:
                room = _room(model, limits, sides, prices, total)[1]
                for at in range(sides.first_in_total[total], sides.first_in_total[total + 1]):
                    prices[sides.in_total[at]] += room
            elif knapsack.shortage[total] < shortage:
                lesser = max(lesser, knapsack.shortage[total])
        shortage = lesser


@inline
def _totals_cost(sides: Sides, knapsack: Knapsack) -> float:
    cost = 0.0
    fill(knapsack.largest, 0.0)
    for total in range(len(sides.need)):
        shortage = knapsack.shortage[total]
        cost -= shortage * knapsack.floor[total]
        if shortage > 0:
            cost += shortage * knapsack.own_room[total]
            block = sides.block[total]
            knapsack.largest[block] = max(knapsack.largest[block], shortage * knapsack.group_room[total])
    for block in range(len(knapsack.largest)):
        cost += knapsack.largest[block]
    return cost


@inline
def _switch(sides: Sides, knapsack: Knapsack, nurse: int, side: int) -> float:
    left = knapsack.side[nurse]
    for total in range(len(sides.need)):
        knapsack.shortage[total] += sides.supply[left, total] - sides.supply[side, total]
    knapsack.side[nurse] = side
    change: float = knapsack.regret[side] - knapsack.regret[left]
    return change


@inline
def _other_side(sides: Sides, knapsack: Knapsack, nurse: int, random: Stream) -> int:
    first = sides.first_side[nurse]
    side: int = first + below(random, sides.first_side[nurse + 1] - first - 1)
    return side + 1 if side >= knapsack.side[nurse] else side


@inline
def _pick_mover(sides: Sides, knapsack: Knapsack, movable: int, unlike: int, random: Stream) -> tuple[int, int]:
    """A cheap switch out of a few, if possible one that goes the other way than `unlike` (+1, -1, or 0 for any)."""
    best, best_nurse, best_side = np.inf, 0, 0
    for attempt in range(12):
        nurse = knapsack.movable[below(random, movable)]
        side = _other_side(sides, knapsack, nurse, random)
        change = knapsack.regret[side] - knapsack.regret[knapsack.side[nurse]]
        if (side - knapsack.side[nurse]) * unlike > 0:
            change += 1e18
        if change < best:
            best, best_nurse, best_side = change, nurse, side
        if best < 1e17 and attempt >= movable // 32:
            break
    return best_nurse, best_side


@kernel
def choose_sides(sides: Sides, knapsack: Knapsack, gap: float, noise: float, tries: int, random: Stream) -> float:
    """Improve `knapsack.side` by switching a few nurses at a time; return its excess over the lower bound."""
    copy(sides.need, knapsack.shortage)
    regret, movable = 0.0, 0
    for nurse in range(len(knapsack.side)):
        regret += knapsack.regret[knapsack.side[nurse]]
        for total in range(len(sides.need)):
            knapsack.shortage[total] -= sides.supply[knapsack.side[nurse], total]
        in_play = 0
        for side in range(sides.first_side[nurse], sides.first_side[nurse + 1]):
            in_play += knapsack.regret[side] <= gap or side == knapsack.side[nurse]
        if in_play > 1:
            knapsack.movable[movable] = nurse
            movable += 1
    excess = regret + _totals_cost(sides, knapsack)
    for _ in range(tries if movable else 0):
        allowed, changed, direction = excess + noise * uniform(random) ** 2, regret, 0
        switches = 1 + below(random, 5)
        for step in range(switches):
            nurse, side = _pick_mover(sides, knapsack, movable, direction, random)
            knapsack.undo[step, 0], knapsack.undo[step, 1] = nurse, knapsack.side[nurse]
            direction = 0 if direction else 1 if side > knapsack.side[nurse] else -1
            changed += _switch(sides, knapsack, nurse, side)
            reached = changed + _totals_cost(sides, knapsack)
            if reached <= allowed:
                excess, regret = reached, changed
                break
        else:
            for step in range(switches - 1, -1, -1):
                _switch(sides, knapsack, knapsack.undo[step, 0], knapsack.undo[step, 1])
    return excess
