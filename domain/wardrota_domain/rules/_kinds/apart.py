"""No shift of hers overlaps one of a colleague's, not even at a handover."""

from collections.abc import Iterator

import wardrota_ga as ga

from ...ward import Cell, Roster, Times
from ...words import N_, _
from .._between import RuleBetweenNurses
from .._frame import Colleagues, Frame
from .._parts import Part, Rank
from .._rule import Miss
from .._sentences import Blank, Sentence
from .._shapes import Each

_SENTENCE = Sentence(
    "apart_from",
    N_("She is never on duty at the same time as {nurse}"),
    Each(),
    (Blank("nurse", "nurse", N_("Colleague")),),
    is_hers_alone=True,
)


def _overlap(times: Times, day: int, cell: Cell, other_day: int, other: Cell) -> bool:
    if cell is None or other is None:
        return False
    (start, end), (other_start, other_end) = times.span(day, cell), times.span(other_day, other)
    return start < other_end and other_start < end


class Apart(RuleBetweenNurses):
    """A unit is two shifts that overlap."""

    sentences = (_SENTENCE,)
    rank = Rank.REST
    reach = 1

    @property
    def colleagues(self) -> frozenset[str]:
        return frozenset([self.entry.value("nurse")])

    def misses_among(self, frame: Frame, colleagues: Colleagues, roster: Roster) -> Iterator[Miss]:
        hers, theirs = (
            dict(enumerate(roster.get(nurse, ()))) | dict(colleagues.edges(nurse))
            for nurse in (frame.nurse, self.entry.value("nurse"))
        )
        period = range(frame.days)
        for day in sorted(hers):
            near = (other for other in (day - 1, day, day + 1) if day in period or other in period)
            if count := sum(_overlap(frame.times, day, hers[day], other, theirs.get(other)) for other in near):
                yield Miss(self, max(0, min(day, frame.days - 1)), count)

    def _clashes(self, frame: Frame, day: int, other_day: int) -> Iterator[tuple[list[str], list[str]]]:
        """Shifts of hers and of the colleague's that all overlap. The widest such pairs steer the search best."""
        overlapped = {
            code: frozenset(other for other in frame.codes if _overlap(frame.times, day, code, other_day, other))
            for code in frame.codes
        }
        sets = {one & other for one in overlapped.values() for other in overlapped.values()}
        for theirs in sorted(map(sorted, filter(None, sets))):
            yield [code for code in frame.codes if overlapped[code].issuperset(theirs)], theirs

    def links(self, frame: Frame, colleagues: Colleagues) -> Iterator[ga.Link]:
        """They reach a date beyond each end of the period."""
        other = self.entry.value("nurse")
        for day in range(-1, frame.days + 1):
            for other_day in range(max(-1, day - 1), min(frame.days, day + 1) + 1):
                for hers, theirs in self._clashes(frame, day, other_day):
                    cells = [(frame.nurse, day, code) for code in hers]
                    cells += [(other, other_day, code) for code in theirs]
                    yield ga.Link(name=self.asks, cells=cells, at_most=1)

    def pressed(self, frame: Frame, colleagues: Colleagues, roster: Roster) -> Iterator[Part]:
        return iter(())

    def say(self) -> str:
        return _("She is never on duty at the same time as a certain colleague")

    def missed(self, units: int) -> str:
        return _("on duty at the same time as a colleague from whom she is kept apart")
