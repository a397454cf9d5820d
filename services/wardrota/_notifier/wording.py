"""What each published event says to whom."""

from collections.abc import Mapping
from datetime import UTC, date, timedelta
from typing import NamedTuple

import wardrota_contracts as events
from wardrota_contracts import SHIFT_NAMES, AnyBank, AnyCoverNeeded, AnyProposed, AnyShiftsChanged, RosterData, cells_of
from wardrota_domain import say_who

from .addresses import BANK, MANAGER, NURSE


class Notice(NamedTuple):
    ward: str
    week: str
    audience: str
    mark: int
    """Rises with each newer notice for this audience and week."""
    title: str = ""
    text: str = ""
    """Empty where the event only makes an unsent notice needless."""


def _day(day: date) -> str:
    return f"{day:%A} {day.day} {day:%B}"


def _change(was: str | None, now: str | None, names: Mapping[str, str]) -> str:
    instead = f"the {names.get(was, was)} shift" if was else "a day off"
    return (f"you work the {names.get(now, now)} shift" if now else "you are off") + f", instead of {instead}."


def _for_nurse(data: AnyShiftsChanged) -> tuple[str, list[str]]:
    before, after = cells_of(data.before), cells_of(data.after)
    names, span = (SHIFT_NAMES, "week is") if data.version == 1 else ({}, "shifts are")
    changes = [
        f"{_day(data.first_day + timedelta(days=at))}: {_change(was, now, names)}"
        for at, (was, now) in enumerate(zip(before, after, strict=True))
        if was != now
    ]
    week = [f"{_day(one.date)}: {one.shift}, {one.start:%H:%M} to {one.end:%H:%M}" for one in data.shifts]
    if not any(before):
        return "your shifts", ["You work:", *week]
    return "your shifts have changed", [*changes, "", f"Your {span} now:", *(week or ["no shifts."])]


def _for_manager(data: AnyProposed) -> tuple[str, list[str]]:
    lines = [f"Proposal {data.proposal} waits for your decision."]
    for option in data.options:
        moved = ", ".join(f"nurse {nurse}" for nurse in option.moved) or "nobody"
        moves = f"moves {moved}" if option.changes else f"has penalty {option.penalty}"
        until = f"; accept by {option.valid_until.astimezone(UTC):%a %d %b %H:%M} UTC" if option.valid_until else ""
        lines.append(
            f"Option {option.option} {moves}, and needs {sum(one.count for one in option.bank)} bank shift(s){until}."
        )
    return "a roster proposal waits", lines


def _bank_line(one: AnyBank) -> str:
    return f"{_day(one.date)}, {one.shift}: {say_who(one)}"


def _for_bank(data: AnyCoverNeeded) -> tuple[str, list[str]]:
    lines = ["Please book:", *map(_bank_line, data.bank)] if data.bank else ["Nothing more needs to be booked."]
    if data.surplus:
        lines += ["", "No longer needed:", *(f"{_bank_line(one)} (booking {one.booking})" for one in data.surplus)]
    return "bank cover", lines


def notice_for(data: RosterData) -> Notice | None:
    match data:
        case events.ShiftsChanged() | events.ShiftsChangedV2():
            audience, mark, (subject, lines) = NURSE + data.nurse, data.publication, _for_nurse(data)
        case events.CoverNeeded() | events.CoverNeededV2():
            audience, mark, (subject, lines) = BANK, data.publication, _for_bank(data)
        case events.RosterProposed() | events.RosterProposedV2() if not data.auto_accepted:
            audience, mark, (subject, lines) = MANAGER, 2 * data.revision, _for_manager(data)
        case events.RosterPublished() | events.RosterPublishedV2():
            return Notice(data.ward, str(data.first_day), MANAGER, 2 * int(data.proposal.rpartition("/")[2]) + 1)
        case _:
            return None
    dates = (
        f"week of {_day(data.first_day)}" if data.version == 1 else f"{_day(data.first_day)} to {_day(data.last_day)}"
    )
    return Notice(
        data.ward,
        str(data.first_day),
        audience,
        mark,
        f"Ward {data.ward}, {dates}: {subject}",
        "\n".join(lines),
    )
