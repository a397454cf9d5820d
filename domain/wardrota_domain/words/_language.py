"""The language of the moment, and gettext's functions for it. Blanks are written as `{name}`."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cache, lru_cache
from gettext import NullTranslations
from typing import NamedTuple

from babel.dates import format_date
from babel.numbers import get_decimal_symbol, get_group_symbol

from ._personal import Personal, about, nurses_in


class Language(NamedTuple):
    """A language's code, such as "de", with its translations."""

    code: str
    translations: NullTranslations
    texts: tuple[str | tuple[str, str], ...] = ()
    """The English ones that it translates. A pair is a singular with its plural."""


ENGLISH = Language("en", NullTranslations())
_spoken = ContextVar("language", default=ENGLISH)


def spoken() -> Language:
    return _spoken.get()


def speak(language: Language) -> None:
    """For the rest of this task."""
    _spoken.set(language)


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    before = _spoken.set(language)
    try:
        yield
    finally:
        _spoken.reset(before)


def translated(text: str) -> str:
    """With its blanks still open, for a form that puts a control in each."""
    return spoken().translations.gettext(text)


def _filled(text: str, blanks: dict[str, object]) -> str:
    """A sentence is about whomever its blanks are about."""
    sentence = text.format(**blanks)
    for blank in blanks.values():
        if isinstance(blank, Personal):
            sentence = about(sentence, *nurses_in(blank))
    return sentence


def _(text: str, /, **blanks: object) -> str:
    return _filled(translated(text), blanks)


def ngettext(one: str, several: str, count: float, /, **blanks: object) -> str:
    """`count` also fills the blank `{count}`."""
    whole = int(count) if count == int(count) else 2
    shown = in_figures(count) if isinstance(count, float) else count
    return _filled(spoken().translations.ngettext(one, several, whole), {"count": shown, **blanks})


def N_(text: str) -> str:
    """Marks a text in a table for the catalogue. `_` translates it where it is used."""
    return text


@cache
def _marks_of(code: str) -> dict[int, str]:
    return {ord("."): get_decimal_symbol(code), ord(","): get_group_symbol(code)}


def with_local_marks(number: str) -> str:
    """An English "1,037.5" is "1.037,5" in German."""
    return number.translate(_marks_of(spoken().code))


def in_figures(number: float, form: str = "g") -> str:
    """`form` is as for `format`."""
    return with_local_marks(format(number, form))


@lru_cache(maxsize=20_000)
def _formatted(day: date, pattern: str, code: str) -> str:
    return format_date(day, pattern, locale=code)


def in_words(day: date, pattern: str = N_("EEE d MMM")) -> str:
    """`pattern` is one of Babel's, and is translated like any text."""
    return _formatted(day, _(pattern), spoken().code)
