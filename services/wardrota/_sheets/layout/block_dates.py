"""Gives each block its dates: from its own headings, from its titles, or from the blocks before it."""

from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from wardrota_domain import _

from ..._runtime.errors import UserError
from ..preview import Repeat
from .blocks import Block
from .calendar_words import YEAR
from .date_runs import Heading
from .grid_dates import Month, dates_in, months_of, only_reading
from .views import Context, View

_LEAST_SHARED, _LONGEST_GAP = 0.6, timedelta(days=4)


class _Dated(NamedTuple):
    """A block that has its dates."""

    dates: list[date]
    names: set[str]


def titles_of(view: View, block: Block, is_whole: bool = False) -> list[str]:
    lines = [*block.titles, block.header]
    if is_whole:
        numbers = {line.number for line in lines}
        return [" ".join(dict.fromkeys(line.cells)) for line in view.lines if line.number in numbers]
    beside = [at for at in block.columns if at < min(block.run) or (at not in block.run and not view.is_turned)]
    texts = [[line.cell(at) for at in (block.run if view.is_turned else block.columns)] for line in block.titles]
    if view.is_turned:  # a row above the names is a title, wherever in it the words stand
        own = [*lines, *block.lines]
        texts += [[line.cell(at) for line in own] for at in beside if at not in block.names.values()]
    texts.append([block.header.cell(at) for at in beside])
    return [title for cells in texts if (title := " ".join(filter(None, dict.fromkeys(cells))))]


class Calendar:
    """Dates a sheet's blocks, one after the other."""

    def __init__(self, view: View, sheet_name: str, context: Context) -> None:
        self._view, self._sheet_name, self._context = view, sheet_name, context
        self._earlier: list[_Dated] = []
        self._titles: set[str] = set()
        self._is_foreign = False
        self.repeats: dict[int, Repeat | None] = {}
        """The rows whose dates repeat earlier ones, each with how it was read."""

    def _months(self, titles: list[str], headings: list[Heading]) -> list[Month]:
        order = self._context.instructions.date_order
        if months := months_of(titles, headings, order, is_foreign=False):
            return months
        if self._earlier and not self._is_foreign:
            titles = [title for title in titles if YEAR.search(title) or " " not in title]
        months = months_of(titles, headings, order, is_foreign=True)
        self._is_foreign |= bool(months)
        return months

    def _first(self, block: Block, headings: list[Heading]) -> list[date]:
        titles, given = [*titles_of(self._view, block), self._sheet_name], self._context.instructions.month
        months: list[Month]
        if given:
            titles, months = [given], [(int(given[:4]), int(given[5:]))]
        if headings[0].month:
            months = [(headings[0].year, headings[0].month)]
        elif not given:
            months = self._months(titles, headings) or self._months(titles_of(self._view, block, True), headings)
        return only_reading(headings, months, titles, self._context.today)

    def _fitting(self, headings: list[Heading], first: date) -> list[date] | None:
        with suppress(ValueError):
            return dates_in(headings, first.year, first.month)
        return None

    def _later(self, block: Block, headings: list[Heading], names: set[str], row: int) -> list[date]:
        titles, last, day = titles_of(self._view, block), self._earlier[-1].dates[-1], headings[0].day
        if headings[0].month:
            return only_reading(headings, [(headings[0].year, headings[0].month)], titles, last)
        following = next(one for at in range(1, 64) if (one := last + timedelta(days=at)).day == day)
        starts = list(dict.fromkeys(one.dates[0] for one in self._earlier if one.dates[0].day == day))
        goes_on = following - last <= _LONGEST_GAP
        if goes_on and not starts and day != 1:
            return dates_in(headings, following.year, following.month)
        answer = self._context.instructions.blocks.get(row) if starts else None
        new_titles = [title for title in titles if title not in self._titles]
        months = [] if answer else self._months(new_titles if self._context.instructions.month else titles, headings)
        if months:
            return only_reading(headings, months, titles, last)
        if not starts and not goes_on:
            raise ValueError(_("its dates have no month, and do not follow those before them"))
        if starts:
            self.repeats[row] = answer
        if answer or not starts:
            first = starts[-1] if answer == "same" else following
            return dates_in(headings, first.year, first.month)
        has_new_title = any(YEAR.search(title) for title in new_titles)
        dates = self._repeated(headings, names, starts, following, has_new_title)
        if dates and dates[0] not in starts and not headings[0].weekday and new_titles:
            dates = None  # it may be a second block for the same people, such as their stand-by
        if dates is None:
            raise UserError(
                _(
                    "row {row}: are these the dates from {same} again, or those from {next}? Say which (--block "
                    "{row}=same or --block {row}=next)",
                    row=row,
                    same=starts[-1],
                    next=following,
                )
            )
        self.repeats[row] = "same" if dates[0] in starts else "next"
        return dates

    def _repeated(
        self, headings: list[Heading], names: set[str], starts: list[date], following: date, has_new_title: bool
    ) -> list[date] | None:
        """Above other names they are the same dates, and above the same names the next. None if both may be meant."""
        fitting = [dates for first in starts if (dates := self._fitting(headings, first))]
        onward = self._fitting(headings, following)
        if not fitting:
            return dates_in(headings, following.year, following.month)
        free = [
            dates
            for dates in fitting
            if not any(one.names & names and one.dates[0] == dates[0] for one in self._earlier)
        ]
        is_known_team = any(len(one.names & names) >= _LEAST_SHARED * len(one.names | names) for one in self._earlier)
        if not free:
            if is_known_team:
                return onward
            return fitting[0] if len(fitting) == 1 and not onward else None
        is_exact = any(one.dates == free[0] for one in self._earlier)
        if len(free) == 1 and (not onward or (is_exact and not has_new_title)):
            return free[0]
        return None

    def dates_of(self, block: Block, names: set[str]) -> dict[int, date]:
        """`names` are those of its people."""
        headings, row = list(block.run.values()), self._view.place(block.header, min(block.run)).row
        try:
            dates = self._later(block, headings, names, row) if self._earlier else self._first(block, headings)
        except ValueError as error:
            advice = (
                _("put its month above it") if self._earlier else _("give the first date's month (--month 2027-03)")
            )
            raise UserError(
                _("row {row}: {cause}; mend the sheet, or {advice}", row=row, cause=error, advice=advice)
            ) from None
        if len(set(dates)) < len(dates):
            raise UserError(_("row {row}: has the same date twice", row=row))
        self._earlier.append(_Dated(dates, names))
        self._titles.update(titles_of(self._view, block))
        return dict(zip(block.run, dates, strict=True))
