"""The dates across the top of a grid, which may leave their month and year to a title."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ..._runtime.errors import UserError
from ..files.tables import EXCEL_EPOCH, Row
from ..preview import DateOrder
from ..words import WEEKDAYS
from .dates import in_words, month_named, read_date, say_date, taken_apart

Month = tuple[int | None, int]
"""With its year, if that is known."""
_INITIALS = "MM", "TD", "WM", "TD", "FF", "SS", "SS"  # English and German


class Heading(NamedTuple):
    day: int
    month: int | None = None
    year: int | None = None


@lru_cache(2**14)
def _heading(text: str, order: DateOrder, epoch: date) -> Heading | None:
    bare = taken_apart(text).bare
    if found := re.fullmatch(r"(?:[MTWFSD] ?)?(0?[1-9]|[12]\d|3[01])(\.0?|st|nd|rd|th)?", bare):
        return Heading(int(found[1]))
    if found := re.fullmatch(r"(\d\d?)[./-](\d\d?)\.?", bare):
        day, month = map(int, found.groups()[:: 1 if order == "dmy" else -1])
        return Heading(day, month) if month <= 12 else None
    with suppress(ValueError):
        whole = read_date(bare, order, epoch)
        return Heading(whole.day, whole.month, whole.year)
    with suppress(ValueError):
        return Heading(*parts) if (parts := in_words(bare)) else None
    return None


def _runs_on(headings: dict[int, Heading]) -> int:
    return sum(
        (one.day + 1, one.month) == (other.day, other.month) or (one.day >= 28 and other.day == 1)
        for one, other in pairwise(headings.values())
    )


def dated_columns(row: Row, order: DateOrder | None = None, epoch: date = EXCEL_EPOCH) -> dict[int, Heading]:
    """Empty unless most of its dates follow each other, which also shows their order."""
    dated = [(at, text) for at, text in enumerate(row.cells) if any(map(str.isdigit, text[:30]))]
    if len(dated) < 2:
        return {}
    orders: list[DateOrder] = [order or "dmy", "mdy", "dmy"]
    readings = ({at: found for at, text in dated if (found := _heading(text, one, epoch))} for one in orders)
    best = max(readings, key=_runs_on)
    return best if len(best) > 1 and _runs_on(best) >= 0.6 * (len(best) - 1) else {}


def is_weekday_row(row: Row, columns: Sequence[int]) -> bool:
    return all(WEEKDAYS.get(row.cell(at)) or row.cell(at).upper() in set("MTWFSD") for at in columns)


def _agrees(text: str, day: date) -> bool:
    if len(text) == 1 and text.isalpha():
        return text.upper() in _INITIALS[day.weekday()]
    named = WEEKDAYS.get(text)
    return (WEEKDAYS.meanings.index(named) if named else taken_apart(text).weekday) in (None, day.weekday())


def _months_in(title: str, order: DateOrder | None) -> Iterator[Month]:
    years = [int(year) for year in re.findall(r"(?<!\d)(?:19|2\d)\d\d(?!\d)", title)]
    months = list(dict.fromkeys(filter(None, map(month_named, re.findall(r"[^\W\d]+", title)))))
    if months:
        ends_next_year = len(set(years)) == 1 and months[0] > months[-1]
        yield from ((years[0] - ends_next_year if years else None, month) for month in months)
    elif found := re.search(r"\d{1,4}([-/.])\d\d?\1\d{2,4}", title):
        for one in (order,) if order else ("dmy", "mdy"):
            with suppress(ValueError):
                yield (whole := read_date(found[0], one)).year, whole.month
    elif found := re.search(r"(?<!\d)(0?[1-9]|1[0-2])[/.-](20\d\d)|(20\d\d)[/-](0[1-9]|1[0-2])", title):
        yield int(found[2] or found[3]), int(found[1] or found[4])


def has_month(title: str) -> bool:
    return any(year for year, _ in _months_in(title, None)) or bool(month_named(title))


def _first_months(titles: list[str], days: list[int], order: DateOrder | None) -> Iterator[Month]:
    """A title with one month means that of most of the dates."""
    leading = days.index(1) if 1 in days else 0
    for title in titles:
        months = list(_months_in(title, order))
        is_in_figures = not any(map(month_named, re.findall(r"[^\W\d]+", title)))
        for year, month in months if is_in_figures else months[:1]:
            starts_earlier = (
                len(months) == 1 and 0 < leading < len(days) / 2 and not re.search(rf"(?<!\d){days[0]}(?!\d)", title)
            )
            yield (year and year - (month == 1), (month - 2) % 12 + 1) if starts_earlier else (year, month)


def _dates_from(headings: list[Heading], year: int, month: int) -> list[date]:
    dates: list[date] = []
    for day, named_month, named_year in headings:
        is_next = bool(dates) and day < dates[-1].day - 15
        year, month = year + (month == 12 and is_next), named_month or (month % 12 + 1 if is_next else month)
        dates.append(date(named_year or year, month, day))
    return dates


def dates_of(
    header: Row,
    columns: dict[int, Heading],
    weekdays: Row | None,
    titles: list[str],
    order: DateOrder | None,
    today: date,
) -> dict[int, date]:
    headings = list(columns.values())
    first, days = headings[0], [one.day for one in headings]
    months = [(first.year, first.month)] if first.month else list(dict.fromkeys(_first_months(titles, days, order)))
    named_years = [int(year) for title in titles for year in re.findall(r"(?<!\d)2\d{3}(?!\d)", title)]
    readings, disagreement = list[list[date]](), ""
    for year, month in months:
        near = sorted(range(today.year - 1, today.year + 2), key=lambda one: abs(date(one, month, 15) - today))
        for one in [year] if year else named_years[:1] or near:
            try:
                dates = _dates_from(headings, one, month)
            except ValueError:
                disagreement = disagreement or f"its dates do not fit {one}-{month:02}"
                continue
            said = [
                (row.cell(at), day) for row in (header, weekdays) if row for at, day in zip(columns, dates, strict=True)
            ]
            if wrong := [(text, day) for text, day in said if not _agrees(text, day)]:
                disagreement = (
                    disagreement or f'"{wrong[0][0]:.30}" stands for {say_date(wrong[0][1])}, which is another weekday'
                )
            else:
                readings += [dates] * (dates not in readings)
                break
    if len(readings) != 1:
        cause = "its title can mean several months" if readings else disagreement or "its dates have no month"
        raise UserError(
            f"row {header.number}: {cause}; mend the sheet, or give the first date's month (--month 2027-03)"
        )
    if len(set(readings[0])) < len(columns):
        raise UserError(f"row {header.number}: has the same date twice")
    return dict(zip(columns, readings[0], strict=True))


def _date_in(row: Row, order: DateOrder | None) -> date | None:
    for text in re.findall(r"\d\d?\w{0,2}\.? [^\W\d]+ \d{4}|\d{1,4}[-/.]\d\d?[-/.]\d{2,4}", " ".join(row.cells)):
        with suppress(ValueError):
            return read_date(text, order)
    return None


def with_dated_weekdays(rows: list[Row], order: DateOrder | None) -> Iterator[Row]:
    """A week's roster may have weekdays alone across its top, under a title that gives the first one's date."""
    first: date | None = None
    for row in rows:
        columns = [at for at, text in enumerate(row.cells) if WEEKDAYS.get(text)]
        dates = {at: first + timedelta(days=place) for place, at in enumerate(columns)} if first else {}
        if len(dates) >= 5 and all(_agrees(row.cell(at), day) for at, day in dates.items()):
            yield row._replace(cells=[str(dates.get(at, text)) for at, text in enumerate(row.cells)])
            first = None
        else:
            first = _date_in(row, order) or first
            yield row
