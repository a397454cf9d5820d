"""Whether a repair is still needed."""

from collections import Counter
from datetime import date

from wardrota_contracts import AnyOption

from ..planning import Planning
from ..ward import Roster, roster_of


def _dates_helped(planning: Planning, roster: Roster) -> set[date]:
    """Those on which the roster needs fewer bank shifts than no repair would."""
    saved = Counter[date]()
    for sign, rows in ((1, {nurse: planning.usual_row(nurse) for nurse in planning.nurses}), (-1, roster)):
        for one in planning.cover.bank(rows):
            saved[one.date] += sign * one.count
    return set(+saved)


def has_lost_its_cause(option: AnyOption, then: Planning, today: Planning) -> bool:
    """It changes a cell for an absence, a pin, a rule or a gap that was there `then`, and is not `today`."""
    if not then.occasion.is_repair or not (accepted := today.occasion.accepted):
        return False
    roster, off = roster_of(option.shifts), today.occasion.period.off_row
    for nurse in sorted({change.nurse for change in option.changes} & {*then.nurses} & {*today.nurses}):
        row, usual = roster.get(nurse, off), today.usual_row(nurse)
        cells = zip(accepted.shifts.get(nurse, off), then.usual_row(nurse), usual, row, strict=True)
        if any(published == now and published not in (forced, cell) for published, forced, now, cell in cells):
            return True
        if row != usual and then.needs_repair(nurse) and not today.needs_repair(nurse):
            return True
    return bool(option.moved and _dates_helped(then, roster) - _dates_helped(today, roster))
