"""A person's names in words that users typed, such as a sheet's heading. No field says whom those are about."""

import re
from collections.abc import Iterable
from functools import cached_property

from .._sheets.words import words_in

_DATE = r"(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]* \d\d? [A-Z][a-z]+"
_SHORTEST_WORD = 3


def is_full(name: str) -> bool:
    """A name of one word may be an ordinary word too, as May is. Some scripts write a full name without a space."""
    return len(words_in(name)) > 1 or any(ord(letter) >= 0x2E80 for letter in name)


def _run_together(name: str) -> set[str]:
    """As an import stores a heading: in small letters, with no spaces. The surname may come first."""
    words = words_in(name)
    return {"".join(words[at:] + words[:at]) for at in range(len(words))}


class Names:
    """Hers, beside her colleagues', since Anna is not meant by Anna Schmidt."""

    def __init__(self, hers: Iterable[str], colleagues: Iterable[str] = ()) -> None:
        self.hers, self._colleagues = set(hers), set(colleagues)
        self._folded = {name.casefold() for name in self.hers}

    @cached_property
    def full(self) -> "Names":
        """Only those that can mean nothing and nobody else."""
        theirs = {name.casefold() for name in self._colleagues}
        return Names((name for name in self.hers if is_full(name) and name.casefold() not in theirs), self._colleagues)

    @cached_property
    def _names_and_dates(self) -> re.Pattern[str]:
        """Jan is not meant by a date, so dates match too."""
        longest_first = map(re.escape, sorted(self.hers | self._colleagues, key=len, reverse=True))
        return re.compile(rf"(?<!\w)({'|'.join([_DATE, *longest_first])})(?!\w)", re.IGNORECASE)

    def is_one(self, text: str) -> bool:
        return text.casefold() in self._folded

    def found_in(self, text: str) -> list[str]:
        """As the text writes them."""
        return [found for found in self._names_and_dates.findall(text) if self.is_one(found)] if self.hers else []

    def replaced(self, text: str, instead: str) -> str:
        return self._names_and_dates.sub(lambda found: instead if self.is_one(found[0]) else found[0], text)

    def is_whole_in(self, label: str) -> bool:
        """Whether a heading or a code has a full name of hers."""
        text = "".join(words_in(label))
        return any(form in text for name in self.hers if is_full(name) for form in _run_together(name))

    @cached_property
    def _words(self) -> set[str]:
        return {word for name in self.hers for word in words_in(name) if len(word) >= _SHORTEST_WORD}

    def is_partly_in(self, label: str) -> bool:
        """Whether it starts or ends with a word of a name, or has one between spaces."""
        words, text = words_in(label), "".join(words_in(label))
        theirs = {form for name in self._colleagues for form in (*_run_together(name), *words_in(name))}
        meant = {form for form in theirs - self._words if form in text}
        found = (word for word in self._words if word in words or text.startswith(word) or text.endswith(word))
        return any(not any(word in form for form in meant) for word in found)
