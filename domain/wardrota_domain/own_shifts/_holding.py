"""What keeps a nurse near her accepted or drafted row."""

from collections.abc import Hashable
from dataclasses import dataclass

import wardrota_ga as ga

from ..planning import Occasion, PlacedWish
from ..rules import ForSearch
from ..ward import Cell, Draft
from ._row import NurseRow
from ._weights import Weights

_SHORT_NOTICE_POINTS, _DAYS_TO_HALVE_THEM = 30, 5
"""What a change costs more for being today's. Like the next, this only decides between repairs with as many changes."""
_POINTS_FOR_AN_EARLIER_MOVE, _MOST_EARLIER_MOVES = 20, 3
CHANGES_FOR_A_WISH = 8


@dataclass(frozen=True, kw_only=True)
class _Wish(ga.Rule):
    """It is missed once, by however many cells. The state is whether that has happened."""

    against: frozenset[tuple[int, Cell]]

    def step(self, state: bool | None, day: int, shift: Cell) -> tuple[Hashable, int]:
        is_against = (day, shift) in self.against
        is_over = day >= max(at for at, _ in self.against)
        return None if is_over or not (state or is_against) else True, int(is_against and not state)


def _change_cost(occasion: Occasion, weights: Weights, at: int) -> int:
    if not occasion.accepted:
        return weights.change
    ahead = max(0, (occasion.period.dates[at] - occasion.period.calendar.local_date(occasion.now)).days)
    haste = round(_SHORT_NOTICE_POINTS * _DAYS_TO_HALVE_THEM / (_DAYS_TO_HALVE_THEM + ahead))
    return weights.change + min(haste, weights.change)


def holding_rules(
    nurse: NurseRow, occasion: Occasion, weights: Weights, forced: int, may_move: bool, has_bank: bool
) -> list[ForSearch]:
    """She counts as moved beyond the `forced` changes."""
    if not nurse.is_held:
        return []
    choices: tuple[Cell, ...] = (None, *nurse.frame.codes)
    changed = [{cell: 1 for cell in choices if cell != wanted} for wanted in nurse.held]
    changed += [{}] * (nurse.frame.days - len(changed))
    move = weights.move + min(weights.change, _POINTS_FOR_AN_EARLIER_MOVE * min(nurse.times_moved, _MOST_EARLIER_MOVES))
    most = None if may_move else forced
    moved = ga.Total(name="moved", amounts=changed, at_most=most, cost=lambda count: move * (count > forced))
    # If she has to be given shifts anyway, those that save agreed bank shifts come before the fewest and longest.
    adds_cheaply = has_bank and nurse.unwritten_from is None and nurse.owes_hours(nurse.locks.wanted)
    costs: dict[tuple[int, Cell], int] = {}
    for at, cells in enumerate(changed):
        is_cheap = adds_cheaply and nurse.locks.wanted[at] is None
        cost = max(1, weights.agreed // 2) if is_cheap else _change_cost(occasion, weights, at)
        costs |= {(at, cell): cost for cell in cells}
    return [ga.Cells(name="changes", costs=costs), moved]


def new_wishes(nurse: NurseRow, draft: Draft | None) -> list[PlacedWish]:
    """Those that her drafted row does not meet, and of which the manager did not know when she picked it."""
    if not draft or not nurse.is_held:
        return []
    known = draft.unmet_wishes.get(nurse.id, ())
    return [one for one in nurse.wishes if one.wish not in known and one.is_unmet(nurse.locks.wanted)]


def draft_rules(nurse: NurseRow, draft: Draft | None, weights: Weights) -> list[ForSearch]:
    """A new wish is worth a few changes, but never another's wish that the draft meets."""
    if not draft or not nurse.is_held:
        return []
    worth = min(round((CHANGES_FOR_A_WISH + 0.7) * weights.change), weights.most // 2)
    met = [one for one in nurse.wishes if not one.is_unmet(nurse.locks.wanted)]
    kept = ga.Cells(name="wishes", costs={cell: worth for one in met for cell in one.against})
    return [kept, *(_Wish(name="wishes", against=one.against, weight=worth) for one in new_wishes(nurse, draft))]
