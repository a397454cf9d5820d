"""What was worked: a wall roster, or a list of weeks or of shifts."""

import re
from collections.abc import Iterator
from datetime import date
from functools import partial

from wardrota_contracts import WeekWorked
from wardrota_domain import DAY, _

from ..findings import Unreadable
from ..layout.dates import say_date
from ..meaning.grids import Marked, add_marks
from ..meaning.job import Job
from ..meaning.lines import Line, Lines
from ..meaning.marks import Mark, Marks
from ..meaning.people import People
from ..meaning.plausible import Plausible


def _week(line: Line, marks: Marks, text: str) -> list[Mark]:
    words = re.split(r"[\s,;]+", text)
    if len(words) != 7:
        words = list(re.sub(r"\s", "", text).upper())
    if len(words) != 7:
        raise Unreadable(_("must be seven shifts, such as EEL--LL or LD LD - N N - - (- or O for off)"))
    return [marks.read(line, "shifts", word) for word in words]


def read_worked_list(job: Job, lines: Lines) -> dict[str, Marked]:
    people, plausible, grid = People(job), Plausible(job, oldest=2 * 365 * DAY), dict[str, Marked]()
    is_by_week = "week" in lines.columns or "shifts" in lines.columns
    marks = Marks(job, False, () if is_by_week else {row.cell(lines.columns["shift"]) for row in lines.sheet.rows})
    for line in lines:
        nurse, first = people.find(line), line.date("week" if is_by_week else "date", required=True)
        if is_by_week:
            worked = line.read("shifts", partial(_week, line, marks), required=True)
        else:
            worked = line.read("shift", partial(_one_date, line, marks), required=True)
        if nurse and first and worked:
            plausible.check(line.number, first)
            add_marks(grid, nurse, line, {first + DAY * at: mark for at, mark in enumerate(worked)})
    plausible.finish()
    return grid


def _one_date(line: Line, marks: Marks, _: str) -> list[Mark]:
    return [marks.read(line, "shift", line.written("shift"))]


def _stretches(days: list[date]) -> Iterator[list[date]]:
    """Of at most seven dates running."""
    stretch: list[date] = []
    for day in days:
        if stretch and (len(stretch) == 7 or day - stretch[-1] > DAY):
            yield stretch
            stretch = []
        stretch.append(day)
    yield from [stretch] * bool(stretch)


def doubt_the_future(job: Job, grid: dict[str, Marked]) -> None:
    if any(day > job.today and mark.kind == "shift" for _, marks in grid.values() for day, mark in marks.items()):
        job.findings.doubt(
            _(
                "The grid has shifts after today, which would count as worked whatever is rostered. Is that "
                "meant? If it is the roster that the ward is working, import it as a roster instead."
            )
        )


def record_work(job: Job, grid: dict[str, Marked]) -> None:
    for nurse, (line, marks) in grid.items():
        for days in _stretches(sorted(marks)):
            codes = [marks[day].code for day in days]
            week: list[str | None] = [*codes, *[None] * (7 - len(days))]
            is_line = not job.record.traits.has_codes and {*codes} <= {None, "E", "L", "N"}
            shifts = {nurse: "".join(code or "-" for code in week) if is_line else week}
            if event := line.event(WeekWorked, week=days[0], shifts=shifts, days=len(days)):
                old = [job.record.worked.get((nurse, day), "?") for day in days]
                words = _(
                    "{name}, from {day}: {codes}",
                    name=job.name_of(nurse),
                    day=say_date(days[0]),
                    codes=" ".join(code or "-" for code in codes),
                )
                before = " ".join(code or "-" for code in old) if set(old) != {"?"} else None
                job.compare(event, words, before, line.number, old == codes)
