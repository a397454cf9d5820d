"""The options of a period that has an accepted roster, or a draft: as little as possible changes."""

from collections.abc import Collection, Iterator
from contextlib import suppress

import wardrota_ga as ga

from ..rules import ForSearch
from ..ward import Roster
from ._cover_costs import CoverCosts
from ._figures import Scorer
from ._giving_back import restored
from ._holding import draft_rules, holding_rules, new_wishes
from ._offering import Breeding, Choice, is_a_real_choice
from ._settling import eased_rules
from ._situation import Situation
from ._solving import Solved, Solver, costly_rules
from ._weights import weights_of

_SHARE = 0.1  # of a first plan's work
_STEPS_IN_A_CHANGE = 20  # how finely the search steers
_PATIENCE = 5
_MOST_CHILDREN, _MOST_FUTILE_CHILDREN = 4, 2
_FEW_CHANGES = 2  # a repair with no more than these has no parts to cross
_CHANGES_FOR_A_NIGHT, _CHANGES_FOR_A_STRAIN, _CHANGES_FOR_A_BANK_SHIFT = 3.5, 2.5, 1.5
"""The leanings: what they would give to move a gap out of a night, to spare a strain or a wish, and to fill a gap."""
_LIGHT_STRAIN_POINTS, _WISH_POINTS = 12, 30


class Repairer:
    """Option 1 opens no gap. If it moves anyone, the last option moves nobody whom a hard rule does not move."""

    def __init__(self, situation: Situation) -> None:
        self._situation, self._rows, self._cover = situation, situation.team.rows, situation.cover
        self._weights = weights_of(situation.policy, self._rows, is_repair=True)
        self._start = situation.settle_all()
        self._back = frozenset(key for key, row in self._rows.items() if row.duty.is_back)
        self._solver = self._new_solver()
        self._at_odds, self._forced = self._solver.at_odds(self._start), situation.forced(self._start)

    def _new_solver(self) -> Solver:
        situation, cover, scale = self._situation, self._cover, max(1, self._weights.change / _STEPS_IN_A_CHANGE)
        unbooked = cover.needed - cover.booked
        floor = cover.present(situation.team.wanted) & unbooked
        left_to_her = unbooked - cover.present({key: row for key, row in self._start.items() if key not in self._back})
        costs = CoverCosts(cover, self._weights, situation.policy, floor, left_to_her, self._back)
        settings = ga.PeriodSettings(work=_SHARE * situation.work, gap=scale, option_gap=0, scale=scale)
        settings = settings.changed(patience=_PATIENCE, keeps_graphs=True)
        costly = costly_rules(situation.team, situation.today)
        return Solver(situation.team, costs, settings, situation.search, costly)

    def _rules_of(self, key: str, may_move: bool) -> list[ForSearch]:
        situation, row, start = self._situation, self._rows[key], self._start[key]
        has_bank = self._cover.expected != self._cover.booked
        rules = [
            *situation.settled[key].rules,
            *holding_rules(row, situation.occasion, self._weights, row.changes(start), may_move, has_bank),
            *row.soft,
            *draft_rules(row, situation.occasion.draft, self._weights),
        ]
        if (today := situation.today.rows[key]) is not row:  # a period of an earlier edition gets no new heavy strain
            rules += eased_rules(row, today.searched.avoided, start)
        return rules

    def _solve(self, movable: Collection[str]) -> Solved | None:
        rules = {key: self._rules_of(key, key in movable) for key in sorted(self._forced.union(movable))}
        return self._solver.repair(rules, self._start) if rules else None

    def _able(self) -> set[str]:
        situation, draft = self._situation, self._situation.occasion.draft
        wishing = {key for key, row in self._rows.items() if new_wishes(row, draft)}
        new_gaps = self._cover.gaps(self._start) - self._cover.expected
        able = situation.able_to_help(new_gaps, self._forced | self._at_odds | wishing) | self._back
        return able | situation.team.bound_to(able)

    def _moved(self, roster: Roster) -> set[str]:
        return set(self._situation.moved(roster)) - self._at_odds

    def _leanings(self, first: Choice, standstill: Choice) -> Iterator[tuple[list[str], ga.Leaning]]:
        """Those that could better the first option in something, each after those aims."""
        weights, figures, cover = self._weights, first.figures, self._cover
        if cover.gaps(first.roster) - cover.expected:
            by_night = _CHANGES_FOR_A_NIGHT * weights.change / max(1, weights.night)
            yield ["bank", "gaps"], ga.Leaning({"no_new_gap": 0, "gaps": by_night})
        if not self._situation.occasion.draft and (figures.strain > 0 or figures.wishes > 0):
            worth = _CHANGES_FOR_A_STRAIN * max(1, weights.change)
            factors = {"strain": worth / _LIGHT_STRAIN_POINTS, "wishes": worth / _WISH_POINTS}
            yield ["strain", "wishes"], ga.Leaning(factors)
        if standstill.figures.bank - figures.bank > 1:
            yield (
                ["changes"],
                ga.Leaning({"bank": _CHANGES_FOR_A_BANK_SHIFT * weights.change / max(1, weights.missing)}),
            )

    def _add_other_people(self, breeding: Breeding, offered: list[Choice], standstill: Choice) -> bool:
        """A repair that is as good, or better in something, and moves none of those whom the others move."""
        spared = set[str]().union(*(self._moved(one.roster) for one in offered))
        leaning = ga.Leaning(held={key: standstill.roster[key] for key in sorted(spared & breeding.planned)})
        breeding.search.found([leaning])
        for _, choice in breeding.ranked(leaning):
            if self._moved(choice.roster) and is_a_real_choice(choice, [*offered, standstill]):
                offered.append(choice)
                return True
        return False

    def _bred(self, solved: Solved, scorer: Scorer, standstill: Choice, given_back: list[Choice]) -> list[Choice]:
        first = Choice(solved.roster, scorer.figures(solved.roster))
        leanings = list(self._leanings(first, standstill))
        if (leanings or self._moved(first.roster)) and not self._situation.search.is_over():
            with suppress(ga.StoppedError):
                return self._traded(Breeding(solved, scorer), first, leanings, standstill, given_back)
        return [first, *given_back, *self._last(first, standstill)]

    def _last(self, first: Choice, standstill: Choice) -> list[Choice]:
        return [standstill] if self._moved(first.roster) and standstill.roster != first.roster else []

    def _traded(
        self,
        breeding: Breeding,
        first: Choice,
        leanings: list[tuple[list[str], ga.Leaning]],
        standstill: Choice,
        given_back: list[Choice],
    ) -> list[Choice]:
        is_over = self._situation.search.is_over
        with breeding.running([standstill.roster], self._solver.settings) as search:
            if leanings:
                search.found([leaning for _, leaning in leanings])
                if first.figures.changes > standstill.figures.changes + _FEW_CHANGES and not is_over():
                    search.evolve(_MOST_CHILDREN, _MOST_FUTILE_CHILDREN)
            first = breeding.first(leeway=0)
            last = self._last(first, standstill)
            offered, room = [first, *given_back], self._situation.policy.options - len(last)
            for aims, leaning in leanings:
                if len(offered) < room:
                    breeding.add_best(offered, leaning, aims, last)
            while (
                last and len(offered) < room and not is_over() and self._add_other_people(breeding, offered, standstill)
            ):
                pass
        return offered + last

    def choices(self) -> list[Choice]:
        solved, wanted = self._solve(self._able()), self._situation.policy.options
        best = solved.roster if solved else self._start
        before = restored(self._situation, self._solver, self._start) if self._back and wanted > 1 else None
        scorer = Scorer(self._situation, before)
        given_back = [Choice(before, scorer.figures(before))] if before and before != best else []
        if not solved or wanted == 1:
            return [Choice(best, scorer.figures(best)), *given_back]
        still = best
        if self._moved(best):
            still = unmoved.roster if (unmoved := self._solve(self._at_odds)) else self._start
        choices = self._bred(solved, scorer, Choice(still, scorer.figures(still)), given_back)
        fewest = self._solver.hard_misses(choices[0].roster)
        return [one for one in choices if self._solver.hard_misses(one.roster) <= fewest][:wanted]
