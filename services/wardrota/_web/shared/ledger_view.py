"""A nurse's ledger in words, for her and for her manager."""

from datetime import UTC, date, datetime
from typing import NamedTuple

from wardrota_domain import N_, HoursEntry, Period, Statement, _, say

DUTY_WORDS = {
    "training": N_("Training"),
    "office": N_("Office"),
    "elsewhere": N_("Work elsewhere"),
    "other": N_("Other duty"),
}
DUTY_MARKS = {"training": N_("study"), "office": N_("office"), "elsewhere": N_("lent"), "other": N_("duty")}
"""Short enough for a cell."""
_CREDIT_WORDS = {"annual": N_("Annual leave"), "training": N_("Training"), "sickness": N_("Sickness")}
_CORRECTIONS = {
    "week": N_("Correction of the week from {day}"),
    "period": N_("Correction of the period from {day}"),
    "month": N_("Correction of the month from {day}"),
}


class LedgerLine(NamedTuple):
    """One date: what was due, all else with its hours, and her balance after it."""

    date: date
    due: float
    entries: list[tuple[str, float, bool]]
    """The words and the hours of each, and whether it is overtime."""
    balance: float


def _words(entry: HoursEntry, period: Period) -> str:
    match entry.cause:
        case "due":
            return _("Public holiday")
        case "credit":
            return _(_CREDIT_WORDS[entry.what])
        case "adjustment":
            return _(_CORRECTIONS[period.noun], day=say(date.fromisoformat(entry.what)))
        case "duty":
            name = _(DUTY_WORDS[entry.what])
        case _ if entry.what == "stand-by":
            name = _("On call")
        case _:
            name = period.known_shifts[entry.what].name if entry.what in period.known_shifts else entry.what
    clocks = (datetime.fromtimestamp(60 * one, UTC).astimezone(period.calendar.zone) for one in entry.span or ())
    return f"{name[0].upper()}{name[1:]} {'–'.join(f'{one:%H:%M}' for one in clocks)}"


def ledger_lines(statement: Statement, period: Period) -> list[LedgerLine]:
    lines = []
    # From the end, so that the last line has her balance however the opening one was rounded.
    balance = statement.figures.balance
    for day in sorted({entry.date for entry in statement.entries}, reverse=True):
        entries = [entry for entry in statement.entries if entry.date == day]
        due = [entry for entry in entries if entry.cause == "due" and not entry.what]
        others = [(_words(one, period), one.minutes / 60, one.cause == "overtime") for one in entries if one not in due]
        lines.append(LedgerLine(day, -sum(one.minutes for one in due) / 60, others, balance))
        balance -= sum(one.minutes for one in entries if one.cause != "overtime") / 60
    return lines[::-1]
