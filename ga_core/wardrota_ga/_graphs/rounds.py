"""A round, which visits every nurse once: the step that a dive is made of."""

from typing import NamedTuple

import numpy as np

from .._jit import entry, inline, kernel
from .._numerics import Stream, below, copy
from .arrays import INF, Array, Cover, Graphs, Mix, Plans, Scratch
from .blend import add_row, add_to, heaviest, list_lines, priced, rebalance, set_prices
from .lanes import WIDTH
from .pricing import find_row

BLEND, RESPOND, BOUND = 0, 1, 2
_RIGID = 1e12  # a stiffness at which prices are the lines' true slopes
_SURE = 0.9


class Round(NamedTuple):
    cost: float
    valued: float
    """The cost, with cover valued at the centres."""
    undercut: float
    """By how much her best row undercuts her blend at most, summed over the nurses."""
    outside: float
    """The weight outside each nurse's heaviest row."""
    drift: float
    """Near 1 while the centres keep moving one way."""


@inline
def _shuffle(order: Array, random: Stream) -> None:
    for at in range(1, len(order)):
        other = below(random, at + 1)
        order[at], order[other] = order[other], order[at]


@entry
def start_blends(graphs: Graphs, plans: Plans, cover: Cover, mix: Mix) -> None:
    """Follows a change of the plans, or of the rows that the caller has put into the blends."""
    first_day, end_day = graphs.cell_cost.shape[1], 0
    for line in range(len(mix.on_duty)):
        mix.fixed_count[line] = mix.last_move[line] = 0
    for nurse in range(len(mix.order)):
        mix.order[nurse], lines = nurse, graphs.lines[graphs.profile[nurse]]
        mix.failures[nurse] = 0
        for day in range(lines.shape[0] if plans.plan[nurse].fixed_cost < INF else 0):
            choice = plans.fixed_row[nurse, day]
            if choice < 0:
                first_day, end_day = min(first_day, day), max(end_day, day + 1)
            for at in range(lines.shape[2] if choice >= 0 else 0):
                mix.fixed_count[lines[day, choice, at]] += 1
        for place in range(mix.row_count[nurse]):
            mix.bias[nurse, place] = 0.0
            list_lines(graphs, plans, mix, nurse, place)
    mix.span[0], mix.span[1] = cover.first_line[first_day] // WIDTH * WIDTH, cover.end_line[end_day]


@kernel
def _count_cover(mix: Mix) -> tuple[float, float]:
    """Afresh, because rounding errors add up. Returns the rows' cost, and the weight outside the heaviest rows."""
    copy(mix.fixed_count, mix.on_duty)
    own_cost = outside = 0.0
    for nurse in range(len(mix.order)):
        best = heaviest(mix, nurse)
        for place in range(mix.row_count[nurse]):
            weight = mix.weight[nurse, place]
            if weight:
                add_to(mix.on_duty, mix, nurse, place, weight)
                own_cost += weight * mix.cost[nurse, place]
                outside += 0.0 if place == best else weight
    return own_cost, outside


@kernel
def _cost_of_cover(cover: Cover, mix: Mix) -> tuple[float, float]:
    """The true cost; and its tangent at the centres, which is steadier while the counts swing."""
    cost = valued = 0.0
    for line in range(1, cover.end_line[len(cover.end_line) - 1]):
        true, at_centre = -INF, INF
        for corner in range(3):
            above, there = np.float64(mix.on_duty[line]) - cover.corner[corner, line], cover.corner_cost[corner, line]
            true = max(true, there + above * cover.slope[corner + (above > 0), line])
            at_centre = min(at_centre, there + above * mix.centre[line])
        cost, valued = cost + true, valued + (at_centre if mix.span[0] <= line < mix.span[1] else true)
    return cost, valued


@kernel
def _set_bias(plans: Plans, bias: Array, mix: Mix, nurse: int, pull: float) -> None:
    """Makes each cell cheaper by `pull` times the share of it that she works, and adds the lure."""
    steps, layers, doubt = plans.plan[nurse].steps, plans.layers[nurse], mix.doubt[nurse]
    for step in range(steps):
        for choice in range(bias.shape[1]):
            bias[step, choice] = 0.0
    for place in range(mix.row_count[nurse]):
        share = np.float32(mix.weight[nurse, place])
        for step in range(steps if share else 0):
            bias[step, mix.rows[nurse, place, layers[step].day]] += share
    for step in range(steps):
        shares, lure = bias[step], mix.lure[nurse, layers[step].day]
        for choice in range(len(shares)):
            if doubt.share < shares[choice] < _SURE:
                doubt.day, doubt.choice, doubt.share = layers[step].day, choice, shares[choice]
            shares[choice] = lure[choice] - np.float32(pull) * shares[choice]


@inline
def _bias_of(plans: Plans, bias: Array, nurse: int, row: Array) -> float:
    total = 0.0
    for step in range(plans.plan[nurse].steps):
        total += bias[step, row[plans.layers[nurse, step].day]]
    return total


@kernel
def _give_all_weight(mix: Mix, nurse: int, best: int) -> None:
    for place in range(mix.row_count[nurse]):
        change = (place == best) - mix.weight[nurse, place]
        if change:
            add_to(mix.on_duty, mix, nurse, place, change)
        mix.weight[nurse, place] = place == best


@kernel
def _settle(cover: Cover, mix: Mix, random: Stream, sweeps: int, stiffness: float, pace: float) -> tuple[int, float]:
    """Improves the blends and centres with the rows at hand.

    Returns the work, and the cosine between this move of the centres and the last.
    """
    work = 0
    copy(mix.centre, mix.last_centre)
    for _ in range(sweeps):
        for line in range(mix.span[0], mix.span[1]):
            mix.centre[line] += np.float32(pace) * (mix.price[line] - mix.centre[line])
        set_prices(cover, mix, stiffness, 0.0)
        _shuffle(mix.order, random)
        work += 2 * (mix.span[1] - mix.span[0])
        for nurse in mix.order:
            work += rebalance(cover, mix, nurse, stiffness)
    product = square = last_square = 0.0
    for line in range(mix.span[0], mix.span[1]):
        move, last = np.float64(mix.centre[line] - mix.last_centre[line]), np.float64(mix.last_move[line])
        product, square, last_square = product + move * last, square + move * move, last_square + last * last
        mix.last_move[line] = move
    return work, product / np.sqrt(square * last_square) if product else 0.0


@entry
def take_round(
    graphs: Graphs,
    plans: Plans,
    scratch: Scratch,
    cover: Cover,
    mix: Mix,
    random: Stream,
    purpose: int,
    stiffness: float,
    pull: float,
    width: int,
    most_rest: int,
    sweeps: int,
    pace: float,
) -> tuple[float, float, float, float, float]:
    """Looks for a better row for each nurse, in random order, and then settles the blends.

    - BLEND adds the row to her blend. A nurse who has lately had none sits out up to `most_rest` rounds on average.
    - RESPOND leaves her just one row: the best answer to what all others work.
    - BOUND holds the prices at their centres.

    Returns the fields of a `Round`.
    """
    _shuffle(mix.order, random)
    _count_cover(mix)
    if purpose == BOUND:
        copy(mix.centre, mix.price)
    else:
        set_prices(cover, mix, stiffness, 0.0)
    undercut = 0.0
    for nurse in mix.order:
        mix.doubt[nurse].share = 0.0
        if mix.row_count[nurse] and not plans.plan[nurse].steps:
            continue
        is_settled = mix.weight[nurse, heaviest(mix, nurse)] == 1
        if is_settled and below(random, 1 + min(mix.failures[nurse], most_rest)):
            continue
        if purpose == RESPOND:
            _give_all_weight(mix, nurse, np.int64(-1))  # type: ignore[arg-type]
            set_prices(cover, mix, _RIGID, 0.5)
        _set_bias(plans, scratch.bias, mix, nurse, pull)
        best, least, blended = np.int64(0), INF, 0.0
        for place in range(mix.row_count[nurse]):
            mix.bias[nurse, place] = _bias_of(plans, scratch.bias, nurse, mix.rows[nurse, place])
            value = mix.cost[nurse, place] + mix.bias[nurse, place] + priced(mix, nurse, place, mix.price)
            blended += mix.weight[nurse, place] * value
            if value < least:
                best, least = place, value  # type: ignore[assignment]
        scratch.work[0] += 300 + (6 * mix.row_count[nurse] + 4 * scratch.bias.shape[1]) * plans.plan[nurse].steps
        to_beat = least - 1e-3 * stiffness - 1e-7 * abs(least) if least < INF else INF
        undercut += blended - min(least, find_row(graphs, plans, scratch, nurse, mix.price, to_beat, width))
        mix.failures[nurse] += 1
        if scratch.row_cost[0] < INF:
            best = add_row(graphs, plans, mix, nurse, scratch.row, scratch.row_cost[0])  # type: ignore[assignment]
            mix.bias[nurse, best], mix.failures[nurse] = _bias_of(plans, scratch.bias, nurse, scratch.row), 0
        if purpose == BLEND:
            scratch.work[0] += rebalance(cover, mix, nurse, stiffness)
        elif purpose == RESPOND:
            _give_all_weight(mix, nurse, best)  # type: ignore[arg-type]
    work, drift = _settle(cover, mix, random, sweeps, stiffness, pace)
    own_cost, outside = _count_cover(mix)
    cover_cost, valued = _cost_of_cover(cover, mix)
    scratch.work[0] += work + 15 * len(mix.on_duty) + 20_000
    return own_cost + cover_cost, own_cost + valued, undercut, outside, drift
