"""A model is the step from a ward's facts to its options."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from wardrota_contracts import AnyBank, AnyOption, StaffingData

from ..ward import Carried, Cell, Period, Roster, Ward
from ._cover import Cover
from ._occasion import Occasion
from ._search import Search


class Unplannable(Exception):
    """The settings leave no roster at all. The message names them."""


class Question(NamedTuple):
    """What a user wants explained, as she wrote it. With nothing asked, it is all of a nurse's choices."""

    row: str | None = None
    day: date | None = None
    shift: str | None = None


class Account(NamedTuple):
    """Why a nurse could be given what she was, for a person to read."""

    summary: str
    table: list[list[str]]
    """Its first row holds the headings."""
    remarks: list[str]


class Planning(ABC):
    """A ward's rules and costs on one occasion."""

    ward: Ward
    occasion: Occasion
    cover: Cover
    nurses: list[str]
    """Those who are employed, pinned or in the accepted roster."""

    @abstractmethod
    def options(self, search: Search) -> Sequence[AnyOption]:
        """The best first. Raises `Unplannable`."""

    @abstractmethod
    def fingerprint(self) -> str:
        """Equal for two plannings that give the same options."""

    @abstractmethod
    def broken_rule(self, option: AnyOption) -> str | None:
        """Why an option is not allowed, if it is not."""

    @abstractmethod
    def penalty_of(self, roster: Roster) -> int:
        """For a roster that is allowed."""

    @abstractmethod
    def standings(self, roster: Roster) -> dict[str, dict[str, Any]]:
        """What a re-plan must know of each nurse once this roster is accepted, as JSON."""

    def carried(self) -> Carried | None:
        """What later periods must know of the earlier ones."""
        return None

    def with_candidates(self, bank: Sequence[AnyBank], roster: Roster) -> Sequence[AnyBank]:
        return bank

    @abstractmethod
    def held_pins(self, nurse: str) -> dict[int, Cell]:
        """Her pins that the rules let hold, by their place in the period."""

    @abstractmethod
    def failed_pins(self) -> list[str]:
        """The events whose pins cannot hold."""

    @abstractmethod
    def past_penalties(self, nurse: str) -> dict[date, int]:
        """By the start of each earlier period that still counts, the oldest first."""

    @abstractmethod
    def with_todays_wishes(self, option: AnyOption) -> AnyOption:
        """An accepted option stays while wishes change, since a wish alone moves nobody."""

    @abstractmethod
    def account(self, nurse: str, option: AnyOption, question: Question) -> Account:
        """`ValueError` names the part of the question that is wrong, and says how to write it."""


class Model(ABC):
    @abstractmethod
    def wish_choices(self, period: Period) -> dict[str, str]:
        """What a wish may be about, with the words for each."""

    @abstractmethod
    def objection(self, period: Period, data: StaffingData) -> str | None:
        """The field and the cause, if an event about this period says what this ward cannot take."""

    @abstractmethod
    def takes_long(self, occasion: Occasion) -> bool:
        """Whether its search needs seconds, so that others should not wait for it."""

    @abstractmethod
    def planning(self, ward: Ward, occasion: Occasion) -> Planning: ...

    @abstractmethod
    def cover(self, ward: Ward, period: Period, now: datetime) -> Cover: ...
