"""Why a repair is proposed. It tells no more than the grid does, so never why somebody is away."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from wardrota_domain import Planning, Roster, _, moves_between, ngettext, say

from .move_words import say_shift, some

_MOST_CAUSES = 3
_Cells = dict[date, str | None]


class _Cause(NamedTuple):
    """A sentence, with the dates whose gaps it explains."""

    words: str
    dates: frozenset[date] = frozenset()


def _of_nurse(planning: Planning, key: str, name: str, published: Roster) -> Iterator[_Cause]:
    period, now, nurse = planning.occasion.period, planning.occasion.now, planning.ward.nurses[key]
    if key not in published:
        if any(map(nurse.is_employed, period.dates)):
            yield _Cause(_("{name} is not in the roster yet.", name=name))
        return
    lost: _Cells = {}
    pinned: _Cells = {}
    back: _Cells = {}
    for move in moves_between(period, published[key], planning.usual_row(key)):
        at = (move.date - period.start).days
        if all(period.ends(at, code) <= now for code in (move.before, move.after) if code):
            continue
        if at in planning.held_pins(key):
            pinned[move.date] = move.after
        elif move.before:
            lost[move.date] = move.before
        else:
            back[move.date] = move.after

    def listed(cells: _Cells) -> str:
        return some([say_shift(period, day, cell) for day, cell in cells.items()])

    if lost:
        yield _Cause(_("{name} cannot work on {shifts}.", name=name, shifts=listed(lost)), frozenset(lost))
    if pinned:
        yield _Cause(_("{name} is pinned on {shifts}.", name=name, shifts=listed(pinned)), frozenset(pinned))
    if back:
        yield _Cause(_("{name} is back on {shifts}.", name=name, shifts=listed(back)))
    if not (lost or pinned or back) and planning.needs_repair(key):
        yield _Cause(_("The shifts of {name} no longer fit the rules or the contract.", name=name))


def cause_of_repair(planning: Planning, names: Mapping[str, str], is_restoring: bool) -> str:
    """A few sentences. `is_restoring` says that an option undoes an earlier repair."""
    record = planning.occasion.record
    if not record.accepted:
        return ""
    published = record.accepted.shifts
    causes = [cause for key in planning.nurses for cause in _of_nurse(planning, key, names.get(key, key), published)]
    sentences = [cause.words for cause in causes]
    roster = {key: planning.usual_row(key) for key in planning.nurses}
    explained = {day for cause in causes for day in cause.dates}
    known = {(gap.date, gap.shift) for gap in record.accepted.agreed_bank}
    is_requested = bool(record.latest and record.latest.mode.requested)
    gaps = (gap for gap in planning.cover.bank(roster) if is_requested or (gap.date, gap.shift) not in known)
    if short := sorted({gap.date for gap in gaps} - explained):
        sentences.append(_("The cover is short on {dates}.", dates=some([say(day) for day in short])))
    if is_restoring:
        sentences.append(_("An earlier repair is no longer needed."))
    if is_requested:
        sentences.insert(0, _("A new plan was asked for."))
    if not sentences:
        if planning.cover.surplus(roster):
            return _("More bank staff are booked than are needed.")
        return _("The staff, their absences, the rules or the cover have changed.")
    if (more := len(sentences) - _MOST_CAUSES) > 1:
        rest = ngettext("There is {count} more cause.", "There are {count} more causes.", more)
        sentences = [*sentences[:_MOST_CAUSES], rest]
    return " ".join(sentences)
