"""A code or a group is shared by contract hours, as nights are."""

import math
from collections.abc import Iterator

import wardrota_ga as ga

from ...ward import Cell, Roster
from ...words import N_, _
from .._between import RuleBetweenNurses
from .._frame import Burden, Colleagues, Frame
from .._parts import Part, Rank
from .._rule import Miss
from .._sentences import Blank, Sentence
from .._shapes import Each

_SENTENCE = Sentence(
    "share_evenly", N_("Share the {shift} evenly, by contract hours"), Each(), (Blank("shift", "shift", N_("Shifts")),)
)
_LEEWAY = 2


class EvenShare(RuleBetweenNurses):
    """The fair shares do the evening out. If it is hard, nobody is more than two shifts over hers, and a unit is each
    further shift."""

    sentences = (_SENTENCE,)
    rank = Rank.SHAPE
    reach = 0

    @property
    def shares(self) -> Burden:
        codes = self.scheme.codes_of(self.entry.value("shift"))
        return Burden(f"{' or '.join(sorted(codes))} shifts", codes)

    @property
    def colleagues(self) -> frozenset[str] | None:
        return None if self.is_hard else frozenset()

    def _too_many(self, frame: Frame, colleagues: Colleagues, roster: Roster) -> int:
        return math.ceil(colleagues.over_share(frame.nurse, self.shares, roster) - _LEEWAY - 1e-6)

    def misses_among(self, frame: Frame, colleagues: Colleagues, roster: Roster) -> Iterator[Miss]:
        if self.is_hard and (units := self._too_many(frame, colleagues, roster)) > 0:
            yield Miss(self, None, units)

    def links(self, frame: Frame, colleagues: Colleagues) -> Iterator[ga.Link]:
        return iter(())

    def pressed(self, frame: Frame, colleagues: Colleagues, roster: Roster) -> Iterator[Part]:
        amounts: dict[Cell, int] = dict.fromkeys(self.shares.codes or (), 1)
        most = sum(cell in amounts for cell in roster[frame.nurse]) - self._too_many(frame, colleagues, roster)
        yield Part.between([amounts] * frame.days, 0, most, self.rank, 1)

    def say(self) -> str:
        return _("Share the {shifts} evenly, by contract hours", shifts=self.scheme.say(self.entry.value("shift")))

    def missed(self, units: int) -> str:
        shifts = self.scheme.say(self.entry.value("shift"))
        return _("more than {most} over her share of the {shifts}", most=_LEEWAY, shifts=shifts)
