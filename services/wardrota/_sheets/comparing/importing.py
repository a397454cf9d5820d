"""Compares a file with what its ward has on record, and says what would change or what is wrong with it."""

import hashlib
from datetime import datetime
from functools import partial
from typing import NamedTuple

from wardrota_domain import _, objection_to, past_horizon, say_stored

from ..._runtime.errors import UserError
from ..files.reading import Sheet, read_sheet
from ..files.tables import Row
from ..findings import printable, quoted
from ..layout.date_runs import date_run
from ..layout.grid import has_dates_down
from ..layout.headings import HEADINGS, columns_of, field_of
from ..meaning.contracts import UNITS
from ..meaning.grids import read_grid
from ..meaning.job import Change, Job, one_for_each_event
from ..meaning.lines import WHO, Lines
from ..meaning.on_record import OnRecord
from ..preview import Import, Kind, Lacking, Preview, RowEvent
from ..words import telling_word
from .absences import read_absences
from .duties import read_duties
from .grid_absences import book_absences
from .roster import take_roster
from .staff import read_staff
from .ward_file import read_ward
from .wishes import read_wishes, wishes_from_grid
from .worked import doubt_the_future, read_worked_list, record_work

_NEEDED: dict[Kind, list[tuple[str, ...]]] = {
    "staff": [WHO, tuple(UNITS)],
    "wishes": [WHO, ("date",)],
    "absences": [WHO, ("first_day", "date"), ("last_day", "back_on")],
    "duties": [WHO, ("date",), ("start",), ("end",)],
    "worked": [WHO, ("week", "date"), ("shifts", "shift")],
}
"""A list needs one column of each group."""
_DATES_DOWN = 50
"""What a column of dates adds to a worksheet's likeness: less than one heading of a list."""
_READERS = {"staff": read_staff, "wishes": read_wishes, "absences": read_absences, "duties": read_duties}


class Review(NamedTuple):
    preview: Preview
    changes: list[Change]
    """Those that can be printed or sent: none if there is a fault or an unconfirmed alarm."""


def _is_grid(job: Job, kind: Kind, row: Row) -> bool:
    if kind in ("staff", "duties"):
        return False
    has_names = any(field_of(kind, title, job.mapped["columns"]) in WHO for title in row.cells[:4])
    return len(date_run(row.cells)) >= (2 if has_names else 5 if kind == "absences" else 3)


def _likeness(job: Job, kind: Kind, row: Row) -> int:
    """To a header. Names alone count for little, since they may head the weekdays under a grid's dates."""
    fields = {field_of(kind, title, job.mapped["columns"]) for title in row.cells} - {None}
    return (
        len(fields) * (100 if fields.difference(WHO) else 20)
        + 150 * _is_grid(job, kind, row)
        + min(19, len({*row.cells} - {""}))
    )


def _is_list(job: Job, kind: Kind, header: Row) -> bool:
    """By its headings. Any other sheet is a list too, if no run of dates is found in it."""
    if kind in ("staff", "duties") or job.instructions.layout:
        return kind in ("staff", "duties") or job.instructions.layout == "list"
    fields = {field_of(kind, title, job.mapped["columns"]) for title in header.cells} - {None, "note"}
    has_dates = not fields.isdisjoint(("date", "first_day", "week"))
    return has_dates and bool(fields - {"date", "week", "weekday"}) and not _is_grid(job, kind, header)


def _check_header(job: Job, kind: Kind, sheet: Sheet, columns: dict[str, int]) -> None:
    needed = _NEEDED[kind]
    if (kind == "staff" and job.record.staff) or (
        kind == "absences" and "date" in columns and "first_day" not in columns
    ):
        needed = needed[:-1]
    for group in (one for one in needed if columns.keys().isdisjoint(one)):
        unknown = [one.text for one in job.findings.questions.values() if one.part == "columns" and not one.answer]
        near = next((title for title in unknown if HEADINGS[kind].near(title) in group), None)
        advice = _(
            '; if it has another heading, say so: --column "{heading}={field}"',
            heading=format(near or "HEADING", ".60"),
            field=group[0],
        ) * bool(unknown)
        guess = _(" (is it {heading}?)", heading=quoted(near)) if near else ""
        job.findings.fault(
            _("the header has no column {field}{guess}{advice}", field=group[0], guess=guess, advice=advice),
            sheet.header.number,
        )
        for question in job.findings.questions.values():
            question.is_urgent = True


def _check_titles(job: Job, kind: Kind, sheet: Sheet) -> None:
    has_status = any(field_of(kind, title, job.mapped["columns"]) == "status" for title in sheet.header.cells)
    for title in (sheet.name, *(text for row in sheet.above for text in row.cells)):
        if kind != "staff" and not has_status and telling_word(title, "wishes" if kind == "wishes" else "status"):
            job.findings.add(
                "alarm", _("the title {title} may change what its rows mean, and is not read", title=quoted(title))
            )


def _read(job: Job, kind: Kind, content: bytes, is_roster: bool = False) -> None:
    """The ward's roster is read as what was worked is, and the two share their codes."""
    if kind == "duties" and job.record.setup and not job.record.traits.counts_hours:
        raise UserError(_("duties are only for a ward with its own shifts, and this one plans by grade"))
    job.learn_meanings(kind)
    may_be_grid = kind not in ("staff", "duties")
    sheet = read_sheet(
        content,
        partial(_likeness, job, kind),
        job.instructions,
        job.findings,
        merit=lambda head: _DATES_DOWN * (may_be_grid and has_dates_down(head)),
    )
    _check_titles(job, kind, sheet)
    if not _is_list(job, kind, sheet.header) and (grid := read_grid(job, kind, sheet)) is not None:
        if kind == "worked" and not is_roster:
            doubt_the_future(job, grid)
    elif job.instructions.layout in ("across", "down") and may_be_grid:
        if job.instructions.layout == "across":
            raise UserError(_("the sheet has no dates that run across"))
        raise UserError(_("the sheet has no dates that run down"))
    else:
        columns = columns_of(kind, sheet, job.mapped["columns"], job.findings)
        _check_header(job, kind, sheet, columns)
        if job.findings.lines("fault"):
            return
        if not sheet.rows:
            raise UserError(_("the sheet has no rows below its header"))
        lines = Lines(job, sheet, columns)
        if job.findings.lines("fault"):
            return
        if kind != "worked":
            _READERS[kind](job, lines)
            return
        grid = read_worked_list(job, lines)
    if not grid and not job.findings.lines("fault"):
        raise UserError(_("the sheet has no nurses below its header"))
    book_absences(job, grid)
    if is_roster:
        take_roster(job, grid)
    elif kind == "absences":
        job.findings.note(_("Only the grid's absences are read."))
    else:
        (wishes_from_grid if kind == "wishes" else record_work)(job, grid)


def _preview(job: Job) -> Preview:
    findings, changes = job.findings, job.changes

    def said(verb: str) -> list[str]:
        return [printable(change.words) for change in changes if change.verb == verb]

    preview = Preview(
        is_compared=job.record.setup is not None,
        faults=findings.lines("fault"),
        doubts=findings.lines("alarm") + findings.lines("doubt"),
        notes=findings.lines("note"),
        questions=list(findings.questions.values()),
        drawing=findings.drawing,
    )
    if not preview.faults:
        preview.new_nurses = [printable(f"{job.name_of(nurse)} ({nurse})") for nurse in job.newcomers]
        preview.added, preview.changed, preview.withdrawn = map(said, ("add", "change", "withdraw"))
        preview.unchanged = sum(change.verb == "keep" for change in changes)
        preview.lacking = [Lacking(key=key, words=printable(one.words)) for key, one in job.lacking.items()]
        decided = preview.model_dump_json(include={"added", "changed", "withdrawn", "lacking", "doubts"})
        preview.digest = hashlib.sha256(decided.encode()).hexdigest()
    return preview


def _row_event(change: Change) -> RowEvent:
    data = change.event.model_dump(mode="json", exclude_defaults=True)
    return RowEvent(name=change.event.event_name, data=data, row=change.row, is_new=change.verb != "keep")


def review(ward: str, record: OnRecord, asked: Import, now: datetime) -> Review:
    kind, content, instructions = asked.kind, asked.content, asked.instructions
    job = Job(ward, record, instructions, record.setup.calendar.local_date(now) if record.setup else now.date())
    try:
        if kind == "ward":
            read_ward(job, content)
        else:
            _read(job, "worked" if kind == "roster" else kind, content, is_roster=kind == "roster")
    except UserError as error:
        for line in str(error).splitlines():
            job.findings.fault(line)
    for verb, _words, event, row in job.changes if record.setup and kind != "ward" else ():
        if not record.setup or verb == "keep":
            continue
        if objection := past_horizon(event, now.date()) or objection_to(record.setup, event, now):
            job.findings.fault(say_stored(objection), row)
    if not job.findings.lines("fault"):
        for key in set(instructions.withdraw) - {"all", *job.lacking}:
            job.findings.fault(f"--withdraw {key:.60}: is not the key of anything that the sheet lacks")
    preview = _preview(job)
    chosen = job.lacking.keys() if "all" in instructions.withdraw else job.lacking.keys() & set(instructions.withdraw)
    preview.withdrawn += [one.words for one in preview.lacking if one.key in chosen]
    is_held = preview.faults or (job.findings.lines("alarm") and not instructions.confirmed)
    withdrawals = [one for key, one in job.lacking.items() if key in chosen]
    changes = job.changes + withdrawals
    if is_held:
        changes = []
    elif kind in ("duties", "roster"):  # a new duty or shift may take the place of what goes
        changes = withdrawals + job.changes
    preview.is_readable, preview.events = (
        not is_held,
        list(map(_row_event, one_for_each_event(changes) if asked.with_events else ())),
    )
    return Review(preview, changes)
