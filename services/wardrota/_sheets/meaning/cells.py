"""What a cell may mean. Each reader raises `ValueError` with words for the person who made the sheet."""

import re
from typing import Literal, NamedTuple

from wardrota_domain import _

from ..files.tables import UNCOMPUTED
from ..findings import Unreadable
from ..words import Vocabulary

CONTRACT_LEVELS = {100: (5, 4), 80: (4, 3), 60: (3, 3), 50: (3, 2), 40: (2, 2), 20: (1, 1)}
_LONGEST_WEEK = 48  # a greater bare number is a percentage
_NAMED_SHARES = Vocabulary({"100": "full time, FT, vollzeit, VZ", "50": "half time, halbtags"})
Unit = Literal["percent", "hours"]


class Amount(NamedTuple):
    number: float
    unit: Unit
    is_guessed: bool = False


def check_computed(text: str) -> None:
    if text == UNCOMPUTED:
        raise Unreadable(_("is a formula with no value yet; open the file in a spreadsheet program, and save it"))
    if text[0] == "#" and re.fullmatch(r"#(N/A|NV|NAME\?|[A-Z/0]+!|#+)", text):
        raise Unreadable(_("is a spreadsheet's error, not a value"))


def read_whole(text: str) -> int:
    if not (number := re.fullmatch(r"\+?(\d{1,9})([.,]0{1,2})?(E\+0+)?", text)):
        raise Unreadable(_("is not a whole number"))
    return int(number[1])


def read_id(text: str) -> str:
    if len(text) > 256 or not text.isprintable():
        raise Unreadable(_("must be at most 256 characters of text"))
    return text


def read_grade(text: str) -> int:
    return read_whole(re.sub(r"(?i)^(grade|band|level|stufe) ?", "", text))


def read_number(text: str) -> float:
    """Also as hours and minutes, and with the minus behind it, as payroll systems write."""
    text = re.sub(r"^(\d.*)-$", r"-\1", re.sub("[−–]", "-", text))
    if clock := re.fullmatch(r"([-+]?)(\d{1,4}):([0-5]\d)(:00)?", text):
        return round(int(clock[2]) + int(clock[3]) / 60, 2) * (-1 if clock[1] == "-" else 1)
    if not re.fullmatch(r"[-+]?\d{0,4}[.,]?\d{1,16}", text, re.ASCII):
        raise Unreadable(_("is not a number"))
    return float(text.replace(",", "."))


def read_contract(text: str, usual: Unit | None = None) -> Amount | tuple[int, int]:
    """An amount, or days and nights. `usual` is the unit that the heading names."""
    if pair := re.fullmatch(r"(\d) ?/ ?(\d)", text):
        return int(pair[1]), int(pair[2])
    if share := _NAMED_SHARES.get(text):
        return Amount(int(share), "percent")
    if re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?[- .]+[A-Za-z]{3}|[A-Za-z]{3}[- ]\d\d?", text) and not re.search(
        "(?i)hrs|std|[fw]te", text
    ):
        raise Unreadable(_("was turned into a date by Excel; format the column as text, and type it again"))
    found = re.fullmatch(r"(?i)([\d.,:]+) ?(?:(%)|(fte|wte|vk)|(h|hrs?|hours|std|stunden)\.?)?", text)
    if not found:
        raise Unreadable(_("must be a share such as 80%, hours a week such as 30h, or days/nights such as 4/3"))
    number = read_number(found[1])
    if found[2]:
        return Amount(number, "percent")
    if not found[3] and (found[4] or ":" in text or usual == "hours"):
        return Amount(number, "hours")
    if found[3] or number <= (1.5 if usual else 1):
        return Amount(round(100 * number, 6), "percent")
    if usual or number > _LONGEST_WEEK:
        return Amount(number, "percent")
    return Amount(number, "percent" if number in CONTRACT_LEVELS else "hours", is_guessed=True)


def nearest_pair(percent: float) -> tuple[int, int]:
    """Of two as near, the smaller, so that nobody is rostered beyond her contract."""
    levels = CONTRACT_LEVELS | {0: (0, 0), 120: (6, 5)}
    return levels[min(sorted(levels), key=lambda level: abs(level - percent))]
