"""What Wardrota is worth: beside the roster as it is, the best one near it, and the best one from scratch."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import wardrota_ga as ga
from wardrota_contracts import OptionV2

from ..rules import ForSearch
from ..ward import Roster
from ..words import N_, _, ngettext
from ._cover_costs import CoverCosts
from ._first_plans import FirstPlanner
from ._option import Describer
from ._row import NurseRow
from ._settling import change_costs, closed_cells, eased_rules
from ._situation import Situation
from ._solving import Solver, costly_rules
from ._team import Team
from ._weights import weights_of

OWN_ROSTER = N_("Your roster, as it is written.")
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

    def say(self) -> list[str]:
        """Each figure with what it counts."""
        return [
            ngettext("{count} bank shift", "{count} bank shifts", self.bank),
            ngettext("{count} breach of a rule", "{count} breaches of rules", self.breaches),
            ngettext("{count} heavy strain", "{count} heavy strains", self.heavy),
            ngettext("{count} light strain", "{count} light strains", self.light),
            ngettext("{count} unmet wish", "{count} unmet wishes", self.unmet),
            ngettext(
                "{count} night or weekend beyond a fair share",
                "{count} nights and weekends beyond fair shares",
                self.unfair,
            ),
        ]


_NONE_LEFT = (
    N_("no bank shifts in place of {was}"),
    N_("no breaches of rules in place of {was}"),
    N_("no heavy strains in place of {was}"),
    N_("no light strains in place of {was}"),
    N_("no unmet wishes in place of {was}"),
    N_("no nights and weekends beyond fair shares in place of {was}"),
)


def _freed(row: NurseRow) -> NurseRow:
    """As if nothing had been rostered, but for what has passed, is pinned or lies within notice."""
    stays = (cell if (at, None) in row.locks.closed else None for at, cell in enumerate(row.locks.wanted))
    return replace(row, is_held=False, own_row=None, kept=(), locks=row.locks._replace(wanted=tuple(stays)))


def _gains(hers: _Tally, other: _Tally) -> Iterator[str]:
    for amount, none_left, was, now in zip(other.say(), _NONE_LEFT, hers, other, strict=True):
        if was != now:
            yield _("{amount} in place of {was}", amount=amount, was=was) if now else _(none_left, was=was)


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
        found = {_("The best found within {most} changes", most=_MOST_CHANGES): self._near()}
        if not self._situation.search.is_over():
            found[_("From scratch")] = self._from_scratch()
        others: list[OptionV2] = []
        for title, roster in found.items():
            option, tally = self._described(len(others) + 2, roster)
            is_new = all(option.shifts != other.shifts for other in others)
            if is_new and any(now < was for was, now in zip(hers, tally, strict=True)):
                summary = ngettext(
                    "{other}, with {count} cell changed: {words}.",
                    "{other}, with {count} cells changed: {words}.",
                    sum(self._changes(roster).values()),
                    other=title,
                    words="; ".join(_gains(hers, tally)),
                )
                others.append(option.model_copy(update={"summary": summary}))
        sentences = [_(OWN_ROSTER)]
        if has := [amount for count, amount in zip(hers, hers.say(), strict=True) if count]:
            sentences.append(_("It has {words}.", words=", ".join(has)))
        if not others:
            sentences.append(_("No better one was found."))
        summary = " ".join(sentences)
        return [first.model_copy(update={"summary": summary}), *others]
