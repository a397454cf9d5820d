"""A nurse's terms and absence, date by date."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from wardrota_contracts import HoursContract, NurseUpdated

from ..ward import DAY, Nurse, Period

_LONG_ABSENCE = 14 * DAY
_WEEKS_IN_A_MONTH = 365.25 / 7 / 12


class Days(NamedTuple):
    """By place in a period. Absence also reaches a week to either side."""

    terms: list[NurseUpdated | None]
    """None where she is not employed."""
    leave: set[int]
    """Annual leave or training."""
    sick: set[int]
    long_away: set[int]
    halves: set[int]
    """Dates of leave or sickness of which only half is credited."""


def weekly_minutes(terms: NurseUpdated) -> float:
    """A contract by the month has the week of an average month."""
    if not isinstance(contract := terms.contract, HoursContract):
        return 0
    return 60 * contract.hours / (_WEEKS_IN_A_MONTH if contract.per == "month" else 1)


def counting_roles(terms: NurseUpdated | None, day: date) -> frozenset[str] | None:
    """None where she counts on no line of cover."""
    if terms is None or (terms.supernumerary_until and day <= terms.supernumerary_until):
        return None
    return frozenset(terms.roles)


def _terms_by_date(nurse: Nurse, period: Period) -> Iterator[NurseUpdated | None]:
    terms, *later = nurse.all_terms(in_hours=True)
    is_always_employed = nurse.is_employed_throughout(period)
    for day in period.dates:
        while later and (later[0].valid_from or date.min) <= day:
            terms = later.pop(0)
        yield terms if is_always_employed or nurse.is_employed(day) else None


def days_of(nurse: Nurse, period: Period) -> Days:
    days = Days(list(_terms_by_date(nurse, period)), set(), set(), set(), set())
    credited = defaultdict[int, set[str]](set)
    for absence in filter(None, (fact.latest.value for fact in nurse.absences)):
        first, last = absence.span
        places = range(max(-7, (first - period.start).days), min(len(period.dates) + 7, (last - period.start).days + 1))
        days.sick.update(places if absence.kind == "sickness" else ())
        days.leave.update(places if absence.kind in ("annual", "training") else ())
        days.long_away.update(places if last - first >= _LONG_ABSENCE else ())
        for at in places if absence.kind != "unavailable" else ():
            credited[at] |= absence.halves_of(period.start + DAY * at)
    days.halves.update(at for at, halves in credited.items() if len(halves) == 1)
    return days
