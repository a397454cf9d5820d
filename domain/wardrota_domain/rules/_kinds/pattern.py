"""Cells of her own that repeat: a fixed rota, alternate weekends, or "never Wednesdays"."""

from collections.abc import Iterator
from datetime import date

from wardrota_contracts import DAY_OFF

from ...ward import Cell
from ...words import N_, _, ngettext
from .._frame import Frame
from .._parts import Part, Rank
from .._rule import Rule
from .._sentences import Blank, Sentence
from .._shapes import Item

_SENTENCE = Sentence(
    "pattern",
    N_("From {starts_on} she repeats a pattern {cells}"),
    Item(),
    (Blank("starts_on", "date", N_("The pattern's first date")), Blank("cells", "grid", N_("Pattern"))),
    is_hers_alone=True,
)


class Pattern(Rule):
    """Absence and the past win over it. A unit is a date that differs."""

    sentences = (_SENTENCE,)
    rank = Rank.SHAPE
    reach = 0

    def fixes(self, day: date) -> frozenset[Cell] | None:
        cells, since = self.entry.value("cells"), (day - date.fromisoformat(self.entry.value("starts_on"))).days
        word = cells[since % len(cells)]
        if since < 0 or word == "*":
            return None
        return frozenset([None]) if word == DAY_OFF else self.scheme.codes_of(word) or None

    def parts(self, frame: Frame) -> Iterator[Part]:
        fixed = ((day, self.fixes(date)) for day, date in enumerate(frame.times.period.dates))
        others = {day: {None, *frame.codes} - cells for day, cells in fixed if cells}
        yield Part(frame.forbidding(others), self.rank)

    def say(self) -> str:
        dates = len(self.entry.value("cells"))
        return ngettext("She works her pattern of {count} date", "She works her pattern of {count} dates", dates)

    def missed(self, units: int) -> str:
        return _("a date that is not as in her pattern")
