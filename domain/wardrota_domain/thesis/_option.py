"""A roster, described as an option: its cover, changes, penalties, breaches and notes."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

import numpy as np

from wardrota_contracts import SHIFT_NAMES, Breach, Change, Explanation, Option, Policy, ShortRest, UnmetWish

from ..planning import Occasion
from ..ward import Period, lines_of, roster_of, say
from ..words import N_, _, any_of, ngettext
from ._cover import WeekCover
from ._patterns import OFF_WEEK, pattern_of, slot_of
from ._penalties import LETTERS_AGAINST, Parts, base_parts
from ._problem import TEAM_BY_DAY
from ._rests import Rests
from ._row import NurseRow
from ._rules import WORDS
from ._shortage import Shortage
from ._slots import Slots
from ._split import flips
from ._table import Table

_COLLISIONS = {
    "rest": N_("{name} has a day shift after a night, which has begun and cannot be changed."),
    "run": N_("{name} works too many dates in a row, in shifts that have begun and cannot be changed."),
    "notice": N_("{name} has a change within the notice time, because of a pin or the rules on rest."),
    "return": N_("{name} does not get back all her shifts, because of a pin or the rules on rest."),
}


def _changes_between(week: Period, before: Mapping[str, str], after: Mapping[str, str]) -> list[Change]:
    return [
        Change(nurse=nurse, date=day, before=was, after=becomes)
        for nurse in sorted({*before, *after})
        if before.get(nurse) != after.get(nurse)
        for day, was, becomes in zip(week.dates, before.get(nurse, OFF_WEEK), after.get(nurse, OFF_WEEK), strict=True)
        if was != becomes
    ]


def _is_moved(row: NurseRow, line: str) -> bool:
    """Beyond what absence and pins force."""
    return bool(row.moves_her[row.place_of(pattern_of(line))] or flips(row, line))


def _unmet_wishes(week: Period, row: NurseRow, line: str) -> list[UnmetWish]:
    return [
        UnmetWish.model_validate({"date": week.dates[day], "shift": shift, "strength": strength})
        for (day, shift), strength in row.tastes.wishes.items()
        if line[day] in LETTERS_AGAINST[shift]
    ]


def explanation(week: Period, row: NurseRow, line: str) -> Explanation:
    place = row.place_of(pattern_of(line))
    parts = {name: part.item(place) for name, part in zip(Parts._fields, row.parts, strict=True)}
    return Explanation(penalty=sum(parts.values()), unmet_wishes=_unmet_wishes(week, row, line), **parts)


def with_todays_wishes(option: Option, rows: list[NurseRow], week: Period, policy: Policy) -> Option:
    explanations = dict(option.explanations)
    for row in rows:
        if then := explanations.get(row.id):
            line = option.shifts[row.id]
            wishes = int(base_parts(np.array([pattern_of(line)]), row.tastes, policy)[1][0])
            others = then.blocks + then.preference + then.carry_over
            penalty = then.penalty if then.adjustment else others + wishes  # a manager's figure, or the cap, stands
            today = {"wishes": wishes, "adjustment": penalty - others - wishes, "penalty": penalty}
            explanations[row.id] = then.model_copy(update=today | {"unmet_wishes": _unmet_wishes(week, row, line)})
    penalty = sum(one.penalty for one in explanations.values())
    return option.model_copy(update={"explanations": explanations, "penalty": penalty})


def _breaches(table: Table, cover: WeekCover, lines: list[str]) -> Iterator[Breach]:
    for day in cover.open_weekend_days:
        if (heads := sum(lines[at][day] != "-" for at in table.heads)) > 1:
            yield Breach(rule="head_weekend", date=cover.week.dates[day], count=heads - 1)
    for team, members in table.teams.items():
        for slot in sorted(cover.open_slots, key=lambda slot: slot % 7):
            working, date = [lines[at][slot % 7] for at in members], cover.week.dates[slot % 7]
            missing = TEAM_BY_DAY - working.count("E") - working.count("L")
            if slot < 7 and missing > 0:
                yield Breach(rule="team", date=date, shift="day", team=team, count=missing)
                continue
            for letter in "EL" if slot < 7 else "N":
                if letter not in working:
                    yield Breach(rule="team", date=date, shift=SHIFT_NAMES[letter], team=team, count=1)


def _why_pin_fails(row: NurseRow, day: int, letter: str) -> str:
    wanted = slot_of(day, letter)
    for rule, left in row.allowed.stages:
        if not (left & (1 << day | 1 << day + 7) == wanted).any():
            return WORDS[rule]
        if rule == "run" and row.allowed.lines and day not in row.allowed.held_pins:
            break  # the later rules only follow from the pin's failure
    return WORDS["min_rest" if row.allowed.lines and not wanted & row.duty.limits.begun else "past"]


def _say_due(shifts: int, side: str) -> str:
    if side == "nights":
        return ngettext("{count} night", "{count} nights", shifts)
    return ngettext("{count} day", "{count} days", shifts)


def _nurse_notes(row: NurseRow, name: str, line: str, week: Period, levels: int) -> Iterator[str]:
    for day, pin in row.failed_pins.items():
        shift, reason = SHIFT_NAMES.get(pin.letter, "off"), _why_pin_fails(row, day, pin.letter)
        text = N_("The pin of {name} ({shifts} on {day}) cannot hold: {words}.")
        yield _(text, name=name, shifts=_(shift), day=say(week.dates[day]), words=_(reason))
    yield from (_(_COLLISIONS[rule], name=name) for rule in row.allowed.broken if rule in _COLLISIONS)
    if "contract" in row.allowed.broken:
        due = any_of(_say_due(shifts, side) for side, shifts in row.duty.limits.due.items()) or _("none")
        yield ngettext(
            "{name} works {count} shift where {amount} are due: the other rules allow no nearer.",
            "{name} works {count} shifts where {amount} are due: the other rules allow no nearer.",
            7 - line.count("-"),
            name=name,
            amount=due,
        )
    if row.duty.basis.halves.bit_count() % 2:
        yield _("{name} is away for half a date. Shifts due are whole, so she is owed half a shift.", name=name)
    if row.grade > levels > 1 and row.is_employed:
        yield _(
            "{name} has grade {grade}, and counts as {lowest}, the ward's lowest.",
            name=name,
            grade=row.grade,
            lowest=levels,
        )


def _valid_until(
    rows: list[NurseRow], lines: list[str], accepted: Mapping[str, str], occasion: Occasion
) -> datetime | None:
    """The start of the first shift that is added, or moved away from its date."""
    shifts = set()
    for row, line in zip(rows, lines, strict=True):
        if accepted.get(row.id) == line:
            continue
        for day, (was, becomes) in enumerate(zip(accepted.get(row.id, OFF_WEEK), line, strict=True)):
            if was != becomes:
                shifts |= {(day, letter) for letter in (was, becomes) if slot_of(day, letter) & ~row.duty.limits.lost}
    return min((start for one in shifts if (start := occasion.period.begins(*one)) > occasion.now), default=None)


class _Described(NamedTuple):
    """What an option says of one nurse's line."""

    explanation: Explanation
    notes: list[str]
    is_moved: bool
    short_rests: list[ShortRest]


class Describer:
    """Describes the options of one planning. They differ in few lines, so each line is described once."""

    def __init__(self, table: Table, cover: WeekCover, occasion: Occasion, slots: Slots) -> None:
        self._table, self._cover, self._occasion = table, cover, occasion
        self._rests = Rests(occasion.period)
        self._shortage = Shortage(table, cover, occasion, slots)
        self._accepted = lines_of(occasion.accepted.shifts) if occasion.accepted else {}
        self._described: dict[tuple[str, str], _Described] = {}

    def _describe(self, row: NurseRow, line: str) -> _Described:
        if (row.id, line) not in self._described:
            week, rests = self._occasion.period, self._rests.marked(row.duty.limits.edges.before, line)
            self._described[row.id, line] = _Described(
                explanation(week, row, line),
                list(_nurse_notes(row, self._table.names[row.id], line, week, self._cover.levels)),
                self._occasion.is_repair and _is_moved(row, line),
                [ShortRest(nurse=row.id, date=day, hours=hours) for day, hours in rests],
            )
        return self._described[row.id, line]

    def option(self, number: int, lines: list[str], stands_still: bool = False) -> Option:
        occasion, cover, week = self._occasion, self._cover, self._occasion.period
        everyone = list(zip(self._table.rows, lines, strict=True))
        shifts = {row.id: line for row, line in everyone if row.is_employed}
        employed = {row.id: self._describe(row, line) for row, line in everyone if row.is_employed}
        explanations = {nurse: hers.explanation for nurse, hers in employed.items()}
        roster = roster_of(shifts)
        shortfalls, bank = cover.shortfalls(roster), cover.bank(roster)
        notes = self._shortage.reasons(shortfalls, bank, stands_still)
        for row, line in everyone:
            notes += self._describe(row, line).notes
        notes += self._table.remarks
        if occasion.mode.from_scratch and occasion.is_repair:
            notes.append(_("The week has begun, so it was repaired and not planned from scratch."))
        return Option(
            option=number,
            penalty=sum(one.penalty for one in explanations.values()),
            shifts=shifts,
            shortfalls=shortfalls,
            bank=bank,
            changes=_changes_between(week, self._accepted, shifts) if occasion.accepted else [],
            valid_until=_valid_until(self._table.rows, lines, self._accepted, occasion),
            notes=notes,
            moved=[nurse for nurse, hers in employed.items() if hers.is_moved],
            explanations=explanations,
            breaches=list(_breaches(self._table, cover, lines)),
            short_rests=[rest for hers in employed.values() for rest in hers.short_rests],
        )
