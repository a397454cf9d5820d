"""What a grid's title and dates say of the ward's name and its period."""

import re
from collections.abc import Sequence
from datetime import date
from math import ceil

from wardrota_domain import DAY

from .._sheets.layout.calendar_words import month_named
from .._sheets.words import is_total
from .legend import times_in

MONTH = "month"
MOST_WEEKS, _USUAL_WEEKS = 8, 4
_DATES_ON = re.compile(r"\b\d+[./-]\d+[./-]\d+.*|\b20\d\d\b.*")
_DAY_AT_END = re.compile(r"(?i)(?<!ward )(?<!unit )(?<!station )\b\d\d?(st|nd|rd|th|\.)? $")
_ROSTER_WORDS = re.compile(r"(?i)\b(duty )?(roster|rota|off.duty|schedule|dienstplan|requests)\b( for\b| from\b)?")


def _before_dates(title: str) -> str:
    title = _DATES_ON.sub("", title)
    for word in re.finditer(r"[^\W\d_]{3,}", title):
        if month_named(word[0]):
            return _DAY_AT_END.sub("", title[: word.start()])
    return title


def suggest_name(left_out: Sequence[str]) -> str:
    """From the sheet's title, as Larch Ward from "Larch Ward rota, March 2027". It may be empty."""
    title = next(iter(left_out), "")[:200]
    name = " ".join(_ROSTER_WORDS.sub("", _before_dates(title)).split()).strip(" -–—,:;|(")
    is_other_row = "=" in name or times_in(name) or is_total(name) or len(re.findall(r"\d+", name)) > 2
    return "" if is_other_row or len(name) > 60 else name


def suggest_period(dates: Sequence[date]) -> str:
    """`MONTH`, or a number of weeks. The first period starts on the grid's first date."""
    first, last = min(dates), max(dates)
    if first.day == 1 and (last + DAY).day == 1:
        return MONTH
    weeks = ceil(((last - first).days + 1) / 7)
    if weeks <= MOST_WEEKS:
        return str(weeks)
    return str(next((length for length in (4, 6, 5, 3, 7) if weeks % length == 0), _USUAL_WEEKS))
