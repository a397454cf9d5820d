"""What Wardrota is worth: beside the roster as it is, the best one near it, and the best one from scratch."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import wardrota_ga as ga
from wardrota_contracts import OptionV2

from ..rules import ForSearch
from ..ward import Roster, plural
from ._cover_costs import CoverCosts
from ._first_plans import FirstPlanner
from ._option import Describer
from ._row import NurseRow
from ._settling import change_costs, closed_cells, eased_rules
from ._situation import Situation
from ._solving import Solver, costly_rules
from ._team import Team
from ._weights import weights_of

OWN_ROSTER = "Your roster, as it is written."
_MOST_CHANGES = 10
_CHANGE_POINTS, _HEAVY_STRAIN_POINTS, _BREACH_POINTS = 5, 300, 600
"""A change must gain about half a light strain. A heavy strain or a breach goes before any wish."""
_NEAR_SHARE = 0.4  # of a first plan's work


class _Tally(NamedTuple):
    """Lower is better."""

    bank: int
    breaches: int
    heavy: int
    light: int
    unmet: int
    unfair: int


_WORDS = (
    ("bank shift", "bank shifts"),
    ("breach of a rule", "breaches of rules"),
    ("heavy strain", "heavy strains"),
    ("light strain", "light strains"),
    ("unmet wish", "unmet wishes"),
    ("night or weekend beyond a fair share", "nights and weekends beyond fair shares"),
)


def _freed(row: NurseRow) -> NurseRow:
    """As if nothing had been rostered, but for what has passed, is pinned or lies within notice."""
    stays = (cell if (at, None) in row.locks.closed else None for at, cell in enumerate(row.locks.wanted))
    return replace(row, is_held=False, own_row=None, kept=(), locks=row.locks._replace(wanted=tuple(stays)))


def _gains(hers: _Tally, other: _Tally) -> Iterator[str]:
    for (word, words), was, now in zip(_WORDS, hers, other, strict=True):
        if was != now:
            yield f"{plural(now, word, words)} in place of {was}"


class Comparer:
    """Option 1 is always the roster as it is. One that gains nothing over it is left out."""

    def __init__(self, situation: Situation, describer: Describer) -> None:
        self._situation, self._describer, self._rows = situation, describer, situation.team.rows
        self._hers = situation.team.wanted

    def _rules_near(self, nurse: NurseRow) -> list[ForSearch]:
        """Nothing may get worse, and to mend what her row misses is worth much."""
        row, book, rules = self._hers[nurse.id], nurse.searched, list[ForSearch]()
        for parts, points in ((book.hard, _BREACH_POINTS), (book.avoided, _HEAVY_STRAIN_POINTS)):
            rules += eased_rules(nurse, parts, row)
            for part in (part for part in parts if part.missed(nurse.frame, row)):
                units = nurse.book.cost_of([part.weighted(1)], row)
                rules.append(part.weighted(max(1, points // max(1, units))))
        return [*rules, closed_cells(nurse, but=set(enumerate(row))), *nurse.soft, change_costs(nurse, _CHANGE_POINTS)]

    def _near(self) -> Roster:
        situation = self._situation
        changes = [(key, *cell) for key, row in self._rows.items() for cell in change_costs(row, 1).costs]
        limit = ga.Link(name="changes", cells=changes, at_most=_MOST_CHANGES)
        costs = CoverCosts(situation.cover, weights_of(situation.policy, self._rows, is_repair=False), situation.policy)
        settings = ga.PeriodSettings(work=_NEAR_SHARE * situation.work, gap=_CHANGE_POINTS, scale=3, keeps_graphs=True)
        solver = Solver(situation.team, costs, settings, situation.search, costly_rules(situation.team), (limit,))
        return solver.repair({key: self._rules_near(row) for key, row in self._rows.items()}, self._hers).roster

    def _from_scratch(self) -> Roster:
        team = Team({key: _freed(row) for key, row in self._rows.items()})
        for key, row in team.rows.items():
            row.searched = self._rows[key].searched
        return FirstPlanner(replace(self._situation, team=team, today=team, settled={})).best().roster

    def _changes(self, roster: Roster) -> dict[str, int]:
        return {key: count for key, row in self._rows.items() if (count := row.changes(roster[key]))}

    def _described(self, number: int, roster: Roster) -> tuple[OptionV2, _Tally]:
        option = self._describer.option(number, roster, list(self._changes(roster)), {})
        heavy = sum(strain.level == "heavy" for strain in option.strains)
        return option, _Tally(
            bank=sum(one.count for one in option.bank),
            breaches=len(option.breaches),
            heavy=heavy,
            light=len(option.strains) - heavy,
            unmet=sum(len(one.unmet_wishes) for one in option.explanations.values()),
            unfair=sum(row.over_shares(roster[key]) for key, row in self._rows.items()),
        )

    def options(self) -> list[OptionV2]:
        first, hers = self._described(1, self._hers)
        found = {f"The best found within {_MOST_CHANGES} changes": self._near(), "From scratch": self._from_scratch()}
        others: list[OptionV2] = []
        for title, roster in found.items():
            option, tally = self._described(len(others) + 2, roster)
            is_new = all(option.shifts != other.shifts for other in others)
            if is_new and any(now < was for was, now in zip(hers, tally, strict=True)):
                cells = plural(sum(self._changes(roster).values()), "cell")
                summary = f"{title}, with {cells} changed: {'; '.join(_gains(hers, tally))}."
                others.append(option.model_copy(update={"summary": summary}))
        has = ", ".join(plural(count, *words) for count, words in zip(hers, _WORDS, strict=True) if count)
        summary = OWN_ROSTER + (f" It has {has}." if has else "") + ("" if others else " No better one was found.")
        return [first.model_copy(update={"summary": summary}), *others]
