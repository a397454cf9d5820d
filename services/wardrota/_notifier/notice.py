"""A notice, and the words that several kinds of notice share."""

from datetime import date
from typing import NamedTuple

from wardrota_domain import N_, _, in_words

from .naming import Naming


class Notice(NamedTuple):
    """What one event says to one audience."""

    ward: str
    week: str
    """Or whatever else it is about."""
    audience: str
    mark: int
    """Rises with each newer notice for this audience and week."""
    title: str = ""
    text: str = ""
    """Empty where the event only makes an unsent notice needless."""
    is_private: bool = False
    """It stays out of the log, where it would tell leave from sickness."""


def say_day(day: date) -> str:
    return in_words(day, N_("EEEE d MMMM"))


def say_days(first: date, last: date) -> str:
    return say_day(first) if first == last else _("{first} to {last}", first=say_day(first), last=say_day(last))


def say_change(day: date, before: str | None, after: str | None, naming: Naming, version: int = 2) -> str:
    blanks = {"day": say_day(day), "before": naming.shift(before, version), "after": naming.shift(after, version)}
    if before and after:
        return _("{day}: you work the {after} shift, instead of the {before} shift.", **blanks)
    if after:
        return _("{day}: you work the {after} shift, instead of a day off.", **blanks)
    return _("{day}: you are off, instead of the {before} shift.", **blanks)
