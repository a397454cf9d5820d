"""What a nurse owes in a re-plan. She keeps her accepted shifts, and these steps correct them, in this order:

1. An `extra` pin that was withdrawn takes its shift away again.
2. What has begun is as she worked it.
3. Shifts come back where an absence has ended early.
4. Shifts on which she is now absent are *taken*: they count as worked, and she need not make them up.
5. A new contract, or a cancelled leave, adds or cuts shifts.
"""

from typing import NamedTuple

from ._due import shifts_due
from ._patterns import SLOTS_OF, Side, keeping, pattern_of, slot_of, with_cell
from ._rules import Limits, Pin
from ._standing import Standing


class Credited(NamedTuple):
    usual: str
    """The line that moves her not at all."""
    taken: str
    """The shifts that absence took."""
    returning: int
    """The slots that come back."""


def without_withdrawn_extras(standing: Standing, pins: dict[int, Pin], begun: int) -> Standing:
    """Step 1."""
    line, taken, extras, excess = standing.line, standing.taken, standing.extras, standing.excess
    for day in range(7):
        was_extra, is_extra = extras >> day & 1, day in pins and pins[day].extra
        if not was_extra or is_extra or slot_of(day, line[day]) & begun:
            continue
        extras &= ~(1 << day)
        added_shift_is_elsewhere = standing.displacing >> day & 1 or line[day] == taken[day] == "-"
        if added_shift_is_elsewhere:
            excess += 1  # the search chooses which shift goes
        else:
            line, taken = with_cell(line, day, "-"), with_cell(taken, day, "-")
    return standing.model_copy(update={"line": line, "taken": taken, "extras": extras, "excess": excess})


def as_worked(accepted: str, worked: str, begun: int) -> str:
    """Step 2."""

    def has_begun(day: int) -> bool:
        return bool((slot_of(day, worked[day]) or slot_of(day, accepted[day])) & begun)

    return "".join(worked[day] if has_begun(day) else accepted[day] for day in range(7))


def _can_come_back(day: int, letter: str, usual: str, side: Side | None, limits: Limits) -> bool:
    slot, pattern, pin = slot_of(day, letter), pattern_of(usual), limits.pins.get(day)
    is_free = usual[day] == "-" and not slot & (limits.lost | limits.in_notice)
    is_hers = slot_of(day, pin.letter) == slot if pin else bool(slot & SLOTS_OF[side or "days"])
    return is_free and is_hers and limits.edges.faults(pattern | slot) <= limits.edges.faults(pattern)


def with_returned_shifts(line: str, standing: Standing, limits: Limits) -> Credited:
    """Step 3."""
    usual, taken, returning = keeping(line, ~limits.lost), standing.taken, 0
    for day, letter in enumerate(standing.taken):
        if letter != "-" and _can_come_back(day, letter, usual, standing.side, limits):
            usual, taken = with_cell(usual, day, letter), with_cell(taken, day, "-")
            returning |= slot_of(day, letter)
    return Credited(usual, taken, returning)


def with_lost_shifts(credited: Credited, line: str, lost: int) -> Credited:
    """Step 4."""
    pairs = zip(credited.taken, keeping(line, lost), strict=True)
    return credited._replace(taken="".join(earlier if now == "-" else now for earlier, now in pairs))


def change_in_due(standing: Standing, due_now: dict[Side, int], side: Side | None) -> int:
    """Step 5: how many shifts more are due than at the acceptance. For a closed side, the other stands in."""

    def on_side(due: dict[Side, int]) -> int:
        return due[side] if side in due else max(due.values(), default=0)

    return on_side(due_now) - on_side(shifts_due(standing.basis)) - standing.excess


def due_in_replan(standing: Standing, due_now: dict[Side, int], kept: int, may_change_side: bool) -> dict[Side, int]:
    """The `kept` shifts and the change in what is due, for each side that she may work."""
    side = standing.side
    if side is None:
        return {one: max(0, kept + change_in_due(standing, due_now, one)) for one in due_now}
    on_her_side = max(0, kept + change_in_due(standing, due_now, side))
    if side in due_now and not may_change_side:
        return {side: on_her_side}
    if not on_her_side:
        return dict.fromkeys(due_now, 0)
    by_contract = due_now.get(side, max(due_now.values(), default=0))
    return {one: max(1, on_her_side + due - by_contract) for one, due in due_now.items()}
