"""A shift that has `roles` is only for those who have one of them."""

from collections.abc import Iterator, Sequence

from ...ward import Scheme
from ...words import N_, _
from .._frame import Frame
from .._parts import Part, Rank
from .._rule import Rule
from .._sentences import Entry, Sentence
from .._shapes import Implied


class ShiftRoles(Rule):
    """A unit is one such shift."""

    sentences = (
        Sentence("roles", N_("A shift for certain roles is given only to those who have one"), Implied("shift")),
    )
    rank = Rank.REST
    reach = 0

    def parts(self, frame: Frame) -> Iterator[Part]:
        reserved = [shift for shift in self.scheme.shifts.values() if shift.roles]
        others = {
            day: {shift.code for shift in reserved if set(shift.roles).isdisjoint(roles)}
            for day, roles in enumerate(frame.roles)
        }
        yield Part(frame.forbidding(others), self.rank)

    def missed(self, units: int) -> str:
        return _("a shift that is only for other roles")

    @classmethod
    def implied(cls, rules: Sequence[Rule], scheme: Scheme) -> Iterator[Entry]:
        if any(shift.roles for shift in scheme.shifts.values()):
            yield Entry(cls.sentences[0], {})
