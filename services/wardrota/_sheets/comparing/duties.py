"""A list of other duties: what each of its rows says."""

import re
from datetime import date, time

from wardrota_contracts import DutyBooked, minutes_between
from wardrota_domain import _, in_figures

from ..findings import Unreadable, quoted
from ..layout.dates import read_date, taken_apart
from ..meaning import cells
from ..meaning.clocks import read_clock, read_minutes
from ..meaning.job import Job
from ..meaning.lines import Line, Lines
from ..meaning.people import People
from ..meaning.plausible import Plausible
from ..words import DUTIES, NOTHING
from .duty_booking import DutyRow, compare_duties

_LONGEST_LIKELY_HOURS = 14
_SHORTEST_LIKELY_BREAK = 5
_AFTER_ITS_DATE = re.compile(r"(\d+[-/.]\d+[-/.]\d+)[T ](.+)")


def _clock_in(line: Line, field: str, day: date | None) -> time | None:
    """An export may repeat the date before the time. It must then be the row's, or for an end the next."""

    def read(text: str) -> time:
        dated = _AFTER_ITS_DATE.fullmatch(text)
        if not dated or text.startswith(("1899-", "190")):
            return read_clock(text)
        clock, start = read_clock(dated[2]), taken_apart(line.written("start")).clock
        runs_over = field == "end" and start is not None and clock < start
        written = read_date(dated[1], line.lines.order)
        if day and (written - day).days != int(runs_over):
            raise Unreadable(_("is not on the row's date; a duty of several days needs a row for each"))
        return clock

    return line.read(field, read, required=True)


def _row_in(line: Line, nurse: str | None) -> DutyRow | None:
    day, status, given_id = line.date("date", required=True), line.status(), line.read("duty", cells.read_id)
    start, end = _clock_in(line, "start", day), _clock_in(line, "end", day)
    pause = None if NOTHING.get(line.written("break_minutes")) else line.read("break_minutes", read_minutes)
    kind = line.word("kind", DUTIES)
    if line.is_faulty or not nurse:
        return None
    times = {"date": day, "start": f"{start:%H:%M}", "end": f"{end:%H:%M}", "break_minutes": pause or 0}
    duty = line.event(DutyBooked, duty="-", nurse=nurse, kind=kind or "other", **times)
    return DutyRow(line, duty, given_id, status) if duty else None


def _check_likely(line: Line, duty: DutyBooked) -> None:
    findings, hours = line.job.findings, minutes_between(duty.start, duty.end) / 60
    if hours > _LONGEST_LIKELY_HOURS:
        words = _(
            "{start} to {end} is {hours} hours",
            start=format(duty.start, "%H:%M"),
            end=format(duty.end, "%H:%M"),
            hours=in_figures(hours, ".3g"),
        )
        findings.doubt(_("{doubt}; an afternoon is written as 17:00 or 5pm", doubt=words), line.number)
    if 0 < duty.break_minutes < _SHORTEST_LIKELY_BREAK:
        findings.doubt(
            _("the break {text} is read as minutes", text=quoted(line.written("break_minutes"))), line.number
        )
    line.check_note("status")


def read_duties(job: Job, lines: Lines) -> None:
    people, plausible = People(job), Plausible(job)
    rows = [row for line in lines if (row := _row_in(line, people.find(line)))]
    spared = {nurse for line in lines.marked for nurse in people.perhaps(line)}
    for row in compare_duties(job, rows, spared):
        _check_likely(row.line, row.duty)
        plausible.check(row.line.number, row.duty.date)
    plausible.finish()
