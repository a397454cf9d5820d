"""What a cell may mean. Each reader raises `ValueError` with words for the person who made the sheet."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Literal

from .reading import UNCOMPUTED

DateOrder = Literal["dmy", "mdy"]
CONTRACT_LEVELS = {100: (5, 4), 80: (4, 3), 60: (3, 3), 50: (3, 2), 40: (2, 2), 20: (1, 1)}

_TIME_OF_DAY = re.compile(r"[T ]\s*\d\d?:\d\d(:\d\d(\.\d+)?)?\s*([AP]M)?$", re.IGNORECASE)
_IN_FIGURES = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_IN_WORDS = [f"{start} %{year}" for start in ("%d %b", "%d %B", "%b %d", "%B %d") for year in "Yy"]
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+", re.IGNORECASE)


def check_computed(text: str) -> None:
    if text == UNCOMPUTED:
        raise ValueError("is a formula with no value yet; open the file in a spreadsheet program, and save it")
    if re.fullmatch(r"#(N/A|NAME\?|[A-Z/0]+!|#+)", text):
        raise ValueError("is a spreadsheet's error, not a value")


def _in_figures(first: str, separator: str, second: str, third: str, order: DateOrder | None) -> date:
    if len(first) == 4:
        return date(int(first), int(second), int(third))
    if order is None and separator == "-" and len(first) == len(third) == 2:
        raise ValueError("could begin or end with its year; write the year in full, or give the date order")
    year, day, month = int(third) + 2000 * (len(third) == 2), int(first), int(second)
    if order is None and separator != "." and day != month and max(day, month) <= 12:
        raise ValueError(
            "could be day/month or month/day; choose the date order (in a command, --date-order dmy or mdy)"
        )
    if order == "mdy" or (order is None and separator != "." and month > 12):
        day, month = month, day
    return date(year, month, day)


def read_date(text: str, order: DateOrder | None) -> date:
    text = _WEEKDAY.sub("", _TIME_OF_DAY.sub("", text).strip())
    if re.fullmatch(r"[3-7]\d{4}(\.0+)?", text):  # Excel's own count of days, in a cell not formatted as a date
        return date(1899, 12, 30) + timedelta(days=int(float(text)))
    if re.fullmatch(r"20\d{6}", text):
        return date.fromisoformat(text)
    if figures := _IN_FIGURES.fullmatch(text):
        first, separator, second, third = figures.groups()
        return _in_figures(first, separator, second, third, order)
    words = " ".join(re.sub(r"[-,./]|(?<=\d)(st|nd|rd|th)", " ", text).split())
    for form in _IN_WORDS:
        with suppress(ValueError):
            return datetime.strptime(words, form).date()  # noqa: DTZ007 - only the date is kept
    raise ValueError("is not a date such as 2027-01-13")


def read_whole(text: str) -> int:
    if not (number := re.fullmatch(r"\+?(\d{1,9})([.,]0{1,2})?(E\+0+)?", text)):
        raise ValueError("is not a whole number")
    return int(number[1])


def read_contract(text: str) -> dict[str, int]:
    if pair := re.fullmatch(r"(\d) ?/ ?(\d)", text):
        return {"days": int(pair[1]), "nights": int(pair[2])}
    if share := re.fullmatch(r"(\d{0,3}[.,]?\d+) ?(%?)", text):
        number = float(share[1].replace(",", "."))
        level = round(number * 100 if number <= 1 and not share[2] else number, 6)
        if level in CONTRACT_LEVELS:
            return dict(zip(("days", "nights"), CONTRACT_LEVELS[int(level)], strict=True))
    if re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?[- .]+[A-Za-z]{3}|[A-Za-z]{3}[- ]\d\d?", text):
        raise ValueError("was turned into a date by Excel; format the column as text, and type days/nights again")
    raise ValueError("must be 100%, 80%, 60%, 50%, 40% or 20%, or days/nights such as 4/3")


def read_word(text: str, meanings: dict[str, str]) -> str:
    """`meanings` gives each word's other spellings."""
    for word, others in meanings.items():
        if text.casefold() in (word, *others.split(",")):
            return word
    raise ValueError(f"must be one of {', '.join(meanings)}")


def read_yes(text: str) -> bool:
    return read_word(text, {"yes": "y,true,1,x,1.0", "no": "n,false,0,-,0.0"}) == "yes"


def read_line(text: str) -> str:
    line = re.sub("[O0.–—]", "-", text.upper().replace(" ", ""))
    if not re.fullmatch("[ELN-]{7}", line):
        raise ValueError("must be seven of E, L, N and - (or O for off), such as EEL--LL")
    return line
