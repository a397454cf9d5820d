"""A ward's settings as the fields of a form, and back. What the form does not show stays as it is."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import count
from typing import Any

from pydantic import ValidationError

from wardrota_contracts import Demand, Rules, WardConfigured, with_new_codes
from wardrota_domain import WEEKDAYS

from .sending import Fields, NotTaken, listed, number

ROWS = "shifts", "cover", "groups"
"""The parts of the form that have a row for each item."""
_THESIS_POLICY = "max_consecutive_days", "min_rest_hours"
_HOLIDAYS = "holidays_added", "holidays_removed"


def _text(value: object) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:g}"
        case list():
            return ", ".join(map(str, value))
    return "" if value is None else str(value)


def _demand_fields(name: str, demand: Demand) -> dict[str, str]:
    return {f"demand/{name}/{shift}": _text(levels) for shift, levels in demand}


def fields_of(settings: WardConfigured) -> dict[str, str]:
    told, period = settings.model_dump(mode="json"), settings.period
    fields = {name: _text(told[name]) for name in ("name", "timezone", "week_starts_on", "holidays", *_HOLIDAYS)}
    fields |= {name: _text(told["policy"][name]) for name in ("notice_hours", "auto_accept", *_THESIS_POLICY)}
    fields |= {"length": "month" if period.months else str(period.weeks or 4), "starts_on": _text(period.starts_on)}
    for part in ("shifts", "cover"):
        fields |= {
            f"{part}/{at}/{name}": _text(one) for at, row in enumerate(told[part] or ()) for name, one in row.items()
        }
    fields |= {f"shifts/{at}/had_code": shift.code for at, shift in enumerate(settings.shifts)}
    for at, line in enumerate(settings.cover or ()):
        fields |= {f"cover/{at}/{weekday}": "on" for weekday in line.weekdays or WEEKDAYS}
        fields[f"cover/{at}/max_is_hard"] = "on" if line.max_is_hard else ""
    for at, (name, codes) in enumerate(settings.groups.items()):
        fields |= {f"groups/{at}/name": name, f"groups/{at}/shifts": _text(codes)}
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
    if row["had_code"] and row["had_code"] != row["code"]:
        given["renamed_from"] = row["had_code"]
    return given | night | {"break_minutes": number(row["break_minutes"] or "0"), "roles": listed(row["roles"])}


def _named_shifts(text: str, groups: Collection[str]) -> list[str]:
    """Codes need only spaces between them, but a group's name may hold one."""
    return [word for part in listed(text) for word in ([part] if part in groups else part.split())]


def _line(row: Fields, groups: Collection[str]) -> dict[str, Any]:
    weekdays = [weekday for weekday in WEEKDAYS if row[weekday]]
    counts = {name: number(row[name]) for name in ("min", "ideal", "max", "gap_weight") if row[name]}
    who = {
        "name": row["name"] or None,
        "shifts": _named_shifts(row["shifts"], groups),
        "max_is_hard": bool(row["max_is_hard"]),
        "roles": listed(row["roles"]),
    }
    return who | counts | ({"weekdays": weekdays} if len(weekdays) < 7 else {})


def _groups(form: Fields) -> dict[str, list[str]]:
    rows = list(_rows(form, "groups", ("name", "shifts")))
    if len({row["name"] for row in rows}) < len(rows):
        raise NotTaken("two groups have the same name.")
    return {row["name"]: row["shifts"].replace(",", " ").split() for row in rows}


def _own_shifts(form: Fields, rules: Rules) -> dict[str, Any]:
    length = {"months": 1} if form["length"] == "month" else {"weeks": number(form["length"])}
    if not (shifts := list(map(_shift, _rows(form, "shifts", ("code", "name", "start", "end"))))):
        raise NotTaken("a ward needs at least one shift.")
    renames = {shift["renamed_from"]: shift.get("code", "") for shift in shifts if "renamed_from" in shift}
    groups = {name: [renames.get(code, code) for code in codes] for name, codes in _groups(form).items()}
    cover = [_line(row, groups) for row in _rows(form, "cover", ("name", "shifts", "min"))]
    for line in cover:
        line["shifts"] = [renames.get(code, code) for code in line["shifts"]]
    with suppress(ValidationError):  # a new code that is not valid is refused as that of its shift
        rules = with_new_codes(rules, renames)
    return {
        "shifts": shifts,
        "groups": groups,
        "cover": cover,
        "rules": rules.model_dump(mode="json", exclude_defaults=True),
        **{name: listed(form[name]) for name in _HOLIDAYS},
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
    return told | common | (_own_shifts(form, settings.rules) if settings.shifts else _thesis(form))
