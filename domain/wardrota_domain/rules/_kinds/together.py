"""On a share of her shifts, one of some colleagues works the same shift: a mentor, say."""

import math
from collections.abc import Iterator

import wardrota_ga as ga

from ...ward import Cell, Roster
from ...words import N_, _, in_figures
from .._between import RuleBetweenNurses
from .._frame import Colleagues, Frame
from .._parts import Part, Rank
from .._rule import Miss
from .._sentences import Blank, Sentence
from .._shapes import Item

_SENTENCE = Sentence(
    "with",
    N_("On at least {share}% of her shifts she works with {nurses}"),
    Item(),
    (Blank("share", "percent", N_("Per cent"), 1), Blank("nurses", "nurses", N_("Colleague"))),
    is_hers_alone=True,
)
_PULL = 12
"""What each shift alone costs in the search at first, times the share."""


class Together(RuleBetweenNurses):
    """A unit is a shift that would have to be with one of them, and is not. It lapses if all have left."""

    sentences = (_SENTENCE,)
    rank = Rank.COVER
    reach = 0

    @property
    def colleagues(self) -> frozenset[str]:
        return frozenset(self.entry.value("nurses"))

    def _theirs(self, roster: Roster, day: int) -> set[Cell]:
        return {roster[nurse][day] for nurse in self.colleagues if nurse in roster}

    def misses_among(self, frame: Frame, colleagues: Colleagues, roster: Roster) -> Iterator[Miss]:
        if not any(map(colleagues.is_on_the_ward, self.colleagues)):
            return
        shifts = [(day, code) for day, code in enumerate(roster.get(frame.nurse, ())) if code]
        together = sum(code in self._theirs(roster, day) for day, code in shifts)
        if (units := math.ceil(self.entry.value("share") * len(shifts) - 1e-6) - together) > 0:
            yield Miss(self, None, units)

    def links(self, frame: Frame, colleagues: Colleagues) -> Iterator[ga.Link]:
        """Each is missed if she has the shift and every one of them has something else."""
        share = self.entry.value("share")
        pull = math.ceil(_PULL * share)
        if isinstance(self.firmness, int):
            pull = self.firmness if share == 1 else min(pull, self.firmness)
        for day in range(frame.days):
            for code in frame.codes:
                elsewhere = [cell for cell in (None, *frame.codes) if cell != code]
                cells = [(nurse, day, cell) for nurse in sorted(self.colleagues) for cell in elsewhere]
                cells.append((frame.nurse, day, code))
                yield ga.Link(name=self.asks, cells=cells, at_most=len(self.colleagues), weight=pull)

    def pressed(self, frame: Frame, colleagues: Colleagues, roster: Roster) -> Iterator[Part]:
        """In per cent, a shift together gains what the share leaves, and one alone loses the share. A total takes no
        amount below zero, so every date adds the share as well."""
        percent = math.ceil(100 * self.entry.value("share") - 1e-6)
        amounts = []
        for day in range(frame.days):
            amounts.append(dict.fromkeys(self._theirs(roster, day), 100) | {None: percent})
        yield Part.between(amounts, percent * frame.days, math.inf, self.rank, 100)

    def say(self) -> str:
        share = in_figures(100 * self.entry.value("share"))
        return _("On at least {share}% of her shifts she works with a certain colleague", share=share)

    def missed(self, units: int) -> str:
        share = in_figures(100 * self.entry.value("share"))
        return _("under {share}% of her shifts with the colleagues whom she is to work with", share=share)
