"""Cuts a nurse's graph down to the choices left open, and plans her table of values."""

import numpy as np

from .._jit import entry, inline, kernel
from .._numerics import NONE, ONE, lowest_slot
from .arrays import INF, LANE, NO_AMOUNTS, ROW, Array, Graphs, Plans, Scratch
from .lanes import WIDTH

_FAR = 2**30


@inline
def _open_moves(move_of: Array, choices: np.uint64) -> np.uint64:
    moves = NONE
    while choices:
        moves |= ONE << np.uint64(move_of[lowest_slot(choices)])
        choices &= choices - ONE
    return moves


@kernel
def _number_live_nodes(graphs: Graphs, allowed: Array, live: Array, nurse: int) -> int:
    """Numbers, within each day, the nodes that lie on a whole path, and gives the others -1. Returns the work."""
    first, days, work = graphs.first_node[nurse], len(allowed), 0
    for node in range(first[0], first[days + 1]):
        live[node] = -1
    live[first[0] + graphs.start_node[nurse]] = 0
    for day in range(days):
        moves = _open_moves(graphs.move_of[nurse], allowed[day])
        for node in range(first[day], first[day + 1]):
            left = moves if live[node] >= 0 else NONE
            while left:
                target = graphs.next_node[node, lowest_slot(left)]
                left &= left - ONE
                work += 1
                if target >= 0:
                    live[first[day + 1] + target] = 0
    for day in range(days, -1, -1):
        moves, count = _open_moves(graphs.move_of[nurse], allowed[day]) if day < days else NONE, 0
        for node in range(first[day], first[day + 1]):
            if live[node] >= 0:
                left, leads_on = moves, day == days and graphs.end_cost[nurse, node - first[day]] < INF
                while left and not leads_on:
                    target = graphs.next_node[node, lowest_slot(left)]
                    left &= left - ONE
                    leads_on = target >= 0 and live[first[day + 1] + target] >= 0
                live[node] = count if leads_on else -1
                count += leads_on
    return int(work + (first[days + 1] - first[0]) // 4)


@kernel
def _copy_arcs(graphs: Graphs, plans: Plans, live: Array, nurse: int, node_at: int) -> int:
    """Days with a single way through become no step at all. Returns the next free node."""
    first, layers, allowed = graphs.first_node[nurse], plans.layers[nurse], plans.allowed[nurse]
    days, choices = graphs.cell_cost.shape[1:]
    first_counter = graphs.first_counter[nurse]
    counters = graphs.first_counter[nurse + 1] - first_counter
    for slot in range(counters):
        plans.tracked[nurse, slot].base = 0
    steps, fixed_cost, arc = 0, 0.0, np.int64(plans.first_arc[node_at])
    for day in range(days):
        moves, first_arc, first_node = _open_moves(graphs.move_of[nurse], allowed[day]), arc, node_at
        for node in range(first[day], first[day + 1]):
            if live[node] < 0:
                continue
            left = moves
            while left:
                move = lowest_slot(left)
                left &= left - ONE
                target = graphs.next_node[node, move]
                if target >= 0 and live[first[day + 1] + target] >= 0:
                    plans.arc_target[arc] = live[first[day + 1] + target]
                    plans.arc_move[arc] = move + choices * graphs.has_worked[node]
                    plans.arc_cost[arc] = graphs.step_cost[node, move]
                    arc += 1
            node_at += 1
            plans.first_arc[node_at] = arc
        only, members, left = -1, 0, allowed[day] if arc == first_arc + 1 else NONE
        while left:
            if graphs.move_of[nurse, lowest_slot(left)] == plans.arc_move[first_arc] % choices:
                only, members = lowest_slot(left), members + 1
            left &= left - ONE
        plans.fixed_row[nurse, day] = only if members == 1 else -1
        if members == 1:
            fixed_cost += np.float64(plans.arc_cost[first_arc]) + graphs.cell_cost[nurse, day, only]
            for slot in range(counters):
                amounts = graphs.counters[first_counter + slot].amounts
                plans.tracked[nurse, slot].base += graphs.amounts[amounts, day, plans.arc_move[first_arc]]
            arc, node_at = first_arc, first_node
        else:
            layer = layers[steps]
            layer.day, layer.moves, layer.first_node, layer.nodes = day, moves, first_node, node_at - first_node
            steps += 1
    layers[steps].first_node = node_at
    for node in range(first[days], first[days + 1]):
        if live[node] >= 0:
            plans.end_cost[node_at] = graphs.end_cost[nurse, node - first[days]]
            node_at += 1
            plans.first_arc[node_at] = arc
    layers[steps].nodes = node_at - layers[steps].first_node
    plans.plan[nurse].steps, plans.plan[nurse].fixed_cost = steps, fixed_cost
    return node_at


@kernel
def _track_counters(graphs: Graphs, plans: Plans, nurse: int) -> None:
    """Keeps the counters whose cost her choices can still change. The first two keep their slots in any case."""
    plan, rest, kept = plans.plan[nurse], plans.rest[nurse], 0
    choices, first_counter = graphs.cell_cost.shape[2], graphs.first_counter[nurse]
    for index in range(first_counter, graphs.first_counter[nurse + 1]):
        counter, base = graphs.counters[index], plans.tracked[nurse, index - first_counter].base
        rest[plan.steps, kept, 0] = rest[plan.steps, kept, 1] = 0
        for step in range(plan.steps - 1, -1, -1):
            layer, least, most = plans.layers[nurse, step], _FAR, 0
            left, amounts = np.uint64(layer.moves), graphs.amounts[counter.amounts, layer.day]
            while left:
                move = lowest_slot(left)
                left &= left - ONE
                least, most = min(least, amounts[move + choices]), max(most, amounts[move])
            rest[step, kept, 0], rest[step, kept, 1] = rest[step + 1, kept, 0] + least, rest[step + 1, kept, 1] + most
        least, most = base + rest[0, kept, 0], base + rest[0, kept, 1]
        matters = least < counter.lowest or most > counter.highest
        for total in range(least, least if matters else most):
            matters |= graphs.total_cost[counter.first_cost + total] != graphs.total_cost[counter.first_cost + most]
        if not matters and kept > ROW:
            plan.fixed_cost += graphs.total_cost[counter.first_cost + most]
            continue
        one = plans.tracked[nurse, kept]
        one.counter, one.amounts, one.base, one.first_cost = index, counter.amounts, base, counter.first_cost + base
        one.lowest, one.highest = max(least, counter.lowest) - base, min(most, counter.highest) - base
        one.is_in_table = matters and kept <= ROW
        kept += 1
    plan.counters = kept


@kernel
def _find_band(graphs: Graphs, plans: Plans, reach: Array, nurse: int, slot: int, widest: int, guide: Array) -> bool:
    """The totals that each step's table holds: all that can end legally, or the `widest` nearest to those of the row
    `guide`. Says whether that left none out."""
    one, steps, layers = plans.tracked[nurse, slot], plans.plan[nurse].steps, plans.layers[nurse]
    counter, offset = graphs.counters[one.counter], layers[0].first_node
    one.coarse_amounts = counter.coarse_amounts if one.is_in_table else NO_AMOUNTS
    one.per_unit = 1 / counter.unit if one.is_in_table else 0.0
    lowest, highest = int(one.lowest * one.per_unit), int(np.ceil(one.highest * one.per_unit))
    for step in range(steps if one.is_in_table else -1, -1, -1):
        layer = layers[step]
        for node in range(layer.first_node, layer.first_node + layer.nodes):
            needed, allowed = (lowest, highest) if step == steps else (_FAR, -_FAR)
            for arc in range(plans.first_arc[node], plans.first_arc[node + 1]):
                target = layers[step + 1].first_node + plans.arc_target[arc] - offset
                amount = graphs.amounts[one.coarse_amounts, layer.day, plans.arc_move[arc]]
                needed, allowed = min(needed, reach[target, 2] - amount), max(allowed, reach[target, 3] - amount)
            at = node - offset
            reach[at, 0], reach[at, 1] = (0, 0) if step == 0 else (_FAR, -_FAR)
            reach[at, 2], reach[at, 3] = needed, allowed
    is_whole, guide_total, choices = not one.is_in_table or counter.unit == 1, 0, graphs.cell_cost.shape[2]
    for step in range(steps + 1):
        layer, low, high = layers[step], _FAR, -_FAR
        for node in range(layer.first_node, layer.first_node + (layer.nodes if one.is_in_table else 0)):
            at = node - offset
            least, most = max(reach[at, 0], reach[at, 2]), min(reach[at, 1], reach[at, 3])
            if least > most:
                continue
            low, high = min(low, least), max(high, most)
            for arc in range(plans.first_arc[node], plans.first_arc[node + 1]):
                target = layers[step + 1].first_node + plans.arc_target[arc] - offset
                amount = graphs.amounts[one.coarse_amounts, layer.day, plans.arc_move[arc]]
                reach[target, 0] = min(reach[target, 0], least + amount)
                reach[target, 1] = max(reach[target, 1], most + amount)
        if low > high:
            low = high = 0
        if high - low >= widest:
            centre = int(guide_total * one.per_unit + 0.5) if guide[0] >= 0 else highest * step // max(steps, 1)
            low = max(low, min(centre - widest // 2, high - widest + 1))
            high, is_whole = low + widest - 1, False
        if slot == LANE:
            layer.lowest_lane, layer.highest_lane = low, high
        else:
            layer.lowest_row, layer.highest_row = low, high
        if step < steps and guide[0] >= 0:
            has_worked = layer.day > 0 and guide[layer.day - 1] > 0
            guide_total += graphs.amounts[one.amounts, layer.day, guide[layer.day] + choices * has_worked]
    return bool(is_whole)


@kernel
def _place_tables(graphs: Graphs, plans: Plans, nurse: int) -> int:
    """Surrounds each table with as much infinity as the step before reads beyond it. Returns the size of them all."""
    layers, size, choices = plans.layers[nurse], 0, graphs.cell_cost.shape[2]
    for step in range(plans.plan[nurse].steps + 1):
        layer = layers[step]
        layer.width = (layer.highest_lane - layer.lowest_lane) // WIDTH * WIDTH + WIDTH
        first_row, last_row, gap = layer.lowest_row, layer.highest_row, 0
        if step:
            before = layers[step - 1]
            lanes = graphs.amounts[plans.tracked[nurse, LANE].coarse_amounts, before.day]
            rows = graphs.amounts[plans.tracked[nurse, ROW].coarse_amounts, before.day]
            left, shift = np.uint64(before.moves), layer.lowest_lane - before.lowest_lane
            while left:
                move = lowest_slot(left)
                left &= left - ONE
                first_row = min(first_row, before.lowest_row + rows[move + choices])
                last_row = max(last_row, before.highest_row + rows[move])
                gap = max(gap, shift - lanes[move + choices], before.width + lanes[move] - shift - layer.width)
        layer.first_stored_row, layer.stored_rows = first_row, last_row - first_row + 1
        layer.gap = (gap + 7) // 8 * 8
        layer.stride = layer.gap + layer.width
        layer.node_size, layer.start = layer.stored_rows * layer.stride, size
        layer.origin = size + layer.gap - first_row * layer.stride - layer.lowest_lane
        size += layer.nodes * layer.node_size + layer.gap + WIDTH
    return size


@entry
def lay_out(graphs: Graphs, plans: Plans, scratch: Scratch, guides: Array, most_lanes: int, most_rows: int) -> int:
    """Plans every nurse. Where `most_lanes` is 0, no legal row is left out of any table, at whatever cost in time.

    A nurse with no path gets an infinite `fixed_cost`. Returns the number of arcs.
    """
    node_at = plans.first_arc[0] = np.int64(0)
    for nurse in range(len(plans.plan)):
        plan, tracked = plans.plan[nurse], plans.tracked[nurse]
        scratch.work[0] += 12 * _number_live_nodes(graphs, plans.allowed[nurse], scratch.live, nurse)
        if scratch.live[graphs.first_node[nurse, 0] + graphs.start_node[nurse]] < 0:
            plan.steps, plan.counters, plan.fixed_cost, plan.is_exact = 0, 0, INF, True
            continue
        node_at = _copy_arcs(graphs, plans, scratch.live, nurse, node_at)  # type: ignore[assignment, arg-type]
        _track_counters(graphs, plans, nurse)
        if not most_lanes and graphs.counters[tracked[LANE].counter].unit != 1:
            tracked[LANE].is_in_table = False
        for given_up in range(ROW + 1, LANE - 2, -1):
            plan.is_exact = True
            for slot in range(ROW + 1):
                tracked[slot].is_in_table &= slot < given_up
                widest = _FAR if not most_lanes else most_lanes if slot == LANE else most_rows
                plan.is_exact &= _find_band(graphs, plans, scratch.reach, nurse, slot, widest, guides[nurse])
            if _place_tables(graphs, plans, nurse) <= len(scratch.values):
                break
    return int(plans.first_arc[node_at])
