"""What a period needs, and the bank shifts that fill what a roster leaves."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

from wardrota_contracts import AnyBank, AnySurplus, ExcessV2

from ..ward import Accepted, Roster

Bank = TypeVar("Bank", bound=AnyBank)


class CoverCell(NamedTuple):
    """One date of a line of cover. Both lists are by grade level, the last meaning "in all"; roles have one."""

    present: list[int]
    needed: list[int]
    over: int = 0
    """The ward's own nurses beyond the line's maximum."""

    @property
    def short_grade(self) -> int | None:
        """The least senior level at which nurses are missing."""
        return max(
            (level + 1 for level, needed in enumerate(self.needed) if self.present[level] < needed), default=None
        )


class Agreement(NamedTuple):
    """See `Accepted`."""

    agreed_bank: list[AnyBank]
    uncalled_bank: list[AnyBank]


class Cover(ABC):
    levels: int
    bookings: Sequence[AnySurplus]
    kept_excesses: Sequence[ExcessV2] = ()
    """Of hard maximums, which the ward's own roster came with."""

    @abstractmethod
    def lines(self, roster: Roster) -> dict[str, list[CoverCell]]:
        """Each line of cover by its name, with booked bank staff counted as present."""

    @abstractmethod
    def bank(self, roster: Roster) -> Sequence[AnyBank]:
        """The bank shifts that would fill what it and the bookings leave."""

    @abstractmethod
    def opened(self, before: Roster, after: Roster) -> Sequence[AnyBank]:
        """Those for the places that are missing only after the change."""

    def excesses(self, roster: Roster, dates: Iterable[int] | None = None) -> list[ExcessV2]:
        """The lines that are over their maximum, on these places of the period or on all."""
        return []

    def excesses_added(self, before: Roster, after: Roster) -> list[ExcessV2]:
        """Those that a change brings about, or makes greater."""
        rows = ((row, before.get(nurse)) for nurse, row in after.items() if row != before.get(nurse))
        dates = sorted({at for row, old in rows for at, cell in enumerate(row) if not old or cell != old[at]})
        known = {(one.date, one.cover): one.over for one in self.excesses(before, dates)}
        return [one for one in self.excesses(after, dates) if one.over > known.get((one.date, one.cover), 0)]

    @abstractmethod
    def wants(self, bank: AnyBank, roster: Roster) -> bool:
        """Whether such a nurse, on that shift, could fill a missing place."""

    @abstractmethod
    def counts(self, nurse: str, bank: AnyBank) -> bool:
        """Whether she has its grade or role."""

    @abstractmethod
    def agreement(self, roster: Roster, called: Sequence[AnyBank], before: Accepted | None) -> Agreement:
        """The bank shifts on which a roster relies, once it is accepted with `called` still to book."""

    @abstractmethod
    def to_book(self, roster: Roster, agreed: Sequence[AnyBank]) -> Sequence[AnyBank]:
        """The agreed bank shifts that are still needed, and not booked."""

    @abstractmethod
    def surplus(self, roster: Roster) -> Sequence[AnySurplus]:
        """Bookings that can go without anything more to be booked."""

    @abstractmethod
    def still_open(self, bank: Sequence[Bank]) -> list[Bank]:
        """Less the shifts that have ended."""
