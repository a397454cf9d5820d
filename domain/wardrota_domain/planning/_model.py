"""A model is the step from a ward's facts to its options."""

from abc import ABC, abstractmethod
from datetime import date, datetime
from typing import Any, NamedTuple

from wardrota_contracts import Option

from ..ward import Calendar, Cell, Period, Roster, Ward
from ._cover import Cover
from ._occasion import Occasion
from ._search import Search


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
    def options(self, search: Search) -> list[Option]:
        """The best first."""

    @abstractmethod
    def fingerprint(self) -> str:
        """Equal for two plannings that give the same options."""

    @abstractmethod
    def broken_rule(self, roster: Roster) -> str | None:
        """Why a roster is not allowed, if it is not."""

    @abstractmethod
    def penalty_of(self, roster: Roster) -> int:
        """For a roster that is allowed."""

    @abstractmethod
    def standings(self, roster: Roster) -> dict[str, dict[str, Any]]:
        """What a re-plan must know of each nurse once this roster is accepted, as JSON."""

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
    def with_todays_wishes(self, option: Option) -> Option:
        """An accepted option stays while wishes change, since a wish alone moves nobody."""

    @abstractmethod
    def account(self, nurse: str, row: str | None = None) -> Account:
        """All her choices, or the verdict on one row as a user wrote it. `ValueError` says how to write one."""


class Model(ABC):
    calendar: Calendar
    wish_choices: dict[str, str]
    """What a wish may be against, with the words for each."""

    @abstractmethod
    def planning(self, ward: Ward, occasion: Occasion) -> Planning: ...

    @abstractmethod
    def cover(self, ward: Ward, period: Period, now: datetime) -> Cover: ...
