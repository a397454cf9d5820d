"""Which entries can still be part of a better roster.

An entry's reduced cost is its cost less earnings, above the least in its row. Any roster's objective is at least the
lower bound plus its reduced costs, so an entry whose reduced cost exceeds the gap to the best roster is out of play.
"""

from typing import NamedTuple

import numpy as np

from .._bundles import by_address
from .._jit import entry, inline, kernel
from .._numerics import Floats, Ints, Stream, sum_over, uniform
from .._patterns.model import Indexes, Model
from .prices import price_slots
from .sides import Sides
from .sweeps import Shortlist


@by_address
class InPlay(NamedTuple):
    reduced: Floats  # by entry, at the best prices
    entry: Indexes  # side s has `first_entry[s]:end[s]`, cheapest first
    end: Ints
    earnings: Floats  # kind by slot; scratch
    avoided: Ints  # earlier option by nurse: entries from which this option must differ
    distance: int  # and for how many nurses
    reluctance: Floats  # by nurse; scratch


@entry
def reduce_costs(model: Model, prices: Floats, earnings: Floats, reduced: Floats) -> float:
    """Fill in the reduced costs, and return the lower bound."""
    bound = price_slots(model, prices, earnings)
    for nurse in range(len(model.kind)):
        least = np.inf
        for at in range(model.first_entry[nurse], model.first_entry[nurse + 1]):
            reduced[at] = model.cost[at] - sum_over(model.mask[at], earnings[model.kind[nurse]])
            least = min(least, reduced[at])
        for at in range(model.first_entry[nurse], model.first_entry[nurse + 1]):
            reduced[at] -= least
        bound += least
    return bound


@entry
def prune(sides: Sides, in_play: InPlay, gap: float) -> None:
    """Drop entries beyond the gap. A side keeps its cheapest, at its front."""
    for side in range(len(in_play.end)):
        first = end = sides.first_entry[side]
        for at in range(first, in_play.end[side]):
            candidate = in_play.entry[at]
            if at == first or in_play.reduced[candidate] <= gap:
                in_play.entry[end] = candidate
                if in_play.reduced[candidate] < in_play.reduced[in_play.entry[first]]:
                    in_play.entry[end], in_play.entry[first] = in_play.entry[first], candidate
                end += 1
        in_play.end[side] = end


@kernel
def list_entries(
    model: Model, sides: Sides, in_play: InPlay, shortlist: Shortlist, locked: Ints, prices: Floats
) -> tuple[float, int]:
    """List each nurse's entries in play, on her side in `locked` if that is not empty, with their reduced costs at
    `prices`. Return the lower bound on rosters made of them, and the work done."""
    bound, work = price_slots(model, prices, in_play.earnings), 0
    for nurse in range(len(model.kind)):
        earnings, least = in_play.earnings[model.kind[nurse]], np.inf
        first = end = model.first_entry[nurse]
        for side in range(sides.first_side[nurse], sides.first_side[nurse + 1]):
            if len(locked) and side != locked[nurse]:
                continue
            for at in range(sides.first_entry[side], in_play.end[side]):
                candidate = in_play.entry[at]
                value = model.cost[candidate] - sum_over(model.mask[candidate], earnings)
                shortlist.entry[end], shortlist.cost[end] = candidate, value
                least = min(least, value)
                end += 1
        for at in range(first, end):
            shortlist.cost[at] -= least
        shortlist.end[nurse] = end
        bound += least
        work += 4 + end - first
    return bound, work


@inline
def _cost_of_avoiding(model: Model, shortlist: Shortlist, nurse: int, avoided: int) -> float:
    least = np.inf
    for at in range(model.first_entry[nurse], shortlist.end[nurse]):
        if shortlist.entry[at] != avoided:
            least = min(least, shortlist.cost[at])
    return least


@inline
def _strike(model: Model, shortlist: Shortlist, nurse: int, avoided: int) -> None:
    last = shortlist.end[nurse] - 1
    for at in range(model.first_entry[nurse], shortlist.end[nurse]):
        if shortlist.entry[at] == avoided:
            shortlist.entry[at], shortlist.cost[at] = shortlist.entry[last], shortlist.cost[last]
            shortlist.end[nurse] = last
            return


@kernel
def keep_distance(
    model: Model, in_play: InPlay, shortlist: Shortlist, chosen: Ints, noise: float, random: Stream
) -> bool:
    """Strike each earlier option's entry off the lists of enough nurses, those who lose least. False if too few can."""
    reluctance = in_play.reluctance
    for option in range(len(in_play.avoided)):
        avoided = in_play.avoided[option]
        for nurse in range(len(chosen)):
            reluctance[nurse] = _cost_of_avoiding(model, shortlist, nurse, avoided[nurse]) + noise * uniform(random)
            reluctance[nurse] += noise * (chosen[nurse] == avoided[nurse])
        for _ in range(in_play.distance):
            readiest = 0
            for nurse in range(len(chosen)):
                if reluctance[nurse] < reluctance[readiest]:
                    readiest = nurse
            if reluctance[readiest] == np.inf:
                return False
            reluctance[readiest] = np.inf
            _strike(model, shortlist, readiest, avoided[readiest])
    return True


@kernel
def trim_shortlist(model: Model, shortlist: Shortlist, chosen: Ints, dearest: float) -> None:
    """Keep entries within `dearest` of a nurse's cheapest; if hers is not among them, she takes the cheapest."""
    for nurse in range(len(chosen)):
        first = end = model.first_entry[nurse]
        cheapest = first
        for at in range(first, shortlist.end[nurse]):
            if shortlist.cost[at] < shortlist.cost[cheapest]:
                cheapest = at
        fallback, limit, listed = shortlist.entry[cheapest], shortlist.cost[cheapest] + dearest, False
        for at in range(first, shortlist.end[nurse]):
            candidate, kept = shortlist.entry[at], shortlist.cost[at] <= limit
            shortlist.entry[end] = candidate
            end += kept
            listed |= kept & (candidate == chosen[nurse])
        shortlist.end[nurse] = end
        if not listed:
            chosen[nurse] = fallback
