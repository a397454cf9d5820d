"""A ward's settings as the fields of a form, and back. What the form does not show stays as it is."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from contextlib import suppress
from datetime import date
from itertools import count
from typing import Any

from pydantic import ValidationError

from wardrota_contracts import Demand, OnCall, WardConfigured, with_new_codes
from wardrota_domain import WEEKDAYS, _, scheme_of

from ..shared.sending import Fields, NotTaken, listed, number
from .calendar_names import weekday_names
from .merging import Layout

_ROUND = "wishes_close", "roster_due", "strong_wishes"
_TELLS_A_SHIFT = "code", "name", "start", "end", "on_call_until"
_THESIS_POLICY = "max_consecutive_days", "min_rest_hours"
_HOLIDAYS = "holidays_added", "holidays_removed"
_COUNTING = "due", "holidays", "absence"
_OWN_BANDS = "own"
"""The choice that keeps a list of bands, which only an event or a file can give."""


def _marks_of_shift(row: Fields) -> list[Hashable]:
    return [row["code"] or None, (row["start"], row["end"], row["on_call_until"]), row["name"] or None]


def _marks_of_line(row: Fields) -> list[Hashable]:
    whom = tuple(listed(row["shifts"])), tuple(listed(row["roles"]))
    weekdays = tuple(row[weekday] for weekday in WEEKDAYS)
    numbers = row["roles"], row["min"], row["ideal"], row["max"]  # these stay when a shift gets a new code
    return [(row["name"], whom, weekdays), row["name"] or None, whom, (numbers, weekdays)]


LAYOUT = Layout(
    lists={
        "shifts": _marks_of_shift,
        "cover": _marks_of_line,
        "groups": lambda row: [row["name"] or None, row["shifts"] or None],
        "most_on_leave": lambda row: [row["name"] or None],
    },
    pointers=("had_code", "renamed_from", "on_call", "weekdays"),
    optional=("language", *(f"round/{name}" for name in _ROUND)),
)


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


def _per_cent(share: float) -> str:
    return f"{100 * share:g}"


def _on_call_fields(row: str, on_call: OnCall) -> dict[str, str]:
    return {
        f"{row}/on_call_from": f"{on_call.from_:%H:%M}" if on_call.from_ else "",
        f"{row}/on_call_until": f"{on_call.until:%H:%M}",
        f"{row}/on_call_counts": _per_cent(on_call.counts),
        f"{row}/on_site": "on" if on_call.on_site else "",
    }


def _hours_fields(settings: WardConfigured) -> dict[str, str]:
    hours = settings.hours
    month, day = hours.leave_year_starts.split("-")
    fields = {f"hours/{name}": getattr(hours, name) for name in _COUNTING}
    fields |= {"hours/leave_month": str(int(month)), "hours/leave_day": str(int(day))}
    if hours.bands:
        fields["hours/bands"] = hours.bands if isinstance(hours.bands, str) else _OWN_BANDS
    covered = (role for line in settings.cover or () for role in line.roles)
    for at, role in enumerate(dict.fromkeys([*covered, *hours.most_on_leave])):
        fields |= {f"most_on_leave/{at}/name": role, f"most_on_leave/{at}/most": _text(hours.most_on_leave.get(role))}
    return fields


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
    for at, shift in enumerate(settings.shifts):
        fields |= _on_call_fields(f"shifts/{at}", shift.on_call) if shift.on_call else {}
    fields |= _hours_fields(settings)
    fields |= {f"round/{name}": _text(told.get("round", {}).get(name)) for name in _ROUND}
    fields["language"] = settings.language or ""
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
    """A row that has been emptied is removed. Each gets its `number` on the page."""
    for at in count():
        row = {name.rpartition("/")[2]: text for name, text in form.items() if name.startswith(f"{part}/{at}/")}
        if not row:
            return
        if not row.get("remove") and any(map(row.get, telling)):
            yield defaultdict(str, row, number=str(at + 1))


def _on_call(row: Fields, old: OnCall | None) -> dict[str, Any] | None:
    """Emptying its times takes the stand-by away."""
    code, per_cent = row["code"] or row["number"], number(row["on_call_counts"].rstrip("% ") or "0")
    if not row["on_call_until"]:
        if row["on_call_from"] or (not old and (per_cent or row["on_site"])):
            raise NotTaken(_("shift {code} needs the time until which it is on call.", code=code))
        return None
    if row["on_call_from"] and (row["start"] or row["end"]):
        raise NotTaken(
            _("shift {code} is on call from its end; leave “On call from” empty, or else its start and end.", code=code)
        )
    if isinstance(per_cent, str) or not 0 <= per_cent <= 100:
        raise NotTaken(_("shift {code}: the per cent that counts must be a number from 0 to 100.", code=code))
    counts = round(per_cent / 100, 12)
    if old and row["on_call_counts"] == _per_cent(old.counts):
        counts = old.counts  # the form shows it rounded
    times = {"from": row["on_call_from"] or None, "until": row["on_call_until"]}
    return times | {"counts": counts, "on_site": bool(row["on_site"])}


def _shift(row: Fields, settings: WardConfigured) -> dict[str, Any]:
    given: dict[str, Any] = {name: row[name] for name in ("code", "name", "start", "end") if row[name]}
    given["on_call"] = _on_call(
        row, next((one.on_call for one in settings.shifts if one.code == row["had_code"]), None)
    )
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
        raise NotTaken(_("two groups have the same name."))
    return {row["name"]: row["shifts"].replace(",", " ").split() for row in rows}


def _most_on_leave(form: Fields, settings: WardConfigured) -> dict[str, Any]:
    rows = list(_rows(form, "most_on_leave", ("most",)))
    spellings = {role.casefold(): role for line in settings.cover or () for role in line.roles}
    limits: dict[str, Any] = {}
    for row in rows:
        role = row["name"]
        if role not in settings.hours.most_on_leave and role not in spellings.values():
            role = spellings.get(role.casefold(), role)
        if not role or role in limits:
            raise NotTaken(_("each limit on leave needs a role of its own."))
        if not row["most"].isdecimal():
            raise NotTaken(_("the most of the role {role} on leave at once must be a whole number.", role=role))
        limits[role] = number(row["most"])
    return limits


def _leave_year_starts(form: Fields) -> str:
    try:
        return f"{date(2027, int(form['hours/leave_month']), int(form['hours/leave_day'])):%m-%d}"
    except (ValueError, OverflowError):
        raise NotTaken(_("the leave year must start on a day that its month has in every year.")) from None


def _hours(form: Fields, settings: WardConfigured) -> dict[str, Any]:
    kept = settings.hours.model_dump(mode="json", exclude_defaults=True)
    if not form["hours/due"]:  # a form without the card
        return kept
    bands = kept.get("bands", []) if form["hours/bands"] == _OWN_BANDS else form["hours/bands"] or []
    leave = {"leave_year_starts": _leave_year_starts(form), "most_on_leave": _most_on_leave(form, settings)}
    return {name: form[f"hours/{name}"] for name in _COUNTING} | {"bands": bands} | leave


def _round(form: Fields) -> dict[str, Any] | None:
    """With all of its fields empty, the ward has no round."""
    return {name: number(form[f"round/{name}"]) for name in _ROUND if form[f"round/{name}"]} or None


def _shifts(form: Fields, settings: WardConfigured) -> list[dict[str, Any]]:
    if not (shifts := [_shift(row, settings) for row in _rows(form, "shifts", _TELLS_A_SHIFT)]):
        raise NotTaken(_("a ward needs at least one shift."))
    return shifts


def _gone(form: Fields, settings: WardConfigured) -> set[str]:
    """The codes of the shifts that are removed, and the groups that this leaves empty."""
    shifts = _shifts(form, settings)
    staying = {shift.get(name) for shift in shifts for name in ("code", "renamed_from")}
    codes = {shift.code for shift in settings.shifts if shift.code not in staying}
    if not codes:
        return codes
    groups = {name for name, members in _groups(form).items() if members and codes.issuperset(members)}
    with suppress(ValidationError):  # the whole settings are refused for it later
        bare = WardConfigured.model_validate({"ward": settings.ward, "timezone": "UTC", "shifts": shifts, "cover": []})
        before, after = scheme_of(settings).groups, scheme_of(bare).groups
        groups |= {name for name in before if before[name] and name not in settings.groups and not after.get(name)}
    return codes | groups


def _cover(form: Fields, gone: Collection[str]) -> dict[str, dict[str, Any]]:
    """By their numbers on the page. A line goes with the last of its shifts."""
    lines, groups = {}, _groups(form)
    for row in _rows(form, "cover", ("name", "shifts", "min")):
        line = _line(row, groups)
        staying = [word for word in line["shifts"] if word not in gone]
        if staying or not line["shifts"]:
            lines[row["number"]] = line | {"shifts": staying}
    return lines


def _own_shifts(form: Fields, settings: WardConfigured) -> dict[str, Any]:
    rules = settings.rules
    length = {"months": 1} if form["length"] == "month" else {"weeks": number(form["length"])}
    shifts, gone = _shifts(form, settings), _gone(form, settings)
    renames = {shift["renamed_from"]: shift.get("code", "") for shift in shifts if "renamed_from" in shift}
    groups = {
        name: [renames.get(code, code) for code in codes if code not in gone]
        for name, codes in _groups(form).items()
        if name not in gone
    }
    cover = list(_cover(form, gone).values())
    for line in cover:
        line["shifts"] = [renames.get(code, code) for code in line["shifts"]]
    with suppress(ValidationError):  # a new code that is not valid is refused as that of its shift
        rules = with_new_codes(rules, renames)
    return {
        "shifts": shifts,
        "groups": groups,
        "cover": cover,
        "round": _round(form),
        "hours": _hours(form, settings),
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
    common: dict[str, Any] = {name: form[name] or None for name in ("name", "timezone", "week_starts_on", "language")}
    common |= {"policy": policy}
    return told | common | (_own_shifts(form, settings) if settings.shifts else _thesis(form))


def labels_of(form: Fields, settings: WardConfigured) -> dict[str, str]:
    """What the page calls the rows of the event. Rows that are removed have a number on the page, but not there."""
    if not settings.shifts:
        return {f"demand_by_weekday.{weekday}": name for weekday, name in weekday_names().items()}
    shifts, lines = _rows(form, "shifts", _TELLS_A_SHIFT), _cover(form, _gone(form, settings))
    labels = {f"shifts[{at}]": _("Shift {number}", number=row["number"]) for at, row in enumerate(shifts)}
    return labels | {f"cover[{at}]": _("Line {number}", number=line) for at, line in enumerate(lines)}
