"""What a kind of rule must supply besides, if it depends on her colleagues' rows."""

from abc import abstractmethod
from collections.abc import Iterator

import wardrota_ga as ga

from ..ward import Roster
from ._frame import Colleagues, Frame
from ._parts import Part
from ._rule import Miss, Rule


class RuleBetweenNurses(Rule):
    """The search is first steered by its `links`. If a roster still misses it, her row is `pressed`."""

    @property
    @abstractmethod
    def colleagues(self) -> frozenset[str] | None:
        """Those whose rows it reads. None is everyone."""

    @abstractmethod
    def misses_among(self, frame: Frame, colleagues: Colleagues, roster: Roster) -> Iterator[Miss]: ...

    @abstractmethod
    def links(self, frame: Frame, colleagues: Colleagues) -> Iterator[ga.Link]:
        """One with no weight is as firm as the rule. One with a weight only steers."""

    @abstractmethod
    def pressed(self, frame: Frame, colleagues: Colleagues, roster: Roster) -> Iterator[Part]:
        """The rule as parts of her own row, for the others' rows as they are. There are none if its links are exact."""

    def parts(self, frame: Frame) -> Iterator[Part]:
        return iter(())
