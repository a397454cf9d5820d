"""Which rosters a proposal offers: different ones in a first plan, and different people moved in a repair."""

from collections.abc import Collection

from wardrota_contracts import Policy
from wardrota_ga import NoLegalRowError, PeriodSettings

from ..planning import Search, Unplannable
from ..rules import ForSearch
from ..ward import Roster
from ._cover import PeriodCover, fits
from ._problem import problem_of, repair_rules, weights_of
from ._row import NurseRow
from ._settling import Settled, closed_cells, conflict_in_terms, settle

_WORK_FOR_A_CELL = 0.012  # 35 nurses for four weeks get twelve thousand million steps
_LEAST_WORK, _MOST_WORK = 0.3, 36
_REPAIR_SHARE = 0.1


class Chooser:
    def __init__(self, rows: dict[str, NurseRow], cover: PeriodCover, policy: Policy, search: Search) -> None:
        self._rows, self._cover, self._policy, self._search = rows, cover, policy, search
        self.settled: dict[str, Settled] = {}
        self._work = min(_MOST_WORK, max(_LEAST_WORK, _WORK_FOR_A_CELL * len(rows) * len(cover.by_date)))

    def _missing(self, roster: Roster) -> int:
        return (self._cover.gaps(roster) - self._cover.expected).total()

    def _settle_all(self) -> Roster:
        self.settled = {key: settle(row, self._search) for key, row in self._rows.items()}
        return {key: one.row for key, one in self.settled.items()}

    def _refuse_impossible_terms(self) -> None:
        faults = [
            f"nurse {key}: contract.hours cannot be reached, because these rules conflict: {', '.join(conflict)}"
            for key, one in self.settled.items()
            if one.conflict and (conflict := conflict_in_terms(self._rows[key], self._search))
        ]
        if faults:
            raise Unplannable("; ".join(faults[:5]) + "; and more" * (len(faults) > 5))

    def first_plans(self) -> list[Roster]:
        weights = weights_of(self._policy, self._rows, is_repair=False)
        settings = PeriodSettings(work=self._work, gap=len(self._rows) / 2, scale=3)

        def solve(rules: dict[str, list[ForSearch]], start: Roster | None) -> list[Roster]:
            problem = problem_of(self._rows, rules, {}, self._cover, weights)
            result = self._search.run_period(problem, settings, self._policy.options, start)
            return [dict(solution.roster) for solution in result.solutions]

        try:
            rosters = solve({key: [*row.hard, closed_cells(row)] for key, row in self._rows.items()}, None)
        except NoLegalRowError:
            start = self._settle_all()
            self._refuse_impossible_terms()
            rosters = solve({key: one.rules for key, one in self.settled.items()}, start)
        return [roster for roster in rosters if self._missing(roster) <= self._missing(rosters[0])]

    def moved(self, roster: Roster) -> list[str]:
        """Beyond what absence, pins and hard rules force."""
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

    def _repair(self, start: Roster, forced: set[str], movable: Collection[str]) -> Roster:
        weights, rules = weights_of(self._policy, self._rows, is_repair=True), {}
        has_bank = self._cover.expected != self._cover.booked
        for key in sorted(forced.union(movable)):
            row = self._rows[key]
            rules[key] = [
                *self.settled[key].rules,
                *repair_rules(row, weights, row.changes(start[key]), key in movable, has_bank),
            ]
        if not rules:
            return start
        others = {key: row for key, row in start.items() if key not in rules}
        scale = max(1, weights.change / 5)
        settings = PeriodSettings(work=_REPAIR_SHARE * self._work, gap=scale, scale=scale)
        problem = problem_of(self._rows, rules, others, self._cover, weights)
        result = self._search.run_period(problem, settings, start={key: start[key] for key in rules})
        return start | dict(result.solutions[0].roster)

    def repairs(self) -> list[Roster]:
        """If the first moves anyone, the last moves nobody."""
        start = self._settle_all()
        forced = {key for key, row in self._rows.items() if not row.duty.has_roster or row.changes(start[key])}
        able = self._able_to_help(start, forced)
        rosters = [self._repair(start, forced, able)]
        if not self.moved(rosters[0]) or self._policy.options == 1:
            return rosters
        standstill = self._repair(start, forced, ())
        while len(rosters) < self._policy.options - 1:
            able -= set(self.moved(rosters[-1]))
            other = self._repair(start, forced, able)
            if not self.moved(other) or self._missing(other) >= self._missing(standstill):
                break
            rosters.append(other)
        return [*rosters, standstill]
