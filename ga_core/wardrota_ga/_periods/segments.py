"""Segmented crossover, after Aickelin (1996). Nurses who share no line of cover can take their rows from different
parents, and the child needs no repair. Figures add up over such segments, so the best children can be foreseen."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._graphs.arrays import Array
from .aims import Figures, dominates
from .problem import PeriodProblem
from .rules import Cells

_MOST_KEPT = 40
Part = tuple[int, int | None]
"""A nurse; and a day, if no rule ties her days together."""


def segments_of(problem: PeriodProblem) -> list[Array]:
    """Each is a mask of [nurse, day], and has at least one whole row. Links are left out, as they seldom bind."""
    places = {nurse.name: at for at, nurse in enumerate(problem.nurses)}
    is_loose = [all(isinstance(rule, Cells) for rule in nurse.rules) for nurse in problem.nurses]
    groups: list[set[Part]] = []
    for line in problem.cover:
        members = (places[name] for name in (places if line.nurses is None else line.nurses))
        parts: set[Part] = {(at, line.day if is_loose[at] else None) for at in members}
        groups = [
            *(one for one in groups if one.isdisjoint(parts)),
            parts.union(*(one for one in groups if one & parts)),
        ]
    masks = []
    for group in groups:
        if any(day is None for _, day in group):
            masks.append(mask := np.zeros((len(places), problem.days), bool))
            for at, day in group:
                mask[at, slice(None) if day is None else day] = True
    return sorted(masks, key=lambda mask: int(mask.argmax()))


def _unbeaten(children: dict[tuple[float, ...], Array]) -> dict[tuple[float, ...], Array]:
    """If there are too many, an even sample."""
    best = sorted(mine for mine in children if not any(dominates(other, mine) for other in children))
    return {figures: children[figures] for figures in best[:: 1 + (len(best) - 1) // _MOST_KEPT]}


def crossed(
    segments: Sequence[Array], parents: Sequence[Array], judge: Callable[[Array], Figures | None]
) -> Iterator[Array]:
    """The children that promise to be beaten by no other. Each segment is first tried alone, in the first parent."""
    mother = parents[0]
    if len(segments) < 2 or (hers := judge(mother)) is None:
        return
    children = {tuple(hers): mother}
    for segment in segments:
        trials = ((father, judge(np.where(segment, father, mother))) for father in parents)
        gains = _unbeaten(
            {tuple(np.subtract(figures, hers)): father for father, figures in trials if figures is not None}
        )
        children = _unbeaten(
            {
                tuple(np.add(figures, gain)): np.where(segment, father, child)
                for figures, child in children.items()
                for gain, father in gains.items()
            }
        )
    yield from children.values()
