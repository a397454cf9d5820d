"""A roster, described as an option: its cover, changes, penalties, breaches and notes."""

from collections.abc import Iterator, Mapping
from datetime import datetime

import numpy as np

from wardrota_contracts import Breach, Change, Explanation, Option, UnmetWish

from ._patterns import OFF_WEEK, SHIFT_OF, pattern_of, slot_of
from ._penalties import base_parts
from ._problem import TEAM_BY_DAY
from ._rules import WORDS
from ._shortage import why_bank
from ._split import flips
from ._table import NurseRow, Table
from ._week import Week, say

_LETTERS_AGAINST = {"day": "EL", "night": "N", "early": "E", "late": "L", "any": "ELN"}
_COLLISIONS = {
    "rest": "has a day shift after a night, which has begun and cannot be changed",
    "run": "works too many dates in a row, in shifts that have begun and cannot be changed",
    "notice": "has a change within the notice time, because of a pin or the rules on rest",
    "return": "does not get back all her shifts, because of a pin or the rules on rest",
}


def changes_between(week: Week, before: Mapping[str, str], after: Mapping[str, str]) -> list[Change]:
    return [
        Change(nurse=nurse, date=day, before=was, after=becomes)
        for nurse in sorted({*before, *after})
        for day, was, becomes in zip(week.dates, before.get(nurse, OFF_WEEK), after.get(nurse, OFF_WEEK), strict=True)
        if was != becomes
    ]


def is_moved(table: Table, row: NurseRow, line: str) -> bool:
    """Beyond what absence and pins force."""
    return table.is_repair and bool(row.moves_her[row.place_of(pattern_of(line))] or flips(row, line))


def _unmet_wishes(table: Table, row: NurseRow, line: str) -> list[UnmetWish]:
    return [
        UnmetWish.model_validate({"date": table.week.dates[day], "shift": shift, "strength": strength})
        for (day, shift), strength in row.tastes.wishes.items()
        if line[day] in _LETTERS_AGAINST[shift]
    ]


def explanation(table: Table, row: NurseRow, line: str) -> Explanation:
    place = row.place_of(pattern_of(line))
    parts = {name: int(part[place]) for name, part in row.parts._asdict().items()}
    return Explanation(penalty=sum(parts.values()), unmet_wishes=_unmet_wishes(table, row, line), **parts)


def with_todays_wishes(table: Table, option: Option) -> Option:
    """An accepted option stays while wishes change, since a wish alone moves nobody."""
    explanations = dict(option.explanations)
    for row in table.rows:
        if then := explanations.get(row.id):
            line = option.shifts[row.id]
            wishes = int(base_parts(np.array([pattern_of(line)]), row.tastes, table.policy)[1][0])
            others = then.blocks + then.preference + then.carry_over
            penalty = then.penalty if then.adjustment else others + wishes  # a manager's figure, or the cap, stands
            today = {"wishes": wishes, "adjustment": penalty - others - wishes, "penalty": penalty}
            explanations[row.id] = then.model_copy(update=today | {"unmet_wishes": _unmet_wishes(table, row, line)})
    penalty = sum(one.penalty for one in explanations.values())
    return option.model_copy(update={"explanations": explanations, "penalty": penalty})


def _breaches(table: Table, lines: list[str]) -> Iterator[Breach]:
    for day in table.weekend_days:
        if (heads := sum(lines[at][day] != "-" for at in table.heads)) > 1:
            yield Breach(rule="head_weekend", date=table.week.dates[day], count=heads - 1)
    for team, members in table.teams.items():
        for slot in sorted(table.cover.open_slots, key=lambda slot: slot % 7):
            working, date = [lines[at][slot % 7] for at in members], table.week.dates[slot % 7]
            missing = TEAM_BY_DAY - working.count("E") - working.count("L")
            if slot < 7 and missing > 0:
                yield Breach(rule="team", date=date, shift="day", team=team, count=missing)
                continue
            for letter in "EL" if slot < 7 else "N":
                if letter not in working:
                    yield Breach(rule="team", date=date, shift=SHIFT_OF[letter], team=team, count=1)


def _why_pin_fails(row: NurseRow, day: int, letter: str) -> str:
    wanted = slot_of(day, letter)
    for rule, left in row.row.stages:
        if not (left & (1 << day | 1 << day + 7) == wanted).any():
            return WORDS[rule]
    return WORDS["past"]


def _nurse_notes(table: Table, row: NurseRow, line: str) -> Iterator[str]:
    for day, pin in row.failed_pins.items():
        shift, reason = SHIFT_OF.get(pin.letter, "off"), _why_pin_fails(row, day, pin.letter)
        yield f"The pin of {row.id} ({shift} on {say(table.week.dates[day])}) cannot hold: {reason}."
    yield from (f"{row.id} {_COLLISIONS[rule]}." for rule in row.row.broken if rule in _COLLISIONS)
    if "contract" in row.row.broken:
        due = " or ".join(f"{shifts} {side}" for side, shifts in row.duty.limits.due.items()) or "none"
        yield f"{row.id} works {7 - line.count('-')} shifts where {due} are due: the other rules allow no nearer."
    if row.terms.grade > table.cover.levels > 1 and row.is_employed:
        yield f"{row.id} has grade {row.terms.grade}, and counts as {table.cover.levels}, the ward's lowest."


def _valid_until(table: Table, lines: list[str]) -> datetime | None:
    """The start of the first shift that is added, or moved away from its date."""
    accepted, starts = table.record.accepted.shifts if table.record.accepted else {}, set()
    for row, line in zip(table.rows, lines, strict=True):
        for day, (was, becomes) in enumerate(zip(accepted.get(row.id, OFF_WEEK), line, strict=True)):
            if was != becomes:
                concerned = (letter for letter in (was, becomes) if slot_of(day, letter) & ~row.duty.limits.lost)
                starts |= {(day, SHIFT_OF[letter]) for letter in concerned}
    return min((start for one in starts if (start := table.week.begins(*one)) > table.now), default=None)


def describe(table: Table, number: int, lines: list[str], stands_still: bool = False) -> Option:
    rows = [(row, line) for row, line in zip(table.rows, lines, strict=True) if row.is_employed]
    shifts = {row.id: line for row, line in rows}
    explanations = {row.id: explanation(table, row, line) for row, line in rows}
    shortfalls, bank = table.cover.shortfalls(shifts), table.cover.bank(shifts)
    notes = why_bank(table, shortfalls, bank, stands_still)
    notes += [note for row, line in zip(table.rows, lines, strict=True) for note in _nurse_notes(table, row, line)]
    if table.mode.from_scratch and table.is_repair:
        notes.append("The week has begun, so it was repaired and not planned from scratch.")
    accepted = table.record.accepted
    return Option(
        option=number,
        penalty=sum(one.penalty for one in explanations.values()),
        shifts=shifts,
        shortfalls=shortfalls,
        bank=bank,
        changes=changes_between(table.week, accepted.shifts, shifts) if accepted else [],
        valid_until=_valid_until(table, lines),
        notes=notes,
        moved=[row.id for row, line in rows if is_moved(table, row, line)],
        explanations=explanations,
        breaches=list(_breaches(table, lines)),
    )
