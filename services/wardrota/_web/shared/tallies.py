"""The figures beside and under the grid."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from wardrota_domain import DAY, CoverCell, Period, Planning, Row, in_figures, say_cover


def weekends_in(period: Period, row: Row) -> set[date]:
    """By their Saturdays."""
    worked = (day for day, code in zip(period.dates, row, strict=True) if code)
    return {day - DAY * (day.weekday() - 5) for day in worked if day.weekday() >= 5}


def nights_in(period: Period, row: Row) -> int:
    return sum(period.known_shifts[code].is_night for code in row if code)


@dataclass
class Sums:
    """One nurse's figures, added up over the periods in view."""

    hours: float = 0
    balance: float = 0
    nights: int = 0
    weekends: set[date] = field(default_factory=set)

    def add(self, planning: Planning, nurse: str, row: Row, overtime: Collection[date] = ()) -> None:
        period = planning.occasion.period
        self.hours += planning.hours_worked(nurse, row)
        self.nights += nights_in(period, row)
        self.weekends |= weekends_in(period, row)
        if period.traits.counts_hours:
            row = tuple(None if day in overtime else code for day, code in zip(period.dates, row, strict=True))
        self.balance += planning.balance(nurse, row)


def say_hours(hours: float) -> str:
    return in_figures(round(hours, 2) + 0.0, ".10g").replace("-", "−")


def signed(number: float) -> str:
    return in_figures(round(number, 1), "+g").replace("-", "−") if round(number, 1) else "0"


def tally(sums: Sums) -> list[str]:
    return [in_figures(round(sums.hours, 1), "g"), signed(sums.balance), str(sums.nights), str(len(sums.weekends))]


def cover_rows(
    periods: list[Period], covers: Mapping[date, dict[str, list[CoverCell]]]
) -> dict[str, list[CoverCell | None]]:
    """Each line across all the periods, with None where there is no roster."""
    names = dict.fromkeys(name for lines in covers.values() for name in lines)

    def cells(period: Period, name: str) -> Sequence[CoverCell | None]:
        return covers[period.start][name] if name in covers.get(period.start, {}) else [None] * len(period.dates)

    return {say_cover(name): [cell for period in periods for cell in cells(period, name)] for name in names}
