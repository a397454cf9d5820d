"""The settings and terms with which a thesis ward can start as one with its own shifts."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from wardrota_contracts import (
    SHIFT_NAMES,
    Demand,
    DemandChanged,
    NurseUpdated,
    OwnShift,
    StaffingData,
    WardConfigured,
    Weekday,
)

from ..ward import WEEKDAYS, Ward
from ._cover import by_shift
from ._terms import contract_of, grade_of


def _cover(demands: Mapping[Weekday, Demand], levels: int) -> Iterator[dict[str, Any]]:
    weekdays: dict[tuple[str, int, int], list[str]] = {}
    for weekday, demand in demands.items():
        for code, needed in zip(SHIFT_NAMES, by_shift(demand, levels), strict=True):
            for grade, least in enumerate(needed, 1):
                weekdays.setdefault((code, grade, least), []).append(weekday)
    for (code, grade, least), days in weekdays.items():
        roles = [f"grade {one}" for one in range(1, grade + 1)] * (grade < levels)
        name = SHIFT_NAMES[code].capitalize() + f", grade {grade} or better" * bool(roles)
        line = {"name": name, "shifts": [code], "roles": roles, "min": least}
        yield from [line | {"weekdays": days if len(days) < 7 else None}] * bool(least)


def _terms(terms: NurseUpdated, hours: dict[str, float], valid_from: date) -> NurseUpdated:
    contract = contract_of(terms)
    barred = ["E", "L"] * (not contract.days) + ["N"] * (not contract.nights)
    weekly = contract.days * (hours["E"] + hours["L"]) / 2 or contract.nights * hours["N"]
    return NurseUpdated.model_validate(
        terms.model_dump(include={"ward", "nurse", "name", "prefers"})
        | {"roles": [f"grade {grade_of(terms)}"], "contract": {"hours": min(100, round(weekly, 2))}}
        | {"rules": {"max_shifts": dict.fromkeys(barred, 0)}, "valid_from": valid_from}
    )


def equivalent(ward: Ward, first_day: date) -> Iterator[StaffingData]:
    settings = ward.setup.thesis
    assert settings
    assert settings.demand
    policy, times = settings.policy, settings.shift_times
    shifts = [
        OwnShift(code=code, name=name.capitalize(), **dict(getattr(times, name))) for code, name in SHIFT_NAMES.items()
    ]
    levels, usual = len(settings.demand.night), dict.fromkeys(WEEKDAYS, settings.demand) | settings.demand_by_weekday
    rules = {"max_consecutive_days": policy.max_consecutive_days, "min_rest_hours": policy.min_rest_hours}
    yield WardConfigured.model_validate(
        settings.model_dump(include={"ward", "name", "timezone", "week_starts_on"})
        | {"shifts": shifts, "cover": list(_cover(usual, levels))}
        | {"rules": {"preset": "none", "forbidden": [["N", "E"], ["N", "L"]], **rules}}
        | {"period": {"weeks": 4, "starts_on": first_day}, "policy": policy.model_dump(exclude=set(rules))}
    )
    for day, changed in ward.demands.items():
        if changed.demand and day >= first_day:
            cover = list(_cover(dict.fromkeys(WEEKDAYS, changed.demand), levels))
            yield DemandChanged.model_validate({"ward": ward.id, "date": day, "cover": cover})
    hours = {shift.code: len(shift.span) / 60 for shift in shifts}
    for nurse in ward.nurses.values():
        by_date = {max(first_day, one.valid_from or first_day): one for one in nurse.all_terms(in_hours=False)}
        if any(last >= first_day for _, last in nurse.employment):
            yield from (_terms(terms, hours, valid_from) for valid_from, terms in by_date.items())
