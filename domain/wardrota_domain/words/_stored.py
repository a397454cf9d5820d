"""Events and the store are English. Here a stored sentence is matched with the catalogue, and said again.

A blank's name tells what it holds. Those in `_PHRASES` hold further texts of the catalogue. Any other holds a date, a
number or a user's own words, which stay as they are.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta
from functools import cache, lru_cache
from string import Formatter
from typing import NamedTuple

from ._language import ENGLISH, Language, _, in_words, ngettext, speaking, spoken, with_local_marks
from ._lists import any_of

_PHRASES = frozenset(
    ["words", "amount", "shifts", "weekdays", "asks", "one", "other", "dates", "never", "after", "comes", "pairs"]
)
_NAMES = frozenset(["name", "shift", "group", "role", "roles", "cover", "known", "moment"])
"""These stay as they are even if they look like a number or a date."""
_NUMBER = re.compile(r"[+-]?\d+(,\d{3})*(\.\d+)?")
_DAY = re.compile(r"[A-Z][a-z]{2} \d\d? [A-Z][a-z]{2}")
_UNNAMED_COVER = re.compile(r"(.+) on ([A-Z0-9]\S{0,3}( \S{1,4})*)")
_BETWEEN_SENTENCES = re.compile(r"; |(?<=\.) ")
_BETWEEN_PHRASES = re.compile(r"[,;] ")
_LONGEST_TEXT = 1_000
_ENOUGH_RECOGNISED = 12
"""Characters. With fewer, a short text such as "No {shift}" may fit by chance."""


class _Pattern(NamedTuple):
    """One English form of a text in the catalogue. A blank lies between each two of its `pieces`."""

    text: str | tuple[str, str]
    is_singular: bool
    pieces: tuple[str, ...]
    blanks: tuple[str, ...]

    def may_be_in(self, stored: str) -> bool:
        return all(piece in stored for piece in self.pieces)

    def fillings(self, stored: str, at: int = 0) -> Iterator[dict[str, str]]:
        """Each way in which its blanks, from the one `at` that place, make up the stored text."""
        if not stored.startswith(self.pieces[at]):
            return
        rest = stored.removeprefix(self.pieces[at])
        if at == len(self.blanks):
            if not rest:
                yield {}
            return
        following = self.pieces[at + 1]
        end = rest.find(following, 1) if following else len(rest)
        while end > 0:
            for later in self.fillings(rest[end:], at + 1):
                yield {self.blanks[at]: rest[:end], **later}
            end = rest.find(following, end + 1)

    def said(self, stored: dict[str, str], blanks: dict[str, str]) -> str:
        if isinstance(self.text, str):
            return _(self.text, **blanks)
        count = stored.get("count", "1" if self.is_singular else "2")
        return ngettext(*self.text, float(count.replace(",", "")), **blanks)


class _Reading(NamedTuple):
    """One way to understand a stored text."""

    said: str
    unrecognised: int
    """How many of its characters are left as they were."""
    evidence: int = 0
    """The squared lengths of what is recognised, added up: a long piece is far less likely to fit by chance."""

    @classmethod
    def of(cls, said: str, parts: Collection["_Reading"], pieces: Iterable[str] = ()) -> "_Reading":
        evidence = sum(part.evidence for part in parts) + sum(len(piece) ** 2 for piece in pieces)
        return cls(said, sum(part.unrecognised for part in parts), evidence)


def _patterns_of(text: str | tuple[str, str]) -> Iterator[_Pattern]:
    for at, form in enumerate([text] if isinstance(text, str) else text):
        parts = list(Formatter().parse(form))
        pieces = [piece for piece, *_rest in parts]
        blanks = [name for _piece, name, *_rest in parts if name]
        if len(pieces) == len(blanks):
            pieces.append("")
        is_plain = len(pieces) == len(blanks) + 1 and not any(spec for _piece, _name, spec, _conversion in parts)
        if is_plain and any(pieces) and all(pieces[1:-1]):
            yield _Pattern(text, at == 0, tuple(pieces), tuple(blanks))


@cache
def _day_named(stored: str) -> date | None:
    """A stored date has no year. In seven leap years running, each date falls on each weekday."""
    with speaking(ENGLISH):
        leap_year = (date(2000, 1, 1) + timedelta(days=at) for at in range(366))
        day = next((day for day in leap_year if in_words(day)[4:] == stored[4:]), None)
        if day is None:
            return None
        years = (day.replace(year=year) for year in range(2000, 2028, 4))
        return next((one for one in years if in_words(one) == stored), None)


def say_cover(name: str) -> str:
    """A line of cover that the ward has not named is known by its roles and shifts, as in "RN on E LD"."""
    unnamed = _UNNAMED_COVER.fullmatch(name)
    if not unnamed:
        return name
    if unnamed[1] == "Anyone":
        return _("Anyone on {codes}", codes=unnamed[2])
    return _("{roles} on {codes}", roles=any_of(unnamed[1].split(" or ")), codes=unnamed[2])


def _may_hold(blank: str, stored: str, is_phrase: bool) -> bool:
    """Within a sentence, only known blanks take any words. Else a page's "{done} hours of {due}" would fit a rule."""
    if blank in _PHRASES or blank in _NAMES or _NUMBER.fullmatch(stored):
        return True
    if blank == "count":
        return False
    return not is_phrase or bool(_DAY.fullmatch(stored))


class _Reader:
    """Finds the likeliest reading of one stored text, and of its parts."""

    def __init__(self, patterns: Iterable[_Pattern], whole: str) -> None:
        self._patterns = [pattern for pattern in patterns if pattern.may_be_in(whole)]
        self.best = cache(self._best)

    def _blank(self, name: str, stored: str) -> _Reading:
        if name not in _NAMES and _NUMBER.fullmatch(stored):
            return _Reading(with_local_marks(stored), 0)
        if name not in _NAMES and _DAY.fullmatch(stored) and (day := _day_named(stored)):
            return _Reading.of(in_words(day), [], [stored])
        if name in _PHRASES:
            return self.best(stored, True)
        if name == "cover":
            return _Reading(say_cover(stored), len(stored))
        if name == "roles":
            return _Reading(any_of(stored.split(" or ")), len(stored))
        return _Reading(stored, len(stored))

    def _readings(self, stored: str, is_phrase: bool) -> Iterator[_Reading]:
        yield _Reading(stored, len(stored))
        for pattern in self._patterns:
            if not stored.startswith(pattern.pieces[0]) or not stored.endswith(pattern.pieces[-1]):
                continue
            for filling in pattern.fillings(stored):
                if all(_may_hold(name, value, is_phrase) for name, value in filling.items()):
                    blanks = {name: self._blank(name, value) for name, value in filling.items()}
                    said = pattern.said(filling, {name: blank.said for name, blank in blanks.items()})
                    yield _Reading.of(said, blanks.values(), pattern.pieces)
        for gap in (_BETWEEN_PHRASES if is_phrase else _BETWEEN_SENTENCES).finditer(stored):
            first, rest = self.best(stored[: gap.start()], is_phrase), self.best(stored[gap.end() :], is_phrase)
            yield _Reading.of(first.said + gap[0] + rest.said, [first, rest])

    def _best(self, stored: str, is_phrase: bool) -> _Reading:
        if _DAY.fullmatch(stored):
            return self._blank("day", stored)
        best = max(self._readings(stored, is_phrase), key=lambda reading: (reading.evidence, -reading.unrecognised))
        is_by_chance = len(stored) - best.unrecognised < min(_ENOUGH_RECOGNISED, best.unrecognised)
        if is_by_chance and not is_phrase:
            return _Reading(stored, len(stored))
        return best


@cache
def _patterns_in(language: Language) -> list[_Pattern]:
    return [pattern for text in language.texts for pattern in _patterns_of(text)]


@lru_cache(2**12)
def _said(text: str, language: Language) -> str:
    """`language` is the spoken one."""
    return _Reader(_patterns_in(language), text).best(text, False).said


def say_stored(text: str) -> str:
    """An English sentence from an event or the store, in the spoken language. An unknown one stays as it is."""
    if not spoken().texts or len(text) > _LONGEST_TEXT:
        return text
    return _said(text, spoken())
