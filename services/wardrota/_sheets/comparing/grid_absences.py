"""The absences that a grid holds, against those on record."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby

from wardrota_domain import DAY, Absence, _

from ..layout.dates import say_date
from ..meaning.grids import Marked
from ..meaning.job import Job
from ..meaning.lines import Line
from ..meaning.marks import Mark
from .booking import Booker, Told, grid_id, kind_of


def runs_into_next_date(job: Job, mark: Mark | None) -> bool:
    """Wards do give the night before a first day of leave, and their grid is to hold as it is written."""
    shifts = job.record.setup.calendar.known_shifts if job.record.setup and job.record.traits.has_codes else {}
    return bool(mark and mark.code in shifts and not mark.is_against and shifts[str(mark.code)].needs_next_date)


def _absences_in(nurse: str, line: Line, marks: dict[date, Mark]) -> Iterator[Absence]:
    """Dates running with one code are one absence."""
    away = sorted((day, mark) for day, mark in marks.items() if mark.kind == "absence")
    runs = groupby(enumerate(away), key=lambda one: (one[1][0] - DAY * one[0], one[1][1], one[1][1].half and one[0]))
    for (_first, mark, _half), run in runs:
        days = [day for _, (day, _) in run]
        absence = Absence(nurse, kind_of(mark.value, line), days[0], days[-1], mark.half == "pm", mark.half == "am")
        yield absence._replace(keeps_night_before=runs_into_next_date(line.job, marks.get(days[0] - DAY)))


def _shows(mark: Mark) -> str:
    """An export says "away" for any absence."""
    return "absence" if mark.value == "away" and mark.kind == "nothing" else mark.kind


def book_absences(job: Job, grid: dict[str, Marked]) -> None:
    booker = Booker(job)
    for nurse, (line, marks) in grid.items():
        told = {grid_id(absence): absence for absence in _absences_in(nurse, line, marks)}
        for key, absence in job.record.absences_of.get(nurse, {}).items():
            shown = {_shows(marks[day]) for day in marks if len(absence.halves_of(day)) == 2}
            is_within = absence.first_day in marks and absence.last_day in marks
            is_from_grid = is_within and key.startswith("grid-")
            if (is_from_grid and key in told) or shown <= {"absence"}:
                continue
            if is_from_grid and "absence" in shown:
                booker.drop(key, line.number)  # the grid has its new dates
            elif is_within and "absence" not in shown and ("shift" in shown or is_from_grid):
                booker.lacks(key)
            elif "shift" in shown:
                words = _(
                    "has a shift within her absence from {day}, which stays on record", day=say_date(absence.first_day)
                )
                job.findings.doubt(words, line.number, line.whom)
        for absence in told.values():
            booker.book_from_grid(Told(line, absence), marks)
