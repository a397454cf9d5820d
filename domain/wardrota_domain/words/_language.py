"""The language of the moment, and gettext's functions for it. Blanks are written as `{name}`."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import lru_cache
from gettext import NullTranslations
from typing import NamedTuple

from babel.dates import format_date


class Language(NamedTuple):
    """A language's code, such as "de", with its translations."""

    code: str
    translations: NullTranslations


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


def _(text: str, /, **blanks: object) -> str:
    return spoken().translations.gettext(text).format(**blanks)


def ngettext(one: str, several: str, count: float, /, **blanks: object) -> str:
    """`count` also fills the blank `{count}`."""
    whole = int(count) if count == int(count) else 2
    return spoken().translations.ngettext(one, several, whole).format(**{"count": count, **blanks})


def N_(text: str) -> str:
    """Marks a text in a table for the catalogue. `_` translates it where it is used."""
    return text


@lru_cache(maxsize=20_000)
def _formatted(day: date, pattern: str, code: str) -> str:
    return format_date(day, pattern, locale=code)


def in_words(day: date, pattern: str = N_("EEE d MMM")) -> str:
    """`pattern` is one of Babel's, and is translated like any text."""
    return _formatted(day, _(pattern), spoken().code)
