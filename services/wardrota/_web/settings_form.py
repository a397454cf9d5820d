"""A ward's settings as the fields of a form, and back. What the form does not show stays as it is."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import Any

from wardrota_contracts import Demand, Soft, WardConfigured
from wardrota_domain import WEEKDAYS

from .sending import Fields, NotTaken, listed, number

PRESETS = {
    "eu": "EU: 11 hours' rest, 35 a week, 6 days running",
    "nhs": "NHS: as EU, with limits on long days and nights",
    "germany": "Germany: as EU, with 60 hours in a week",
    "none": "None",
}
RULES = {
    "min_rest_hours": "Rest between shifts, in hours",
    "weekly_rest_hours": "Unbroken rest each week, in hours",
    "rest_after_nights_hours": "Rest after nights, in hours",
    "max_consecutive_days": "Most days running",
    "min_consecutive_days": "Fewest days running",
    "min_consecutive_off": "Fewest days off together",
    "max_consecutive_off": "Most days off together",
    "max_consecutive": "Most of one shift running, as N 4, LD 3",
    "min_consecutive": "Fewest of one shift running, as N 2",
    "max_shifts": "Most of one shift in a period, as N 7",
    "forbidden": "Shifts that may not follow, as L E, N L",
    "max_week_hours": "Most hours in a week",
    "max_weekends": "Most weekends in a period",
    "max_consecutive_weekends": "Most weekends running",
    "whole_weekends": "Whole weekends (yes or no)",
    "forward_rotation": "No turning back to an earlier shift (yes or no)",
    "hours_tolerance": "Furthest balance of hours",
}
_BY_CODE = "max_consecutive", "min_consecutive", "max_shifts"
_THESIS_POLICY = "max_consecutive_days", "min_rest_hours"
_SOFT_WEIGHT = 10


def _text(value: object) -> str:
    match value:
        case Soft():
            return _text(value.limit)
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:g}"
        case dict():
            return ", ".join(f"{code} {_text(one)}" for code, one in value.items())
        case list():
            return ", ".join(" ".join(one) if isinstance(one, list) else str(one) for one in value)
    return "" if value is None else str(value)


def _firmness(value: object) -> str:
    first = next(iter(value.values()), None) if isinstance(value, dict) else value
    return "hard" if not isinstance(first, Soft) else "soft" if first.weight else "off"


def _demand_fields(name: str, demand: Demand) -> dict[str, str]:
    return {f"demand/{name}/{shift}": _text(levels) for shift, levels in demand}


def fields_of(settings: WardConfigured) -> dict[str, str]:
    told, period = settings.model_dump(mode="json"), settings.period
    fields = {name: _text(told[name]) for name in ("name", "timezone", "week_starts_on", "holidays")}
    fields |= {name: _text(told["policy"][name]) for name in ("notice_hours", "auto_accept", *_THESIS_POLICY)}
    fields |= {"length": "month" if period.months else str(period.weeks or 4), "starts_on": _text(period.starts_on)}
    for part in ("shifts", "cover"):
        fields |= {
            f"{part}/{at}/{name}": _text(one) for at, row in enumerate(told[part] or ()) for name, one in row.items()
        }
    for at, line in enumerate(settings.cover or ()):
        fields |= {f"cover/{at}/{weekday}": "on" for weekday in line.weekdays or WEEKDAYS}
    for name, value in settings.rules:
        fields |= {f"rules/{name}": _text(value), f"firmness/{name}": _firmness(value)}
    for name, demand in (("usual", settings.demand), *settings.demand_by_weekday.items()):
        fields |= _demand_fields(name, demand) if demand else {}
    fields |= {f"times/{shift}/{end}": at for shift, hours in told["shift_times"].items() for end, at in hours.items()}
    return defaultdict(str, fields)


def _rows(form: Fields, part: str, telling: tuple[str, ...]) -> Iterator[dict[str, str]]:
    """A row that has been emptied is removed."""
    for at in count():
        row = {name.rpartition("/")[2]: text for name, text in form.items() if name.startswith(f"{part}/{at}/")}
        if not row:
            return
        if not row.get("remove") and any(map(row.get, telling)):
            yield defaultdict(str, row)


def _shift(row: Fields) -> dict[str, Any]:
    given = {name: row[name] for name in ("code", "name", "start", "end") if row[name]}
    night = {"night": row["night"] == "yes"} if row["night"] else {}
    return given | night | {"break_minutes": number(row["break_minutes"] or "0")}


def _line(row: Fields) -> dict[str, Any]:
    weekdays = [weekday for weekday in WEEKDAYS if row[weekday]]
    counts = {name: number(row[name]) for name in ("min", "ideal", "max") if row[name]}
    who = {
        "name": row["name"] or None,
        "shifts": row["shifts"].replace(",", " ").split(),
        "roles": listed(row["roles"]),
    }
    return who | counts | ({"weekdays": weekdays} if len(weekdays) < 7 else {})


def _as_firm(limit: object, old: object, firmness: str, is_kept: bool) -> object:
    """What she has not touched stays as firm as it was, with its weight."""
    weight = old.get("weight") if isinstance(old, dict) else None
    if is_kept and old is not None:
        return limit if weight is None else {"limit": limit, "weight": weight}
    return limit if firmness == "hard" else {"limit": limit, "weight": (weight or _SOFT_WEIGHT) * (firmness == "soft")}


def _rule(name: str, text: str, old: Any, firmness: str, is_kept: bool) -> object:
    pairs = [re.split(r"[\s=:]+", part) for part in listed(text)]
    if name in (*_BY_CODE, "forbidden") and any(len(pair) != 2 for pair in pairs):
        raise NotTaken(f"{RULES[name]}: must be pairs with commas between them.")
    limit: object = number(text or "1")
    if name in _BY_CODE:
        return {code: _as_firm(number(most), (old or {}).get(code), firmness, is_kept) for code, most in pairs}
    if name == "forbidden":
        limit = pairs
    elif name in ("whole_weekends", "forward_rotation"):
        limit = {"yes": True, "no": False}.get(text.lower() or "yes", text)
    return _as_firm(limit, old, firmness, is_kept)


def _own_shifts(form: Fields, before: Fields, rules: dict[str, Any]) -> dict[str, Any]:
    for name in RULES:
        text, firmness = form[f"rules/{name}"], form[f"firmness/{name}"]
        if (text, firmness) != (before[f"rules/{name}"], before[f"firmness/{name}"]):
            old, is_kept = rules.pop(name, None), firmness == before[f"firmness/{name}"]
            rules |= {name: _rule(name, text, old, firmness, is_kept)} if text or firmness == "off" else {}
    length = {"months": 1} if form["length"] == "month" else {"weeks": number(form["length"])}
    if not (shifts := list(map(_shift, _rows(form, "shifts", ("code", "name", "start", "end"))))):
        raise NotTaken("a ward needs at least one shift.")
    return {
        "shifts": shifts,
        "cover": list(map(_line, _rows(form, "cover", ("name", "shifts", "min")))),
        "rules": rules | {"preset": form["rules/preset"] or None},
        "period": length | {"starts_on": form["starts_on"] or None},
        "holidays": form["holidays"].upper() if form["holidays"][:1].isalpha() else listed(form["holidays"]),
    }


def _thesis(form: Fields) -> dict[str, Any]:
    def demand(name: str) -> dict[str, Any]:
        given = ((shift, form[f"demand/{name}/{shift}"]) for shift in ("day", "early", "late", "night"))
        return {shift: list(map(number, re.findall(r"[^\s,;]+", text))) for shift, text in given if text}

    shifts = "early", "late", "night"
    return {
        "demand": demand("usual"),
        "demand_by_weekday": {weekday: demand(weekday) for weekday in WEEKDAYS if demand(weekday)},
        "shift_times": {shift: {end: form[f"times/{shift}/{end}"] for end in ("start", "end")} for shift in shifts},
    }


def settings_from(form: Fields, settings: WardConfigured) -> dict[str, Any]:
    told = settings.model_dump(mode="json", exclude_defaults=True)
    numbers = ("notice_hours",) if settings.shifts else ("notice_hours", *_THESIS_POLICY)
    policy = {name: value for name, value in told.get("policy", {}).items() if name not in numbers}
    policy |= {name: number(form[name]) for name in numbers if form[name]} | {"auto_accept": form["auto_accept"]}
    common = {name: form[name] or None for name in ("name", "timezone", "week_starts_on")} | {"policy": policy}
    return (
        told
        | common
        | (_own_shifts(form, fields_of(settings), told.get("rules", {})) if settings.shifts else _thesis(form))
    )
