"""The fewest offers that fill some places, where one offer may fill several."""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from typing import TypeVar

Offer = TypeVar("Offer", bound=Hashable)
Place = TypeVar("Place", bound=Hashable)
_MOST_STATES = 5_000  # beyond this, the widest offer is taken without looking ahead


def _exactly(missing: Counter[Place], fills: Mapping[Offer, frozenset[Place]]) -> Counter[Offer]:
    places = list(missing)
    ways: dict[tuple[int, ...], Counter[Offer]] = {tuple(missing.values()): Counter()}
    while (done := ways.get((0,) * len(places))) is None:
        longer: dict[tuple[int, ...], Counter[Offer]] = {}
        for left, taken in ways.items():
            first = next(place for place, count in zip(places, left, strict=True) if count)
            for offer, filled in fills.items():
                after = tuple(max(0, count - (place in filled)) for place, count in zip(places, left, strict=True))
                if first in filled and after not in longer:
                    longer[after] = taken + Counter([offer])
        ways = longer
    return done


def fewest(missing: Counter[Place], offers: Mapping[Offer, Collection[Place]]) -> Counter[Offer]:
    """Some offer must fill each place. Of equally good offers, the earlier is taken."""
    chosen: Counter[Offer] = Counter()
    while missing:
        fills = {offer: frozenset(missing.keys() & set(places)) for offer, places in offers.items()}
        linked = {next(iter(missing))}
        while more := {place for filled in fills.values() if filled & linked for place in filled} - linked:
            linked |= more
        fills = {offer: filled for offer, filled in fills.items() if filled & linked}
        part = Counter({place: count for place, count in missing.items() if place in linked})
        if math.prod(count + 1 for count in part.values()) <= _MOST_STATES:
            chosen, missing = chosen + _exactly(part, fills), missing - part
        else:
            widest = max(fills, key=lambda offer: len(fills[offer]))
            chosen, missing = chosen + Counter([widest]), missing - Counter(fills[widest])
    return chosen
