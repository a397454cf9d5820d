"""Which rosters a proposal offers: different ones in a first plan, and different people moved in a repair."""

from collections.abc import Collection

from wardrota_contracts import Policy
from wardrota_ga import NoLegalRowError, PeriodSettings, TooManyStatesError

from ..planning import Search, Unplannable
from ..ward import Roster
from ._cover import PeriodCover, fits
from ._problem import repair_rules, weights_of
from ._settling import Settled, closed_cells, eased_rules, kept_rules, settle
from ._solving import Solver
from ._team import Team

_WORK_FOR_A_CELL = 0.012  # 35 nurses for four weeks get twelve thousand million steps
_LEAST_WORK, _MOST_WORK = 0.3, 36
_GAP_FOR_A_NURSE = 1.0
"""A first plan is good enough within so many points of the best that there could be."""
_REPAIR_SHARE = 0.1
_STRAINED_SHARE = 0.2
"""Of a first plan's work, for finding what heavy strain would save."""


class Chooser:
    """Runs the searches of one planning."""

    def __init__(self, team: Team, cover: PeriodCover, policy: Policy, search: Search, edition: int) -> None:
        self._edition = edition
        self._team, self._rows, self._cover, self._policy, self._search = team, team.rows, cover, policy, search
        self.settled: dict[str, Settled] = {}
        self._work = min(_MOST_WORK, max(_LEAST_WORK, _WORK_FOR_A_CELL * len(self._rows) * len(cover.by_date)))

    def rosters(self, is_repair: bool) -> list[Roster]:
        """Raises `Unplannable`."""
        while True:
            try:
                return self._repairs() if is_repair else self._first_plans()
            except TooManyStatesError as error:
                simplified = [key for key in error.nurses if self._rows[key].simplify()]
                if not simplified:
                    raise Unplannable(
                        f"the hard rules of nurse {error.nurses[0]} are too intricate to plan together; "
                        f"make “{error.rule}” simpler"
                    ) from None

    def _bank_shifts(self, roster: Roster) -> int:
        return sum(one.count for one in self._cover.bank(roster))

    def _settle_all(self) -> Roster:
        self.settled = {key: settle(row, self._search, self._edition) for key, row in self._rows.items()}
        return {key: one.row for key, one in self.settled.items()}

    def _first_solver(self, work: float) -> Solver:
        weights = weights_of(self._policy, self._rows, is_repair=False)
        gap = _GAP_FOR_A_NURSE * len(self._rows)
        settings = PeriodSettings(work=work, gap=gap, option_gap=gap, scale=3, threads=3)  # a thread for each option
        if self._edition == 1:  # so that its proposals replay
            settings = settings.changed(gap=len(self._rows) / 2, option_gap=None)
        return Solver(self._team, self._cover, weights, settings, self._search)

    def _first_plans(self) -> list[Roster]:
        solver, options = self._first_solver(self._work), self._policy.options
        try:
            rules = {key: [*kept_rules(row), *row.soft] for key, row in self._rows.items()}
            rosters = solver.first_plans(rules, None, options)
        except NoLegalRowError:
            start = self._settle_all()
            rules = {key: [*one.rules, *self._rows[key].soft] for key, one in self.settled.items()}
            rosters = solver.first_plans(rules, start, options)
        return [roster for roster in rosters if self._cover.missing(roster) <= self._cover.missing(rosters[0])]

    def saved_by_strain(self, roster: Roster) -> int:
        """The bank shifts of a first plan that a roster with heavy strain would do without."""
        if not self._cover.missing(roster) or not any(row.searched.avoided for row in self._rows.values()):
            return 0
        rules = {
            key: [*eased_rules(row, row.searched.hard, roster[key]), closed_cells(row)]
            for key, row in self._rows.items()
        }
        strained = self._first_solver(_STRAINED_SHARE * self._work).repair(rules, roster)
        return max(0, self._bank_shifts(roster) - self._bank_shifts(strained))

    def moved(self, roster: Roster) -> list[str]:
        """Beyond what absence, pins and her own hard rules force."""
        rows = ((key, row) for key, row in self._rows.items() if row.duty.has_roster)
        return [key for key, row in rows if row.changes(roster[key]) > row.changes(self.settled[key].row)]

    def _able_to_help(self, start: Roster, forced: set[str]) -> set[str]:
        """Those who share lines of cover, at any remove, with a gap or with a nurse who has to change."""
        cover, roles = self._cover, {key: set(self._cover.roles[key]) for key in self._rows}
        lines = {tuple(line.roles): line for line in cover.open_lines.values()}
        groups = {
            name: {key for key in roles if any(fits(line, one) for one in roles[key])} for name, line in lines.items()
        }
        able = forced.union(
            *(groups[tuple(cover.open_lines[place].roles)] for place in cover.gaps(start) - cover.expected)
        )
        while more := set[str]().union(*(group for group in groups.values() if group & able)) - able:
            able |= more
        return able

    def _repair_solver(self) -> Solver:
        weights = weights_of(self._policy, self._rows, is_repair=True)
        scale = max(1, weights.change / 5)
        settings = PeriodSettings(work=_REPAIR_SHARE * self._work, gap=scale, scale=scale)
        return Solver(self._team, self._cover, weights, settings, self._search)

    def _repair(self, solver: Solver, start: Roster, forced: set[str], movable: Collection[str]) -> Roster:
        has_bank, rules = self._cover.expected != self._cover.booked, {}
        for key in sorted(forced.union(movable)):
            row = self._rows[key]
            rules[key] = [
                *self.settled[key].rules,
                *repair_rules(row, solver.weights, row.changes(start[key]), key in movable, has_bank),
                *row.soft,
            ]
        return solver.repair(rules, start) if rules else start

    def _repairs(self) -> list[Roster]:
        """If the first moves anyone, the last moves nobody whom no hard rule moves."""
        start, solver = self._settle_all(), self._repair_solver()
        at_odds = solver.at_odds(start)
        forced = {key for key, row in self._rows.items() if not row.duty.has_roster or row.changes(start[key])}
        able = self._able_to_help(start, forced | at_odds)
        able |= self._team.bound_to(able)
        rosters = [self._repair(solver, start, forced, able)]
        if not set(self.moved(rosters[0])) - at_odds or self._policy.options == 1:
            return rosters
        standstill = self._repair(solver, start, forced, at_odds)
        while len(rosters) < self._policy.options - 1:
            able -= set(self.moved(rosters[-1])) - at_odds
            other = self._repair(solver, start, forced, able)
            if not set(self.moved(other)) - at_odds or self._cover.missing(other) >= self._cover.missing(standstill):
                break
            rosters.append(other)
        fewest = solver.hard_misses(rosters[0])
        return [roster for roster in (*rosters, standstill) if solver.hard_misses(roster) <= fewest]
