"""How many nurses a pattern would move. The choice of days cannot see early and late, so this looks ahead for it."""

from collections.abc import Iterator

import numpy as np

from wardrota_contracts import cells_of

from ._cover import WeekCover
from ._patterns import Patterns, bits, count
from ._row import NurseRow


def nurses_moved(rows: list[NurseRow], cover: WeekCover) -> Iterator[Patterns]:
    """For each row, by pattern: she herself, and each colleague who must turn to a shift that she leaves."""
    spare = cover.present({row.id: cells_of(row.duty.usual) for row in rows}) + cover.expected - cover.demand
    # Where the whole day has nobody spare, the nurse who comes in takes the very shift that was left.
    needs_turn = (spare[:, :2] <= 0) & (spare[:, :2].sum(axis=1, keepdims=True) > 0)
    is_missed = np.logical_or.accumulate(needs_turn[:, :, ::-1], axis=2)[:, :, ::-1].tolist()  # at her level or below
    for row in rows:
        level = cover.level_of[row.id]
        shifts = ((day, "EL".find(letter)) for day, letter in enumerate(row.duty.usual))
        missed = bits(day for day, shift in shifts if shift >= 0 and is_missed[day][shift][level])
        yield row.moves_her * (1 + count(missed & ~row.allowed.patterns))
