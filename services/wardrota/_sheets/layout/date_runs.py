"""Finds a run of dates or day numbers in a line of cells."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..files.tables import EXCEL_EPOCH
from ..preview import DateOrder
from .calendar_words import any_month_named, first_weekdays, month_named, usual_weekdays
from .dates import read_date, taken_apart

_WORD = re.compile(r"[^\d\s.,/()\[\]'’:|_–-]+")
_ORDINAL = re.compile(r"(?i)(?<=\d)(st|nd|rd|th|er)\b|(?<=\d) ?[年년月월](?= ?\d)|(?<=\d)[日일号號°]")
_FILLERS = {"day", "tag", "the", "of", "den", "de", "del", "יום"}
_LONGEST_SUFFIX, _LONGEST_STEP, _LEAST_IN_STEP, _WEEK = 3, 4, 0.6, 7


class Heading(NamedTuple):
    """As much of a date as its cell says."""

    day: int
    month: int | None = None
    year: int | None = None
    weekday: str = ""


class _Parts(NamedTuple):
    """A cell's figures as a date, and its words, which only the cells beside it can explain."""

    heading: Heading
    words: tuple[str, ...]
    leading: int
    """How many of the words stand before the figures."""


Run = dict[int, Heading]
"""By the places of its cells in their line."""


def _from_figures(figures: str, has_month_word: bool, order: DateOrder, epoch: date) -> Heading | None:
    numbers = re.findall(r"\d+", figures)
    if len(numbers) == 1 and len(numbers[0]) <= 2:
        return Heading(int(numbers[0]))
    if len(numbers) == 2 and len(numbers[0]) <= 2:
        first, second = map(int, numbers)
        if len(numbers[1]) == 4 or has_month_word:
            return Heading(first, None, second if second > 99 else 2000 + second)
        day, month = (first, second) if order == "dmy" else (second, first)
        return Heading(day, month) if 1 <= month <= 12 else None
    with suppress(ValueError):
        whole = read_date("/".join(numbers) if len(numbers) == 3 else figures.strip(), order, epoch)
        return Heading(whole.day, whole.month, whole.year)
    return None


@lru_cache(2**14)
def _parts(text: str, order: DateOrder, epoch: date) -> _Parts | None:
    if len(text) > 48 or not any(map(str.isdigit, text)):
        return None
    text = unicodedata.normalize("NFKC", text.replace("º", "").replace("ª", ""))
    if re.fullmatch(r"\d[.,]\d+[Ee]\+?0\d|\d\d?[.,]0+", text):
        text = f"{float(text.replace(',', '.')):g}"
    if re.search(r"\d:\d", text) and re.search(r"\d:\d", text := taken_apart(text).bare):
        return None
    if re.search("[月월] ?\\d", text):
        order = "mdy"
    text = _ORDINAL.sub(" ", text)
    words = [word for word in _WORD.finditer(text) if word[0].casefold() not in _FILLERS]
    has_month_word = bool(re.search(r"\d[ ./-]+[^\W\d]{3,}[ ./-]+\d\d$", text))
    heading = _from_figures(_WORD.sub(" ", text), has_month_word, order, epoch)
    if not heading or not 1 <= heading.day <= 31 or (heading.year and not heading.month and not words):
        return None
    leading = sum(not any(map(str.isdigit, text[: word.start()])) for word in words)
    return _Parts(heading, tuple(word[0] for word in words), leading)


def step(one: Heading, other: Heading) -> int | None:
    """The days from one to the other, if they are few. A month's end counts as one."""
    is_same_month = one.month == other.month or not (one.month and other.month)
    if is_same_month and 0 < other.day - one.day <= _LONGEST_STEP:
        return other.day - one.day
    return 1 if one.day >= 28 and other.day == 1 else None


def offsets(headings: Sequence[Heading]) -> list[int]:
    return list(accumulate((step(one, other) or 1 for one, other in pairwise(headings)), initial=0))


def _in_step(headings: Sequence[Heading]) -> int:
    return sum(step(one, other) == 1 for one, other in pairwise(headings))


def _runs_on(headings: Sequence[Heading]) -> bool:
    return len(headings) > 1 and _in_step(headings) >= _LEAST_IN_STEP * (len(headings) - 1)


def _weekday_slot(cells: list[_Parts]) -> int | None:
    """Whether the first word (0) or the last (-1) is the weekday. "mar 3" is in March, unless "mer 4" follows."""
    for slot in (0, -1):
        words = [cell.words[slot] for cell in cells if cell.words]
        if 2 * len(words) <= len(cells) or 2 * sum(one != other for one, other in pairwise(words)) < len(words) - 1:
            continue
        if not all(map(month_named, words)):
            return slot
    return None


def _explained(cell: _Parts, slot: int | None) -> Heading | None:
    words, leading, weekday = list(cell.words), cell.leading, ""
    if slot is not None and words:
        weekday = words.pop(slot)
        leading = min(len(words), max(0, leading - (slot == 0)))
    heading = cell.heading._replace(weekday=weekday)
    is_suffix = not leading and all(len(word) <= _LONGEST_SUFFIX for word in words)
    if not words or (heading.month and is_suffix):
        return heading if heading.month or not heading.year else None
    if len(words[0]) > 2 and (month := any_month_named(" ".join(words))):
        return heading._replace(month=month)
    if len(words) == 2 and usual_weekdays(words[0]) and (month := month_named(words[1])):
        return heading._replace(month=month, weekday=words[0])
    if len(words) == 1 and len(words[0]) > 1 and usual_weekdays(words[0]):
        return heading._replace(weekday=words[0])
    return heading if is_suffix and not heading.year else None


def _with_true_weekdays(run: Run) -> Run:
    """Less the cells whose word breaks the cycle of weekdays, such as "Team 2" above "Mon 1"."""
    strays = [at for at, one in run.items() if one.weekday and not usual_weekdays(one.weekday)]
    strays = [at for at in strays if not first_weekdays([(0, run[at].weekday)])]
    if 2 * len(strays) <= len(run):
        return {at: one for at, one in run.items() if at not in strays or _is_between(run, at)}
    return run if is_cycle([one.weekday for one in run.values()]) else {}


def _is_between(run: Run, at: int) -> bool:
    return (at - 1 in run and step(run[at - 1], run[at]) == 1) or (at + 1 in run and step(run[at], run[at + 1]) == 1)


def is_cycle(words: Sequence[str]) -> bool:
    """Whether seven different words come round and round."""
    return len(set(words[:7]) - {""}) == 7 and all(word == words[at % 7] for at, word in enumerate(words))


def long_spans(cells: Sequence[str], order: DateOrder | None, epoch: date) -> list[range]:
    """Where a week or more of dates follow each other. A week's total between two dates does not part them."""
    if sum(any(map(str.isdigit, text[:48])) for text in set(cells)) < _WEEK:
        return []
    readings = []
    for one in _orders(order):
        chains: list[Run] = []
        for at, text in enumerate(cells):
            if not (parts := _parts(text, one, epoch)):
                continue
            last, before = next(reversed(chains[-1].items())) if chains else (-_WEEK, parts.heading)
            is_near = at == last + 1 or (at <= last + 3 and parts.heading.day > before.day)
            if not (is_near and step(before, parts.heading)):
                chains.append({})
            chains[-1][at] = parts.heading
        spans = [range(min(chain), max(chain) + 1) for chain in chains if len(chain) >= _WEEK]
        readings.append([span for span in spans if date_run(cells[span.start : span.stop], order, epoch)])
    return max(readings, key=lambda spans: sum(map(len, spans)))


def _orders(order: DateOrder | None) -> list[DateOrder]:
    return ["mdy", "dmy"] if order == "mdy" else ["dmy", "mdy"]


def date_run(cells: Sequence[str], order: DateOrder | None = None, epoch: date = EXCEL_EPOCH) -> Run:
    """Empty unless most of its dates follow each other, which also shows their order."""
    orders = _orders(order)
    if sum(any(_parts(text, one, epoch) for one in orders) for text in set(cells)) < 2:
        return {}
    readings = ({at: found for at, text in enumerate(cells) if (found := _parts(text, one, epoch))} for one in orders)
    parts = max(readings, key=lambda reading: _in_step([cell.heading for cell in reading.values()]))
    if not _runs_on([cell.heading for cell in parts.values()]):
        return {}
    slot = _weekday_slot(list(parts.values()))
    run = _with_true_weekdays({at: one for at, cell in parts.items() if (one := _explained(cell, slot))})
    for at, following in list(pairwise(run)):  # a title, such as the first date, may stand before them
        if step(run[at], run[following]) or (run[at].month and run[following].month and at and following == at + 1):
            break
        del run[at]
    is_together = len(run) >= _WEEK or (bool(run) and max(run) - min(run) < 2 * len(run))
    return run if is_together and _runs_on(list(run.values())) else {}
