"""Words that know whom they are about, so that erasure need not search them for a name.

A nurse's name or id is marked once, with `about`. A sentence that `_` or `ngettext` builds from it is then about her
too, and `joined` remembers where each such sentence lies. An f-string or `str.join` would lose the marks.
"""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Mark(NamedTuple):
    """The characters from `start` up to `end` are about these nurses."""

    start: int
    end: int
    nurses: Sequence[str]


class Personal(str):
    """A text with its marks. In every other way it is a plain string."""

    marks: tuple[Mark, ...] = ()

    def __str__(self) -> str:
        """So that the marks survive being an exception's message."""
        return self


def marked(text: str, marks: Iterable[Mark]) -> str:
    if not (kept := tuple(marks)):
        return text
    personal = Personal(str.__str__(text))  # a copy, which leaves the marks of `text` as they are
    personal.marks = kept
    return personal


def marks_of(text: object) -> tuple[Mark, ...]:
    return text.marks if isinstance(text, Personal) else ()


def nurses_in(text: object) -> list[str]:
    return [nurse for mark in marks_of(text) for nurse in mark.nurses]


def about(text: str, *nurses: str) -> str:
    """All of the text is about these nurses, and about those whom it was about already."""
    everyone = sorted({*nurses, *nurses_in(text)})
    return marked(text, [Mark(0, len(text), everyone)]) if everyone else text


def by_id(nurse: str) -> str:
    """Her id, for a sentence that names her by it."""
    return about(nurse, nurse)


def joined(separator: str, texts: Iterable[str]) -> str:
    """As `separator.join`. Each text stays about its own nurses."""
    parts, marks, at = list(texts), [], 0
    for part in parts:
        marks += [Mark(at + start, at + end, nurses) for start, end, nurses in marks_of(part)]
        at += len(part) + len(separator)
    return marked(separator.join(parts), marks)


def marks_to_store(text: str) -> str:
    """For a column beside the text."""
    return json.dumps(marks_of(text))


def with_stored_marks(text: str, stored: str) -> str:
    return marked(text, (Mark(*mark) for mark in json.loads(stored)))
