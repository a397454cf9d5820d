"""What a grid's cells say of each nurse."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import NamedTuple

from openpyxl.utils import get_column_letter

from wardrota_domain import DAY, N_, _, in_figures

from ..._runtime.errors import UserError
from ..files.reading import Sheet
from ..findings import quoted
from ..layout.dates import say_date
from ..layout.drawing import Sketch
from ..layout.grid import Grid, Part, Person, find_grid
from ..layout.headings import columns_of
from ..layout.views import Context, Place
from ..preview import Kind
from ..words import say_absence
from . import cells
from .job import Job, code_key
from .lines import Line, Lines
from .marks import Mark, Marks
from .people import People
from .plausible import Plausible


class Marked(NamedTuple):
    """All that a sheet says of one nurse."""

    line: Line
    marks: dict[date, Mark]


class _GridLine(Line):
    """A person's line. Its faults name the sheet's own cells, however the grid was turned."""

    def __init__(self, lines: Lines, person: Person) -> None:
        super().__init__(lines, person.line)
        self.place = person.place
        self.number = person.place(min(lines.columns.values())).row

    def fault(self, field: str, cause: str, at: int | None = None) -> None:
        row, column = self.place(self.lines.columns.get(field, min(self.lines.columns.values())) if at is None else at)
        self.job.findings.fault(
            _(", column {field} ({letter}): {cause}", field=field, letter=get_column_letter(column + 1), cause=cause),
            row,
        )
        self.is_faulty = True


@dataclass
class _Unknown:
    """A code that cannot be read, with its first date and all its cells."""

    day: date
    cause: str
    places: dict[Place, None]


def _marks(
    line: _GridLine, dates: dict[int, date], marks: Marks, unknown: dict[str, _Unknown]
) -> Iterator[tuple[date, Mark]]:
    job, row = line.job, line.row
    for at, day in dates.items():
        text = row.cell(at)
        if at in row.struck and not job.instructions.include_marked:
            number, column = line.place(at)
            words = _(
                "the cell in column {letter} is struck out, and read as empty", letter=get_column_letter(column + 1)
            )
            job.findings.note(words, number, line.whom)
            text = ""
        if unknown and code_key(text) in unknown and not marks.knows(text):
            unknown[code_key(text)].places[line.place(at)] = None
            continue
        try:
            if text:
                cells.check_computed(text)
            yield day, marks.read(line, "cell", text)
        except ValueError as error:
            unknown[code_key(text)] = _Unknown(day, f"{quoted(text)} {error}", {line.place(at): None})


def _say_mark(mark: Mark) -> str:
    if mark.kind == "absence":
        return say_absence(mark.value)
    if mark.kind in ("off", "nothing"):
        return _("a day off") if mark.kind == "off" else _("nothing")
    return _("no {code}", code=mark.code) if mark.is_against else _("the shift {code}", code=mark.code)


def add_marks(grid: dict[str, Marked], nurse: str, line: Line, marks: dict[date, Mark]) -> None:
    earlier = grid.setdefault(nurse, Marked(line, {}))
    if clash := next((day for day, mark in marks.items() if earlier.marks.get(day, mark) != mark), None):
        row = next((number for number, days in earlier.line.continued if clash in days), earlier.line.number)
        line.fault(
            "nurse",
            _(
                "contradicts row {row}: on {day} this row has {this} for {name}, and that one has {that}",
                row=row,
                day=say_date(clash),
                this=_say_mark(marks[clash]),
                name=line.job.name_of(nurse),
                that=_say_mark(earlier.marks[clash]),
            ),
        )
    if earlier.line is not line:
        earlier.line.continued.append((line.number, marks.keys() - earlier.marks.keys()))
    earlier.marks.update(marks)


def _lines_of(job: Job, kind: Kind, part: Part, is_turned: bool) -> Lines:
    sheet = Sheet([], part.header, [person.line for person in part.people], "", part.table)
    if not is_turned:
        columns_of(kind, sheet, job.mapped["columns"], job.findings, part.beside)  # reports those that are not used
    if hidden := sorted(part.table.hidden_columns & part.dates.keys()):
        words = N_("Hidden rows were read too: {days}.") if is_turned else N_("Hidden columns were read too: {days}.")
        job.findings.note(_(words, days=", ".join(str(part.dates[at]) for at in hidden[:30])))
    return Lines(job, sheet, part.names)


def _marked(job: Job, kind: Kind, found: Grid, people: People, sketch: Sketch) -> dict[str, Marked]:
    grid, unknown = dict[str, Marked](), dict[str, _Unknown]()
    used = {person.line.cell(at) for part in found.parts for person in part.people for at in part.dates}
    is_own_export = found.parts[0].header.cells[:3] == ["nurse", "name", "roles"]
    marks = Marks(job, kind == "wishes", used, is_own_export)
    width = max(len(part.header.cells) for part in found.parts)
    for part in found.parts:
        lines = _lines_of(job, kind, part, found.is_turned)
        lines.note_formats()
        for line in (_GridLine(lines, person) for person in part.people):
            if lines.is_left_out(line, set(part.names.values())):
                sketch.unmark(map(line.place, (*part.names.values(), *part.dates)))
            elif any(line.row.cells[max(width, max(part.names.values()) + 1) :]) and not part.table.is_workbook:
                job.findings.fault(
                    _("has more cells than the header; a cell with a comma needs quotation marks"), line.number
                )
            else:
                nurse, hers = people.find(line), dict(_marks(line, part.dates, marks, unknown))
                if nurse:
                    add_marks(grid, nurse, line, hers)
    for one in unknown.values():
        (row, column), *others = one.places
        more = _(" (it is in {cells} cells)", cells=in_figures(len(one.places), ",")) if others else ""
        job.findings.fault(
            _(
                ", column {day} ({letter}): {cause}{more}",
                day=one.day,
                letter=get_column_letter(column + 1),
                cause=one.cause,
                more=more,
            ),
            row,
        )
        sketch.mark("unknown", one.places)
    return grid


def read_grid(job: Job, kind: Kind, sheet: Sheet) -> dict[str, Marked] | None:
    """None if the sheet has no run of dates."""
    people, sketch = People(job), Sketch(sheet.table)
    context = Context(
        job.instructions, job.today, cache(people.meant_by), bool(job.record.staff), job.mapped["columns"]
    )
    try:
        if not (found := find_grid(sheet, context, sketch)):
            return None
        grid = _marked(job, kind, found, people, sketch)
    except UserError:
        job.findings.drawing = sketch.drawing()  # as far as the sheet was understood
        raise
    job.findings.drawing = sketch.drawing()
    first_row = found.parts[0].people[0].place(min(found.parts[0].dates)).row if found.parts[0].people else 0
    header = min(found.parts[0].header.number, first_row) if not found.is_turned else first_row
    for row in found.left_out:
        text = next(filter(None, row.cells), "")
        if not row.number:
            job.findings.note(
                _("The column {heading} is taken as a heading or a total, and not read.", heading=quoted(text))
            )
        elif row.number > header:
            job.findings.note(_("taken as a heading or a total, and not read"), row.number, text)
    days = [day for part in found.parts for day in part.dates.values()]
    job.findings.note(_("The grid is read as {first} to {last}.", first=say_date(min(days)), last=say_date(max(days))))
    plausible = Plausible(job, oldest=2 * 365 * DAY) if kind == "worked" else Plausible(job)
    plausible.check(header, min(days), max(days))
    plausible.finish()
    return grid
