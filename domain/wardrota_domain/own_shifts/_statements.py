"""A nurse's figures for payroll, as sums over her ledger."""

from collections.abc import Sequence
from typing import Any

from wardrota_contracts import HoursContract, HoursFigures

from ..facts import HoursEntry, NurseFigures, Statement
from ..ward import Nurse, Period, Row
from ._bands import Bands
from ._ledger import STAND_BY_ENTRY, change_of_balance, total
from ._row import NurseRow

_SUNDAY = 6


def rounded(hours: Any) -> Any:
    """To hundredths, also inside a dictionary. Adding zero turns -0.0 into 0.0."""
    if isinstance(hours, dict):
        return {name: rounded(value) for name, value in hours.items()}
    return round(hours, 2) + 0.0 if isinstance(hours, float) else hours


def figures_of(entries: Sequence[HoursEntry], bands: Bands) -> HoursFigures:
    """Not rounded."""
    in_bands, on_call = dict.fromkeys(bands.names, 0.0), 0
    for entry in entries:
        if entry.span and entry.what == STAND_BY_ENTRY:
            on_call += entry.span[1] - entry.span[0]
        elif entry.span:
            for name, share in bands.shares(entry.span).items():
                in_bands[name] += share * entry.minutes / 60
    return HoursFigures(
        due=-total(entries, "due") / 60,
        worked=total(entries, "shift", "duty") / 60,
        credit=total(entries, "credit") / 60,
        overtime=total(entries, "overtime") / 60,
        on_call=on_call / 60,
        bands=in_bands,
    )


def nights_and_weekends(period: Period, row: Row) -> tuple[int, int]:
    worked = [(day, period.known_shifts[code]) for day, code in zip(period.dates, row, strict=True) if code]
    weekends = {day.isocalendar()[:2] for day, _ in worked if day.weekday() >= _SUNDAY - 1}
    return sum(shift.is_night for _, shift in worked), len(weekends)


def statement_of(nurse: Nurse, planned: NurseRow, row: Row, name: str, bands: Bands) -> Statement:
    period, entries = planned.period, planned.duty.ledger.entries(row)

    def hours_for(what: str) -> float:
        return sum(one.minutes for one in entries if one.what == what and one.cause in ("credit", "duty")) / 60

    changes = (rounded(one.change.model_dump()) for one in nurse.corrections if one.date == period.start)
    first = nurse.all_terms(in_hours=True)[0]
    nights, weekends = nights_and_weekends(period, row)
    figures = figures_of(entries, bands).model_dump() | {
        "opening": planned.opening / 60,
        "adjustment": total(entries, "adjustment") / 60,
        "balance": (planned.opening + change_of_balance(entries)) / 60,
        "leave": hours_for("annual"),
        "sickness": hours_for("sickness"),
        "training": hours_for("training"),
    }
    adjustments = sorted((one for one in changes if _changes_anything(one)), key=lambda one: one["first_day"])
    others = {"name": name, "nights": nights, "weekends": weekends, "adjustments": adjustments}
    return Statement(
        nurse=nurse.id,
        first_day=period.start,
        undated_contract=first.contract if not first.valid_from and isinstance(first.contract, HoursContract) else None,
        figures=NurseFigures.model_validate(rounded(figures) | others),
        entries=sorted(entries, key=lambda entry: (entry.date, entry.cause != "due", entry.span or (0, 0))),
    )


def _changes_anything(change: dict[str, Any]) -> bool:
    return any(change["bands"].values()) or any(value for value in change.values() if isinstance(value, float))
