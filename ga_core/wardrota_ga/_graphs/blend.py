"""Each nurse's blend of rows, and the prices of cover.

Blends solve the linear relaxation by an augmented Lagrangian: a line's price is its `centre`, plus `stiffness` times
the nurses that it has too many. One nurse at a time moves weight to her cheaper rows, and centres follow prices.
"""

import numpy as np

from .._jit import inline, kernel
from .arrays import INF, Array, Cover, Graphs, Mix, Plans
from .lanes import WIDTH, greater, lesser, load, minus, plus, spread, store, times

_MOST_IDLE_VISITS = 40


@kernel
def set_prices(cover: Cover, mix: Mix, stiffness: float, more: float) -> None:
    """The prices at `more` nurses above the present counts."""
    stiff, extra = spread(stiffness), spread(more)
    for at in range(mix.span[0], mix.span[1], WIDTH):
        centre, count, price = load(mix.centre, at), plus(load(mix.on_duty, at), extra), load(cover.slope[3], at)
        for corner in range(2, -1, -1):
            near = plus(centre, times(stiff, minus(count, load(cover.corner[corner], at))))
            price = greater(load(cover.slope[corner], at), lesser(near, price))
        store(mix.price, at, price)


@inline
def priced(mix: Mix, nurse: int, place: int, price: Array) -> float:
    total, lines = 0.0, mix.lines[nurse, place]
    for at in range(mix.line_count[nurse, place]):
        total += price[lines[at]]
    return total


@inline
def add_to(counts: Array, mix: Mix, nurse: int, place: int, amount: float) -> None:
    lines = mix.lines[nurse, place]
    for at in range(mix.line_count[nurse, place]):
        counts[lines[at]] += np.float32(amount)


@kernel
def remove_row(mix: Mix, nurse: int, place: int) -> None:
    last = mix.row_count[nurse] = mix.row_count[nurse] - 1
    for day in range(mix.rows.shape[2]):
        mix.rows[nurse, place, day] = mix.rows[nurse, last, day]
    for at in range(mix.line_count[nurse, last]):
        mix.lines[nurse, place, at] = mix.lines[nurse, last, at]
    mix.line_count[nurse, place], mix.idle[nurse, place] = mix.line_count[nurse, last], mix.idle[nurse, last]
    mix.weight[nurse, place], mix.cost[nurse, place] = mix.weight[nurse, last], mix.cost[nurse, last]
    mix.bias[nurse, place], overlap = mix.bias[nurse, last], mix.overlap[nurse]
    for other in range(last):
        overlap[place, other] = overlap[other, place] = overlap[last, other]
    overlap[place, place] = overlap[last, last]


@kernel
def list_lines(graphs: Graphs, plans: Plans, mix: Mix, nurse: int, place: int) -> None:
    """Notes the lines of a row, and how many of them each row before it shares."""
    lines, count, lines_of = mix.lines[nurse, place], 0, graphs.lines[graphs.profile[nurse]]
    for step in range(plans.plan[nurse].steps):
        day = plans.layers[nurse, step].day
        for at in range(lines_of.shape[2]):
            lines[count] = lines_of[day, mix.rows[nurse, place, day], at]
            count += lines[count] != 0
    mix.line_count[nurse, place], mix.idle[nurse, place] = count, 0
    add_to(mix.marks, mix, nurse, place, 1.0)
    for other in range(place + 1):
        mix.overlap[nurse, place, other] = mix.overlap[nurse, other, place] = priced(mix, nurse, other, mix.marks)
    add_to(mix.marks, mix, nurse, place, -1.0)


@kernel
def add_row(graphs: Graphs, plans: Plans, mix: Mix, nurse: int, row: Array, cost: float) -> int:
    """With no room left, it takes the place and the weight of her lightest row."""
    weight, place = 0.0, mix.row_count[nurse]
    if place == mix.weight.shape[1]:
        lightest = 0
        for other in range(place):
            if mix.weight[nurse, other] < mix.weight[nurse, lightest] + 1e-9 * mix.idle[nurse, other]:
                lightest = other
        weight, place = mix.weight[nurse, lightest], place - 1
        add_to(mix.on_duty, mix, nurse, lightest, -weight)
        remove_row(mix, nurse, lightest)
    mix.row_count[nurse] = place + 1
    for day in range(len(row)):
        mix.rows[nurse, place, day] = row[day]
    mix.weight[nurse, place], mix.cost[nurse, place], mix.bias[nurse, place] = weight, cost, 0.0
    list_lines(graphs, plans, mix, nurse, place)
    add_to(mix.on_duty, mix, nurse, place, weight)
    return int(place)


@kernel
def rebalance(cover: Cover, mix: Mix, nurse: int, stiffness: float) -> int:
    """Moves weight from her dearest rows to her cheapest, foreseeing how the prices will answer. Returns the work."""
    count, weight, overlap = mix.row_count[nurse], mix.weight[nurse], mix.overlap[nurse]
    gradient, moved, work = mix.gradient, mix.moved, 20
    if count == 1:
        return work
    for place in range(count):
        gradient[place] = mix.cost[nurse, place] + mix.bias[nurse, place] + priced(mix, nurse, place, mix.price)
        moved[place] = 0.0
        work += 10 + mix.line_count[nurse, place]
    enough = 1e-4 * stiffness
    for _ in range(count):
        cheap, dear, least, most = 0, 0, INF, -INF
        for place in range(count):
            if gradient[place] < least:
                cheap, least = place, gradient[place]
            if gradient[place] > most and weight[place] > 0:
                dear, most = place, gradient[place]
        if most - least <= enough:
            break
        enough = max(enough, 0.1 * (most - least))
        curvature = stiffness * (overlap[cheap, cheap] + overlap[dear, dear] - 2 * overlap[cheap, dear])
        step = min(weight[dear], (most - least) / curvature) if curvature > 0 else weight[dear]
        weight[cheap], weight[dear] = weight[cheap] + step, weight[dear] - step
        moved[cheap], moved[dear] = moved[cheap] + step, moved[dear] - step
        for place in range(count):
            gradient[place] += stiffness * step * (overlap[cheap, place] - overlap[dear, place])
        work += 30 + 4 * count
    has_moved = False
    for place in range(count - 1, -1, -1):
        if moved[place]:
            add_to(mix.on_duty, mix, nurse, place, moved[place])
            has_moved, work = True, work + 10 + mix.line_count[nurse, place]
        mix.idle[nurse, place] = 0 if weight[place] > 0 else mix.idle[nurse, place] + 1
        if mix.idle[nurse, place] > _MOST_IDLE_VISITS:
            remove_row(mix, nurse, place)
    if has_moved:
        set_prices(cover, mix, stiffness, 0.0)
        work += (mix.span[1] - mix.span[0]) // 2
    return int(work)


@inline
def heaviest(mix: Mix, nurse: int) -> int:
    best = 0
    for place in range(mix.row_count[nurse]):
        if mix.weight[nurse, place] > mix.weight[nurse, best]:
            best = place
    return best
