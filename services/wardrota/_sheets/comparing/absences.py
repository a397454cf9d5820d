"""A list of absences."""

import re
from datetime import date, time

from wardrota_contracts import LeaveBooked, SicknessReported
from wardrota_domain import DAY, Absence, _, ngettext

from ..findings import quoted
from ..layout.dates import is_endless, taken_apart
from ..meaning import cells
from ..meaning.job import Job
from ..meaning.lines import Line, Lines
from ..meaning.people import People
from ..meaning.plausible import Plausible
from ..words import ABSENCES, HALVES, NOTHING, YES_OR_NO, fold
from .booking import Booker, Told, kind_of

_OPEN_ENDS = (
    "open",
    "ongoing",
    "unknown",
    "tbc",
    "untilfurthernotice",
    "offen",
    "aufweiteres",
    "bisaufweiteres",
    "laufend",
)


def _last_day(line: Line, first: date | None, is_sickness: bool) -> date | None:
    if not line.has("first_day") and not line.has("last_day"):
        return first
    if not line.written("last_day") and (back := line.date("back_on")):
        return back - DAY
    if is_sickness and (fold(text := line.written("last_day")) in _OPEN_ENDS or NOTHING.get(text) or is_endless(text)):
        return None
    if not line.written("last_day") and HALVES.get(line.meant("half_day")) in ("am", "pm"):
        return first
    return line.date("last_day", required=not is_sickness)


def _halves(line: Line, first: date | None, last: date | None) -> tuple[bool, bool]:
    """Whether it starts at noon, and whether it ends then."""
    if YES_OR_NO.get(line.meant("half_day")) == "yes":
        line.fault("half_day", _("must say which half: am or pm"))
        return False, False
    half, starts, ends = (line.word(field, HALVES) for field in ("half_day", "first_half", "last_half"))
    if first == last:
        halves = {half, starts, ends}
        return "pm" in halves and "am" not in halves, "am" in halves and "pm" not in halves
    if half in ("am", "pm"):
        line.fault("half_day", _("is unclear for several dates; use the columns first_half and last_half"))
    return starts == "pm", ends == "am"


def _check_unread(line: Line, absence: Absence) -> None:
    """What the row says elsewhere, and that may be meant to shorten or withdraw it."""
    findings, is_whole = line.job.findings, not absence.from_noon and not absence.until_noon
    starts, ends = (taken_apart(line.written(field)).clock for field in ("first_day", "last_day"))
    if is_whole and ((starts and starts >= time(11)) or (ends and time() < ends <= time(14))):
        findings.doubt(
            _("has a time of day, but whole dates are booked; a column half_day takes am or pm"), line.number
        )
    if is_whole and re.fullmatch(r"\d*[.,]0*[1-9]\d*( ?\w+)?|.*(½|1/2).*", line.written("days")):
        line.fault(
            "days", _("{text} is not whole; say which half in a column half_day", text=quoted(line.written("days")))
        )
    line.check_note("absences")
    if counted := re.fullmatch(r"(-?\d{1,4})([.,]0*)?( ?(days?|tage?))?", line.written("days").lower()):
        days, dates = int(counted[1]), absence.last_day and (absence.last_day - absence.first_day).days + 1
        if not dates or not 0 <= days <= dates <= 4 * days + 4:  # only her working days may have been counted
            given = (
                ngettext("it is booked for {count} date", "it is booked for {count} dates", dates)
                if dates
                else _("it has no last day")
            )
            findings.add(
                "alarm", _("its column of days says {days}, but {booked}", days=days, booked=given), line.number
            )


def _absence_in(line: Line, nurse: str | None) -> Absence | None:
    word = line.word("kind", ABSENCES, required=True) if line.has("kind") else "annual"
    kind, first = kind_of(word or "sickness", line), line.date("first_day" if line.has("first_day") else "date", True)
    last = _last_day(line, first, kind == "sickness")
    from_noon, until_noon = _halves(line, first, last)
    data = {"absence": "-", "nurse": nurse, "first_day": first, "last_day": last}
    if line.is_faulty or not nurse:
        return None
    model, more = (SicknessReported, {}) if kind == "sickness" else (LeaveBooked, {"kind": kind})
    event = line.event(model, **data, **more, from_noon=from_noon, until_noon=until_noon)
    return Absence.of(event) if isinstance(event, SicknessReported | LeaveBooked) else None


def read_absences(job: Job, lines: Lines) -> None:
    people, plausible, booker = People(job), Plausible(job), Booker(job)
    if "kind" not in lines.columns:
        job.findings.add("alarm", _("the header has no column kind, so every row would be annual leave"))
    for line in lines:
        nurse, status, given_id = people.find(line), line.status(), line.read("absence", cells.read_id)
        if (absence := _absence_in(line, nurse)) is None:
            continue
        is_sickness = absence.kind == "sickness"
        if status == "pending" and not is_sickness:  # nobody has to approve a sickness
            booker.leave_pending(Told(line, absence, given_id))
        elif status == "cancelled":
            booker.withdraw(Told(line, absence, given_id))
        elif booker.book(Told(line, absence, given_id)):
            _check_unread(line, absence)
            plausible.check(line.number, absence.first_day, absence.last_day, is_sickness)
            if absence.last_day and ABSENCES.get(line.meant("kind")) != "other leave":
                plausible.check_length(line.number, absence.first_day, absence.last_day)
    plausible.finish()
    booker.finish()
    booker.list_lacking(spared={nurse for line in lines.marked for nurse in people.perhaps(line)})
