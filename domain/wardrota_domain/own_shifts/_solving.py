"""One search for some nurses' rows, and the further ones that a roster needs if it misses what was left out.

A costly rule is left out until a row misses it. A rule between nurses only steers the first search.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import wardrota_ga as ga
from wardrota_ga import NoLegalRowError, PeriodSettings, Total

from ..planning import Search
from ..rules import ForSearch, Rank, RuleBetweenNurses
from ..ward import Roster
from ._cover import PeriodCover
from ._problem import Weights, problem_of
from ._team import Team

RulesByNurse = Mapping[str, list[ForSearch]]
Misses = set[tuple[str, str]]
"""Nurses, each with the sentence of a costly rule."""
_FIRST_SHARE, _SECOND_SHARE, _MENDING_SHARE = 0.18, 0.7, 0.08
"""Of a first plan's work: for a search without its costly rules, which is enough for most wards; for a second one, if
that leaves gaps or many miss such a rule; and to mend one roster."""
_HELPERS = 5
"""The colleagues who are planned again with those who miss a costly rule."""
_HOURS_FOR_A_HARD_MISS = 50
"""Where hours give way to a rule between nurses, this many cost as much as one miss of it."""
_MOST_PRESSINGS = 3


@dataclass(frozen=True)
class Solver:
    """Those who have `rules` are planned. All others keep their rows of `start`."""

    team: Team
    cover: PeriodCover
    weights: Weights
    settings: PeriodSettings
    search: Search

    def _with_share(self, share: float) -> "Solver":
        return replace(self, settings=self.settings.changed(work=share * (self.settings.work or 0)))

    def _run(
        self, rules: RulesByNurse, start: Roster | None, options: int = 1, insisted: Collection[RuleBetweenNurses] = ()
    ) -> list[Roster]:
        others = {key: row for key, row in (start or {}).items() if key not in rules}
        problem = problem_of(self.team, rules, others, self.cover, self.weights, insisted)
        begun = {key: start[key] for key in rules} if start else None
        result = self.search.run_period(problem, self.settings.changed(names_conflicts=False), options, begun)
        return [(start or {}) | dict(solution.roster) for solution in result.solutions]

    def _costly(self, rules: RulesByNurse) -> Misses:
        return {(key, rule.asks) for key in rules for rule in self.team.rows[key].searched.rules if rule.is_costly}

    @staticmethod
    def _without(rules: RulesByNurse, left_out: Misses) -> RulesByNurse:
        return {key: [rule for rule in hers if (key, rule.name) not in left_out] for key, hers in rules.items()}

    def _missed(self, rules: RulesByNurse, left_out: Misses, roster: Roster) -> Misses:
        missed = set()
        for key, hers in rules.items():
            names = self.team.rows[key].missed([rule for rule in hers if (key, rule.name) in left_out], roster[key])
            missed |= {(key, name) for name in names}
        return missed

    def _run_lazily(
        self, rules: RulesByNurse, start: Roster, left_out: Misses, insisted: Collection[RuleBetweenNurses] = ()
    ) -> Roster:
        """As good as a search with all the rules, and mostly much quicker."""
        while True:
            (roster,) = self._run(self._without(rules, left_out), start, insisted=insisted)
            if not (missed := self._missed(rules, left_out, roster)):
                return roster
            sentences = {sentence for _, sentence in missed}
            is_first_time = len(left_out) == len(self._costly(rules))
            left_out = left_out - missed if is_first_time else {one for one in left_out if one[1] not in sentences}

    def repair(self, rules: RulesByNurse, start: Roster) -> Roster:
        roster = self._pressed(rules, self._run_lazily(rules, start, self._costly(rules)))
        if not self.at_odds(roster) & rules.keys():
            return roster
        rules, insisted = self._insisting(rules, roster)
        insisting = self._run_lazily(rules, roster, self._costly(rules), insisted)
        return min(roster, insisting, key=self.hard_misses)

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
        return self._with_share(_MENDING_SHARE)._run_lazily(few, roster, still_out)

    def _keeping_costly(self, rules: RulesByNurse, found: list[Roster], options: int) -> list[Roster]:
        """If there are gaps, or many miss a costly rule, all are planned again, for longer and with that rule."""
        left_out = self._costly(rules)
        missed = self._missed(rules, left_out, found[0])
        gaps = self.cover.missing(found[0])
        is_hard_to_plan = bool(left_out) and (gaps or 3 * len({key for key, _ in missed}) > len(rules))
        best = found[0] if is_hard_to_plan else self._with_helpers(rules, left_out, found[0])
        if is_hard_to_plan or self.cover.missing(best) > gaps:
            sentences = {sentence for _, sentence in missed}
            left_out = {one for one in left_out if one[1] not in sentences}
            found = self._with_share(_SECOND_SHARE)._run(self._without(rules, left_out), best, options)
        else:
            found = [best, *found[1:]]
        return [self._with_helpers(rules, left_out, roster) for roster in found]

    def first_plans(self, rules: RulesByNurse, start: Roster | None, options: int) -> list[Roster]:
        left_out, mender = self._costly(rules), self._with_share(_MENDING_SHARE)
        first = self._with_share(_FIRST_SHARE) if left_out else self
        found = first._run(self._without(rules, left_out), start, options)
        rosters = [mender._pressed(rules, roster) for roster in self._keeping_costly(rules, found, options)]
        if all(map(self.at_odds, rosters)):
            rules, insisted = self._insisting(rules, rosters[0])
            again = self._with_share(_SECOND_SHARE)._run(self._without(rules, left_out), rosters[0], options, insisted)
            rosters = [mender._pressed(rules, self._with_helpers(rules, left_out, roster)) for roster in again]
        if rosters != found:
            problem = problem_of(self.team, rules, {}, self.cover, self.weights)
            rosters.sort(key=lambda roster: ga.score(problem, roster).objective)
        fewest = min(map(self.hard_misses, rosters))
        distinct = (roster for at, roster in enumerate(rosters) if roster not in rosters[:at])
        return [roster for roster in distinct if self.hard_misses(roster) == fewest]

    def hard_misses(self, roster: Roster) -> int:
        """Of the rules between nurses and the maximums of cover, in their units."""
        between = sum(miss.units for _, miss in self.team.breaches(roster))
        return between + sum(excess.over for excess in self.cover.excesses(roster) if excess.is_hard)

    def at_odds(self, roster: Roster) -> set[str]:
        """Those who have a part in missing a hard rule between nurses, or a hard maximum of cover."""
        nurses = set[str]().union(*(self.team.involved_in(row, miss) for row, miss in self.team.breaches(roster)))
        return nurses | self.cover.over_hard_maximum(roster)

    def _pressed(self, rules: RulesByNurse, roster: Roster) -> Roster:
        """Plans again with each missed rule as a part of her own row. The colleagues whom it names keep theirs."""
        pressed, kept = dict(rules), set[str]()
        for _ in range(_MOST_PRESSINGS):
            is_missed = False
            for row, miss in self.team.misses(roster):
                rule = miss.rule
                if isinstance(rule, RuleBetweenNurses) and row.id in pressed and row.id not in kept:
                    for part in rule.pressed(row.frame, self.team, roster):
                        added = part.weighted(rule.firmness) if isinstance(rule.firmness, int) else part.search
                        pressed[row.id] = [*pressed[row.id], added]
                        kept |= rule.colleagues or set()
                        is_missed = True
            if not is_missed:
                break
            try:
                free = {key: hers for key, hers in pressed.items() if key not in kept}
                roster = self._run_lazily(free, roster, self._costly(free))
            except NoLegalRowError:
                break
        return roster

    def _owing_hours(self, key: str, rules: list[ForSearch]) -> list[ForSearch]:
        """Her rules, but she may fall short of her hours."""
        of_hours = {part.search.name for part in self.team.rows[key].book.hard if part.rank <= Rank.HOURS}
        weight, eased = max(1, self.weights.hard // _HOURS_FOR_A_HARD_MISS // 60), list[ForSearch]()
        for rule in rules:
            if isinstance(rule, Total) and rule.name in of_hours:
                eased += [replace(rule, at_least=0), replace(rule, at_most=None, weight=weight)]
            else:
                eased.append(rule)
        return eased

    def _insisting(self, rules: RulesByNurse, roster: Roster) -> tuple[RulesByNurse, set[RuleBetweenNurses]]:
        """What is still missed may be kept if both nurses move, or if somebody falls short of her hours."""
        insisted, owing = set[RuleBetweenNurses](), self.cover.over_hard_maximum(roster, or_could_be=True)
        for row, miss in self.team.breaches(roster):
            if isinstance(miss.rule, RuleBetweenNurses):
                involved = self.team.involved_in(row, miss)
                insisted.update([miss.rule], *map(self.team.rules_naming, involved))
                if not any(miss.rule.pressed(row.frame, self.team, roster)):  # else its links ask for more than it does
                    owing |= involved
        eased = {key: self._owing_hours(key, hers) if key in owing else hers for key, hers in rules.items()}
        return eased, insisted
