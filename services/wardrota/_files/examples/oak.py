"""Oak ward, which is made up: long days and nights, contracts in hours, and four weeks from next Monday but one."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from ..._intake.new_events import event_body

_SHIFTS = [
    {"code": "E", "name": "Early", "start": "07:00", "end": "15:00", "break_minutes": 30},
    {"code": "L", "name": "Late", "start": "11:30", "end": "19:30", "break_minutes": 30},
    {"code": "LD", "name": "Long day", "start": "07:00", "end": "19:30", "break_minutes": 60},
    {"code": "N", "name": "Night", "start": "19:00", "end": "07:30", "break_minutes": 60},
]
_COVER = [
    {"name": "RN mornings", "shifts": ["E", "LD"], "roles": ["RN"], "min": 2},
    {"name": "RN evenings", "shifts": ["L", "LD"], "roles": ["RN"], "min": 2},
    {"name": "RN nights", "shifts": ["N"], "roles": ["RN"], "min": 2, "max": 2},
    {"name": "HCA mornings", "shifts": ["E", "LD"], "roles": ["HCA"], "min": 1},
    {"name": "HCA nights", "shifts": ["N"], "roles": ["HCA"], "min": 1, "max": 1},
]
_HOURS = {
    "RN": {
        "amy": 37.5,
        "ben": 37.5,
        "cara": 34.5,
        "dev": 37.5,
        "eva": 30,
        "finn": 37.5,
        "gita": 34.5,
        "hugo": 23,
        "ines": 37.5,
        "jo": 30,
        "kofi": 23,
    },
    "HCA": {"lena": 34.5, "mo": 30, "nia": 37.5, "omar": 23, "pia": 30},
}
_MORE: dict[str, dict[str, Any]] = {"eva": {"rules": {"max_shifts": {"N": 0}}}, "finn": {"prefers": "nights"}}
_LEAVE = {"ben": 7, "gita": 21, "mo": 14}  # a week from this day


def first_day(now: datetime) -> date:
    return now.date() + timedelta(days=14 - now.weekday())


def oak_events(start: date, more_settings: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The name and data of each event, up to the request for the four weeks from `start`."""
    period = {"week_starts_on": "monday", "period": {"weeks": 4, "starts_on": start}, "holidays": "GB-ENG"}
    settings = {"name": "Oak ward (made up)", "timezone": "Europe/London", "shifts": _SHIFTS, "cover": _COVER}
    rules = {"rules": {"preset": "nhs", "max_consecutive": {"LD": 3}}}
    yield "ward.configured", settings | period | rules | more_settings
    staff = [(nurse, role, hours) for role, theirs in _HOURS.items() for nurse, hours in theirs.items()]
    for at, (nurse, role, hours) in enumerate(staff):
        terms = {"nurse": nurse, "name": nurse.capitalize(), "roles": [role], "contract": {"hours": hours}}
        yield "nurse.updated", terms | _MORE.get(nurse, {})
        days_off = (start + timedelta(days=(5 * at + 11 * turn) % 28) for turn in range(3))
        yield (
            "wishes.changed",
            {"nurse": nurse, "wishes": [{"date": day, "shift": "any", "strength": 3} for day in days_off]},
        )
    for nurse, day in _LEAVE.items():
        dates = {"first_day": start + timedelta(days=day), "last_day": start + timedelta(days=day + 6)}
        yield "leave.booked", {"absence": f"{nurse}-{start}", "nurse": nurse, **dates}
    yield "roster.requested", {"week": start}


def oak_ward(now: datetime) -> list[bytes]:
    return [event_body(name, {"ward": "oak", **data}, "example", now) for name, data in oak_events(first_day(now), {})]
