"""One planning of a period."""

import hashlib
from collections.abc import Collection, Iterator
from datetime import date
from functools import cached_property
from itertools import groupby
from typing import Any

from wardrota_contracts import AnyOption, OptionV2, StrainV2

from ..planning import Account, Agreement, Capacity, Fault, NotAllowed, Occasion, PlacedWish, Planning, Question, Search
from ..rules import Miss, RuleBetweenNurses, names_a_dropped_code
from ..ward import EDITION, Carried, Cell, Roster, Row, Ward, lists_of, roster_of, say
from ..words import _, by_id, in_figures, say_cover
from ._account import Accountant, say_cost
from ._books import PeriodBooks
from ._capacity import capacity_of
from ._choosing import options_of
from ._comparing import OWN_ROSTER
from ._cover import PeriodCover
from ._history import History
from ._ledger import total
from ._locks import CAUSES, GIVING_WAY
from ._option import Describer, explanations_of, hard_misses, strains_of
from ._remembering import standings_after
from ._row import NurseRow
from ._situation import Situation
from ._table import team_of
from ._team import Team


def _all_that_the_search_sees(row: NurseRow) -> tuple[object, ...]:
    duty, frame = row.duty, row.frame
    figures = (
        duty.ledger.to_roster,
        row.balance(duty.usual),
        row.opening,
        *frame.owed.later_drifts,
        *row.excess.values(),
        *row.shares.values(),
    )
    return (
        (row.id, row.terms.prefers, duty.usual, duty.has_roster, sorted(duty.overtime.items()), row.locks, row.debt),
        [round(figure, 3) for figure in figures],
        [(rule.name, rule.entry.values, rule.firmness, rule.first_day, rule.end_day) for rule in row.book.rules],
        (frame.before, frame.after, sorted(frame.excused), sorted(frame.other_weeks.items()), frame.roles),
        [sorted(codes) for codes in (*frame.barred, *frame.unneeded)],
        [one.wish.model_dump_json() for one in row.wishes],
        (
            sorted(duty.times.others.items()),
            [duty.times.at_work(at, cell) for at, cell in frame.cells(duty.usual).items()],
        ),
    )


def _say_miss(nurse: NurseRow, miss: Miss) -> str:
    return _("{words}, on {day}", words=miss.words, day=say(nurse.date_of(miss)))


def _fault_in(nurse: NurseRow, option: OptionV2, is_searched: bool) -> str | None:
    row, dates = tuple(option.shifts.get(nurse.id, nurse.period.off_row)), nurse.period.dates
    if (renamed := nurse.period.scheme.renamed(row)) != row:
        return next(
            _("{shift} has been renamed to {name}", shift=old, name=new)
            for old, new in zip(row, renamed, strict=True)
            if old != new
        )
    for at, cell in enumerate(row):
        cause = nurse.locks.closed.get((at, cell)) if cell in (None, *nurse.frame.codes) else "dropped"
        if cause not in (None, *GIVING_WAY) and (is_searched or cause != "pin"):
            return _("{words}, on {day}", words=_(CAUSES[cause]), day=say(dates[at]))
    if breaches := nurse.to_mend(nurse.new_breaches(row, option.breaches)):
        return _say_miss(nurse, breaches[0])
    is_due_changed = nurse.id in option.hours and option.hours[nurse.id].due != nurse.hours(row).due
    if is_due_changed and any(row[at] is None for at in nurse.duty.returning):
        return _("it lacks a shift that comes back after an absence")
    return None


def _as_fault(nurse: NurseRow, miss: Miss, row: Row) -> Fault:
    if not miss.rule.counts_overtime:
        words = _("{words} ({balance})", words=miss.words, balance=in_figures(nurse.balance(row) / 60, "+.1f"))
        return Fault(nurse.id, miss.rule.name, None, words, spares_overtime=True)
    colleagues = miss.rule.colleagues if isinstance(miss.rule, RuleBetweenNurses) else None
    return Fault(nurse.id, miss.rule.name, nurse.date_of(miss), miss.words, colleagues=tuple(sorted(colleagues or ())))


def _relied_on(occasion: Occasion) -> Agreement | None:
    """The gaps that the manager has seen move nobody. She can ask for those of an accepted roster to be filled."""
    if occasion.mode.compare:
        return None
    if occasion.draft:
        return Agreement(occasion.draft.bank, [])
    accepted = None if occasion.mode.requested else occasion.accepted
    return Agreement(accepted.agreed_bank, accepted.uncalled_bank) if accepted else None


class PeriodPlanning(Planning):
    """It plans by the period's edition of the rules, and judges what people change by today's."""

    cover: PeriodCover

    def __init__(self, ward: Ward, occasion: Occasion) -> None:
        self.ward, self.occasion, self._policy = ward, occasion, ward.setup.latest.policy
        self.cover = PeriodCover(ward, occasion.period, occasion.now, _relied_on(occasion))
        self._history = History(ward, occasion.period, occasion.edition)
        self._team = team_of(ward, occasion, self._history, self.cover)
        self._rows = self._team.rows
        self.nurses = list(self._rows)

    @cached_property
    def _todays_history(self) -> History:
        if self.occasion.edition == EDITION:
            return self._history
        return History(self.ward, self.occasion.period, EDITION, hours_edition=self.occasion.edition)

    @cached_property
    def today(self) -> Team:
        """By today's edition of the rules."""
        if self.occasion.edition == EDITION:
            return self._team
        return team_of(self.ward, self.occasion, self._todays_history, self.cover)

    @property
    def _describer(self) -> Describer:
        return Describer(self.ward, self.occasion, self._team, self.today, self.cover)

    def options(self, search: Search) -> list[OptionV2]:
        situation = Situation(self.occasion, self._team, self.today, self.cover, self._policy, search)
        return list(map(self.completed, options_of(situation, self._describer)))

    def fingerprint(self) -> str:
        return self._fingerprint

    @cached_property
    def _fingerprint(self) -> str:
        cover, settings, period = self.cover, self.ward.setup.latest, self.occasion.period
        rows = list(map(_all_that_the_search_sees, self._rows.values()))
        roles = [[None if one is None else sorted(one) for one in cover.roles[key]] for key in self._rows]
        counts = cover.open_lines, sorted(cover.booked.items()), sorted(cover.expected.items())
        policy = self._policy.model_dump(exclude={"auto_accept", "horizon_weeks", "notice_hours"})
        holidays = settings.holidays, settings.holidays_added, settings.holidays_removed
        times = settings.timezone, settings.week_starts_on, holidays, period.shifts, settings.groups, period.end
        seen = rows, roles, counts, policy, times, self.occasion.record.accepted_option
        return hashlib.sha256(repr(seen).encode()).hexdigest()

    def _known_rows(self, option: AnyOption) -> Roster:
        return {key: row for key, row in roster_of(option.shifts).items() if key in self._rows}

    def broken_rule(self, option: AnyOption, is_searched: bool = True) -> str | None:
        assert isinstance(option, OptionV2)
        for key in sorted({*option.shifts, *self._rows}):
            nurse = self._rows.get(key)
            if (
                fault := _fault_in(nurse, option, is_searched)
                if nurse
                else any(option.shifts[key]) and _(CAUSES["absence"])
            ):
                return _("the row of {name} is not allowed: {words}", name=by_id(key), words=fault)
        roster = self._known_rows(option)
        for nurse, miss in self._team.to_mend(roster):
            if nurse.unknown([miss], option.breaches):
                words = _say_miss(nurse, miss)
                return _("the row of {name} is not allowed: {words}", name=by_id(nurse.id), words=words)
        for excess in self.cover.excesses(roster):
            if excess.is_hard and excess not in option.excesses:
                return _("too many are on duty on {day} ({cover})", day=say(excess.date), cover=say_cover(excess.cover))
        return None

    def needs_repair(self, nurse: str) -> bool:
        row, announced = self._rows[nurse], self._rows[nurse].duty.standing.breaches
        return bool(row.to_mend(row.new_breaches(row.locks.wanted, announced))) or nurse in self._at_odds

    @cached_property
    def _at_odds(self) -> set[str]:
        wanted = self._team.wanted
        between = (self._team.involved_in(row, miss) for row, miss in self._team.to_mend(wanted))
        return self.cover.over_hard_maximum(wanted).union(*between)

    def later_faults(self, nurse: str, row: Row) -> dict[Fault, int]:
        book = self._rows[nurse].book
        misses = filter(None, (rule.later_miss(book.frame, row) for rule in book.rules if rule.is_hard))
        faults = {}
        for miss in misses:
            words = _("{words}, in a later period", words=miss.words)
            faults[Fault(nurse, miss.rule.name, None, words, spares_overtime=True)] = miss.units
        return faults

    def has_new_breach(self, option: AnyOption) -> bool:
        assert isinstance(option, OptionV2)
        misses = hard_misses(self._team, self._known_rows(option)) if option.breaches else ()
        by_nurse = groupby(sorted(misses, key=lambda one: one[0].id), key=lambda one: one[0].id)
        for key, hers in by_nurse:
            if self._rows[key].unknown((miss for _, miss in hers), self._rows[key].duty.standing.breaches):
                return True
        announced = self.occasion.accepted.excesses if self.occasion.accepted else []
        return any(excess.is_hard and excess not in announced for excess in option.excesses)

    def is_in_doubt(self) -> bool:
        if self.ward.setup.mistaken_renames or any(row.unwritten_from is not None for row in self._rows.values()):
            return True
        scheme = self.occasion.period.scheme
        return any(names_a_dropped_code(row.terms.rules, scheme) for row in self._rows.values() if row.is_employed)

    def penalty_of(self, roster: Roster) -> int:
        return sum(one.penalty for one in explanations_of(self._team, roster).values())

    def standings(self, option: AnyOption, is_searched: bool) -> dict[str, dict[str, Any]]:
        assert isinstance(option, OptionV2)
        roster, is_a_repair = self._known_rows(option), not (self.occasion.mode.compare or self.occasion.own_draft)
        standings = standings_after(self._team, self.cover, roster, option.breaches, is_searched, is_a_repair)
        return {key: standing.model_dump(mode="json") for key, standing in standings.items()}

    def carried(self) -> Carried:
        return self._todays_history.carried(self.occasion.now)

    def usual_row(self, nurse: str) -> Row:
        return self._rows[nurse].locks.wanted

    def faults(
        self, nurse: str, before: Row, after: Row, extra: Collection[int] = (), seen: Planning | None = None
    ) -> list[Fault]:
        row = self.today.rows[nurse]
        changed = (cell for cell in enumerate(after) if cell[1] != before[cell[0]])
        causes = ((at, row.locks.closed.get((at, cell), "pin")) for at, cell in changed)
        if closed := [(at, cause) for at, cause in causes if cause not in ("pin", *GIVING_WAY)]:
            return [Fault(nurse, cause, row.period.dates[at], _(CAUSES[cause])) for at, cause in closed]
        regular = tuple(None if at in extra else cell for at, cell in enumerate(after))
        known = (seen.today.rows[nurse] if isinstance(seen, PeriodPlanning) else row).breaches(before)
        misses = [miss for miss in row.new_breaches(after, known) if miss.rule.counts_overtime]
        misses += [miss for miss in row.new_breaches(regular, known) if not miss.rule.counts_overtime]
        return [_as_fault(row, miss, regular) for miss in misses if miss.rule.binds_people]

    def faults_between(self, before: Roster, after: Roster) -> Iterator[Fault]:
        changed = {key for key, row in after.items() if row != before.get(key)}
        # A shift that is taken away lowers everyone's share of such shifts. One that is added touches few others.
        is_taken = any(
            old and old != new for key in changed for old, new in zip(before.get(key, ()), after[key], strict=False)
        )
        concerning = None if is_taken else changed
        known = [nurse.breach_of(miss) for nurse, miss in self.today.breaches(before, concerning)]
        for nurse, miss in self.today.breaches(after, concerning):
            if nurse.unknown([miss], known):
                yield _as_fault(nurse, miss, after[nurse.id])

    def strains_added(self, nurse: str, before: Row, after: Row) -> list[StrainV2]:
        return self.today.rows[nurse].strains(after, before)

    def breaches_as_faults(self, option: OptionV2) -> list[Fault]:
        roster = self._known_rows(option)
        misses = hard_misses(self._team, roster) if option.breaches else ()
        return [_as_fault(nurse, miss, roster[nurse.id]) for nurse, miss in misses]

    def say_cost(self, nurse: str, name: str) -> str:
        return say_cost(self._rows.get(nurse), name)

    def balance(self, nurse: str, row: Row) -> float:
        closing = self.ward.closings.get(self.occasion.period.start)
        if closing and nurse in closing.balances:
            return closing.balances[nurse] / 60
        return self._rows[nurse].balance(row) / 60

    def hours_worked(self, nurse: str, row: Row) -> float:
        return total(self._rows[nurse].duty.ledger.entries(row), "shift", "duty", "overtime") / 60

    @cached_property
    def books(self) -> PeriodBooks:
        return PeriodBooks(self.ward, self.occasion.period, self._todays_history, self.today)

    def wishes(self, nurse: str) -> list[PlacedWish]:
        return self._rows[nurse].wishes

    def wants_shift(self, nurse: str, at: int, code: str) -> bool:
        row = self._rows[nurse]
        wanting = (one for one in row.wishes if one.wish.want and one.wish.date == row.period.dates[at])
        return any((at, code) not in one.against for one in wanting)

    def option_of(self, roster: Roster, edited: AnyOption | None, base: Roster) -> OptionV2:
        for key, row in self._rows.items():
            for at, cell in enumerate(() if edited else row.duty.usual):
                if row.locks.closed.get((at, cell)) == "dropped" and at not in row.locks.pins:
                    raise NotAllowed(Fault(key, "dropped", row.period.dates[at], CAUSES["dropped"]))
            known = edited.breaches if isinstance(edited, OptionV2) else row.breaches(base[key])
            for miss in row.new_breaches(roster[key], known):
                raise NotAllowed(_as_fault(row, miss, roster[key]))
        moved = [key for key, row in self._rows.items() if edited and row.duty.has_roster and row.changes(roster[key])]
        return self.completed(self._describer.option(1, roster, moved, {}))

    def as_written(self, roster: Roster) -> OptionV2:
        rows = {key: self._as_worked(key, roster.get(key, row.period.off_row)) for key, row in self._rows.items()}
        option = self.completed(self._describer.option(1, rows, [], {}))
        moved = sorted({change.nurse for change in option.changes})
        return option.model_copy(update={"summary": OWN_ROSTER, "moved": moved})

    def all_breaches(self) -> list[tuple[NurseRow, Miss]]:
        return list(hard_misses(self._team, self._team.wanted))

    def standings_beside(self, before: Planning) -> dict[str, dict[str, Any]] | None:
        assert isinstance(before, PeriodPlanning)
        known = [nurse.breach_of(miss) for nurse, miss in before.all_breaches()]
        new = [nurse.breach_of(miss) for nurse, miss in self.all_breaches() if nurse.unknown([miss], known)]
        if not new or not (accepted := self.occasion.accepted):
            return None
        standings = dict(accepted.standings)
        for breach in (one for one in new if one.nurse in standings):
            hers, added = standings[breach.nurse], breach.model_dump(mode="json")
            standings[breach.nurse] = hers | {name: [*hers.get(name, ()), added] for name in ("kept", "breaches")}
        return standings

    def capacity(self) -> list[Capacity]:
        return list(capacity_of(self._rows, self.cover, self.occasion.period))

    def held_pins(self, nurse: str) -> dict[int, Cell]:
        return self._rows[nurse].locks.pins

    def failed_pins(self) -> list[str]:
        return [pin.event for row in self._rows.values() for pin in row.locks.failed_pins.values()]

    def past_penalties(self, nurse: str) -> dict[date, int]:
        return {}

    def _as_worked(self, nurse: str, row: Row) -> Row:
        """A record counts once its shift has begun."""
        usual, recorded = self._rows[nurse].duty.usual, self.ward.nurses[nurse].recorded_in(self.occasion.period)
        has_begun = {at for (at, _), cause in self._rows[nurse].locks.closed.items() if cause == "past"}
        return tuple(usual[at] if at in recorded and at in has_begun else cell for at, cell in enumerate(row))

    def with_todays_wishes(self, option: AnyOption) -> OptionV2:
        """With today's strains and maximums too, and with what was really worked. None of these moves anybody."""
        assert isinstance(option, OptionV2)
        renamed = self.occasion.period.scheme.renamed
        option = option.model_copy(
            update={"shifts": {key: list(renamed(tuple(row))) for key, row in option.shifts.items()}}
        )
        roster = {key: self._as_worked(key, row) for key, row in self._known_rows(option).items()}
        option = option.model_copy(update={"shifts": option.shifts | lists_of(roster)})
        explanations = explanations_of(self._team, roster)
        at_work = {key: self._rows[key].duty.away.taken_from(row) for key, row in roster.items()}
        today = {
            "explanations": explanations,
            "penalty": sum(one.penalty for one in explanations.values()),
            "strains": strains_of(self.today, at_work),
            "excesses": self.cover.excesses(at_work),
        }
        return option.model_copy(update=today)

    def account(self, nurse: str, option: AnyOption, question: Question) -> Account:
        return Accountant(self._team, nurse, roster_of(option.shifts), self.cover).account(question)
