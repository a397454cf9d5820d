"""Which wishes an accepted roster meets, and what stands in the way of the others."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from wardrota_contracts import UnmetWishV2

from ..planning import PlacedWish
from ..ward import Period, Ward
from ..words import _
from ._editing import Edit, Editor


class WishOutcome(NamedTuple):
    """`why` is empty for a wish that is met. It tells nothing of colleagues, so she may read it."""

    nurse: str
    date: date
    wish: UnmetWishV2
    is_met: bool
    why: str


def _ways_to_meet(editor: Editor, nurse: str, placed: PlacedWish) -> Iterator[list[Edit]]:
    """Changes to her row alone. A day off comes first."""
    period = editor.period
    places = [at for at, cell in enumerate(editor.base[nurse]) if (at, cell) in placed.against]
    for cell in (None, *period.shifts):
        if not any((at, cell) in placed.against for at in places):
            yield [Edit(nurse, period.dates[at], cell) for at in places]


def _obstacle(editor: Editor, edits: list[Edit]) -> tuple[int, str]:
    """With a rank: the lower, the nearer this way came to meeting the wish."""
    faults = editor.faults(edits)
    if any(fault.rule == "absence" for fault in faults):
        return 4, _("An absence or another duty takes that time.")
    if rules := [fault for fault in faults if not fault.spares_overtime]:
        return 3, _("It would break a rule: {rule}.", rule=rules[0].words)
    if editor.gaps_opened(edits):
        return 2, _("The ward would have been short then.")
    if faults:
        return 1, _("The hours of the contract would not have come out right.")
    if strains := editor.strains(edits):
        return 1, _("It would have meant a strain: {strain}.", strain=strains[0].words)
    return 0, _("No rule stands in its way. Hours, fair shares or other wishes weighed more.")


def _why(editor: Editor, nurse: str, placed: PlacedWish, planned_at: datetime) -> str:
    hers, wish = editor.planning.ward.nurses[nurse], placed.wish
    if hers.wished_at(wish.date, wish.shift) > planned_at:
        return _("The wish came after the roster was made.")
    pins = hers.pins_in(editor.period)
    if any(at in pins and (at, cell) in placed.against for at, cell in enumerate(editor.base[nurse])):
        return _("That date was agreed or set by hand.")
    obstacles = (_obstacle(editor, edits) for edits in _ways_to_meet(editor, nurse, placed))
    return min(obstacles, default=(0, _("It asks for something that the ward has no shift for.")))[1]


def wish_outcomes(ward: Ward, period: Period, now: datetime, nurse: str | None = None) -> list[WishOutcome]:
    """Of one nurse, or of all. Each is judged as when the roster was planned, so that no shift has begun."""
    if not (accepted := ward.record(period).accepted):
        return []
    planned_at, outcomes = accepted.since or accepted.at, []
    editor = Editor(ward, period, min(now, planned_at), {nurse} if nurse else set(ward.nurses))
    for key in (key for key in editor.planning.nurses if nurse in (None, key) and key in editor.base):
        for placed in (one for one in editor.planning.wishes(key) if one.wish.date in period.dates):
            is_met = not placed.is_unmet(editor.base[key])
            why = "" if is_met else _why(editor, key, placed, planned_at)
            outcomes.append(WishOutcome(key, placed.wish.date, placed.wish, is_met, why))
    return outcomes
