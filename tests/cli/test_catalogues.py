"""Each language has a translation for each text in the source, with the same blanks."""

from pathlib import Path
from string import Formatter

import pytest
from babel.messages.extract import extract_from_dir
from babel.messages.frontend import parse_mapping_cfg
from babel.messages.pofile import read_po

ROOT = Path(__file__).parents[2]
CATALOGUES = sorted((ROOT / "services/wardrota/_language").glob("*.po"))


def forms_of(text):
    return (text,) if isinstance(text, str) else tuple(text)


def blanks_of(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def messages_in(path):
    with path.open("rb") as file:
        return [message for message in read_po(file) if message.id]


@pytest.fixture(scope="module")
def texts():
    """As the command in CONTRIBUTING.md finds them. By default, Babel would skip folders such as `_web`."""
    with (ROOT / "babel.cfg").open(encoding="utf-8") as file:
        methods, options = parse_mapping_cfg(file)
    found = extract_from_dir(ROOT, methods, options, directory_filter=lambda path: not Path(path).name.startswith("."))
    return {forms_of(text) for _, _, text, _, _ in found}


def test_there_are_texts_and_catalogues_to_check(texts):
    assert {("a lone day off",), ("{count} night", "{count} nights")} <= texts
    assert "de.po" in [path.name for path in CATALOGUES]


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.stem)
def test_every_text_is_translated(path, texts):
    """It also fails if two texts share a singular, since a catalogue can hold only one of them."""
    done = {forms_of(one.id) for one in messages_in(path) if all(forms_of(one.string)) and not one.fuzzy}
    assert sorted(texts - done) == []


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.stem)
def test_every_translation_has_the_blanks_of_its_text(path):
    """A form for one number, such as "a night", may leave out the `count`."""
    wrong = []
    for message in messages_in(path):
        optional = {"count"} if message.pluralizable else set()
        allowed = [blanks_of(form) - optional for form in forms_of(message.id)]
        wrong += [form for form in forms_of(message.string) if form and blanks_of(form) - optional not in allowed]
    assert wrong == []
