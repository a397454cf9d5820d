"""A staff sheet's contracts, in the form that the ward needs: hours a week or a month, or days and nights."""

import re
from functools import partial
from typing import Any

from wardrota_contracts import HoursContract
from wardrota_domain import _, in_figures

from ..findings import Unreadable, quoted
from . import cells
from .cells import Amount, Unit
from .lines import Line

UNITS: dict[str, Unit | None] = {"contract": None, "hours": "hours", "monthly_hours": "hours", "fte": "percent"}
"""The columns that can hold a contract."""
_WEEKS_A_MONTH = 365.25 / 12 / 7
_BY_THE_MONTH = re.compile(r"(?i)(.*?\S) ?(?:/ ?|a |per |pro |im )(?:month|monat)")


def _in_hours(line: Line, field: str, amount: Amount) -> dict[str, float]:
    findings, full_time = line.job.findings, line.job.instructions.full_time_hours
    if amount.is_guessed:
        findings.note(
            _("a bare number under {field} is read as hours a week; write 80% for a share", field=field), line.number
        )
    if amount.unit == "hours" or amount.is_guessed:
        return {"hours": amount.number}
    findings.note(
        _(
            "a share is taken of {hours} hours a week (--full-time-hours changes that)",
            hours=in_figures(full_time),
        ),
        line.number,
    )
    return {"hours": round(amount.number * full_time / 100, 2)}


def _in_shifts(line: Line, field: str, amount: Amount) -> dict[str, float]:
    findings, full_time = line.job.findings, line.job.instructions.full_time_hours
    percent = amount.number if amount.unit == "percent" else 100 * amount.number / full_time
    days, nights = cells.nearest_pair(percent)
    if amount.unit == "percent" and amount.is_guessed:
        words = _(
            "{number} is read as {number}%, but may be hours; if so, head the column hours",
            number=in_figures(amount.number),
        )
        findings.note(words, line.number)
    elif percent > 140:
        line.fault(field, _("{text} is more than anyone can work in a week", text=quoted(line.written(field))))
    elif amount.unit == "hours" or percent not in cells.CONTRACT_LEVELS:
        said = (
            f"{percent:g}%"
            if amount.unit == "percent"
            else _(
                "{hours} hours of {full_time}",
                hours=in_figures(amount.number),
                full_time=in_figures(full_time),
            )
        )
        findings.note(
            _(
                "{contract} becomes {days} days or {nights} nights a week, the nearest in shifts",
                contract=said,
                days=days,
                nights=nights,
            ),
            line.number,
        )
    return {"days": days, "nights": nights}


def _check_share(line: Line, field: str, amount: Amount) -> None:
    """Hours and a share, side by side, must fit some full-time week."""
    share = line.read("fte", partial(cells.read_contract, usual="percent")) if field != "fte" else None
    if amount.unit == "hours" and isinstance(share, Amount) and not 0.33 <= amount.number / (share.number or 1) <= 0.49:
        words = _(
            "{hours} hours do not fit a share of {share}%; the hours are taken",
            hours=in_figures(amount.number),
            share=in_figures(share.number),
        )
        line.job.findings.add("doubt" if amount.number else "note", words, line.number)


def _read_monthly(text: str) -> float:
    said = _BY_THE_MONTH.fullmatch(text)
    if hours := re.fullmatch(r"(?i)([\d.,:]+) ?(?:h|hrs?|hours|std|stunden)?\.?", said[1] if said else text):
        return cells.read_number(hours[1])
    raise Unreadable(_("must be hours a month, such as 84"))


def _by_the_month(line: Line, field: str, is_in_hours: bool) -> dict[str, Any] | None:
    if (hours := line.read(field, _read_monthly, required=True)) is None:
        return None
    weekly = Amount(round(hours / _WEEKS_A_MONTH, 2), "hours")
    if hours and not 2 <= weekly.number <= 60:
        line.job.findings.doubt(_("{hours} is unlikely as hours a month", hours=in_figures(hours)), line.number)
    _check_share(line, field, weekly)
    return {"hours": hours, "per": "month"} if is_in_hours else _in_shifts(line, field, weekly)


def _check_both_hours(line: Line) -> None:
    """Hours a week and hours a month, side by side, must be the same contract."""
    weekly = line.read("hours", partial(cells.read_contract, usual="hours"))
    monthly = line.read("monthly_hours", _read_monthly)
    if isinstance(weekly, Amount) and monthly is not None and abs(monthly / _WEEKS_A_MONTH - weekly.number) > 1:
        words = _(
            "{weekly} hours a week do not fit {monthly} a month; leave one of them empty",
            weekly=in_figures(weekly.number),
            monthly=in_figures(monthly),
        )
        line.job.findings.doubt(words, line.number)


def _repeats(line: Line, field: str, amount: Amount, monthly: HoursContract) -> bool:
    """Whether the cell has her hours a month, under a heading that does not say "week"."""
    heading = line.lines.sheet.header.cell(line.lines.columns[field])
    may_be_hours = amount.unit == "hours" or (field == "contract" and line.written(field)[-1].isdigit())
    return may_be_hours and amount.number == monthly.hours and not re.search("(?i)week|wk|woche", heading)


def _field_of_contract(line: Line, is_in_hours: bool, is_monthly: bool) -> str:
    """Of several that are filled in, the one that is nearest to what the ward keeps."""
    order = ["hours", "monthly_hours", "contract", "fte"] if is_in_hours else ["contract", "hours", "fte"]
    order.insert(0 if is_monthly else len(order), "monthly_hours")
    fields = [field for field in order if line.has(field)]
    return next((one for one in fields if line.written(one)), next(iter(fields), "contract"))


def contract_in(line: Line, is_in_hours: bool, old: object = None) -> dict[str, Any] | None:
    """`old` is her contract on record."""
    monthly = old if isinstance(old, HoursContract) and old.per == "month" else None
    field = _field_of_contract(line, is_in_hours, monthly is not None)
    if line.written("hours") and line.written("monthly_hours"):
        _check_both_hours(line)
    if field == "monthly_hours" or _BY_THE_MONTH.fullmatch(line.meant(field)):
        return _by_the_month(line, field, is_in_hours)
    match line.read(field, partial(cells.read_contract, usual=UNITS[field]), required=True):
        case Amount() as amount:
            if monthly and _repeats(line, field, amount, monthly):
                line.job.findings.note(_("repeats her hours a month, so her contract stays by the month"), line.number)
                return monthly.model_dump()
            if monthly:
                words = _(
                    "her contract of {hours} hours a month would become one by the week",
                    hours=in_figures(monthly.hours),
                )
                line.job.findings.doubt(
                    _('{doubt}; a column "hours a month" keeps it by the month', doubt=words), line.number
                )
            if amount.unit == "hours" and not (amount.number == 0 or 2 <= amount.number <= 60):
                line.job.findings.doubt(
                    _("{hours} is unlikely as hours a week", hours=in_figures(amount.number)), line.number
                )
            _check_share(line, field, amount)
            return (_in_hours if is_in_hours else _in_shifts)(line, field, amount)
        case (days, nights) if not is_in_hours:
            return {"days": int(days), "nights": int(nights)}
        case (_, _):
            line.fault(field, _("is days/nights, but this ward needs hours a week"))
    return None
