"""Replacement strategies (3.2.5, 5.2.1). Each marks the places in which the child replaces the parent."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._jit import entry
from .._numerics import Floats, Ints, Stream, uniform
from .._settings import Replacement, ThesisSettings

LIVES = 3
Flags = NDArray[np.bool_]


class Contest(NamedTuple):
    """Parents and as many children, place by place."""

    parents: Ints
    children: Ints
    parent_fitness: Floats
    child_fitness: Floats
    defeats: Ints
    draws: Floats


class Outcome(NamedTuple):
    replaced: Flags
    child_for: Ints | slice = slice(None)


@entry
def draw(draws: Floats, random: Stream) -> None:
    for at in range(len(draws)):
        draws[at] = uniform(random)


def _all_but_least(values: Floats, share: float) -> Flags:
    flags = np.ones(len(values), np.bool_)
    flags[values.argsort(kind="stable")[: round(share * len(values))]] = False
    return flags


def _duels(contest: Contest, share: float) -> Flags:
    return (contest.draws >= share) | (contest.child_fitness < contest.parent_fitness)


def _lives(contest: Contest) -> Flags:
    contest.defeats[contest.child_fitness < contest.parent_fitness] += 1
    return contest.defeats >= LIVES


def _distance(contest: Contest) -> Outcome:
    """The half of the parents and the half of the children that lie farthest from the centre of them all."""
    total = contest.parents.sum(axis=0) + contest.children.sum(axis=0)
    parents, children = (-np.abs(2 * len(genes) * genes - total).sum(axis=1) for genes in contest[:2])
    replaced = _all_but_least(parents, 0.5)
    child_for = np.zeros(len(replaced), np.int64)
    child_for[replaced] = children.argsort(kind="stable")[: replaced.sum()]
    return Outcome(replaced, child_for)


STRATEGIES: dict[Replacement, Callable[[Contest, ThesisSettings], Outcome]] = {
    "total": lambda contest, _: Outcome(_all_but_least(contest.parent_fitness, 0)),
    "best": lambda contest, settings: Outcome(_all_but_least(contest.parent_fitness, settings.kept_share)),
    "duel": lambda contest, settings: Outcome(_duels(contest, settings.duel_share)),
    "lives": lambda contest, _: Outcome(_lives(contest)),
    "distance": lambda contest, _: _distance(contest),
    "mix": lambda contest, _: Outcome(_duels(contest, 0.75) & _all_but_least(contest.parent_fitness, 0.05)),
}
