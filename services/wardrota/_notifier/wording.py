"""What each published event says to whom."""

from collections.abc import Iterator, Mapping
from datetime import UTC, date, timedelta, tzinfo
from typing import NamedTuple

import wardrota_contracts as events
from wardrota_contracts import (
    SHIFT_NAMES,
    AnyBank,
    AnyCoverNeeded,
    AnyOption,
    AnyProposed,
    AnyShiftsChanged,
    RosterData,
    cells_of,
)
from wardrota_domain import plural, say, say_who

from .addresses import BANK, MANAGER, NURSE

_MOST_CHANGES = 12


class Notice(NamedTuple):
    ward: str
    week: str
    """Or whatever else it is about."""
    audience: str
    mark: int
    """Rises with each newer notice for this audience and week."""
    title: str = ""
    text: str = ""
    """Empty where the event only makes an unsent notice needless."""


class Naming(NamedTuple):
    """What a ward calls things. Events have only ids and codes."""

    ward: str
    nurses: Mapping[str, str] = {}
    shifts: Mapping[str, str] = {}
    zone: tzinfo = UTC

    def nurse(self, key: str) -> str:
        return self.nurses.get(key) or f"nurse {key}"

    def shift(self, code: str | None, version: int = 2) -> str:
        return "off" if not code or code == "-" else (SHIFT_NAMES if version == 1 else self.shifts).get(code, code)


def _day(day: date) -> str:
    return f"{day:%A} {day.day} {day:%B}"


def _for_nurse(data: AnyShiftsChanged, naming: Naming) -> tuple[str, list[str]]:
    def change(was: str | None, now: str | None) -> str:
        instead = f"the {naming.shift(was, data.version)} shift" if was else "a day off"
        return (
            f"you work the {naming.shift(now, data.version)} shift" if now else "you are off"
        ) + f", instead of {instead}."

    before, after = cells_of(data.before), cells_of(data.after)
    renamed = data.renamed if isinstance(data, events.ShiftsChangedV2) else {}
    changes = [
        f"{_day(data.first_day + timedelta(days=at))}: {change(was, now)}"
        for at, (was, now) in enumerate(zip(before, after, strict=True))
        if was != now and not renamed
    ]
    changes += [f"The shift {old} now has the code {new}." for old, new in renamed.items()]
    changes += [
        f"{_day(one.date)}: your {naming.shift(one.shift)} shift is now from {one.start:%H:%M} to {one.end:%H:%M}."
        for one in data.shifts
        if one.date in data.retimed
    ]
    week = [f"{_day(one.date)}: {naming.shift(one.shift)}, {one.start:%H:%M} to {one.end:%H:%M}" for one in data.shifts]
    if not any(before):
        return "your shifts", ["You work:", *week]
    span = "week is" if data.version == 1 else "shifts are"
    title = (
        "your shifts have new times"
        if data.retimed
        else "a shift has a new code"
        if renamed
        else "your shifts have changed"
    )
    return title, [*changes, "", f"Your {span} now:", *(week or ["no shifts."])]


def _option_line(option: AnyOption, naming: Naming) -> str:
    moved, unmet = (
        ", ".join(map(naming.nurse, option.moved)),
        sum(len(one.unmet_wishes) for one in option.explanations.values()),
    )
    does = f"moves {moved or 'nobody'}" if option.changes else f"misses {unmet} wish(es)"
    until = f"; accept by {option.valid_until.astimezone(naming.zone):%a %d %b %H:%M %Z}" if option.valid_until else ""
    line = f"Option {option.option} {does}, and needs {sum(one.count for one in option.bank)} bank shift(s){until}."
    if isinstance(option, events.OptionV2) and option.breaches:
        line += f" It cannot keep {plural(len(option.breaches), 'hard rule')}."
    return line


def _changes(option: AnyOption, version: int, naming: Naming) -> Iterator[str]:
    for one in option.changes[:_MOST_CHANGES]:
        was, now = naming.shift(one.before, version), naming.shift(one.after, version)
        yield f"{naming.nurse(one.nurse)}, {say(one.date)}: {was} to {now}"
    if len(option.changes) > _MOST_CHANGES:
        yield f"and {len(option.changes) - _MOST_CHANGES} more"


def _for_manager(data: AnyProposed, naming: Naming) -> tuple[str, list[str]]:
    changes = list(_changes(data.options[0], data.version, naming))
    if data.swap:
        return "a swap waits", [
            f"Proposal {data.reference or data.proposal}, a swap, waits for your decision.",
            *changes,
        ]
    lines = [
        f"Proposal {data.reference or data.proposal} waits for your decision.",
        *(_option_line(one, naming) for one in data.options),
    ]
    return "a roster proposal waits", lines + ["", "Option 1 changes:", *changes] * bool(changes)


def _for_bank(data: AnyCoverNeeded, naming: Naming) -> tuple[str, list[str]]:
    def line(one: AnyBank) -> str:
        return f"{_day(one.date)}, {naming.shift(one.shift)}: {say_who(one)}"

    lines = ["Please book:", *map(line, data.bank)] if data.bank else ["Nothing more needs to be booked."]
    if data.surplus:
        lines += ["", "No longer needed:", *(f"{line(one)} (booking {one.booking})" for one in data.surplus)]
    return "bank cover", lines


def _of_period(
    data: AnyShiftsChanged | AnyCoverNeeded | AnyProposed,
    audience: str,
    mark: int,
    said: tuple[str, list[str]],
    naming: Naming,
) -> Notice:
    dates = (
        f"week of {_day(data.first_day)}" if data.version == 1 else f"{_day(data.first_day)} to {_day(data.last_day)}"
    )
    return Notice(
        data.ward, str(data.first_day), audience, mark, f"{naming.ward}, {dates}: {said[0]}", "\n".join(said[1])
    )


def _of_opening(data: events.ShiftOffered | events.ShiftTaken, naming: Naming) -> Iterator[Notice]:
    shift = f"{_day(data.date)}, {naming.shift(data.shift)}"

    def notice(audience: str, text: str) -> Notice:
        return Notice(data.ward, f"opening/{data.opening}", audience, data.revision, f"{naming.ward}: open shift", text)

    if isinstance(data, events.ShiftOffered):
        for one in data.candidates:
            warning = f" It would be a strain for you: {'; '.join(one.strains)}." if one.strains else ""
            yield notice(NURSE + one.nurse, f"{shift}, is open.{warning} Claim it on your page.")
        return
    if not data.count:
        yield from (notice(NURSE + one.nurse, f"{shift}, is no longer open.") for one in data.others)
    if data.taken_by:
        yield notice(MANAGER, f"{naming.nurse(data.taken_by)} has taken {shift}.")


def _of_request(data: events.RequestWaiting, naming: Naming) -> Notice:
    audience, text = MANAGER, "A nurse's request waits on the board."
    if data.asker and data.colleague:
        audience, dates = NURSE + data.colleague, ", ".join(map(say, data.dates))
        text = f"{naming.nurse(data.asker)} offers you a swap on {dates}. Answer on your page."
    return Notice(data.ward, f"request/{data.request}", audience, 1, f"{naming.ward}: a request waits", text)


def notices_for(data: RosterData, naming: Naming) -> Iterator[Notice]:
    match data:
        case events.ShiftsChanged() | events.ShiftsChangedV2():
            yield _of_period(data, NURSE + data.nurse, data.publication, _for_nurse(data, naming), naming)
        case events.CoverNeeded() | events.CoverNeededV2():
            yield _of_period(data, BANK, data.publication, _for_bank(data, naming), naming)
        case events.RosterProposed() | events.RosterProposedV2() if data.changes_nothing:
            yield Notice(data.ward, str(data.first_day), MANAGER, 2 * data.revision)
        case events.RosterProposed() | events.RosterProposedV2() if not data.auto_accepted:
            notice = _of_period(data, MANAGER, 2 * data.revision, _for_manager(data, naming), naming)
            yield notice._replace(week=f"request/{data.swap}") if data.swap else notice
        case events.RosterProposedV2() if data.options[0].breaches and not data.swap:
            text = f"Proposal {data.proposal} was accepted. {_option_line(data.options[0], naming)}"
            notice = _of_period(data, MANAGER, data.revision, ("the roster breaks a rule", [text]), naming)
            yield notice._replace(week=f"breach/{data.first_day}")
        case events.RosterPublished() | events.RosterPublishedV2() | events.RosterDeclined():
            yield Notice(data.ward, str(data.first_day), MANAGER, 2 * int(data.proposal.rpartition("/")[2]) + 1)
        case events.ShiftOffered() | events.ShiftTaken():
            yield from _of_opening(data, naming)
        case events.RequestWaiting():
            yield _of_request(data, naming)
        case events.SwapRefused():  # the reason may be a colleague's balance
            text = f"The swap of {' and '.join(map(naming.nurse, data.nurses))} does not go ahead."
            about = f"request/{data.swap}"
            yield from (
                Notice(data.ward, about, NURSE + one, 2, f"{naming.ward}: no swap", text) for one in data.nurses
            )
