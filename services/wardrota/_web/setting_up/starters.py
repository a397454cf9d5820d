"""The templates from which a new ward starts. Their cover suits about 25 nurses."""

from datetime import date
from typing import Any

from wardrota_contracts import WardConfigured
from wardrota_domain import N_, WEEKDAYS, Preset, _, describe_presets, scheme_of

STARTERS = {
    "long days": N_("Long days and nights of 12½ hours, with some earlies and lates"),
    "three shifts": N_("Early, late and night"),
    "grades": N_("Weeks of days or of nights, by grade, as in the 1996 thesis"),
}
_SHIFTS = {
    "long days": [
        ("LD", N_("Long day"), "07:00", "19:30", 60),
        ("N", N_("Night"), "19:00", "07:30", 60),
        ("E", N_("Early"), "07:00", "15:00", 30),
        ("L", N_("Late"), "11:30", "19:30", 30),
    ],
    "three shifts": [
        ("E", N_("Early"), "06:30", "14:30", 30),
        ("L", N_("Late"), "13:30", "21:30", 30),
        ("N", N_("Night"), "21:00", "07:00", 45),
    ],
}
_NEEDED = {"RN": (3, 3, 2), "HCA": (2, 1, 1)}
_LINE_NAMES = {"mornings": N_("{role} mornings"), "evenings": N_("{role} evenings"), "nights": N_("{role} nights")}
_BY_WORKING_DAYS = {"due": "working_days", "absence": "working_days"}
_HOURS_OF_PRESET = {
    "nhs": {"bands": "nhs", "leave_year_starts": "04-01"},
    "germany": _BY_WORKING_DAYS | {"holidays": "monday_to_saturday", "bands": "germany"},
}
_HOURS_OF_STARTER = {
    "long days": {"leave_year_starts": "04-01"},
    "three shifts": _BY_WORKING_DAYS | {"holidays": "monday_to_friday"},
}
"""For a preset that has no usual way of counting hours."""


def usual_counting(name: str, preset: str) -> dict[str, Any]:
    """How a ward like the template `name` counts hours, unless its preset has a way of its own."""
    return dict(_HOURS_OF_PRESET.get(preset, _HOURS_OF_STARTER[name]))


def starter(name: str, first_day: date, preset: str) -> dict[str, Any]:
    week = {"week_starts_on": WEEKDAYS[first_day.weekday()]}
    if name not in _SHIFTS:
        return week | {"demand": {"day": [2, 4, 9], "night": [1, 1, 2]}}
    shifts = [dict(zip(("code", "name", "start", "end", "break_minutes"), one, strict=True)) for one in _SHIFTS[name]]
    for shift in shifts:
        shift["name"] = _(str(shift["name"]))
    long = ["LD"] if name == "long days" else []
    times = {"mornings": [*long, "E"], "evenings": [*long, "L"], "nights": ["N"]}
    cover = [
        {"name": _(_LINE_NAMES[time], role=role), "shifts": codes, "roles": [role], "min": least}
        | ({"max": least + 1} if time == "nights" else {})
        for role, counts in _NEEDED.items()
        for (time, codes), least in zip(times.items(), counts, strict=True)
    ]
    period = {"weeks": 4, "starts_on": first_day}
    hours = usual_counting(name, preset)
    return week | {"shifts": shifts, "cover": cover, "rules": {"preset": preset}, "period": period, "hours": hours}


def starter_presets() -> dict[str, Preset]:
    """As they are for the template with long shifts, to which all of their rules apply."""
    settings = starter("long days", date(2024, 1, 1), "none") | {"ward": "starter", "timezone": "UTC"}
    return describe_presets(scheme_of(WardConfigured.model_validate(settings)))
