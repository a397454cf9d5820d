"""A checked problem as the engines get it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:  # reading a problem must not wait for numba to be imported
    from .._numerics import Ints, Masks

MAX_SLOTS = 64  # a pattern is one 64-bit mask


@dataclass(frozen=True, eq=False)
class Arrays:
    """An *entry* is one (nurse, pattern) cell of the penalty table. A requirement with both bounds becomes two."""

    slot_count: int
    grade: Ints  # by nurse
    first_entry: Ints  # by nurse, and one more for the end
    pattern: Ints  # by entry: an index into the problem's top-level patterns
    mask: Masks  # by entry: the slots worked
    cost: Ints  # by entry
    members: NDArray[np.bool_]  # requirement by nurse
    slots: Masks  # by requirement: the slots that count
    sign: Ints  # by requirement: 1 for at least, -1 for at most
    bound: Ints  # by requirement
    weight: Ints  # by requirement
    first_in_group: Ints  # by group, and one more for the end
    grouped: Ints  # the requirements of one group after another
    group_weight: Ints
