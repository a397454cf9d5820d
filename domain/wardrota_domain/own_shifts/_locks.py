"""The cells that a nurse cannot have whatever the rest of her row is, and why."""

from typing import NamedTuple

from ..ward import Cell, Nurse, Row, Times
from ..words import N_
from ._duty import Deadlines, Duty

CAUSES = {
    "absence": N_("she is away, or has another duty, for all or part of the shift"),
    "past": N_("a shift has begun"),
    "pin": N_("another shift or a day off is pinned"),
    "dropped": N_("the ward no longer has that shift"),
    "notice": N_("it changes a shift within the notice time"),
    "refused": N_("she has said no to that"),
}
GIVING_WAY = "notice", "refused"
"""The causes that give way to a pin, to a person's decision and to the hard rules."""


class FailedPin(NamedTuple):
    event: str
    shift: str
    cause: str


class Locks(NamedTuple):
    closed: dict[tuple[int, Cell], str]
    """Each with its cause."""
    pins: dict[int, Cell]
    failed_pins: dict[int, FailedPin]
    wanted: Row
    """Her usual row, or that of the draft, with her pins."""


def _closed_on(at: int, choices: tuple[Cell, ...], duty: Duty, times: Times, deadlines: Deadlines) -> dict[Cell, str]:
    usual, closed = duty.usual[at], {}
    usual_start = times.span(at, usual)[0] if usual else deadlines.notice
    for cell in choices:
        start = min(usual_start, times.span(at, cell)[0]) if cell else usual_start
        if cell != usual and (at, cell) in duty.away.lost:
            closed[cell] = "absence"
        elif cell != usual and start < deadlines.begun:
            closed[cell] = "past"
        elif cell and cell not in times.period.shifts and start >= deadlines.begun:
            closed[cell] = "dropped"
        elif cell != usual and start < deadlines.notice and (usual is None or usual in times.period.shifts):
            closed[cell] = "notice"
    return closed


def locks_of(
    nurse: Nurse, choices: tuple[Cell, ...], duty: Duty, times: Times, deadlines: Deadlines, drafted: Row | None
) -> Locks:
    period, wanted = times.period, list(duty.usual)
    locks, asked = Locks({}, {}, {}, ()), nurse.pins_in(period)
    refused = sorted(nurse.refused_in(period), key=str)
    for at in range(len(wanted)):
        closed = _closed_on(at, choices, duty, times, deadlines)
        for place, cell in refused:
            if place == at and cell in choices and cell != duty.usual[at]:
                closed.setdefault(cell, "refused")
        if drafted and drafted[at] in choices and drafted[at] not in closed:
            wanted[at] = drafted[at]
        if at in asked:
            stamp, word = asked[at].stamp, str(asked[at].value.shift)
            code = period.code_of(word) if word != "off" else None
            cause = "dropped" if word != "off" and code is None else closed.get(code, "notice")
            if cause in GIVING_WAY:
                locks.pins[at] = wanted[at] = code
                firm = {cell: why for cell, why in closed.items() if why not in GIVING_WAY}
                closed = {cell: firm.get(cell, "pin") for cell in choices if cell != code}
            else:
                locks.failed_pins[at] = FailedPin(f"{stamp.source} {stamp.id}", word, cause)
        wanted[at] = None if wanted[at] in closed else wanted[at]
        locks.closed.update({(at, cell): cause for cell, cause in closed.items()})
    return locks._replace(wanted=tuple(wanted))
