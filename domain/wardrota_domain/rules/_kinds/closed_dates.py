"""Shifts for which the cover has no use: on dates on which no line names them, or if no line ever does."""

from collections.abc import Iterator, Sequence

from ...ward import Scheme
from ...words import N_, _
from .._frame import Frame
from .._parts import Part, Rank
from .._rule import Rule
from .._sentences import Entry, Sentence
from .._shapes import Implied


class ClosedDates(Rule):
    """A unit is one such shift."""

    sentences = (Sentence("cover", N_("A shift is given only where the cover asks for it"), Implied("closed")),)
    binds_people = False
    rank = Rank.COVER
    reach = 0

    def parts(self, frame: Frame) -> Iterator[Part]:
        if any(frame.unneeded):
            yield Part(frame.forbidding(dict(enumerate(frame.unneeded))), self.rank)

    def missed(self, units: int) -> str:
        return _("a shift that the cover does not ask for")

    @classmethod
    def implied(cls, rules: Sequence[Rule], scheme: Scheme) -> Iterator[Entry]:
        yield Entry(cls.sentences[0], {})
