"""One planning of a period."""

import hashlib
from collections.abc import Collection
from datetime import date
from functools import cached_property
from typing import Any

from wardrota_contracts import AnyOption, OptionV2
from wardrota_ga import ProblemError

from ..planning import Account, Capacity, Fault, NotAllowed, Occasion, Planning, Question, Search, Unplannable
from ..rules import Miss
from ..ward import Carried, Cell, Roster, Row, Ward, roster_of, say
from ._account import Accountant
from ._capacity import capacity_of
from ._choosing import Chooser
from ._cover import PeriodCover
from ._duty import standing_after
from ._history import History
from ._locks import CAUSES
from ._option import Describer, explanation
from ._row import NurseRow
from ._table import rows_of


def _all_that_the_search_sees(row: NurseRow) -> tuple[object, ...]:
    duty, frame = row.duty, row.frame
    return (
        (row.id, row.terms.prefers, duty.usual, duty.has_roster, sorted(duty.overtime.items()), row.locks, row.debt),
        [
            round(one, 3)
            for one in (duty.due, row.opening, *frame.owed.later_drifts, *row.excess.values(), *row.shares.values())
        ],
        [(rule.asks, rule.firmness) for rule in row.book.rules],
        (frame.before, frame.after, sorted(frame.excused), list(map(sorted, frame.barred))),
        [one.wish.model_dump_json() for one in row.wishes],
    )


def _fault_in(nurse: NurseRow, option: OptionV2) -> str | None:
    row, dates = tuple(option.shifts.get(nurse.id, nurse.period.off_row)), nurse.period.dates
    for at, cell in enumerate(row):
        if (cause := nurse.locks.closed.get((at, cell), "notice")) != "notice":
            return f"{CAUSES[cause]}, on {say(dates[at])}"
    if breaches := nurse.new_breaches(row, option.breaches):
        return f"{breaches[0].words}, on {say(nurse.date_of(breaches[0]))}"
    is_due_changed = nurse.id in option.hours and option.hours[nurse.id].due != nurse.hours(row).due
    if is_due_changed and any(row[at] is None for at in nurse.duty.returning):
        return "it lacks a shift that comes back after an absence"
    return None


def _as_fault(nurse: NurseRow, miss: Miss, row: Row) -> Fault:
    if miss.rule.counts_overtime:
        return Fault(nurse.id, miss.rule.name, nurse.date_of(miss), miss.words)
    words = f"{miss.words} ({nurse.balance(row) / 60:+.1f})"
    return Fault(nurse.id, miss.rule.name, None, words, spares_overtime=True)


class PeriodPlanning(Planning):
    cover: PeriodCover

    def __init__(self, ward: Ward, occasion: Occasion) -> None:
        self.ward, self.occasion, self._policy = ward, occasion, ward.setup.latest.policy
        relied_on = None if occasion.mode.requested else occasion.accepted
        self.cover = PeriodCover(ward, occasion.period, occasion.now, relied_on)
        self._history = History(ward, occasion.period)
        self._rows = rows_of(ward, occasion, self._history, self.cover)
        self.nurses = list(self._rows)

    def options(self, search: Search) -> list[OptionV2]:
        chooser, is_repair = Chooser(self._rows, self.cover, self._policy, search), self.occasion.is_repair
        try:
            rosters = [{}] if not self._rows else chooser.repairs() if is_repair else chooser.first_plans()
        except ProblemError as error:
            raise Unplannable(f"rules: {error}") from None
        describe = Describer(self.ward, self.occasion, self._rows, self.cover).option
        conflicts = {key: one.conflict for key, one in chooser.settled.items()}
        return [self.completed(describe(at, one, chooser.moved(one), conflicts)) for at, one in enumerate(rosters, 1)]

    def fingerprint(self) -> str:
        return self._fingerprint

    @cached_property
    def _fingerprint(self) -> str:
        cover, settings, period = self.cover, self.ward.setup.latest, self.occasion.period
        rows = list(map(_all_that_the_search_sees, self._rows.values()))
        roles = [[None if one is None else sorted(one) for one in cover.roles[key]] for key in self._rows]
        counts = cover.open_lines, sorted(cover.booked.items()), sorted(cover.expected.items())
        policy = self._policy.model_dump(exclude={"auto_accept", "horizon_weeks", "notice_hours"})
        times = settings.timezone, settings.week_starts_on, settings.holidays, period.shifts, period.end
        seen = rows, roles, counts, policy, times, self.occasion.record.accepted_option
        return hashlib.sha256(repr(seen).encode()).hexdigest()

    def broken_rule(self, option: AnyOption) -> str | None:
        assert isinstance(option, OptionV2)
        for key in sorted({*option.shifts, *self._rows}):
            nurse = self._rows.get(key)
            if fault := _fault_in(nurse, option) if nurse else any(option.shifts[key]) and CAUSES["absence"]:
                return f"the row of {key} is not allowed: {fault}"
        return None

    def penalty_of(self, roster: Roster) -> int:
        return sum(sum(self._rows[key].costs(row).values()) for key, row in roster.items())

    def standings(self, roster: Roster) -> dict[str, dict[str, Any]]:
        rows = ((key, nurse.duty, roster.get(key, nurse.period.off_row)) for key, nurse in self._rows.items())
        return {key: standing_after(duty, row).model_dump(mode="json") for key, duty, row in rows}

    def carried(self) -> Carried:
        return self._history.carried(self.occasion.now)

    def usual_row(self, nurse: str) -> Row:
        return self._rows[nurse].locks.wanted

    def faults(self, nurse: str, before: Row, after: Row, extra: Collection[int] = ()) -> list[Fault]:
        row = self._rows[nurse]
        changed = (cell for cell in enumerate(after) if cell[1] != before[cell[0]])
        causes = ((at, row.locks.closed.get((at, cell), "pin")) for at, cell in changed)
        if closed := [(at, cause) for at, cause in causes if cause not in ("pin", "notice")]:
            return [Fault(nurse, cause, row.period.dates[at], CAUSES[cause]) for at, cause in closed]
        regular = tuple(None if at in extra else cell for at, cell in enumerate(after))
        known = row.breaches(before)
        misses = [miss for miss in row.new_breaches(after, known) if miss.rule.counts_overtime]
        misses += [miss for miss in row.new_breaches(regular, known) if not miss.rule.counts_overtime]
        return [_as_fault(row, miss, regular) for miss in misses]

    def balance(self, nurse: str, row: Row) -> float:
        return self._rows[nurse].balance(row) / 60

    def is_free(self, nurse: str, at: int, code: str) -> bool:
        row = self._rows[nurse]
        wanting = (one for one in row.wishes if one.wish.want and one.wish.date == row.period.dates[at])
        return any((at, code) not in one.against for one in wanting)

    def option_of(self, roster: Roster, edited: AnyOption | None) -> OptionV2:
        for key, row in self._rows.items():
            for at, cell in enumerate(() if edited else row.duty.usual):
                if row.locks.closed.get((at, cell)) == "dropped" and at not in row.locks.pins:
                    raise NotAllowed(Fault(key, "dropped", row.period.dates[at], CAUSES["dropped"]))
            known = edited.breaches if isinstance(edited, OptionV2) else row.breaches(row.duty.usual)
            for miss in row.new_breaches(roster[key], known):
                raise NotAllowed(_as_fault(row, miss, roster[key]))
        moved = [key for key, row in self._rows.items() if row.duty.has_roster and row.changes(roster[key])]
        return self.completed(Describer(self.ward, self.occasion, self._rows, self.cover).option(1, roster, moved, {}))

    def capacity(self) -> list[Capacity]:
        return list(capacity_of(self._rows, self.cover, self.occasion.period))

    def held_pins(self, nurse: str) -> dict[int, Cell]:
        return self._rows[nurse].locks.pins

    def failed_pins(self) -> list[str]:
        return [pin.event for row in self._rows.values() for pin in row.locks.failed_pins.values()]

    def past_penalties(self, nurse: str) -> dict[date, int]:
        return {}

    def with_todays_wishes(self, option: AnyOption) -> OptionV2:
        assert isinstance(option, OptionV2)
        rows = {key: row for key, row in roster_of(option.shifts).items() if key in self._rows}
        today = {key: explanation(self._rows[key], row) for key, row in rows.items()}
        return option.model_copy(update={"explanations": today, "penalty": sum(one.penalty for one in today.values())})

    def account(self, nurse: str, option: AnyOption, question: Question) -> Account:
        return Accountant(self._rows[nurse], roster_of(option.shifts), self.cover).account(question)
