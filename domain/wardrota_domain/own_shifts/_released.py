"""The searches of release 75bd291, which are only run to replay its proposals. They count lines, and not people."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import wardrota_ga as ga
from wardrota_contracts import Policy

from ..rules import ForSearch
from ..ward import Cell, Roster
from ._cover import PeriodCover, fits
from ._row import NurseRow
from ._settling import change_costs, kept_rules
from ._situation import Situation
from ._weights import Weights, weights_of


def _lines(
    cover: PeriodCover, nurses: Collection[str], others: Roster, weights: Weights, policy: Policy
) -> Iterator[ga.Cover]:
    present = cover.present(others)
    for place, line in cover.open_lines.items():
        if counted := frozenset(nurse for nurse in nurses if fits(line, cover.roles[nurse][place[0]])):
            there, booked = present[place] + cover.expected[place], present[place] + cover.booked[place]
            plain = ga.Cover(day=place[0], shifts=line.shifts, nurses=counted)
            yield replace(
                plain,
                minimum=max(0, line.min - there),
                minimum_weight=weights.missing,
                ideal=max(0, (line.ideal or 0) - there),
                ideal_weight=policy.ideal_weight,
                maximum=None if line.max is None else max(0, line.max - there),
                maximum_weight=policy.over_weight,
            )
            if booked < min(there, line.min):
                yield replace(plain, ideal=line.min - booked, ideal_weight=weights.agreed)


def _repair_rules(nurse: NurseRow, weights: Weights, forced: int, may_move: bool, has_bank: bool) -> list[ForSearch]:
    if not nurse.is_held:
        return []
    choices: tuple[Cell, ...] = (None, *nurse.frame.codes)
    changed = [{cell: 1 for cell in choices if cell != wanted} for wanted in nurse.locks.wanted]
    most = None if may_move else forced
    moved = ga.Total(name="moved", amounts=changed, at_most=most, cost=lambda count: weights.move * (count > forced))
    changes = change_costs(nurse, weights.change)
    if has_bank and nurse.owes_hours(nurse.locks.wanted):
        added = (place for place in changes.costs if nurse.locks.wanted[place[0]] is None)
        changes = replace(changes, costs={**changes.costs, **dict.fromkeys(added, max(1, weights.agreed // 2))})
    return [changes, moved]


class ReleasedChooser:
    """Gives the very rosters that the release gave."""

    def __init__(self, situation: Situation) -> None:
        self._situation, self._rows, self._cover = situation, situation.team.rows, situation.cover
        self._policy = situation.policy
        self._weights = weights_of(self._policy, self._rows, situation.occasion.is_repair)

    def _run(
        self, rules: Mapping[str, Sequence[ForSearch]], start: Roster | None, settings: ga.PeriodSettings, options: int
    ) -> list[Roster]:
        others = {key: row for key, row in (start or {}).items() if key not in rules}
        frame = self._rows[next(iter(rules))].frame
        problem = ga.PeriodProblem(
            days=frame.days,
            shifts=frame.codes,
            nurses=[self._rows[key].for_search(hers) for key, hers in rules.items()],
            cover=list(_lines(self._cover, rules, others, self._weights, self._policy)),
        )
        begun = {key: start[key] for key in rules} if start else None
        result = self._situation.search.run_period(problem, settings.changed(names_conflicts=False), options, begun)
        return [(start or {}) | dict(solution.roster) for solution in result.solutions]

    def _missing(self, roster: Roster) -> int:
        return (self._cover.gaps(roster) - self._cover.expected).total()

    def _first_plans(self) -> list[Roster]:
        situation, options = self._situation, self._policy.options
        settings = ga.PeriodSettings(work=situation.work, gap=len(self._rows) / 2, scale=3, threads=3)
        try:
            rules = {key: [*kept_rules(row), *row.soft] for key, row in self._rows.items()}
            rosters = self._run(rules, None, settings, options)
        except ga.NoLegalRowError:
            start = situation.settle_all()
            rules = {key: [*one.rules, *self._rows[key].soft] for key, one in situation.settled.items()}
            rosters = self._run(rules, start, settings, options)
        return [roster for roster in rosters if self._missing(roster) <= self._missing(rosters[0])]

    def _repair(self, start: Roster, forced: set[str], movable: Collection[str]) -> Roster:
        has_bank, rules, weights = self._cover.expected != self._cover.booked, {}, self._weights
        for key in sorted(forced.union(movable)):
            row = self._rows[key]
            of_changes = _repair_rules(row, weights, row.changes(start[key]), key in movable, has_bank)
            rules[key] = [*self._situation.settled[key].rules, *of_changes, *row.soft]
        scale = max(1, weights.change / 5)
        settings = ga.PeriodSettings(work=0.1 * self._situation.work, gap=scale, scale=scale)
        return self._run(rules, start, settings, 1)[0] if rules else start

    def _repairs(self) -> list[Roster]:
        situation = self._situation
        start = situation.settle_all()
        forced = situation.forced(start)
        able = situation.able_to_help(self._cover.gaps(start) - self._cover.expected, forced)
        rosters = [self._repair(start, forced, able)]
        if not situation.moved(rosters[0]) or self._policy.options == 1:
            return rosters
        standstill = self._repair(start, forced, ())
        while len(rosters) < self._policy.options - 1:
            able -= set(situation.moved(rosters[-1]))
            other = self._repair(start, forced, able)
            if not situation.moved(other) or self._missing(other) >= self._missing(standstill):
                break
            rosters.append(other)
        return [*rosters, standstill]

    def rosters(self) -> list[Roster]:
        return self._repairs() if self._situation.occasion.is_repair else self._first_plans()
