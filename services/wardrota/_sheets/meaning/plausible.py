"""Dates that are possible but unlikely, with what probably went wrong."""

from datetime import date, timedelta

from wardrota_domain import _

from ..layout.dates import say_date
from .job import Job

_YEAR, _LONG_AGO = timedelta(days=365), timedelta(days=180)
_FEWEST_IN_A_HISTORY = 5


class Plausible:
    def __init__(self, job: Job, oldest: timedelta | None = _LONG_AGO) -> None:
        self._job, self._oldest, self._old = job, oldest, dict[int, date]()

    def check(self, row: int, first: date, last: date | None = None, is_sickness: bool = False) -> None:
        findings, today = self._job.findings, self._job.today
        for day in {one.year: one for one in (last, first) if one}.values():
            if abs(day.year - 543 - today.year) <= 5:
                findings.add(
                    "alarm",
                    _("{day} is probably in the Buddhist era, and means {year}", day=day, year=day.year - 543),
                    row,
                )
            elif day.year - today.year > 30 or today.year - day.year > 70:
                findings.add(
                    "alarm",
                    _("{day} is {years} years away; is its year mistyped?", day=day, years=abs(day.year - today.year)),
                    row,
                )
        if timedelta(days=30 * 365) > first - today > (1 if is_sickness else 2) * _YEAR:
            cause = _("is its year mistyped") + _(", or was it pasted from a workbook that counts from 1904") * (
                3 <= first.year - today.year <= 5
            )
            findings.doubt(_("{day} is far ahead; {cause}?", day=say_date(first), cause=cause), row)
        elif self._oldest and today - (last or first) > self._oldest and today.year - first.year <= 70:
            self._old[row] = first

    def check_length(self, row: int, first: date, last: date) -> None:
        if abs(last - first - _YEAR) < timedelta(days=31) and last - first >= _YEAR:
            self._job.findings.doubt(
                _("{first} to {last} is just over a year; is one year mistyped?", first=first, last=last), row
            )

    def finish(self) -> None:
        """A few old rows are probably mistyped; many are a history."""
        for row, day in self._old.items():
            if len(self._old) >= _FEWEST_IN_A_HISTORY:
                self._job.findings.note(_("long past; read as history"), row)
            else:
                is_last_year = self._job.today - day < _YEAR + _LONG_AGO
                cause = _("was it typed with last year's number") if is_last_year else _("is its year mistyped")
                self._job.findings.doubt(_("{day} is long past; {cause}?", day=say_date(day), cause=cause), row)
