"""What a problem asks of the nurses together, and what it costs to miss that."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._patterns import Patterns, bits

Ints = NDArray[np.int64]


class _Arrays(NamedTuple):
    """By requirement, but for the last two."""

    slots: Ints
    signs: Ints
    """Nurse by requirement: 1 where she counts towards a minimum, -1 towards a maximum, and otherwise 0."""
    needed: Ints
    weights: Ints
    grouped: Ints
    """Group by place: its requirements. A short group repeats its last."""
    group_weights: Ints


class Requirements:
    """Written as in a problem file. None is added once a roster has been costed."""

    def __init__(self, nurse_count: int) -> None:
        self._nurse_count = nurse_count
        self.each: list[dict[str, Any]] = []
        self.groups: list[dict[str, Any]] = []

    def add(self, nurses: list[int], slots: list[int], weight: int, **bound: int) -> int:
        """The bound is `at_least` or `at_most`."""
        self.each.append({"nurses": nurses, "slots": slots, "weight": weight, **bound})
        return len(self.each) - 1

    def add_cover(
        self, by_level: list[list[int]], slot: int, needed: list[int], bank: int, seniority: int = 0
    ) -> list[int]:
        """A bank shift for the largest number missing at any level, and seniority at each level but the lowest."""
        levels = [
            self.add(nurses, [slot], seniority if level < len(needed) - 1 else 0, at_least=max(0, needed[level]))
            for level, nurses in enumerate(by_level)
        ]
        self.groups.append({"requirements": levels, "weight": bank})
        return levels

    def add_junior_bank(
        self, by_level: list[list[int]], slot: int, needed: list[int], bank: int, seniority: int
    ) -> None:
        """Seniority for the grades of the bank staff alone: one who is senior enough fills the levels below her too."""
        levels = self.add_cover(by_level, slot, needed, bank)
        self.groups += [{"requirements": levels[:end], "weight": seniority} for end in range(1, len(levels))]

    @cached_property
    def _arrays(self) -> _Arrays:
        counted = [tuple(one["nurses"]) for one in self.each]
        kinds = {nurses: at for at, nurses in enumerate(set(counted))}
        members = np.zeros((self._nurse_count, len(kinds)), np.int64)
        for nurses, at in kinds.items():
            members[list(nurses), at] = 1
        signs = np.array([1 if "at_least" in one else -1 for one in self.each], np.int64)
        groups = [group["requirements"] for group in self.groups]
        longest = max(map(len, groups), default=1)
        padded = [group + group[-1:] * (longest - len(group)) for group in groups]
        return _Arrays(
            slots=np.array([bits(one["slots"]) for one in self.each], np.int64),
            signs=members[:, [kinds[nurses] for nurses in counted]] * signs,
            needed=np.array([one["at_least"] if "at_least" in one else -one["at_most"] for one in self.each], np.int64),
            weights=np.array([one["weight"] for one in self.each], np.int64),
            grouped=np.array(padded, np.int64).reshape(len(groups), longest),
            group_weights=np.array([group["weight"] for group in self.groups], np.int64),
        )

    @property
    def needed(self) -> Ints:
        """Each requirement's deficit while nobody works."""
        return self._arrays.needed

    def given_by(self, nurses: Ints, patterns: Patterns) -> Ints:
        """By how much each of these nurses, working the pattern beside her, lowers each deficit."""
        given: Ints = np.bitwise_count(patterns[:, None] & self._arrays.slots) * self._arrays.signs[nurses]
        return given

    def penalty(self, deficits: Ints) -> Ints:
        """For each row of deficits. A group pays for the largest miss among its requirements."""
        arrays, misses = self._arrays, np.maximum(deficits, 0)
        largest = np.maximum.reduce(misses.T[arrays.grouped.T])
        penalty: Ints = misses @ arrays.weights + arrays.group_weights @ largest
        return penalty
