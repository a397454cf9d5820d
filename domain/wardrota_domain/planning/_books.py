"""The seam for hours: what a kind of ward supplies if it keeps a ledger."""

from abc import ABC, abstractmethod
from datetime import date
from typing import NamedTuple

from wardrota_contracts import HoursFigures, WardFigures

from ..facts import Statement
from ..ward import Row


class Outturn(NamedTuple):
    """One nurse at the end of one period."""

    balance: float
    nights: int
    weekends: int


class Books(ABC):
    """The hours of one planning's period."""

    @abstractmethod
    def statement(self, nurse: str, row: Row | None = None) -> Statement:
        """With that row, or else with what she has worked and is rostered for."""

    @abstractmethod
    def balances(self) -> dict[str, float]:
        """By nurse, in minutes that are not rounded."""

    @abstractmethod
    def ward_figures(self) -> WardFigures: ...

    @abstractmethod
    def earlier(self) -> dict[date, dict[str, Outturn]]:
        """The earlier periods that a plan still reads, by their starts and then by nurse."""


class OwnHours(NamedTuple):
    """What one nurse's ledger holds in one period, whatever came before it."""

    figures: HoursFigures
    """Not rounded."""
    leave: dict[date, float]
    """The hours of annual leave that each date uses up."""
