"""The penalty of a pattern for a nurse, and the debt that carries a bad week over."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from wardrota_contracts import Policy

from ._patterns import SLOTS_OF, Patterns, Side, blocks, from_digits

HIGHEST_PENALTY = 100
LETTERS_AGAINST = {"day": "EL", "night": "N", "early": "E", "late": "L", "any": "ELN"}
Wishes = dict[tuple[int, str], int]


class Tastes(NamedTuple):
    wishes: Wishes
    prefers: Side | None


class Parts(NamedTuple):
    """By pattern. They add up to the penalty."""

    blocks: Patterns
    wishes: Patterns
    preference: Patterns
    carry_over: Patterns
    adjustment: Patterns


def wish_cost(policy: Policy, strength: int) -> int:
    return policy.wish_costs[strength - 1] if strength else 0


def _wished_slots(tastes: Tastes, policy: Policy) -> dict[int, int]:
    """What each slot that she has wished against costs."""
    strengths: dict[int, int] = {}
    for (day, shift), strength in tastes.wishes.items():
        for slot in {"day": [day], "night": [day + 7], "any": [day, day + 7]}.get(shift, []):
            strengths[slot] = max(strength, strengths.get(slot, 0))
    return {slot: wish_cost(policy, strength) for slot, strength in strengths.items()}


def _disliked(tastes: Tastes) -> int:
    return ~SLOTS_OF[tastes.prefers] if tastes.prefers else 0


def _base_parts(
    patterns: Patterns, wished_slots: Iterable[tuple[int, int]], disliked: int, preference_cost: int
) -> tuple[Patterns, Patterns, Patterns]:
    runs, wished = blocks(patterns), np.zeros_like(patterns)
    for slot, cost in wished_slots:
        wished += (patterns >> slot & 1) * cost
    return np.maximum(runs - 1, 0), runs * wished, (patterns & disliked != 0) * preference_cost


def base_parts(patterns: Patterns, tastes: Tastes, policy: Policy) -> tuple[Patterns, Patterns, Patterns]:
    """blocks * (1 + wish costs) - 1 + preference, multiplied out."""
    return _base_parts(patterns, _wished_slots(tastes, policy).items(), _disliked(tastes), policy.preference_cost)


def base_of(pattern: int, tastes: Tastes, policy: Policy) -> int:
    """The sum of `base_parts` for one worked pattern. It is asked for every past week, where arrays are slow."""
    wished = sum(cost for slot, cost in _wished_slots(tastes, policy).items() if pattern >> slot & 1)
    runs = _blocks_of(pattern)
    return max(runs - 1, 0) + runs * wished + bool(pattern & _disliked(tastes)) * policy.preference_cost


@cache
def _blocks_of(pattern: int) -> int:
    return int(blocks(np.array([pattern]))[0])


def debt_after(bases: Sequence[int]) -> int:
    """`bases` are those of her previous weeks, the latest first."""
    debt = 0
    for base in reversed(bases):
        debt = base + 3 * debt // 4
    return debt


@lru_cache(2**12)
def _parts(
    patterns: bytes, wished: tuple[tuple[int, int], ...], disliked: int, preference_cost: int, debt: int
) -> Parts:
    """Between two plans of a week, they change for few nurses."""
    runs, wishes, preference = _base_parts(np.frombuffer(patterns, np.int64), wished, disliked, preference_cost)
    base = runs + wishes + preference
    carry_over = (base - base.min()) * debt // 5
    parts = Parts(runs, wishes, preference, carry_over, np.minimum(0, HIGHEST_PENALTY - base - carry_over))
    for part in parts:
        part.flags.writeable = False
    return parts


def penalty_parts(patterns: Patterns, tastes: Tastes, debt: int, adjusted: dict[str, int], policy: Policy) -> Parts:
    wished, counted_debt = tuple(_wished_slots(tastes, policy).items()), debt if debt >= policy.debt_threshold else 0
    parts = _parts(patterns.tobytes(), wished, _disliked(tastes), policy.preference_cost, counted_debt)
    if not adjusted:
        return parts
    penalty = np.add.reduce(parts)
    unadjusted = penalty - parts.adjustment
    for pattern, managers in adjusted.items():
        penalty[patterns == from_digits(pattern)] = managers
    return parts._replace(adjustment=penalty - unadjusted)
