"""Writing a period's problem for the search."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import wardrota_ga as ga

from ..rules import ForSearch, RuleBetweenNurses
from ..ward import Cell, Roster
from ._cover_costs import CoverCosts
from ._team import Team
from ._weights import Weights


def _links(
    team: Team, nurses: Collection[str], others: Roster, weights: Weights, insisted: Collection[RuleBetweenNurses]
) -> Iterator[ga.Link]:
    for rule, link in team.links(nurses, others):
        if link.weight is None or rule in insisted:
            yield replace(link, weight=rule.firmness if isinstance(rule.firmness, int) else weights.hard)
        else:
            yield link


def _of_planned(link: ga.Link, nurses: Collection[str], others: Roster) -> ga.Link:
    taken = sum(nurse in others and others[nurse][day] == shift for nurse, day, shift in link.cells)
    return replace(link, cells=[cell for cell in link.cells if cell[0] in nurses], at_most=max(0, link.at_most - taken))


class Posed:
    """The problem of the nurses who have `rules`, beside the `others` as they stand."""

    def __init__(
        self,
        team: Team,
        rules: Mapping[str, Sequence[ForSearch]],
        others: Roster,
        costs: CoverCosts,
        insisted: Collection[RuleBetweenNurses] = (),
        limits: Sequence[ga.Link] = (),
    ) -> None:
        """The links of `insisted` rules are firm."""
        self._team, self._planned, self._others, self._cover = team, list(rules), others, costs.cover
        frame = team.rows[self._planned[0]].frame
        self._terms = terms = costs.terms(self._planned, others, frame.codes)
        self.problem = ga.PeriodProblem(
            days=frame.days,
            shifts=frame.codes,
            nurses=[*(team.rows[key].for_search(hers) for key, hers in rules.items()), *terms.nurses],
            cover=terms.lines,
            links=[
                *_links(team, rules, others, costs.weights, insisted),
                *terms.links,
                *(_of_planned(one, rules, others) for one in limits),
            ],
        )

    def for_search(self, roster: Roster) -> Roster:
        """The planned nurses' rows, and those of the bank staff who fill its gaps."""
        bank = self._terms.rows_for(self._cover.gaps(roster) - self._cover.booked)
        return {key: roster[key] for key in self._planned} | bank

    def roster_of(self, found: Mapping[str, Sequence[Cell]]) -> Roster:
        """The whole ward's, from one of the search."""
        return {key: self._others[key] if key in self._others else tuple(found[key]) for key in self._team.rows}
