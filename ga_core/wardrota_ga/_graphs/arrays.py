"""What the kernels read and write.

A *choice* is 0 for a day off, or a shift. Choices that none of a nurse's rules tell apart are one *move*, named by the
first of them; after a day that she worked, a move's number is raised by the number of choices.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._bundles import by_address

Array = NDArray[Any]
INF = np.inf
LANE, ROW = 0, 1  # a nurse's first two counters may index her table of values; the others only ever have a price
NO_AMOUNTS = 0  # the entry of `Graphs.amounts` that is all zeros


def _record(whole: str, real: str = "") -> np.dtype[np.void]:
    return np.dtype([(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()])


COUNTER = _record("amounts coarse_amounts first_cost lowest highest", "unit largest_amount least_slope most_slope")
"""A sum over her row, legal from `lowest` to `highest`. Tables count it in `unit`s, which is exact if that is 1."""


@by_address
class Graphs(NamedTuple):
    """The nurses' side of a problem, which no search changes. Nurses with the same rules share nodes."""

    cell_cost: Array  # [nurse, day, choice]
    move_of: Array  # [nurse, choice]
    first_node: Array  # [nurse, day]
    start_node: Array  # [nurse], counted within its day like every `next_node`
    next_node: Array  # [node, choice], or -1
    step_cost: Array  # [node, choice]
    has_worked: Array  # [node]
    end_cost: Array  # [nurse, node of the last day]
    first_counter: Array  # [nurse]
    counters: Array
    amounts: Array  # [entry, day, move]
    total_cost: Array  # [counter.first_cost + total]
    profile: Array  # [nurse]
    lines: Array  # [profile, day, choice, :], the cover lines on which a cell counts, filled up with line 0


PLAN = _record("steps counters is_exact", "fixed_cost")
LAYER = _record(
    "day moves first_node nodes lowest_lane highest_lane lowest_row highest_row "
    "first_stored_row stored_rows width gap stride node_size start origin"
)
"""A day on which she has a choice. A value lies at origin + node * node_size + row * stride + lane."""
TRACKED = _record("counter amounts coarse_amounts is_in_table base first_cost lowest highest", "per_unit")
"""A counter that can matter in this part of the problem. Its totals leave out `base`, which fixed days add."""


@by_address
class Plans(NamedTuple):
    """Each nurse's graph, cut down to the choices that are open to her."""

    allowed: Array  # [nurse, day], a bit for each choice
    plan: Array  # [nurse]
    fixed_row: Array  # [nurse, day], or -1 where she has a choice
    layers: Array  # [nurse, step]
    tracked: Array  # [nurse, slot]
    rest: Array  # [nurse, step, slot, (least, most)] that the remaining steps can add
    first_arc: Array  # [node]
    end_cost: Array  # [node]
    arc_target: Array
    arc_move: Array
    arc_cost: Array
    counter_price: Array  # [counter]
    counter_step: Array  # [counter], the last change of its price


LABEL = _record("parent arc node", "cost score")


@by_address
class Scratch(NamedTuple):
    """Room for finding one nurse's row."""

    live: Array  # [node of `Graphs`]
    reach: Array  # [node of her plan, (least, most, least needed, most allowed)]
    bias: Array  # [step, choice]
    move_cost: Array  # [step, move]
    best_choice: Array  # [step, move]
    move_source: Array  # [move]
    source: Array  # [arc of one layer]
    source_cost: Array
    values: Array
    end_values: Array  # [lane]
    labels: Array
    totals: Array  # [step % 2, label of that step, slot]
    candidates: Array
    heap: Array
    seen: Array
    slope: Array  # [slot]
    row: Array  # [day], the row found
    row_cost: Array  # [0], infinite if none was found
    work: Array  # [0]


@by_address
class Cover(NamedTuple):
    """The cover lines. A line's cost is convex in its count: `slope[k]` for each nurse between two `corner`s."""

    corner: Array  # [3, line]
    corner_cost: Array  # [3, line]
    slope: Array  # [4, line]
    first_line: Array  # [day], the first that reaches this day or a later one
    end_line: Array  # [day], the end of those that begin before this day


DOUBT = _record("day choice", "share")


@by_address
class Mix(NamedTuple):
    """A roster in which each nurse works a blend of legal rows, and the prices that steer it."""

    row_count: Array  # [nurse]
    rows: Array  # [nurse, place, day]
    weight: Array  # [nurse, place]
    cost: Array  # [nurse, place]
    bias: Array  # [nurse, place]
    idle: Array  # [nurse, place], visits since it last had weight
    line_count: Array  # [nurse, place]
    lines: Array  # [nurse, place, :], on the days where she has a choice
    overlap: Array  # [nurse, place, place], lines in common
    lure: Array  # [nurse, day, choice], added to the cost of a cell to steer her, but not to the objective
    failures: Array  # [nurse], searches in a row that found her nothing better
    doubt: Array  # [nurse], of her cells that are in doubt, the one that she works most of
    gradient: Array  # [place]
    moved: Array  # [place]
    fixed_count: Array  # [line]
    on_duty: Array  # [line]
    centre: Array  # [line], the multiplier around which its price moves
    price: Array  # [line], what one more nurse on it costs
    marks: Array  # [line]
    last_centre: Array  # [line], a round ago
    last_move: Array  # [line], of the centre
    span: Array  # the first line that a choice can reach, and the end of those
    order: Array  # nurses
