"""Whom a sentence is about, if it was stored by a release that did not say.

Those releases had few kinds of sentence, and the nurse has a known place in each. So a name such as May, or an id such
as 1, is not mistaken elsewhere in it.
"""

import re

from wardrota_domain import about, joined

from .names import Names

_OPENINGS = (
    r"{she}(, [A-Z][a-z][a-z] \d\d? [A-Z][a-z][a-z])?: ",
    r"{she}, (in her |roles: |rules[.\w]*(\[\d+\][.\w]*)*: )",
    r"{she} (is left out|is away for|falls short|has a (day|change)|has grade|works (\d|too)|does not get)",
    r"(\S+ and )*{she} (and \S+ )*are rostered as different",
)
_ANYWHERE = (
    r"\b(terms|rules|pin|roster|row|week) of (nurse )?{she} (change|have|are|\(|can|keeps|was|is not|break)",
    r"\bnurse (\S+, )*{she}([,:]| (is not known|and others|on ))",
    r"\. Is \S+ meant to be {she}\?",
    r"^This change adds a strain\. {she}, ",
    r"\bdata\.shifts\.{she}[:\[]",
)
_BETWEEN_CAUSES = re.compile(r"; (?=[^;]*: |it would leave)")


class Released:
    """Marks the sentences about one nurse, as they would be marked today."""

    def __init__(self, nurse: str, names: Names) -> None:
        self._nurse, self._names = nurse, names
        called = [nurse, *names.hers, *(f"{name} ({nurse})" for name in names.hers)]
        forms = [*(f"^{form}" for form in _OPENINGS), *_ANYWHERE]
        she = f"({'|'.join(map(re.escape, called))})"
        self._forms = re.compile("|".join(forms).replace("{she}", she))

    def sentence(self, text: str) -> str:
        is_hers = self._forms.search(text) or self._names.full.found_in(text)
        return about(text, self._nurse) if is_hers else text

    def reason(self, text: str) -> str:
        """It may list the faults of several nurses."""
        return joined("; ", map(self.sentence, _BETWEEN_CAUSES.split(text)))

    def notice(self, text: str) -> str:
        """It may be in any language, so her name counts anywhere, if it is written just as she has it."""

        def line(words: str) -> str:
            is_named = self._names.hers.intersection(self._names.found_in(words))
            by_id = re.search(rf"\b(nurse|Pflegekraft) {re.escape(self._nurse)}(?![\w@-]|\.\w)", words)
            return about(words, self._nurse) if is_named or by_id else words

        return joined("\n", map(line, text.split("\n")))
