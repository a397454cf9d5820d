"""One planning of a thesis ward's week: it builds the penalty table, and answers from it."""

import hashlib
from collections.abc import Collection
from datetime import date
from functools import cached_property
from typing import Any

from wardrota_contracts import AnyOption, Option, cells_of, line_of

from ..planning import Account, Capacity, Fault, NotAllowed, Occasion, Planning, Question, Search
from ..ward import Cell, Roster, Row, Ward, roster_of
from ..words import _, by_id
from ._account import account_of
from ._by_hand import Judge, shifts_over
from ._choosing import Chooser
from ._cover import WeekCover
from ._option import Describer, explanation, with_todays_wishes
from ._patterns import OFF_WEEK, pattern_of
from ._penalties import LETTERS_AGAINST
from ._row import NurseRow
from ._rules import WORDS
from ._shortage import Shortage
from ._slots import Slots
from ._table import table_of

_NOT_IN_THE_SEARCH = {
    "auto_accept",
    "horizon_weeks",
    "notice_hours",
    "history_weeks",
    "ideal_weight",
    "over_weight",
    "fairness_weight",
}


def _line(roster: Roster, nurse: str) -> str:
    return line_of(roster[nurse]) if nurse in roster else OFF_WEEK


def _rule_against(row: NurseRow | None, line: str) -> str | None:
    if row is None:
        return None if line == OFF_WEEK else "absence"
    turns_fixed_shift = any(line[day] not in (fixed, "-", "N") for day, fixed in row.fixed_shifts.items())
    lacks_rest = row.allowed.lines and not row.allowed.lines.has(line)
    return row.allowed.ruled_out_by(pattern_of(line)) or (
        "pin" if turns_fixed_shift else "min_rest" if lacks_rest else None
    )


def _all_that_the_search_sees(row: NurseRow) -> tuple[object, ...]:
    return (
        (row.id, row.is_employed, row.duty.usual, row.fixed_shifts),
        (row.duty.limits.edges.before == "L", row.duty.limits.edges.after == "E"),
        [values.tolist() for values in (row.allowed.patterns, row.penalties, row.changed_dates)],
        {wish: strength for wish, strength in row.tastes.wishes.items() if wish[1] in ("early", "late")},
    )


class WeekPlanning(Planning):
    cover: WeekCover

    def __init__(self, ward: Ward, occasion: Occasion) -> None:
        self.ward, self.occasion, self._policy = ward, occasion, ward.setup.of(occasion.period).policy
        relied_on = None if occasion.mode.requested else occasion.accepted
        self.cover = WeekCover(ward, occasion.period, occasion.now, relied_on)
        self._slots = Slots.on(occasion, self._policy.notice_hours)
        self._table = table_of(ward, occasion, self._slots, self.cover.levels)
        self._rows = {row.id: row for row in self._table.rows}
        self.nurses, self._judge = list(self._rows), Judge(occasion, self._policy.min_rest_hours)

    def options(self, search: Search) -> list[Option]:
        options = Chooser(self._table, self.cover, self._policy, self.occasion, self._slots).options(search)
        return list(map(self.completed, options))

    def fingerprint(self) -> str:
        return self._fingerprint

    @cached_property
    def _fingerprint(self) -> str:
        # Stored with each proposal: a change to what is hashed makes every pending week be proposed again.
        table, cover, settings = self._table, self.cover, self.ward.setup.of(self.occasion.period)
        rows = list(map(_all_that_the_search_sees, table.rows))
        counts = [one.tolist() for one in (cover.demand, cover.booked, cover.expected, cover.is_open)]
        rules = table.by_level, table.teams, table.heads, self.failed_pins(), self.occasion.record.accepted_option
        policy = self._policy.model_dump(exclude=_NOT_IN_THE_SEARCH, exclude_none=True)
        if not self.occasion.is_repair and any(any(row.borne) for row in table.rows):
            policy["borne"] = [row.borne for row in table.rows]
        times = settings.timezone, settings.shift_times.model_dump(mode="json")
        return hashlib.sha256(repr((rows, counts, rules, policy, times)).encode()).hexdigest()

    def broken_rule(self, option: AnyOption, is_searched: bool = True) -> str | None:
        roster = roster_of(option.shifts)
        for nurse in sorted({*roster, *self._rows}):
            if rule := _rule_against(self._rows.get(nurse), _line(roster, nurse)):
                return _("the week of {name} is not allowed: {words}", name=by_id(nurse), words=_(WORDS[rule]))
        return None

    def needs_repair(self, nurse: str) -> bool:
        return _rule_against(self._rows[nurse], line_of(self.usual_row(nurse))) is not None

    def penalty_of(self, roster: Roster) -> int:
        employed = (row for row in self._table.rows if row.is_employed)
        return sum(explanation(self.occasion.period, row, _line(roster, row.id)).penalty for row in employed)

    def standings(self, option: AnyOption, is_searched: bool) -> dict[str, dict[str, Any]]:
        roster = roster_of(option.shifts)
        return {
            row.id: row.duty.standing(_line(roster, row.id), row.held_pins).model_dump(mode="json")
            for row in self._table.rows
        }

    def usual_row(self, nurse: str) -> Row:
        pins = self.held_pins(nurse)
        return tuple(pins.get(day, cell) for day, cell in enumerate(cells_of(self._rows[nurse].duty.usual)))

    def faults(
        self, nurse: str, before: Row, after: Row, extra: Collection[int] = (), seen: Planning | None = None
    ) -> list[Fault]:
        return self._judge.faults(self._rows[nurse], line_of(before), line_of(after), extra)

    def balance(self, nurse: str, row: Row) -> float:
        return shifts_over(self._rows[nurse], line_of(row))

    def wants_shift(self, nurse: str, at: int, code: str) -> bool:
        wishes = self.ward.nurses[nurse].wishes_on(self.occasion.period.dates[at])
        return any(wish.want and code in LETTERS_AGAINST.get(wish.shift, "") for wish in wishes)

    def option_of(self, roster: Roster, edited: AnyOption | None, base: Roster) -> Option:
        lines = [_line(roster, key) for key in self._rows]
        for row, line in zip(self._table.rows, lines, strict=True):
            if rule := _rule_against(row, line):
                raise NotAllowed(Fault(row.id, rule, None, _(WORDS[rule])))
        return self.completed(Describer(self._table, self.cover, self.occasion, self._slots).option(1, lines))

    def capacity(self) -> list[Capacity]:
        return Shortage(self._table, self.cover, self.occasion, self._slots).capacity()

    def held_pins(self, nurse: str) -> dict[int, Cell]:
        return {day: cells_of(pin.letter)[0] for day, pin in self._rows[nurse].held_pins.items()}

    def failed_pins(self) -> list[str]:
        return [pin.event for row in self._table.rows for pin in row.failed_pins.values()]

    def past_penalties(self, nurse: str) -> dict[date, int]:
        latest_first = list(enumerate(self._rows[nurse].past_bases, 1))
        return {self.occasion.period.shifted(-back).start: base for back, base in reversed(latest_first)}

    def with_todays_wishes(self, option: AnyOption) -> Option:
        assert isinstance(option, Option)
        return with_todays_wishes(option, self._table.rows, self.occasion.period, self._policy)

    def account(self, nurse: str, option: AnyOption, question: Question) -> Account:
        if question.day or question.shift:
            raise ValueError("--date and --shift: are for a ward with its own shifts; this one takes --pattern")
        return account_of(self._rows[nurse], question.row)
