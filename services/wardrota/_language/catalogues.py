"""Finds and loads the translations."""

from functools import cache
from gettext import GNUTranslations
from importlib.resources import files
from io import BytesIO

from babel import Locale
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

from wardrota_domain import ENGLISH, Language

_FOLDER = files("wardrota._language")


@cache
def language_names() -> dict[str, str]:
    """By code, each in its own language."""
    codes = sorted(file.name.removesuffix(".po") for file in _FOLDER.iterdir() if file.name.endswith(".po"))
    return {code: Locale.parse(code).display_name or code for code in (ENGLISH.code, *codes)}


@cache
def _loaded(code: str) -> Language:
    compiled = BytesIO()
    with (_FOLDER / f"{code}.po").open("rb") as file:
        catalogue = read_po(file)
    write_mo(compiled, catalogue)
    compiled.seek(0)
    ids = (message.id for message in catalogue if message.id)
    texts = tuple(text if isinstance(text, str) else (text[0], text[1]) for text in ids)
    return Language(code, GNUTranslations(compiled), texts)


def language_for(*wanted: str | None) -> Language:
    """The first of these codes that there is a language for, or else English."""
    code = next((one for one in wanted if one and one in language_names()), ENGLISH.code)
    return ENGLISH if code == ENGLISH.code else _loaded(code)
