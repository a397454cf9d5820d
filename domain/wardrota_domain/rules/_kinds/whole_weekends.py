"""She works both dates of a weekend, or neither."""

from collections.abc import Iterator

import wardrota_ga as ga

from ...words import N_, _
from .._frame import Frame
from .._parts import Part, Rank
from .._rule import Rule
from .._seen import as_at_work
from .._sentences import Sentence
from .._shapes import Single


class WholeWeekends(Rule):
    """A unit is a split weekend."""

    sentences = (Sentence("whole_weekends", N_("A weekend is worked whole, or not at all"), Single(), strain="light"),)
    rank = Rank.SHAPE
    reach = 1

    def parts(self, frame: Frame) -> Iterator[Part]:
        yield Part(as_at_work(ga.WholeWeekends(name="", saturday=frame.times.saturday), frame.times), self.rank)

    def missed(self, units: int) -> str:
        return _("a split weekend")
