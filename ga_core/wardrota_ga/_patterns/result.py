"""What a search returns."""

import math
from dataclasses import dataclass

import numpy as np

from .._evolve import Reason
from .arrays import Arrays


@dataclass(frozen=True)
class Solution:
    choice: tuple[int, ...]
    """Each nurse's index into the problem's top-level patterns."""
    objective: int


@dataclass(frozen=True)
class Result:
    solutions: tuple[Solution, ...]
    """The best first. There are fewer than asked for where no further one differs enough."""
    lower_bound: int | None
    """No roster has a lower objective. The thesis's GA gives none."""
    stopped_by: Reason
    """Only a result that was stopped by "time" may differ when it is computed again."""
    generations: int

    @property
    def proven(self) -> bool:
        return self.solutions[0].objective == self.lower_bound


def required_distance(arrays: Arrays) -> int:
    """Options differ for a quarter of the nurses who can work at all."""
    working = np.count_nonzero(np.bitwise_or.reduceat(arrays.mask, arrays.first_entry[:-1]))
    return max(1, math.ceil(working / 4))
