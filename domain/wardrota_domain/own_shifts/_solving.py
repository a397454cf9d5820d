"""One search for some nurses' rows, and the further ones that a roster needs if it misses what was left out.

A costly rule is left out until a row misses it. A rule between nurses only steers the first search.

Past the plan's deadline, the only further searches are those for a row that misses a hard rule of her own.
"""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from wardrota_ga import Link, NoLegalRowError, PeriodSettings, Total

from ..planning import Search
from ..rules import ForSearch, Rank, RuleBetweenNurses
from ..ward import Roster, Row
from ._cover import PeriodCover
from ._cover_costs import CoverCosts
from ._problem import Posed
from ._team import Team

RulesByNurse = Mapping[str, list[ForSearch]]
Misses = set[tuple[str, str]]
"""Nurses, each with the sentence of a costly rule."""
_FIRST_SHARE, _SECOND_SHARE, _MENDING_SHARE = 0.12, 0.33, 0.08
"""Of a first plan's work: for a search without its costly rules, which is enough for most wards; for a second one, if
that leaves gaps or many miss such a rule; and to mend one roster."""
_HELPERS = 5
"""The colleagues who are planned again with those who miss a costly rule."""
_HOURS_FOR_A_HARD_MISS = 50
"""Where hours give way to a rule between nurses, this many cost as much as one miss of it."""
_MOST_PRESSINGS = 3


def costly_rules(*teams: Team) -> Misses:
    rules = ((key, rule) for team in teams for key, row in team.rows.items() for rule in row.searched.rules)
    return {(key, rule.asks) for key, rule in rules if rule.is_costly}


class Solved(NamedTuple):
    """A roster, and a problem in which it is legal. The GA goes on from there."""

    roster: Roster
    rules: RulesByNurse
    posed: Posed
    solver: "Solver"


@dataclass(frozen=True)
class Solver:
    """Those who have `rules` are planned. All others keep their rows of `start`."""

    team: Team
    costs: CoverCosts
    settings: PeriodSettings
    search: Search
    costly: Misses
    limits: tuple[Link, ...] = ()
    """On the cells of all nurses together."""
    _posed: dict[Hashable, Posed] = field(default_factory=dict)

    @property
    def cover(self) -> PeriodCover:
        return self.costs.cover

    def with_share(self, share: float) -> "Solver":
        return replace(self, settings=self.settings.changed(work=share * (self.settings.work or 0)))

    def with_costs(self, costs: CoverCosts) -> "Solver":
        return replace(self, costs=costs, _posed={})

    def _pose(self, rules: RulesByNurse, start: Roster | None, insisted: Collection[RuleBetweenNurses] = ()) -> Posed:
        """The same question gets the same problem, which the search then need not lay out again."""
        others = {key: row for key, row in (start or {}).items() if key not in rules}
        asked = tuple((key, *map(id, hers)) for key, hers in rules.items())  # the problem keeps those rules alive
        key = asked, tuple(others.items()), frozenset(insisted)
        if key not in self._posed:
            self._posed[key] = Posed(self.team, rules, others, self.costs, insisted, self.limits)
        return self._posed[key]

    def _run(self, rules: RulesByNurse, start: Roster | None, insisted: Collection[RuleBetweenNurses] = ()) -> Roster:
        posed = self._pose(rules, start, insisted)
        begun = posed.for_search(start) if start else None
        settings = self.settings.changed(names_conflicts=False)
        return posed.roster_of(self.search.best_roster(posed.problem, settings, begun))

    def _costly(self, rules: RulesByNurse) -> Misses:
        return {one for one in self.costly if one[0] in rules}

    @staticmethod
    def _without(rules: RulesByNurse, left_out: Misses) -> RulesByNurse:
        return {key: [rule for rule in hers if (key, rule.name) not in left_out] for key, hers in rules.items()}

    def _missed(self, rules: RulesByNurse, left_out: Misses, roster: Roster) -> Misses:
        missed = set()
        for key, hers in rules.items():
            names = self.team.rows[key].missed([rule for rule in hers if (key, rule.name) in left_out], roster[key])
            missed |= {(key, name) for name in names}
        return missed

    def misses_costly(self, rules: RulesByNurse, nurse: str, row: Row) -> bool:
        return bool(self._missed({nurse: rules[nurse]}, self.costly, {nurse: row}))

    def _run_lazily(
        self, rules: RulesByNurse, start: Roster, left_out: Misses, insisted: Collection[RuleBetweenNurses] = ()
    ) -> tuple[Roster, Misses]:
        """As good as a search with all the rules, and mostly much quicker. Says which it could leave out."""
        while True:
            roster = self._run(self._without(rules, left_out), start, insisted)
            if not (missed := self._missed(rules, left_out, roster)):
                return roster, left_out
            sentences = {sentence for _, sentence in missed}
            is_first_time = len(left_out) == len(self._costly(rules))
            left_out = left_out - missed if is_first_time else {one for one in left_out if one[1] not in sentences}

    def _solved(
        self, roster: Roster, rules: RulesByNurse, left_out: Misses, insisted: Collection[RuleBetweenNurses] = ()
    ) -> Solved:
        return Solved(roster, rules, self._pose(self._without(rules, left_out), roster, insisted), self)

    def repair(self, rules: RulesByNurse, start: Roster) -> Solved:
        roster, left_out = self._run_lazily(rules, start, self._costly(rules))
        roster = self._pressed(rules, roster)
        if self.at_odds(roster) & rules.keys() and not self.search.is_over():
            eased, insisted = self._insisting(rules, roster)
            insisting, still_out = self._run_lazily(eased, roster, self._costly(rules), insisted)
            if self.hard_misses(insisting) < self.hard_misses(roster):
                return self._solved(insisting, eased, still_out, insisted)
        return self._solved(roster, rules, left_out)

    def _with_helpers(self, rules: RulesByNurse, left_out: Misses, roster: Roster) -> Roster:
        """Plans again those who miss a costly rule, with a few who can take over their shifts."""
        if not (missed := self._missed(rules, left_out, roster)):
            return roster
        nurses, sentences = {key for key, _ in missed}, {sentence for _, sentence in missed}
        roles = [set(self.team.rows[key].terms.roles) for key in sorted(nurses)]
        others = [key for key in rules if key not in nurses]
        others.sort(key=lambda key: -sum(set(self.team.rows[key].terms.roles) == theirs for theirs in roles))
        few = {key: hers for key, hers in rules.items() if key in nurses or key in others[:_HELPERS]}
        still_out = {one for one in left_out if one[1] not in sentences}
        return self.with_share(_MENDING_SHARE)._run_lazily(few, roster, still_out)[0]

    def _with_few_nights(self, roster: Roster) -> "Solver":
        """At most half of the gaps are to fall by night, and a first search tells how many there are."""
        count = self.cover.bank_needed(roster)
        return self.with_costs(replace(self.costs, most_nights=count // 2)) if count else self

    def first_plan(self, rules: RulesByNurse, start: Roster | None) -> Solved:
        """If there are gaps, or many miss a costly rule, all are planned again, for longer and with that rule."""
        left_out = self._costly(rules)
        found = self.with_share(_FIRST_SHARE)._run(self._without(rules, left_out), start)
        missed, solver = self._missed(rules, left_out, found), self._with_few_nights(found)
        is_hard_to_plan = self.cover.bank_needed(found) or 3 * len({key for key, _ in missed}) > len(rules)
        is_hard_to_plan = is_hard_to_plan and not self.search.is_over()
        roster = found if is_hard_to_plan else self._with_helpers(rules, left_out, found)
        longer, mender = solver.with_share(_SECOND_SHARE), solver.with_share(_MENDING_SHARE)
        if is_hard_to_plan or (self.cover.bank_needed(roster) and not self.search.is_over()):
            sentences = {sentence for _, sentence in missed}
            left_out = {one for one in left_out if one[1] not in sentences}
            roster = solver._with_helpers(rules, left_out, longer._run(self._without(rules, left_out), roster))
        roster, insisted = mender._pressed(rules, roster), set[RuleBetweenNurses]()
        if self.at_odds(roster) and not self.search.is_over():
            rules, insisted = self._insisting(rules, roster)
            roster = longer._run(self._without(rules, left_out), roster, insisted)
            roster = mender._pressed(rules, solver._with_helpers(rules, left_out, roster))
        return solver._solved(roster, rules, left_out, insisted)

    def hard_misses(self, roster: Roster) -> int:
        """Of the rules between nurses and the maximums of cover, in their units."""
        between = sum(miss.units for _, miss in self.team.to_mend(roster))
        return between + sum(excess.over for excess in self.cover.excesses(roster) if excess.is_hard)

    def at_odds(self, roster: Roster) -> set[str]:
        """Those who have a part in missing a hard rule between nurses, or a hard maximum of cover."""
        nurses = set[str]().union(*(self.team.involved_in(row, miss) for row, miss in self.team.to_mend(roster)))
        return nurses | self.cover.over_hard_maximum(roster)

    def _pressed(self, rules: RulesByNurse, roster: Roster) -> Roster:
        """Plans again with each missed rule as a part of her own row. The colleagues whom it names keep theirs."""
        pressed, kept = dict(rules), set[str]()
        for _ in range(_MOST_PRESSINGS):
            is_missed = False
            for row, miss in self.team.misses(roster):
                rule = miss.rule
                if self.team.is_tolerated(row, miss):
                    continue
                if isinstance(rule, RuleBetweenNurses) and row.id in pressed and row.id not in kept:
                    for part in rule.pressed(row.frame, self.team, roster):
                        added = part.weighted(rule.firmness) if isinstance(rule.firmness, int) else part.search
                        pressed[row.id] = [*pressed[row.id], added]
                        kept |= rule.colleagues or set()
                        is_missed = True
            if not is_missed or self.search.is_over():
                break
            try:
                free = {key: hers for key, hers in pressed.items() if key not in kept}
                roster, _ = self._run_lazily(free, roster, self._costly(free))
            except NoLegalRowError:
                break
        return roster

    def _owing_hours(self, key: str, rules: list[ForSearch]) -> list[ForSearch]:
        """Her rules, but she may fall short of her hours."""
        of_hours = {part.search.name for part in self.team.rows[key].book.hard if part.rank <= Rank.HOURS}
        weight, eased = max(1, self.costs.weights.hard // _HOURS_FOR_A_HARD_MISS // 60), list[ForSearch]()
        for rule in rules:
            if isinstance(rule, Total) and rule.name in of_hours:
                eased += [replace(rule, at_least=0), replace(rule, at_most=None, weight=weight)]
            else:
                eased.append(rule)
        return eased

    def _insisting(self, rules: RulesByNurse, roster: Roster) -> tuple[RulesByNurse, set[RuleBetweenNurses]]:
        """What is still missed may be kept if both nurses move, or if somebody falls short of her hours."""
        insisted, owing = set[RuleBetweenNurses](), self.cover.over_hard_maximum(roster, or_could_be=True)
        for row, miss in self.team.to_mend(roster):
            if isinstance(miss.rule, RuleBetweenNurses):
                involved = self.team.involved_in(row, miss)
                insisted.update([miss.rule], *map(self.team.rules_naming, involved))
                if not any(miss.rule.pressed(row.frame, self.team, roster)):  # else its links ask for more than it does
                    owing |= involved
        eased = {key: self._owing_hours(key, hers) if key in owing else hers for key, hers in rules.items()}
        return eased, insisted
