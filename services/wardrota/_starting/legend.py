"""What the key beside a grid says of its codes, as in "E = Early 07:00-15:00 (30 min break)"."""

import re
from collections.abc import Collection, Iterable, Iterator
from datetime import time
from typing import NamedTuple

from .._sheets.layout.headings import field_of
from .._sheets.layout.wall import WallPerson
from .._sheets.meaning.clocks import read_clock, read_minutes
from .._sheets.words import ABSENCES, OFF

_CLOCK = r"\d\d?(?:[:.h]?[0-5]\d)?(?: ?[ap]\.?m\b\.?| ?uhr\b|h\b)?"
_TIMES = re.compile(rf"(?i)(?<![\d:./-])({_CLOCK}) ?(?:[-–—~]|to|bis|until) ?({_CLOCK})(?![\d/]|[-:.]\d)")
_LENGTH = r"\d{1,3}(?:[.,:]\d\d?)? ?(?:minutes?|minuten|mins?|m|hours?|hrs?|h|std)?\b"
_BREAK = re.compile(rf"(?i)({_LENGTH})\.? (?:unpaid )?(?:break|pause)|(?:break|pause):? (?:of )?({_LENGTH})")
_WORDS = re.compile(r"[^\W\d_]+(?:[ '/-][^\W\d_]+)*")
_LONGEST_ROW = 2_000


class Entry(NamedTuple):
    """What a legend says of one code. Any part may be missing."""

    words: str = ""
    times: tuple[time, time] | None = None
    break_minutes: int | None = None


def times_in(text: str) -> tuple[time, time] | None:
    if not (found := _TIMES.search(text)):
        return None
    try:
        start, end = read_clock(found[1]), read_clock(found[2])
    except ValueError:
        return None
    is_bare = found[2].isdigit() and len(found[2]) == 1
    if is_bare and end <= start and start.hour <= 12 and found[1][-1].isdigit():  # "9-5" ends in the afternoon
        end = end.replace(hour=end.hour + 12)
    return start, end


def words_of(person: WallPerson) -> str:
    """Her id, name and other columns. A legend whose codes stand in the column of ids looks like staff."""
    ids = [text for heading, text in person.beside.items() if field_of("staff", heading, {}) == "nurse"]
    return " ".join(dict.fromkeys([*ids, person.name, *person.beside.values()]))


def _break_in(text: str) -> int | None:
    if re.search("(?i)no break|(ohne|keine) pause", text):
        return 0
    if not (found := _BREAK.search(text)):
        return None
    try:
        return read_minutes((found[1] or found[2]).strip())
    except ValueError:
        return None


def _entry(text: str) -> Entry | None:
    """`text` follows a code. A title or a row of totals may hold a code too, and gives no entry."""
    times, rest = times_in(text), _TIMES.sub(",", text, count=1)
    named = _WORDS.search(_BREAK.sub(",", rest))
    words = named[0][:60] if named else ""
    is_explained = text.lstrip().startswith(("=", ":")) or ABSENCES.get(words) or OFF.get(words)
    if times or (words and is_explained):
        return Entry(words, times, _break_in(rest))
    return None


def _parts(row: str, starts: re.Pattern[str]) -> Iterator[tuple[str, str]]:
    """Each code in the row, with the text up to the next. In "OFF = OFF duty", the second is no new start."""
    found: list[re.Match[str]] = []
    for one in starts.finditer(row):
        if not found or row[found[-1].end() : one.start()].strip() not in ("=", ":"):
            found.append(one)
    ends = [one.start() for one in found[1:]] + [len(row)]
    for one, end in zip(found, ends, strict=False):
        yield one[0], row[one.end() : end]


def read_legend(rows: Iterable[str], codes: Collection[str]) -> dict[str, Entry]:
    """By the code in lower case. `rows` are those of the sheet that are no part of the grid."""
    known = [re.escape(code) for code in sorted(codes, key=len, reverse=True) if any(map(str.isalpha, code))]
    before_equals = r"[^\s=,;|(]{1,12}(?= ?=)"
    before_times = r"(?<![^\s,;|])[A-Z]{1,3}\d?(?=:? \d\d?[:.]\d\d)"
    as_a_word = rf"(?:{'|'.join(known) or '(?!)'})(?![\w/])"
    starts = re.compile(rf"(?<![\w/])(?:{as_a_word}|{before_equals}|{before_times})")
    legend: dict[str, Entry] = {}
    for row in rows:
        for code, text in _parts(row[:_LONGEST_ROW], starts):
            entry, earlier = _entry(text), legend.get(code.casefold())
            if entry and (not earlier or (entry.times and not earlier.times)):
                legend[code.casefold()] = entry
    return legend
