"""The board's forms, turned into ordinary events. The contracts judge the values."""

import re
import uuid
from collections.abc import Callable, Mapping
from typing import Any

Fields = Mapping[str, str]

DONE = {
    "accept": "The option is now the roster.",
    "request": "It is being planned.",
    "sickness": "The sickness is recorded.",
    "leave": "The leave is booked.",
    "cancel": "The absence is removed.",
    "wish": "The wish is recorded.",
    "pin": "The pin is recorded.",
    "unpin": "The pin is removed.",
    "leaver": "Her last day is recorded. To correct it, record another.",
    "bank": "The bank booking is recorded.",
    "upload": "The sheet is applied.",
    "ward": "The ward is set up. Next, upload its staff sheet.",
}
_LABELS = {
    "data.": "",
    "wishes[0].": "",
    "demand.": "",
    "first_day": "first day",
    "last_day": "last day",
    "until_noon": "ending at noon",
    "option: ": "this option ",
}


def _number(text: str) -> int | str:
    return int(text) if re.fullmatch(r"\d{1,9}", text, re.ASCII) else text


def _id(form: Fields, field: str) -> str:
    """The same form of the same page gives the same id, so that a double click records one absence or booking."""
    return form[field] or uuid.uuid5(uuid.NAMESPACE_OID, repr(sorted(form.items()))).hex


def _absence(form: Fields) -> dict[str, Any]:
    dates = {"first_day": form["first_day"], "last_day": form["last_day"] or None}
    halves = {name: bool(form[name]) for name in ("from_noon", "until_noon")}
    return {"absence": _id(form, "absence"), "nurse": form["nurse"], **dates, **halves}


def _levels(text: str) -> list[int | str]:
    return [_number(part) for part in re.split(r"[\s,;]+", text) if part]


ACTIONS: dict[str, tuple[str, Callable[[Fields], dict[str, Any]]]] = {
    "accept": (
        "proposal.accepted",
        lambda form: {"proposal": form["proposal"], "option": _number(form["option"]), "by": form["by"]},
    ),
    "request": ("roster.requested", lambda form: {"week": form["week"], "from_scratch": bool(form["from_scratch"])}),
    "sickness": ("sickness.reported", _absence),
    "leave": ("leave.booked", lambda form: _absence(form) | {"kind": form["kind"]}),
    "cancel": ("absence.cancelled", lambda form: {"absence": form["absence"]}),
    "leaver": ("nurse.left", lambda form: {"nurse": form["nurse"], "last_day": form["last_day"]}),
    "wish": (
        "wishes.changed",
        lambda form: {
            "nurse": form["nurse"],
            "wishes": [
                {
                    "date": form["date"],
                    "shift": form["shift"],
                    "strength": _number(form["strength"]),
                    "want": bool(form["want"]),
                }
            ],
        },
    ),
    "pin": (
        "shift.pinned",
        lambda form: {
            "nurse": form["nurse"],
            "date": form["date"],
            "shift": form["shift"] or None,
            "extra": bool(form["extra"]),
        },
    ),
    "bank": (
        "bank.booked",
        lambda form: (
            {"booking": _id(form, "booking"), "date": form["date"], "shift": form["shift"]}
            | {
                "count": _number(form["count"]),
                "grade": _number(form["grade"]) if form["grade"] else None,
                "role": form["role"] or None,
            }
        ),
    ),
    "ward": (
        "ward.configured",
        lambda form: (
            {"name": form["name"] or None, "timezone": form["timezone"], "week_starts_on": form["week_starts_on"]}
            | {"demand": {shift: _levels(form[shift]) for shift in ("day", "night")}}
        ),
    ),
}


def in_plain_words(reason: str) -> str:
    for field, label in _LABELS.items():
        reason = reason.replace(field, label)
    return re.sub(r"(\[\d+\])?: (?=is |must |cannot |needs )", " ", reason) + "."
