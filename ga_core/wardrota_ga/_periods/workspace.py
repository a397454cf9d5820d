"""The memory in which one thread searches."""

import numpy as np

from .._graphs.arrays import DOUBT, LABEL, LAYER, PLAN, TRACKED, Array, Mix, Plans, Scratch
from .._graphs.lanes import WIDTH
from .model import Model

MOST_ROWS_IN_A_BLEND = 48
_TABLE_SIZE = 6_000_000


def _aligned(size: int) -> Array:
    """Lanes that straddle two cache lines are stored at half the speed."""
    room = np.zeros(size + WIDTH, np.float32)
    start = -room.ctypes.data % 64 // room.itemsize
    return room[start : start + size]


def new_plans(model: Model) -> Plans:
    """Sized for the worst case; the system gives memory only to what is used."""
    graphs = model.graphs
    nurses, days, _ = graphs.cell_cost.shape
    slots, nodes = int(np.diff(graphs.first_counter).max()), graphs.first_node[:, -1] - graphs.first_node[:, 0]
    arcs = int((nodes * [len(set(moves)) for moves in graphs.move_of.tolist()]).sum())
    return Plans(
        allowed=model.allowed.copy(),
        plan=np.zeros(nurses, PLAN),
        fixed_row=np.zeros((nurses, days), np.int8),
        layers=np.zeros((nurses, days + 1), LAYER),
        tracked=np.zeros((nurses, slots), TRACKED),
        rest=np.zeros((nurses, days + 1, slots, 2), np.int32),
        first_arc=np.zeros(int(nodes.sum()) + 2, np.uint32),
        end_cost=np.zeros(int(nodes.sum()) + 2, np.float32),
        arc_target=np.zeros(arcs, np.uint16),
        arc_move=np.zeros(arcs, np.uint8),
        arc_cost=np.zeros(arcs, np.float32),
        counter_price=np.zeros(len(graphs.counters)),
        counter_step=np.zeros(len(graphs.counters)),
    )


def new_scratch(model: Model, most_labels: int) -> Scratch:
    graphs = model.graphs
    _, days, choices = graphs.cell_cost.shape
    slots, nodes = int(np.diff(graphs.first_counter).max()), int(np.ptp(graphs.first_node, axis=1).max())
    arcs_of_a_day = int(np.diff(graphs.first_node).max()) * choices
    return Scratch(
        live=np.zeros(len(graphs.next_node) + 1, np.int16),
        reach=np.zeros((nodes, 4), np.int32),
        bias=np.zeros((days, choices), np.float32),
        move_cost=np.zeros((days, 2 * choices), np.float32),
        best_choice=np.zeros((days, choices), np.int8),
        move_source=np.zeros(2 * choices, np.int32),
        source=np.zeros(arcs_of_a_day, np.int32),
        source_cost=np.zeros(arcs_of_a_day, np.float32),
        values=_aligned(max(_TABLE_SIZE, WIDTH * (nodes + days + 2))),
        end_values=np.zeros(8 * days + 4 * WIDTH, np.float32),
        labels=np.zeros((days + 1) * most_labels, LABEL),
        totals=np.zeros((2, most_labels, slots), np.int64),
        candidates=np.zeros(most_labels * choices + 1, LABEL),
        heap=np.zeros(most_labels * choices + 1, np.uint32),
        seen=np.zeros(4 * most_labels, np.uint64),
        slope=np.zeros(slots),
        row=np.zeros(days, np.int8),
        row_cost=np.zeros(1),
        work=np.zeros(1, np.int64),
    )


def new_mix(model: Model) -> Mix:
    nurses, days, _ = model.graphs.cell_cost.shape
    lines, blends = model.cover.slope.shape[1], (nurses, MOST_ROWS_IN_A_BLEND)
    return Mix(
        row_count=np.zeros(nurses, np.int64),
        rows=np.zeros((*blends, days), np.int8),
        weight=np.zeros(blends),
        cost=np.zeros(blends),
        bias=np.zeros(blends),
        idle=np.zeros(blends, np.int32),
        line_count=np.zeros(blends, np.uint32),
        lines=np.zeros((*blends, days * model.graphs.lines.shape[3] + 1), np.uint32),
        overlap=np.zeros((*blends, MOST_ROWS_IN_A_BLEND), np.float32),
        lure=np.zeros_like(model.graphs.cell_cost),
        failures=np.zeros(nurses, np.int64),
        doubt=np.zeros(nurses, DOUBT),
        gradient=np.zeros(MOST_ROWS_IN_A_BLEND),
        moved=np.zeros(MOST_ROWS_IN_A_BLEND),
        fixed_count=_aligned(lines),
        on_duty=_aligned(lines),
        centre=_aligned(lines),
        price=_aligned(lines),
        marks=_aligned(lines),
        last_centre=_aligned(lines),
        last_move=_aligned(lines),
        span=np.zeros(2, np.int64),
        order=np.zeros(nurses, np.int64),
    )
