"""All that an import has to say. The same words for many rows are said once."""

from collections.abc import Mapping
from typing import Literal

from wardrota_domain import _, in_figures, ngettext

from .preview import Drawing, Part, Question

Level = Literal["fault", "alarm", "doubt", "note"]
"""A doubt holds back sending until it is confirmed. An alarm also holds back printing the events."""
_MOST_NAMED, _MOST_LINES = 30, 200


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(letter if letter.isprintable() else "?" for letter in text)


def quoted(text: str) -> str:
    return f'"{text:.60}"'


class Unreadable(ValueError):
    """Says why a cell cannot be read, in words that follow the cell's text."""


def _line(words: str, rows: list[str]) -> str:
    if not rows:
        return printable(words)
    named = ", ".join(rows[:_MOST_NAMED])
    if len(rows) > _MOST_NAMED:
        named += " " + _more(len(rows) - _MOST_NAMED)
    where = ngettext("row {rows}", "rows {rows}", len(rows), rows=named)
    return printable(where + words if words[0] == "," else f"{where}: {words}")


def _more(count: int) -> str:
    return _("and {count} more", count=in_figures(count, ","))


class Findings:
    def __init__(self) -> None:
        self._said: dict[Level, dict[str, dict[str, None]]] = {"fault": {}, "alarm": {}, "doubt": {}, "note": {}}
        self.questions: dict[tuple[Part, str], Question] = {}
        self.drawing: Drawing | None = None

    def add(self, level: Level, words: str, row: int | None = None, about: str = "") -> None:
        rows = self._said[level].setdefault(words, {})
        if row:
            rows[f"{row} ({about:.60})" if about else str(row)] = None

    def fault(self, words: str, row: int | None = None, about: str = "") -> None:
        self.add("fault", words, row, about)

    def doubt(self, words: str, row: int | None = None, about: str = "") -> None:
        self.add("doubt", words, row, about)

    def note(self, words: str, row: int | None = None, about: str = "") -> None:
        self.add("note", words, row, about)

    def ask(
        self, part: Part, text: str, choices: Mapping[str, str], answer: str | None = None, is_urgent: bool = True
    ) -> None:
        if (part, text) not in self.questions and len(self.questions) < _MOST_LINES and len(text) <= 256:
            question = Question(
                part=part, text=printable(text), choices=dict(choices), answer=answer, is_urgent=is_urgent
            )
            self.questions[part, text] = question

    def lines(self, level: Level) -> list[str]:
        said = list(self._said[level].items())
        lines = [_line(words, list(rows)) for words, rows in said[:_MOST_LINES]]
        if len(said) > _MOST_LINES:
            lines.append(_more(len(said) - _MOST_LINES))
        return lines
