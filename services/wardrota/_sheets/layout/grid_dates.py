"""The dates that a run of headings stands for. They may leave their month and year to a title."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

from wardrota_domain import _

from ..files.tables import Row
from ..preview import DateOrder
from .calendar_words import YEAR, any_month_named, first_weekdays, foreign_months_in, month_named, usual_weekdays
from .date_runs import Heading
from .dates import read_date, say_date

Month = tuple[int | None, int]
"""With its year, if that is known."""
_MONTH_IN_FIGURES = re.compile(
    r"(?<!\d)(0?[1-9]|1[0-2])[/.-](20\d\d)"  # 11/2026
    r"|(20\d\d)(?:[/.-]| ?[年년] ?|,? (?i:month|monat):? )(1[0-2]|0?[1-9])(?!\d)"  # 2026-11, 2026年11月
)


_DATE_IN_FIGURES = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}")
_RANGE_WORDS = {"to", "until", "and", "bis", "und"}


def _is_range(title: str) -> bool:
    """Whether its months stand together, as in "Dec/Jan". One that stands apart may be somebody's name."""
    words = [word for word in re.findall(r"[^\W\d]+", title) if word.casefold() not in _RANGE_WORDS]
    places = [at for at, word in enumerate(words) if month_named(word)]
    return not places or places[-1] - places[0] < len(places)


def _months_in_figures(title: str, days: list[int], order: DateOrder | None) -> Iterator[Month]:
    """A whole date counts if it is near the first day. Any other is more likely that of the printing."""
    if found := _DATE_IN_FIGURES.search(title):
        for one in (order,) if order else ("dmy", "mdy"):
            with suppress(ValueError):
                if (whole := read_date(found[0], one)).day in (1, *days[:7]) or len(days) == 1:
                    yield whole.year, whole.month
    if found := _MONTH_IN_FIGURES.search(_DATE_IN_FIGURES.sub(" ", title)):
        yield int(found[2] or found[3]), int(found[1] or found[4])


def first_months(title: str, days: list[int], order: DateOrder | None, is_foreign: bool = False) -> list[Month]:
    """Those in which the first date may lie. A title with one month means that of most of the dates."""
    title = unicodedata.normalize("NFKC", title)
    if is_foreign:
        named = foreign_months_in(title)
    else:
        named = [{month} for month in dict.fromkeys(map(month_named, re.findall(r"[^\W\d]+", title))) if month]
    years = [int(year) for year in YEAR.findall(title)]
    months: list[Month] = [] if named else list(_months_in_figures(title, days, order))
    for month in sorted(named[0]) if named else ():
        ends_next_year = len(set(years)) == 1 and month > max(named[-1])
        months.append((years[0] - ends_next_year if years else None, month))
    if not is_foreign and len(named) > 1 and not _is_range(title) and days == sorted(days):
        months = [(years[0] if years else None, min(month)) for month in named]
    leading = days.index(1) if 1 in days else 0
    is_one_month = len(named or months) == 1
    if is_one_month and 0 < leading < len(days) / 2 and not re.search(rf"(?<!\d){days[0]}(?!\d)", title):
        return [(year and year - (month == 1), (month - 2) % 12 + 1) for year, month in months]
    return months


def names_month(title: str) -> bool:
    """Another language is tried only if it has a year."""
    return bool(first_months(title, [1], None) or (YEAR.search(title) and foreign_months_in(title)))


def _dates_from(headings: list[Heading], year: int, month: int) -> list[date]:
    dates: list[date] = []
    for day, named_month, named_year, _weekday in headings:
        is_next = bool(dates) and day < dates[-1].day - 15
        year, month = year + (month == 12 and is_next), named_month or (month % 12 + 1 if is_next else month)
        year = named_year or year
        dates.append(date(year, month, day))
    return dates


def _wrong_weekday(headings: list[Heading], dates: list[date]) -> tuple[str, date] | None:
    said = [(one.weekday, day) for one, day in zip(headings, dates, strict=True) if one.weekday]
    wrong = [(word, day) for word, day in said if day.weekday() not in usual_weekdays(word)]
    if not wrong:
        return None
    if firsts := first_weekdays([((day - dates[0]).days, word) for word, day in said]):
        return None if dates[0].weekday() in firsts else said[0]
    is_usual = all(usual_weekdays(word) for word, _ in said)
    is_known = all(first_weekdays([(0, word)]) for word, _ in said)
    is_misplaced = any(day.weekday() not in first_weekdays([(0, word)]) for word, day in said)
    return wrong[0] if is_usual or (is_known and is_misplaced and len(said[0][0]) > 2) else None


def dates_in(headings: list[Heading], year: int, month: int) -> list[date]:
    """Raises `ValueError` with the cause if they cannot start in that month."""
    try:
        dates = _dates_from(headings, year, month)
    except ValueError:
        raise ValueError(_("its dates do not fit {year}-{month}", year=year, month=format(month, "02"))) from None
    if wrong := _wrong_weekday(headings, dates):
        raise ValueError(
            _('"{text}" stands for {day}, which is another weekday', text=wrong[0][:30], day=say_date(wrong[1]))
        )
    return dates


def months_of(titles: list[str], headings: list[Heading], order: DateOrder | None, is_foreign: bool) -> list[Month]:
    days = [one.day for one in headings]
    return list(dict.fromkeys(month for title in titles for month in first_months(title, days, order, is_foreign)))


def only_reading(headings: list[Heading], months: list[Month], titles: list[str], near: date) -> list[date]:
    """Raises `ValueError` with the cause unless just one of the months fits. A year that nothing names is `near`."""
    named_years = [int(year) for title in titles for year in YEAR.findall(title) if year >= "2"]
    readings, disagreement = list[list[date]](), ""
    for year, month in months:
        nearby = sorted(range(near.year - 1, near.year + 2), key=lambda one: abs(date(one, month, 15) - near))
        for one in [year] if year else named_years[:1] or nearby:
            try:
                dates = dates_in(headings, one, month)
            except ValueError as error:
                disagreement = disagreement or str(error)
                continue
            if dates not in readings:
                readings.append(dates)
            break
    if len(readings) != 1:
        raise ValueError(
            _("its title can mean several months") if readings else disagreement or _("its dates have no month")
        )
    return readings[0]


def _date_in(row: Row, order: DateOrder | None) -> date | None:
    text = " ".join(row.cells)
    for day, word, year in re.findall(r"(?<!\d)(\d\d?)\w{0,2}\.? (?:de )?([^\W\d]+)\.? (?:de )?(\d{4})", text):
        with suppress(ValueError):
            return date(int(year), any_month_named(word) or 0, int(day))
    for figures in re.findall(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}", text):
        with suppress(ValueError):
            return read_date(figures, order)
    return None


def with_dated_weekdays(rows: list[Row], order: DateOrder | None) -> Iterator[Row]:
    """A week's roster may have weekdays alone across its top, under a title that gives the first one's date."""
    first: date | None = None
    for row in rows:
        dates: dict[int, date] = {}
        for at, text in enumerate(row.cells) if first and len(set(row.cells)) >= 5 else ():
            day = (first or date.min) + timedelta(days=len(dates))
            is_next = not dates or at - 1 in dates
            if is_next and len(text) > 1 and day.weekday() in first_weekdays([(0, text)]):
                dates[at] = day
        if len(dates) >= 5:
            yield row._replace(cells=[str(dates.get(at, text)) for at, text in enumerate(row.cells)])
            first = None
        else:
            first = _date_in(row, order) or first
            yield row
