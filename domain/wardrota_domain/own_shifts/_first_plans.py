"""The options of a period that has neither an accepted roster nor a draft."""

import math
from contextlib import suppress
from itertools import product

import wardrota_ga as ga

from ..ward import Cell, Roster
from ._cover_costs import CoverCosts
from ._figures import Figures, Scorer
from ._offering import Breeding, Choice
from ._settling import closed_cells, eased_rules, kept_rules
from ._situation import Situation
from ._solving import Solved, Solver, costly_rules
from ._weights import weights_of

_GAP_FOR_A_NURSE = 1.0
"""A first plan is good enough within so many points of the best that there could be."""
_BREEDING_SHARE, _STRAINED_SHARE = 0.55, 0.1
"""Of its work: for the trade-offs, and for finding what heavy strain would save."""
_MOST_CHILDREN, _MOST_FUTILE_CHILDREN = 200, 16
_FEW_CHILDREN = 6  # where no bank shift is at stake
_CHEAP_BANK_SHIFT, _MORE_STRAIN, _MORE_WISHES, _MORE_FAIRNESS = 200, 20, 8, 8
"""The leanings. A bank shift then costs a little less than a light strain, or than a wish of the usual strength."""
_CLEAR_GAIN = 0.3  # of the first option's figure; smaller gains are offered only if there is room left
_APART_SHARE = 0.05  # of the cells


class FirstPlanner:
    def __init__(self, situation: Situation) -> None:
        self._situation, self._rows, self._cover = situation, situation.team.rows, situation.cover
        self._weights, self.scorer = weights_of(situation.policy, self._rows, is_repair=False), Scorer(situation)
        self._gap = _GAP_FOR_A_NURSE * len(self._rows)
        settings = ga.PeriodSettings(work=situation.work, gap=self._gap, option_gap=self._gap, scale=3)
        costs = CoverCosts(self._cover, self._weights, situation.policy)
        settings = settings.changed(keeps_graphs=True)
        self._solver = Solver(situation.team, costs, settings, situation.search, costly_rules(situation.team))

    def best(self) -> Solved:
        try:
            rules = {key: [*kept_rules(row), *row.soft] for key, row in self._rows.items()}
            return self._solver.first_plan(rules, None)
        except ga.NoLegalRowError:
            start = self._situation.settle_all()
            rules = {key: [*one.rules, *self._rows[key].soft] for key, one in self._situation.settled.items()}
            return self._solver.first_plan(rules, start)

    def leanings(self, figures: Figures) -> dict[str, ga.Leaning]:
        """By aim, for those in which a roster with these figures could be bettered."""
        cheap = dict.fromkeys(("bank", "gaps"), min(1, _CHEAP_BANK_SHIFT / max(1, self._weights.missing)))
        leanings = {
            "strain": ga.Leaning(cheap | {"strain": _MORE_STRAIN}),
            "wishes": ga.Leaning(cheap | {"wishes": _MORE_WISHES}),
            "fairness": ga.Leaning({"fairness": _MORE_FAIRNESS}),
            "gaps": ga.Leaning({"gaps": 10}),
        }
        return {aim: leaning for aim, leaning in leanings.items() if getattr(figures, aim) > 0}

    def _telling_cells(self) -> list[list[tuple[int, Cell]]]:
        """What tells equal options apart: nights and weekends, or any shift where those cannot change hands."""
        period = self._situation.occasion.period
        cells = [(at, shift) for at in range(len(period.dates)) for shift in period.shifts.values()]
        burdens = [(at, shift) for at, shift in cells if shift.is_night or period.dates[at].weekday() >= 5]
        is_used = any(shift.code in line.shifts for at, shift in burdens for line in self._cover.by_date[at])
        return [[(at, shift.code) for at, shift in some] for some in ([burdens, cells] if is_used else [cells])]

    def choices(self) -> list[Choice]:
        solved, wanted = self.best(), self._situation.policy.options
        figures = self.scorer.figures(solved.roster)
        if wanted > 1 and not self._situation.search.is_over():
            with suppress(ga.StoppedError):
                return self._bred(solved, figures, wanted)
        return [Choice(solved.roster, figures)]

    def _bred(self, solved: Solved, figures: Figures, wanted: int) -> list[Choice]:
        is_over = self._situation.search.is_over
        breeding, leanings = Breeding(solved, self.scorer), self.leanings(figures)
        with breeding.running((), self._solver.with_share(_BREEDING_SHARE).settings) as search:
            search.found([ga.Leaning()], dives=False)
            if leanings and not is_over():
                search.found(list(leanings.values()))
            if leanings and not is_over():
                search.evolve(_MOST_CHILDREN if figures.bank else _FEW_CHILDREN, _MOST_FUTILE_CHILDREN)
            offered = [breeding.first(leeway=self._gap)]
            for share, (aim, leaning) in product((_CLEAR_GAIN, 0), leanings.items()):
                if len(offered) < wanted:
                    breeding.add_best(offered, leaning, [aim], margin=share * getattr(figures, aim))
            apart = math.ceil(_APART_SHARE * len(self._rows) * len(self._cover.by_date))
            for cells in self._telling_cells():
                while len(offered) < wanted and not is_over():
                    if not (twin := search.twin([*map(breeding.judged, offered)], cells, apart)):
                        break
                    offered.append(breeding.choice_of(twin))
        return offered

    def saved_by_strain(self, roster: Roster) -> int:
        """The bank shifts that a roster with heavy strain would do without."""
        bank = self._cover.bank_needed(roster)
        if not bank or not any(row.searched.avoided for row in self._rows.values()) or self._situation.search.is_over():
            return 0
        rules = {
            key: [*eased_rules(row, row.searched.hard, roster[key]), closed_cells(row)]
            for key, row in self._rows.items()
        }
        strained = self._solver.with_share(_STRAINED_SHARE).repair(rules, roster).roster
        return max(0, bank - self._cover.bank_needed(strained))
