"""Dates as people write them. A file has one order of day and month."""

import re
from collections.abc import Iterable
from datetime import date, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from wardrota_domain import N_, _
from wardrota_domain import in_words as date_in_words

from ..files.tables import EXCEL_EPOCH
from ..findings import Findings, Unreadable, quoted
from ..preview import DateOrder
from ..words import WEEKDAYS
from .calendar_words import any_month_named

_TIME_OF_DAY = re.compile(r"[T ]\s*(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)?\s*([AP]M|Uhr)?$", re.IGNORECASE)
_IN_FIGURES = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_EDGE_WORD = re.compile(r"^([^\W\d]+)\W*|\W*\b([^\W\d]+)\W*$")


class Written(NamedTuple):
    bare: str
    weekday: int | None
    clock: time | None


@lru_cache(2**16)
def taken_apart(text: str) -> Written:
    clock = None
    if found := _TIME_OF_DAY.search(text):
        hour, half = int(found[1]), (found[3] or "").upper()
        clock = time((hour % 12 + 12 * (half == "PM") if half.endswith("M") else hour) % 24, int(found[2]) % 60)
        text = text[: found.start()].strip()
    for word in _EDGE_WORD.finditer(text):
        if weekday := WEEKDAYS.get(word[1] or word[2]):
            return Written(text[: word.start()] + text[word.end() :], WEEKDAYS.meanings.index(weekday), clock)
    return Written(text, None, clock)


def in_words(text: str) -> tuple[int, int, int | None] | None:
    """The day, month and year of a date with a month's name."""
    plain = re.sub(r"(?i)(?<=\d)(st|nd|rd|th|er)\b|\b(the|den|of|on|de|del)\b", " ", text[:41])
    numbers, words = re.findall(r"\d+", plain), re.findall(r"[^\W\d]+", plain)
    if len(text) > 40 or len(words) != 1 or len(numbers) not in (1, 2) or not (month := any_month_named(words[0])):
        return None
    if int(numbers[0]) > 31:
        numbers.reverse()
    day, year = int(numbers[0]), int(numbers[1]) if numbers[1:] else None
    if year is not None and year < 100:
        year += 2000 if year < 75 else 1900
    return (day, month, year) if 1 <= day <= 31 and (year or 0) <= 9999 else None


def _evident_order(text: str) -> DateOrder | None:
    figures = _IN_FIGURES.fullmatch(taken_apart(text).bare)
    if not figures or len(figures[1]) > 2 or (figures[2] == "-" and len(figures[1]) == len(figures[4]) == 2):
        return None
    first, second = int(figures[1]), int(figures[3])
    return "dmy" if second <= 12 < first <= 31 else "mdy" if first <= 12 < second <= 31 else None


def order_of(cells: Iterable[tuple[int, str]], findings: Findings) -> DateOrder | None:
    """The order that a file's dates show, each given with its row."""
    shown: dict[DateOrder, tuple[int, str]] = {}
    for row, text in cells:
        if order := _evident_order(text):
            shown.setdefault(order, (row, text))
    if len(shown) > 1:
        (row, text), (other_row, other) = shown["dmy"], shown["mdy"]
        findings.fault(
            _(
                "row {row} has the day first ({text}), but row {other_row} the month ({other_text}); write "
                "all dates in one order",
                row=row,
                text=quoted(text),
                other_row=other_row,
                other_text=quoted(other),
            )
        )
    elif shown:
        ((order, (row, text)),) = shown.items()
        if order == "dmy":
            findings.note(_("Dates are read day first, as {text} in row {row} shows.", text=text[:30], row=row))
        else:
            findings.note(_("Dates are read month first, as {text} in row {row} shows.", text=text[:30], row=row))
    return next(iter(shown), None)


def may_be_turned(texts: set[str]) -> bool:
    """Excel under another order turns 03/04 into a wrong date, and leaves 13/04 as text."""
    iso = [found for text in texts if (found := re.fullmatch(r"\d{4}-(\d\d)-(\d\d)", text))]
    others = texts - {found[0] for found in iso}
    could_swap = all(int(found[2]) <= 12 for found in iso) and any(found[1] != found[2] for found in iso)
    return could_swap and bool(others) and all(map(_evident_order, others))


def is_endless(text: str) -> bool:
    """As HR systems write "no end"."""
    return "9999" in text and bool(_IN_FIGURES.fullmatch(taken_apart(text).bare))


def _in_figures(first: str, separator: str, second: str, third: str, order: DateOrder | None) -> date:
    if len(first) == 4:
        return date(int(first), int(second), int(third))
    if order is None and separator == "-" and len(first) == len(third) == 2:
        raise Unreadable(_("could begin or end with its year; write the year in full, or give the date order"))
    year, day, month = int(third) + (2000 if int(third) < 75 else 1900) * (len(third) == 2), int(first), int(second)
    if order is None and separator != "." and day != month and max(day, month) <= 12:
        raise Unreadable(
            _("could be day/month or month/day; choose the date order (in a command, --date-order dmy or mdy)")
        )
    if order == "mdy" or (order is None and separator != "." and month > 12):
        day, month = month, day
    return date(year, month, day)


@lru_cache(2**16)
def read_date(text: str, order: DateOrder | None, epoch: date = EXCEL_EPOCH) -> date:
    text = taken_apart(text).bare
    if re.fullmatch(r"[3-7]\d{4}(\.\d+)?", text):  # Excel's own count of days, in a cell not formatted as a date
        return epoch + timedelta(days=int(float(text)))
    if re.fullmatch(r"20\d{6}", text):
        return date.fromisoformat(text)
    if figures := _IN_FIGURES.fullmatch(text):
        first, separator, second, third = figures.groups()
        return _in_figures(first, separator, second, third, order)
    match in_words(text):
        case (day, month, int(year)):
            return date(year, month, day)
        case None:
            raise Unreadable(_("is not a date such as 2027-01-13"))
    raise Unreadable(_("is a date with no year"))


def say_date(day: date) -> str:
    return date_in_words(day, N_("EEE d MMM y"))
