"""A nurse's cheapest legal row at given prices.

A pass backwards gives every node the cost of its best way to the end, for each total of her first two counters at once.
Her other counters take part through a price. A search forwards then keeps every total exactly, guided by those values.
"""

import numpy as np

from .._jit import inline, kernel
from .._numerics import ONE, lowest_slot
from .arrays import INF, LANE, ROW, Array, Graphs, Plans, Scratch
from .lanes import WIDTH, lesser, load, plus, spread, store

_MIXER = np.uint64(0x9E3779B97F4A7C15)


@kernel
def _price_moves(graphs: Graphs, plans: Plans, scratch: Scratch, nurse: int, price: Array) -> float:
    """Each step's costs are lowered by their least, which keeps single precision exact enough. Returns that sum."""
    plan, choices, lowered = plans.plan[nurse], graphs.cell_cost.shape[2], 0.0
    for step in range(plan.steps):
        day, least = plans.layers[nurse, step].day, np.float32(INF)
        move_cost, lines = scratch.move_cost[step], graphs.lines[graphs.profile[nurse], day]
        for move in range(choices):
            move_cost[move] = INF
        left = plans.allowed[nurse, day]
        while left:
            choice = lowest_slot(left)
            left &= left - ONE
            cost, move = (
                graphs.cell_cost[nurse, day, choice] + scratch.bias[step, choice],
                graphs.move_of[nurse, choice],
            )
            for at in range(lines.shape[1]):
                cost += price[lines[choice, at]]
            if cost < move_cost[move]:
                move_cost[move], scratch.best_choice[step, move] = cost, choice
            least = min(least, cost)
        lowered += float(least)
        for move in range(choices):
            move_cost[move] = move_cost[move + choices] = move_cost[move] - least
        for slot in range(plan.counters):
            one = plans.tracked[nurse, slot]
            counter_price = np.float32(plans.counter_price[one.counter])
            if counter_price and not one.is_in_table:
                for move in range(2 * choices):
                    move_cost[move] += counter_price * np.float32(graphs.amounts[one.amounts, day, move])
    return lowered


@inline
def _cost_in_table(graphs: Graphs, plans: Plans, nurse: int, slot: int, index: int) -> float:
    one = plans.tracked[nurse, slot]
    if not one.is_in_table:
        return 0.0
    total = int(index / one.per_unit + 0.5)
    nearest = max(one.lowest, min(total, one.highest))
    is_legal = one.lowest <= one.highest and abs(nearest - total) * one.per_unit < 0.5
    return np.float64(graphs.total_cost[one.first_cost + nearest]) if is_legal else INF


@kernel
def _pass_backwards(graphs: Graphs, plans: Plans, scratch: Scratch, nurse: int) -> None:
    steps, layers, values = plans.plan[nurse].steps, plans.layers[nurse], scratch.values
    first_arc, source, source_cost = plans.first_arc, scratch.source, scratch.source_cost
    never, work = spread(INF), 0
    for lane in range(layers[steps].width):
        scratch.end_values[lane] = _cost_in_table(graphs, plans, nurse, LANE, layers[steps].lowest_lane + lane)
    for step in range(steps, -1, -1):
        layer, after = layers[step], layers[min(step + 1, steps)]
        first_node, width, gap, stride = layer.first_node, layer.width, layer.gap, layer.stride
        offset, end = np.int64(first_arc[first_node]), np.int64(first_arc[first_node + layer.nodes])
        if step < steps:
            lanes = graphs.amounts[plans.tracked[nurse, LANE].coarse_amounts, layer.day]
            rows = graphs.amounts[plans.tracked[nurse, ROW].coarse_amounts, layer.day]
            for move in range(len(lanes)):
                scratch.move_source[move] = after.origin + rows[move] * after.stride + lanes[move] + layer.lowest_lane
            moves, targets, costs = plans.arc_move[offset:end], plans.arc_target[offset:end], plans.arc_cost[offset:end]
            move_cost, node_size = scratch.move_cost[step], after.node_size
            for arc in range(end - offset):
                source[arc] = scratch.move_source[moves[arc]] + targets[arc] * node_size
                source_cost[arc] = costs[arc] + move_cost[moves[arc]]
        at, lowest_row, highest_row, after_stride = layer.start, layer.lowest_row, layer.highest_row, after.stride
        first_row, end_row = layer.first_stored_row, layer.first_stored_row + layer.stored_rows
        for node in range(first_node, first_node + layer.nodes):
            first, last = np.uint64(first_arc[node] - offset), np.uint64(first_arc[node + 1] - offset)
            for row in range(first_row, end_row):
                is_stored_only = row < lowest_row or row > highest_row
                store(values, at, never)
                lane = WIDTH
                while lane < (stride if is_stored_only else gap):
                    store(values, at + lane, never)
                    lane += WIDTH
                lane = width if is_stored_only else 0
                while lane < width:
                    best, at_arc, shift = never, first, row * after_stride + lane
                    if step == steps:
                        ending = plans.end_cost[node] + _cost_in_table(graphs, plans, nurse, ROW, row)
                        best = plus(load(scratch.end_values, lane), spread(ending))
                    while at_arc < last:
                        best = lesser(best, plus(load(values, source[at_arc] + shift), spread(source_cost[at_arc])))
                        at_arc += ONE
                    store(values, at + gap + lane, best)
                    lane += WIDTH
                at += stride
        for lane in range(0, gap, WIDTH):
            store(values, at + lane, never)
        work += (end - offset + 2 * layer.nodes) * (1 + (highest_row - lowest_row + 1) * width // WIDTH) + 150
    scratch.work[0] += work


@inline
def _sift(heap: Array, candidates: Array, size: int, at: int) -> None:
    item = heap[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and candidates[heap[child + 1]].score < candidates[heap[child]].score
        if candidates[heap[child]].score >= candidates[item].score:
            break
        heap[at], at = heap[child], child
    heap[at] = item


@kernel
def _search_forwards(
    graphs: Graphs, plans: Plans, scratch: Scratch, nurse: int, width: int, limit: float
) -> tuple[int, float]:
    """Keeps each step's best `width` labels that can end legally below `limit`. A width of 0 follows the values alone,
    legal or not. Returns how many labels reach the end, and the least score that found no room."""
    plan, layers, tracked = plans.plan[nurse], plans.layers[nurse], plans.tracked[nurse]
    labels, candidates, heap, seen = scratch.labels, scratch.candidates, scratch.heap, scratch.seen
    lane_counter, row_counter, room = tracked[LANE], tracked[ROW], max(width, 1)
    is_rounded, buckets = 0 < lane_counter.per_unit < 1, 4 * room
    labels[0].node, labels[0].cost = 0, 0.0
    for slot in range(plan.counters):
        scratch.totals[0, 0, slot] = 0
    kept, dropped = 1, INF
    for step in range(plan.steps):
        layer, after, size = layers[step], layers[step + 1], 0
        totals, next_totals, rest = scratch.totals[step % 2], scratch.totals[1 - step % 2], plans.rest[nurse, step + 1]
        lanes, rows = graphs.amounts[lane_counter.amounts, layer.day], graphs.amounts[row_counter.amounts, layer.day]
        for parent in range(kept):
            label = labels[step * room + parent]
            node = layer.first_node + label.node
            for arc in range(plans.first_arc[node], plans.first_arc[node + 1]):
                move, target = plans.arc_move[arc], plans.arc_target[arc]
                lane = int((totals[parent, LANE] + lanes[move]) * lane_counter.per_unit + 0.5)
                row = (totals[parent, ROW] + rows[move]) * row_counter.is_in_table
                if is_rounded:
                    lane = max(after.lowest_lane, min(lane, after.highest_lane))
                if after.lowest_lane <= lane < after.lowest_lane + after.width:
                    cost = label.cost + plans.arc_cost[arc] + scratch.move_cost[step, move]
                    score = cost + scratch.values[after.origin + target * after.node_size + row * after.stride + lane]
                    one = candidates[size]
                    one.parent, one.arc, one.node, one.cost, one.score = parent, arc, target, cost, score
                    heap[size] = size
                    size += score < limit and after.lowest_row <= row <= after.highest_row
        scratch.work[0] += 40 * kept + 20 * size
        for at in range(size // 2 - 1, -1, -1):
            _sift(heap, candidates, size, at)
        for at in range(buckets):
            seen[at] = 0
        kept = 0
        while size and kept < room:
            one, size = candidates[heap[0]], size - 1
            heap[0] = heap[size]
            _sift(heap, candidates, size, 0)
            key, is_legal, move = np.uint64(one.node + 1) * _MIXER, True, plans.arc_move[one.arc]
            for slot in range(plan.counters):
                total = totals[one.parent, slot] + graphs.amounts[tracked[slot].amounts, layer.day, move]
                next_totals[kept, slot] = total
                is_legal &= tracked[slot].lowest - rest[slot, 1] <= total <= tracked[slot].highest - rest[slot, 0]
                key = ((key ^ (key >> np.uint64(29))) + np.uint64(total)) * _MIXER
            bucket = np.int64(((key >> np.uint64(32)) * np.uint64(buckets)) >> np.uint64(32))
            while seen[bucket] and seen[bucket] != key:
                bucket = bucket + 1 if bucket + 1 < buckets else 0  # type: ignore[assignment]
            scratch.work[0] += 40 + 4 * plan.counters
            if (is_legal or not width) and not seen[bucket]:
                seen[bucket] = key
                labels[(step + 1) * room + kept] = one
                kept += 1
        if size:
            dropped = min(dropped, candidates[heap[0]].score)
        if not kept:
            break
    return kept, dropped


@kernel
def _take_best(graphs: Graphs, plans: Plans, scratch: Scratch, nurse: int, room: int, kept: int, limit: float) -> float:
    """Writes out the best finished label, if it is legal and costs less than `limit`. Returns the new limit."""
    plan, layers, best, own_cost = plans.plan[nurse], plans.layers[nurse], -1, 0.0
    for at in range(kept):
        label = scratch.labels[plan.steps * room + at]
        ending, priced = np.float64(plans.end_cost[layers[plan.steps].first_node + label.node]), 0.0
        for slot in range(plan.counters):
            one, total = plans.tracked[nurse, slot], scratch.totals[plan.steps % 2, at, slot]
            ending += graphs.total_cost[one.first_cost + total] if one.lowest <= total <= one.highest else INF
            priced += 0.0 if one.is_in_table else plans.counter_price[one.counter] * total
        if label.cost + ending - priced < limit:
            best, limit, own_cost = at, label.cost + ending - priced, ending
    if best >= 0:
        for day in range(len(scratch.row)):
            scratch.row[day] = plans.fixed_row[nurse, day]
        for step in range(plan.steps - 1, -1, -1):
            label, day = scratch.labels[(step + 1) * room + best], layers[step].day
            choice = scratch.best_choice[step, plans.arc_move[label.arc] % graphs.cell_cost.shape[2]]
            own_cost += np.float64(plans.arc_cost[label.arc]) + graphs.cell_cost[nurse, day, choice]
            scratch.row[day], best = choice, label.parent
        scratch.row_cost[0] = plan.fixed_cost + own_cost
    return limit


@kernel
def _relax_counters(graphs: Graphs, plans: Plans, scratch: Scratch, nurse: int) -> float:
    """The least that the priced counters add at the end. `slope` says how far the first label is from such totals."""
    plan, added = plans.plan[nurse], 0.0
    for slot in range(plan.counters):
        one, least, first, last = plans.tracked[nurse, slot], INF, 0, 0
        scratch.slope[slot] = 0.0
        if one.is_in_table:
            continue
        for total in range(one.lowest, one.highest + 1):
            cost = graphs.total_cost[one.first_cost + total] - plans.counter_price[one.counter] * total
            if cost < least - 1e-9:
                least, first = cost, total
            if cost < least + 1e-9:
                last = total
        total = scratch.totals[plan.steps % 2, 0, slot]
        scratch.slope[slot] = (total - max(first, min(total, last))) / graphs.counters[one.counter].largest_amount
        added += least
    return added


@kernel
def _move_counter_prices(graphs: Graphs, plans: Plans, slope: Array, nurse: int, gap: float) -> None:
    """A subgradient step. Polyak's length overshoots where no price closes the gap, so a turn shortens the step."""
    squares = 0.0
    for slot in range(plans.plan[nurse].counters):
        squares += slope[slot] * slope[slot]
    for slot in range(plans.plan[nurse].counters):
        if not slope[slot]:
            continue
        index = plans.tracked[nurse, slot].counter
        counter, price, last = graphs.counters[index], plans.counter_price[index], plans.counter_step[index]
        step = gap * slope[slot] / squares / counter.largest_amount
        if last and step:
            step *= max(0.02, min(1.0, abs(last / step) * (1.5 if last * step > 0 else 0.5)))
        moved = 0.0 if (price + step) * price < 0 else max(counter.least_slope, min(price + step, counter.most_slope))
        plans.counter_price[index], plans.counter_step[index] = moved, step


@inline
def find_row(
    graphs: Graphs, plans: Plans, scratch: Scratch, nurse: int, price: Array, to_beat: float, width: int
) -> float:
    """Looks for a row whose cost, prices and bias add up to less than `to_beat`, and leaves it in `scratch.row`.

    Returns a value below which no row lies, if her plan is exact.
    """
    scratch.row_cost[0] = INF
    if plans.plan[nurse].fixed_cost == INF:
        return INF
    constant = plans.plan[nurse].fixed_cost + _price_moves(graphs, plans, scratch, nurse, price)
    _pass_backwards(graphs, plans, scratch, nurse)
    start = (
        np.float64(scratch.values[plans.layers[nurse, 0].origin]) if plans.layers[nurse, 0].lowest_lane == 0 else INF
    )
    best, bound, added, tried = to_beat - constant, INF, 0.0, np.int64(0)
    while start < INF:
        kept, dropped = _search_forwards(graphs, plans, scratch, nurse, tried, best - added if tried else INF)  # type: ignore[arg-type]
        if not tried:
            added = _relax_counters(graphs, plans, scratch, nurse)
        best = _take_best(graphs, plans, scratch, nurse, max(tried, 1), kept, best)  # type: ignore[arg-type]
        bound = min(best, dropped + added) if tried else start + added
        if tried or best <= bound + 1e-5 * (1 + abs(start)):
            break
        tried = np.int64(width)
    if start + added < INF:
        gap = best - start - added if best < INF else 1 + 0.1 * abs(start)
        _move_counter_prices(graphs, plans, scratch.slope, nurse, max(gap, 0.0))
    return float(constant + bound)
