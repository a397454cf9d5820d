"""How many nurses a pattern would move. The choice of days cannot see early and late, so this looks ahead for it."""

from collections.abc import Iterator

from wardrota_contracts import cells_of

from ._cover import WeekCover
from ._patterns import Patterns, bits, count
from ._row import NurseRow


def nurses_moved(rows: list[NurseRow], cover: WeekCover) -> Iterator[Patterns]:
    """For each row, by pattern: she herself, and each colleague who must turn to a shift that she leaves."""
    spare = cover.present({row.id: cells_of(row.duty.usual) for row in rows}) + cover.expected - cover.demand
    # Where the whole day has nobody spare, the nurse who comes in takes the very shift that was left.
    needs_turn = (spare[:, :2] <= 0) & (spare[:, :2].sum(axis=1, keepdims=True) > 0)
    for row in rows:
        level = cover.level_of[row.id]
        missed = bits(
            day
            for day, letter in enumerate(row.duty.usual)
            if letter in "EL" and needs_turn[day, "EL".index(letter), level:].any()
        )
        yield row.moves_her * (1 + count(missed & ~row.allowed.patterns))
