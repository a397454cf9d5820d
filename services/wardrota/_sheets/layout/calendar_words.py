"""The names of weekdays and months, from Babel. Other languages are loaded only if English and German do not fit."""

import pickle
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from babel import localedata

from ..words import WEEKDAYS

_USUAL = "en", "en_001", "de", "de_AT"
_REGIONAL = "ar_DZ", "ar_MA", "ar_SY", "es_419", "fr_CA", "pt_PT", "sr_Latn", "uz_Cyrl", "zh_Hant"
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u2e80-\u9fff\uac00-\ud7af]")
"""Scripts in which a month's name may touch the words around it."""
_LONGEST_CLIPPING, _SHORTEST_SURE_MONTH = 4, 5
YEAR = re.compile(r"(?<!\d)(?:19|2\d)\d\d(?!\d)")


class _Names(NamedTuple):
    """The names of some languages, by their plain spelling."""

    weekdays: dict[str, set[tuple[str, int]]]
    """Each with its language, and 0 for Monday."""
    months: dict[str, set[int]]


@lru_cache(2**12)
def _plain(text: str) -> str:
    """Without case, accents and punctuation. Signs that are letters in their script stay."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold().replace("ı", "i")))
    kept = (one if unicodedata.category(one)[0] in "LMN" else " " for one in unicodedata.normalize("NFC", letters))
    return " ".join("".join(kept).split())


def _spellings(contexts: Any) -> Iterator[tuple[str, int, str]]:
    """Each with its width and number. An alias only points to names that are listed anyway."""
    for widths in contexts.values():
        for width, names in widths.items():
            for number, name in names.items() if isinstance(names, dict) else ():
                if (plain := _plain(name)) and not plain.isdigit():
                    yield width, number, plain


def _load(locales: Iterable[str]) -> _Names:
    weekdays, months = defaultdict[str, set[tuple[str, int]]](set), defaultdict[str, set[int]](set)
    for locale in filter(localedata.exists, locales):
        # Babel's own loader would keep all of every locale in memory.
        with open(localedata.resolve_locale_filename(locale), "rb") as file:  # noqa: PTH123
            data = pickle.load(file)
        for _, weekday, name in _spellings(data.get("days", {})):
            for clipped in (name, name.split()[0], *(name[:end] for end in range(1, _LONGEST_CLIPPING + 1))):
                if not clipped.isdigit():
                    weekdays[clipped].add((locale.partition("_")[0], weekday))
        for width, month, name in _spellings(data.get("months", {})):
            if width != "narrow" and (len(name) > 2 or not name.isascii()):
                months[name].add(month)
    return _Names(dict(weekdays), dict(months))


@cache
def _usual() -> _Names:
    names = _load(_USUAL)
    names.months.update(mrz={3}, maerz={3})
    return names


@cache
def _every() -> _Names:
    return _load([*(one for one in localedata.locale_identifiers() if "_" not in one), *_REGIONAL])


def month_named(word: str) -> int | None:
    """In English or German."""
    return min(_usual().months.get(_plain(word), ()), default=None)


def any_month_named(words: str) -> int | None:
    """In any language, if all that have this name agree."""
    if month := month_named(words):
        return month
    months = _every().months.get(_plain(words), set())
    return min(months) if len(months) == 1 else None


def _stands_alone(title: str, start: int, end: int) -> bool:
    for inside, outside in ((title[start], title[start - 1 : start]), (title[end - 1], title[end : end + 1])):
        if inside.isdigit() and outside.isdigit():
            return False
        if outside.strip() and not outside.isdigit() and not _UNSPACED.match(inside) and not _UNSPACED.match(outside):
            return False
    return True


@lru_cache(2**10)
def foreign_months_in(title: str) -> list[set[int]]:
    """What each month's name in it may mean. A short name is a word of some other language too, so it needs a year."""
    title, found = _plain(title[:200]), dict[tuple[int, int], set[int]]()
    for name in sorted((one for one in _every().months if one in title), key=len, reverse=True):
        for match in re.finditer(re.escape(name), title):
            start, end = match.span()
            is_by_year = re.search(r"\d{4} ?$", title[:start]) or re.match(r" ?(del? )?\d{4}", title[end:])
            is_sure = is_by_year or name == title or len(name) >= _SHORTEST_SURE_MONTH or _UNSPACED.search(name)
            if is_sure and _stands_alone(title, start, end) and not any(a < end and start < b for a, b in found):
                found[start, end] = _every().months[name]
    return [found[span] for span in sorted(found)]


def _meanings(text: str, names: _Names) -> set[tuple[str, int]]:
    meanings = names.weekdays.get(_plain(text), set())
    if everyday := WEEKDAYS.get(text):
        return meanings | {(language, WEEKDAYS.meanings.index(everyday)) for language in ("en", "de")}
    return meanings


def usual_weekdays(text: str) -> set[int]:
    """Those that it may name in English or German."""
    return {weekday for _, weekday in _meanings(text, _usual())}


def _first_weekdays(words: Sequence[tuple[int, str]], names: _Names) -> set[int]:
    fitting: set[tuple[str, int]] | None = None
    for offset, word in {(offset % 7, word) for offset, word in words}:
        firsts = {(language, (weekday - offset) % 7) for language, weekday in _meanings(word, names)}
        fitting = firsts if fitting is None else fitting & firsts
    return {weekday for _, weekday in fitting or ()}


def first_weekdays(words: Sequence[tuple[int, str]]) -> set[int]:
    """The weekdays on which these can start, if all are of one language. Each comes with its days from the start."""
    if found := _first_weekdays(words, _usual()):
        return found
    by_weekday = {(offset % 7, _plain(word)) for offset, word in words}
    could_be_cycle = len(by_weekday) <= 7 and 3 * len({word for _, word in by_weekday}) > len(by_weekday)
    return _first_weekdays(words, _every()) if could_be_cycle and all(word for _, word in words) else set()
