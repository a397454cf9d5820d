"""Writing a period's problem for the search."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import wardrota_ga as ga
from wardrota_contracts import Policy

from ..rules import ForSearch, RuleBetweenNurses
from ..ward import Cell, Roster
from ._cover import PeriodCover, fits
from ._row import NurseRow
from ._settling import change_costs
from ._team import Team

_MOST_WEIGHT = 10**6
_PLACES_FOR_A_HARD_MISS = 8
_MOVE_POINTS = 5  # for each point of `move_cost`, so that it outweighs most wishes, as it does on a thesis ward


class Weights(NamedTuple):
    missing: int
    change: int
    move: int
    agreed: int

    @property
    def hard(self) -> int:
        """Of a hard rule between nurses. One shift may fill several places, and must still not pay."""
        return min(_PLACES_FOR_A_HARD_MISS * max(self.missing, self.change, 100), 10 * _MOST_WEIGHT)


def weights_of(policy: Policy, rows: Mapping[str, NurseRow], is_repair: bool) -> Weights:
    """The policy's, on a scale that keeps their rank above the soft costs. A needlessly wide one slows the search."""
    soft = [rule.firmness for row in rows.values() for rule in row.book.rules if isinstance(rule.firmness, int)]
    steepest = max(
        *soft, policy.ideal_weight, policy.over_weight, 10 * max(policy.wish_costs), 20 * policy.fairness_weight
    )
    if not is_repair:
        return Weights(min(10 * policy.bank_weight, 40 * steepest), 0, 0, 0)
    if not any(row.sharing.is_first_edition for row in rows.values()):
        steepest = max(steepest, 40 * policy.fairness_weight)  # so that not even a steepened share pays for a change
    factor = min(math.ceil(steepest / 100), _MOST_WEIGHT / max(1, policy.bank_weight, policy.change_cost))
    # One change may save several agreed places, and must still not pay.
    agreed = min(policy.agreed_bank_weight, policy.change_cost // 8)
    weights = policy.bank_weight, policy.change_cost, min(_MOVE_POINTS * policy.move_cost, policy.change_cost), agreed
    return Weights(*(round(factor * weight) for weight in weights))


def repair_rules(nurse: NurseRow, weights: Weights, forced: int, may_move: bool, has_bank: bool) -> list[ForSearch]:
    """She counts as moved beyond the `forced` changes."""
    if not nurse.duty.has_roster:
        return []
    choices: tuple[Cell, ...] = (None, *nurse.frame.codes)
    changed = [{cell: 1 for cell in choices if cell != wanted} for wanted in nurse.locks.wanted]
    most = None if may_move else forced
    moved = ga.Total(name="moved", amounts=changed, at_most=most, cost=lambda count: weights.move * (count > forced))
    changes = change_costs(nurse, weights.change)
    if has_bank and nurse.owes_hours(nurse.locks.wanted):
        # She has to be given shifts anyway, so those that save agreed bank shifts come before the fewest and longest.
        added = (place for place in changes.costs if nurse.locks.wanted[place[0]] is None)
        changes = replace(changes, costs={**changes.costs, **dict.fromkeys(added, max(1, weights.agreed // 2))})
    return [changes, moved]


def _cover_lines(
    cover: PeriodCover, nurses: Sequence[str], others: Roster, weights: Weights, policy: Policy
) -> Iterator[ga.Cover]:
    present = cover.present(others)

    @cache
    def members(at: int, roles: tuple[str, ...]) -> frozenset[str]:
        line = next(line for line in cover.by_date[at] if tuple(line.roles) == roles)
        return frozenset(nurse for nurse in nurses if fits(line, cover.roles[nurse][at]))

    for place, line in cover.open_lines.items():
        if counted := members(place[0], tuple(line.roles)):
            there, booked = present[place] + cover.expected[place], present[place] + cover.booked[place]
            yield ga.Cover(
                day=place[0],
                shifts=line.shifts,
                nurses=counted,
                minimum=max(0, line.min - there),
                minimum_weight=weights.missing,
                ideal=max(0, (line.ideal or 0) - there),
                ideal_weight=policy.ideal_weight,
                maximum=None
                if line.max is None
                else max(0, line.max - (present[place] if line.max_is_hard else there)),
                maximum_weight=weights.hard if line.max_is_hard else policy.over_weight,
            )
            if booked < min(there, line.min):
                yield ga.Cover(
                    day=place[0],
                    shifts=line.shifts,
                    nurses=counted,
                    ideal=line.min - booked,
                    ideal_weight=weights.agreed,
                )


def _links(
    team: Team, nurses: Collection[str], others: Roster, weights: Weights, insisted: Collection[RuleBetweenNurses]
) -> Iterator[ga.Link]:
    for rule, link in team.links(nurses, others):
        if link.weight is None or rule in insisted:
            yield replace(link, weight=rule.firmness if isinstance(rule.firmness, int) else weights.hard)
        else:
            yield link


def problem_of(
    team: Team,
    rules: Mapping[str, Sequence[ForSearch]],
    others: Roster,
    cover: PeriodCover,
    weights: Weights,
    insisted: Collection[RuleBetweenNurses] = (),
) -> ga.PeriodProblem:
    """For the nurses who have `rules`, beside the `others` as they stand. The links of `insisted` rules are firm."""
    first = team.rows[next(iter(rules))]
    return ga.PeriodProblem(
        days=first.frame.days,
        shifts=first.frame.codes,
        nurses=[team.rows[key].for_search(hers) for key, hers in rules.items()],
        cover=list(_cover_lines(cover, list(rules), others, weights, first.policy)),
        links=list(_links(team, rules, others, weights, insisted)),
    )
