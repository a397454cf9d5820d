"""The shifts that she never works. Unlike her other rules, they change with her terms, date by date."""

from collections.abc import Iterator, Sequence

import wardrota_ga as ga

from ...ward import Cell, Scheme
from ...words import N_, _
from .._frame import Frame
from .._parts import Part, Rank
from .._rule import Rule
from .._sentences import Entry, Sentence
from .._shapes import Implied


class Barred(Rule):
    """It gathers what her other rules bar. A unit is one such shift."""

    sentences = (Sentence("max_shifts", N_("No shift of a kind that she never works"), Implied("never")),)
    rank = Rank.REST
    reach = 0

    def parts(self, frame: Frame) -> Iterator[Part]:
        if any(frame.barred):
            amounts: list[dict[Cell, int]] = [dict.fromkeys(codes, 1) for codes in frame.barred]
            yield Part(ga.Total(name="", amounts=amounts, at_most=0), self.rank)

    def missed(self, units: int) -> str:
        return _("a shift that she never works")

    @classmethod
    def implied(cls, rules: Sequence[Rule], scheme: Scheme) -> Iterator[Entry]:
        yield Entry(cls.sentences[0], {})
