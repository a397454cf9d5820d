"""Times of day and breaks, as people and Excel write them. Each reader raises `ValueError`, as those of cells do."""

import re
from datetime import time

from wardrota_domain import _

from ..findings import Unreadable

_DAY_MINUTES = 24 * 60
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.,h]?(?P<minute>[0-5]\d)(?::00(?:\.0+)?)?)? ?(?:(?P<half>[ap])\.?m\.?|uhr|h|hrs)?", re.ASCII
)
_NAMED = {"noon": "12:00", "midday": "12:00", "mittag": "12:00", "midnight": "0:00", "mitternacht": "0:00"}
_EXCELS_FIRST_DATES = re.compile(r"(?:1899-12-3[01]|190[04]-01-0[12])(?:[ t](.+))?")
"""Excel shows a time from 24:00 on, and some exports any time, with one of these."""
_QUARTERS = "0.25", "0.5", "0.50", "0.75"


def _share_of_a_day(text: str) -> int | None:
    """In minutes. It is how Excel holds a time, and what it shows in a cell that has lost its format."""
    text = text.replace(",", ".")
    if not re.fullmatch(r"0\.\d{1,20}", text, re.ASCII):
        return None
    minutes = float(text) * _DAY_MINUTES
    is_exact = len(text) > len("0.00") and abs(minutes - round(minutes)) < 0.1
    if minutes and not is_exact and text not in _QUARTERS:
        raise Unreadable(_("could be hours and minutes, or Excel's share of a day; write it with a colon, as in 0:30"))
    return round(minutes)


def read_clock(text: str) -> time:
    text = _NAMED.get(text.lower(), text.lower())
    if dated := _EXCELS_FIRST_DATES.fullmatch(text):
        text = dated[1] or "0:00"
    if (minutes := _share_of_a_day(text)) is not None:
        return time(*divmod(minutes % _DAY_MINUTES, 60))
    if re.fullmatch(r"\d\d?[.,][1-9]", text):
        raise Unreadable(_("could be hours and minutes, or decimal hours; write it with a colon, as in 9:30"))
    if found := _CLOCK.fullmatch(re.sub(r"^(\d\d?)[.,]0$", r"\1", text)):
        hour, minute = int(found["hour"]), int(found["minute"] or 0)
        if found["half"] and 1 <= hour <= 12:
            return time(hour % 12 + (12 if found["half"] == "p" else 0), minute)
        if not found["half"] and (hour, minute) <= (24, 0):
            return time(hour % 24, minute)
    raise Unreadable(_("is not a time of day such as 09:00 or 5pm"))


def read_minutes(text: str) -> int:
    """A bare whole number is minutes."""
    text = text.lower().replace(",", ".")
    if whole := re.fullmatch(r"(\d{1,4})(?:\.0+)?(?:e\+0+)? ?(?:m|mins?|minutes?|minuten)?\.?", text, re.ASCII):
        return int(whole[1])
    if clock := re.fullmatch(r"(\d\d?):([0-5]\d)(?::00)?(?: ?h)?", text, re.ASCII):
        return 60 * int(clock[1]) + int(clock[2])
    if hours := re.fullmatch(r"(\d\d?(?:\.\d{1,4})?) ?(?:h|hrs?|hours?|std|stunden?)\.?", text, re.ASCII):
        return round(60 * float(hours[1]))
    if re.fullmatch(r"0\.0\d{3,}", text, re.ASCII) and (minutes := _share_of_a_day(text)):
        return minutes
    raise Unreadable(_("must be minutes such as 30, or say its unit, as in 0.5h or 0:30"))
