"""Selection, crossover, mutation, local search and replacement for the default engine."""

from typing import NamedTuple

from .._bundles import by_address
from .._jit import entry, inline, kernel
from .._numerics import NEVER, Floats, Ints, Stream, below, copy, exp, log, uniform
from .._patterns.model import Model, Roster, recount
from .prices import PriceLimits
from .pruning import InPlay, keep_distance, list_entries, trim_shortlist
from .sides import Knapsack, Sides, choose_sides, level_prices, value_totals
from .sweeps import Found, Shortlist, close_shortlist, descend, remember, sweep

MUTATION_RATE = 0.5  # nurses a child
LOCKED_SHARE = 0.85  # of children keep the sides that the knapsack chose; in the rest, prices move nurses between sides
FRESH_PRICES_SHARE = 0.3  # where there are no sides
WIDE_STEP_SHARE = 0.05  # of children may step as far as the whole gap, for costs of very different sizes
DESCENT_SHARE = 0.05
FINEST_STEP = 0.2  # in units
STRETCHES = 3  # each lists the entries anew, and has a finer step
SWEEPS = 8  # a stretch
REACH = 8  # in steps: the dearest entry that a stretch lists
TOLERANCE = 1e-3


@by_address
class Herd(NamedTuple):
    """Individuals: each a roster with the prices under which it was found."""

    chosen: Ints
    prices: Floats
    objective: Ints


@by_address
class Landscape(NamedTuple):
    """What stays the same through a search."""

    model: Model
    limits: PriceLimits
    sides: Sides
    best_prices: Floats
    bound: float
    unit: float  # every objective is a multiple of this
    scale: float  # a typical reduced cost


@by_address
class Bench(NamedTuple):
    """Where one child is worked on."""

    roster: Roster
    shortlist: Shortlist
    knapsack: Knapsack
    in_play: InPlay
    best: Found
    random: Stream


@entry
def value_sides(land: Landscape, bench: Bench, scratch: Floats) -> None:
    copy(land.best_prices, scratch)
    value_totals(land.model, land.limits, land.sides, bench.knapsack, scratch)
    for side in range(len(bench.knapsack.regret)):
        bench.knapsack.regret[side] = bench.in_play.reduced[bench.in_play.entry[land.sides.first_entry[side]]]


@inline
def _tournament(herd: Herd, random: Stream) -> int:
    one, other = below(random, len(herd.objective)), below(random, len(herd.objective))
    return one if herd.objective[one] <= herd.objective[other] else other


@kernel
def _cross(land: Landscape, bench: Bench, herd: Herd, chosen: Ints, prices: Floats) -> None:
    random, sides = bench.random, land.sides
    mother, father = _tournament(herd, random), _tournament(herd, random)
    for nurse in range(len(chosen)):
        chosen[nurse] = herd.chosen[mother if below(random, 2) else father, nurse]
    copy(herd.prices[mother], prices)
    while uniform(random) < MUTATION_RATE / (1 + MUTATION_RATE):
        nurse = below(random, len(chosen))
        side = sides.first_side[nurse] + below(random, sides.first_side[nurse + 1] - sides.first_side[nurse])
        first = sides.first_entry[side]
        chosen[nurse] = bench.in_play.entry[first + below(random, bench.in_play.end[side] - first)]


@kernel
def _lock_sides(land: Landscape, bench: Bench, prices: Floats, gap: float) -> tuple[bool, int]:
    """Choose sides that could beat the best roster, starting from the child's; False if none were found."""
    knapsack, chosen = bench.knapsack, bench.roster.chosen
    for nurse in range(len(chosen)):
        knapsack.side[nurse] = land.sides.side_of[chosen[nurse]]
    tries, work = 25 + len(chosen), 0
    noise = land.scale * 6 * uniform(bench.random) ** 3
    for _ in range(3):
        work += 12 * tries
        if choose_sides(land.sides, knapsack, gap, noise, tries, bench.random) <= gap:
            level_prices(land.model, land.limits, land.sides, knapsack, prices)
            return True, work
    return False, work


@kernel
def _first_step(land: Landscape, gap: float, random: Stream) -> float:
    finest = FINEST_STEP * land.unit
    widest = gap if uniform(random) < WIDE_STEP_SHARE and gap < NEVER / 2 else min(gap, land.scale)
    return finest * exp(uniform(random) * log(widest / finest)) if widest > finest else finest


@kernel
def _improve(land: Landscape, bench: Bench, prices: Floats, found: Found) -> int:
    """The local search on `bench.roster`, whose best goes to `found`. Return the work done."""
    model, roster, shortlist, random = land.model, bench.roster, bench.shortlist, bench.random
    target = bench.best.objective[0] - land.unit + TOLERANCE
    locked, work = bench.knapsack.side, 0
    if len(land.sides.need) and uniform(random) < LOCKED_SHARE:
        promising, work = _lock_sides(land, bench, prices, target - land.bound)
        if not promising:
            return work
    else:
        locked = locked[:0]
        if len(land.sides.need) or uniform(random) < FRESH_PRICES_SHARE:
            copy(land.best_prices, prices)
    step = _first_step(land, target - land.bound, random)
    thorough = uniform(random) < DESCENT_SHARE and target < NEVER / 2
    for _ in range(STRETCHES):
        bound, listing = list_entries(model, land.sides, bench.in_play, shortlist, locked, prices)
        work += 2 * listing
        if bound > target or not keep_distance(model, bench.in_play, shortlist, roster.chosen, land.scale, random):
            break
        trim_shortlist(
            model, shortlist, roster.chosen, target - bound if thorough else min(target - bound, REACH * step)
        )
        choosers = close_shortlist(model, shortlist)
        recount(model, roster)
        if thorough:
            work += descend(model, roster, shortlist, choosers)
            thorough = False
        remember(roster, found)
        for _ in range(SWEEPS):
            sweeping, moving = sweep(model, land.limits, roster, shortlist, choosers, prices, step, found, random)
            work += sweeping
            if found.objective[0] < land.bound + land.unit - TOLERANCE:
                return work
            if not moving:
                break
        step = max(0.6 * step, FINEST_STEP * land.unit)
    return work


@entry
def breed(land: Landscape, bench: Bench, herd: Herd, children: Herd) -> int:
    """Fill `children`, and return the work done. It ends early once a child beats the best roster."""
    work = 0
    for child in range(len(children.objective)):
        children.objective[child] = NEVER
    for child in range(len(children.objective)):
        found = Found(children.chosen[child], children.objective[child : child + 1])
        _cross(land, bench, herd, bench.roster.chosen, children.prices[child])
        work += 200 + _improve(land, bench, children.prices[child], found)
        if found.objective[0] < bench.best.objective[0]:
            bench.best.objective[0] = found.objective[0]
            copy(found.chosen, bench.best.chosen)
            break
    return work


@entry
def replace(herd: Herd, children: Herd, twin_distance: int) -> None:
    """A child takes the place of its near twin, or else of the worst, unless that one is better."""
    for child in range(len(children.objective)):
        worst, twin, nearest = 0, -1, twin_distance + 1
        for other in range(len(herd.objective)):
            distance = 0
            for nurse in range(herd.chosen.shape[1]):
                distance += herd.chosen[other, nurse] != children.chosen[child, nurse]
            if distance < nearest:
                twin, nearest = other, distance
            if herd.objective[other] > herd.objective[worst]:
                worst = other
        rival = twin if twin >= 0 else worst
        if children.objective[child] <= herd.objective[rival] and children.objective[child] < NEVER:
            herd.objective[rival] = children.objective[child]
            copy(children.chosen[child], herd.chosen[rival])
            copy(children.prices[child], herd.prices[rival])
