"""Which of the rosters that the GA has found are offered: each is best at something, and none is worse in all."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import wardrota_ga as ga

from ..ward import Roster
from ._cover_costs import BANK, HURT, OPENED
from ._figures import Figures, Scorer
from ._row import AIMS
from ._solving import Solved

if TYPE_CHECKING:
    from wardrota_ga import TradeOffSearch


class Choice(NamedTuple):
    roster: Roster
    figures: Figures


def best_at(choice: Choice, offered: Sequence[Choice]) -> list[str]:
    by_aim = zip(Figures._fields, choice.figures, zip(*(one.figures for one in offered), strict=True), strict=True)
    return [aim for aim, its, every in by_aim if its == min(every) != max(every)]


def is_a_real_choice(new: Choice, offered: Sequence[Choice]) -> bool:
    """It is neither better nor worse than another in everything, and all are still best at something."""
    if any(
        new.roster == one.roster or ga.dominates(new.figures, one.figures) or ga.dominates(one.figures, new.figures)
        for one in offered
    ):
        return False
    every = [*offered, new]
    return len({one.figures for one in every}) == 1 or all(best_at(one, every) for one in every)


def _aims_by_name(solved: Solved) -> dict[str, str]:
    names = {BANK: "bank", HURT: "gaps", OPENED: "no_new_gap", "changes": "changes", "moved": "changes"}
    names |= {"wishes": "wishes"} | {name: "fairness" for name in AIMS if name.startswith("fair_")}
    for nurse in solved.solver.team.rows.values():
        names |= {rule.asks: "strain" for rule in nurse.searched.rules if rule.strain and rule.firmness != "avoid"}
        names |= {rule.name: "fairness" for rule in nurse.searched.rules if rule.shares}
    return names


class Breeding:
    """The GA's run that starts from a solved problem."""

    def __init__(self, solved: Solved, scorer: Scorer) -> None:
        self._solved, self._scorer, self._solver = solved, scorer, solved.solver
        self._misses_costly = cache(partial(self._solver.misses_costly, solved.rules))
        self._most_unseen = self._unseen(solved.roster)
        self.planned = set(solved.rules)
        self.search: TradeOffSearch

    def _unseen(self, roster: Roster) -> tuple[int, int]:
        """The hard and the soft misses of the rules between nurses, which only steer the search."""
        misses = (miss for _, miss in self._solver.team.misses(roster) if isinstance(miss.rule.firmness, int))
        return self._solver.hard_misses(roster), sum(miss.units * int(miss.rule.firmness) for miss in misses)

    def _judge(self, roster: Roster) -> Figures | None:
        first = self._solved.roster
        if any(roster[key] != first[key] and self._misses_costly(key, roster[key]) for key in self._solved.rules):
            return None
        if any(mine > most for mine, most in zip(self._unseen(roster), self._most_unseen, strict=True)):
            return None
        return self._scorer.figures(roster)

    @contextmanager
    def running(self, others: Iterable[Roster], settings: ga.PeriodSettings) -> Iterator["TradeOffSearch"]:
        """The `others` are founders too."""
        posed = self._solved.posed
        aims = ga.Aims(_aims_by_name(self._solved), "strain", lambda found: self._judge(posed.roster_of(found)))
        founders = [posed.for_search(roster) for roster in (self._solved.roster, *others)]
        with self._solver.search.trade_offs(posed.problem, aims, founders, settings) as self.search:
            yield self.search

    def choice_of(self, judged: ga.Judged) -> Choice:
        return Choice(self._solved.posed.roster_of(judged.roster), Figures._make(judged.figures))

    def judged(self, choice: Choice) -> ga.Judged:
        return ga.Judged(self._solved.posed.for_search(choice.roster), choice.figures)

    def ranked(self, leaning: ga.Leaning) -> list[tuple[float, Choice]]:
        return [(cost, self.choice_of(one)) for cost, one in self.search.ranked(leaning) if cost < math.inf]

    def first(self, leeway: float) -> Choice:
        """The cheapest by the ward's own weights that opens no gap; or one as near as `leeway` that outdoes it."""
        ranked = self.ranked(ga.Leaning())
        least, best = min(ranked, key=lambda one: one[1].figures.no_new_gap)
        for cost, other in ranked:
            if cost <= least + leeway and ga.dominates(other.figures, best.figures):
                best = other
        return best

    def add_best(
        self,
        offered: list[Choice],
        leaning: ga.Leaning,
        aims: Sequence[str],
        later: Sequence[Choice] = (),
        margin: float = 0,
    ) -> None:
        """The cheapest real choice under that leaning that beats all the offered ones by a `margin` in one of the aims.

        The `later` ones are to be offered too.
        """
        ranked = [choice for _, choice in self.ranked(leaning)]
        to_beat = {aim: min(getattr(one.figures, aim) for one in offered) - margin for aim in aims}
        for choice in ranked:
            is_better = any(getattr(choice.figures, aim) < figure for aim, figure in to_beat.items())
            is_wanted = is_better and not any(ga.dominates(other.figures, choice.figures) for other in ranked)
            if is_wanted and is_a_real_choice(choice, [*offered, *later]):
                offered.append(choice)
                return
