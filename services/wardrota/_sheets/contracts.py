"""A staff sheet's contracts, in the form that the ward needs: hours a week, or days and nights."""

from functools import partial

from . import cells
from .cells import Amount, Unit
from .findings import quoted
from .lines import Line

UNITS: dict[str, Unit | None] = {"contract": None, "hours": "hours", "fte": "percent"}
"""The columns that can hold a contract."""


def _in_hours(line: Line, field: str, amount: Amount) -> dict[str, float]:
    findings, full_time = line.job.findings, line.job.instructions.full_time_hours
    if amount.is_guessed:
        findings.note(f"a bare number under {field} is read as hours a week; write 80% for a share", line.number)
    if amount.unit == "hours" or amount.is_guessed:
        return {"hours": amount.number}
    findings.note(f"a share is taken of {full_time:g} hours a week (--full-time-hours changes that)", line.number)
    return {"hours": round(amount.number * full_time / 100, 2)}


def _in_shifts(line: Line, field: str, amount: Amount) -> dict[str, float]:
    findings, full_time = line.job.findings, line.job.instructions.full_time_hours
    percent = amount.number if amount.unit == "percent" else 100 * amount.number / full_time
    days, nights = cells.nearest_pair(percent)
    if amount.unit == "percent" and amount.is_guessed:
        words = f"{amount.number:g} is read as {amount.number:g}%, but may be hours; if so, head the column hours"
        findings.note(words, line.number)
    elif percent > 140:
        line.fault(field, f"{quoted(line.written(field))} is more than anyone can work in a week")
    elif amount.unit == "hours" or percent not in cells.CONTRACT_LEVELS:
        said = f"{percent:g}%" if amount.unit == "percent" else f"{amount.number:g} hours of {full_time:g}"
        findings.note(f"{said} becomes {days} days or {nights} nights a week, the nearest in shifts", line.number)
    return {"days": days, "nights": nights}


def _check_share(line: Line, field: str, amount: Amount) -> None:
    """Hours and a share, side by side, must fit some full-time week."""
    share = line.read("fte", partial(cells.read_contract, usual="percent")) if field != "fte" else None
    if amount.unit == "hours" and isinstance(share, Amount) and not 0.33 <= amount.number / (share.number or 1) <= 0.49:
        words = f"{amount.number:g} hours do not fit a share of {share.number:g}%; the hours are taken"
        line.job.findings.add("doubt" if amount.number else "note", words, line.number)


def contract_in(line: Line, is_in_hours: bool) -> dict[str, float] | None:
    fields = [field for field in (("hours", "contract", "fte") if is_in_hours else UNITS) if line.has(field)]
    field = next((one for one in fields if line.written(one)), next(iter(fields), "contract"))
    match line.read(field, partial(cells.read_contract, usual=UNITS[field]), required=True):
        case Amount() as amount:
            if amount.unit == "hours" and not (amount.number == 0 or 2 <= amount.number <= 60):
                line.job.findings.doubt(f"{amount.number:g} is unlikely as hours a week", line.number)
            _check_share(line, field, amount)
            return (_in_hours if is_in_hours else _in_shifts)(line, field, amount)
        case (days, nights) if not is_in_hours:
            return {"days": int(days), "nights": int(nights)}
        case (_, _):
            line.fault(field, "is days/nights, but this ward needs hours a week")
    return None
