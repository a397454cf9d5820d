"""When an absence ends early or is cancelled: the roster from before the repairs that were made for it."""

from collections import Counter

import wardrota_ga as ga

from ..ward import Cell, Roster, Row
from ._bank import Counts, Place
from ._cover_costs import CoverCosts
from ._row import NurseRow
from ._settling import closed_cells, eased_rules
from ._situation import Situation
from ._solving import Solver


def _places_of(situation: Situation, nurse: NurseRow, shifts: dict[int, str]) -> set[Place]:
    cover = situation.cover
    return {place for at, code in shifts.items() for place in cover.places_of(at, code, cover.roles[nurse.id][at])}


def _row_before(nurse: NurseRow, regained: set[Place]) -> Row:
    """The latest move is undone first. A cell that has changed since, or that notice closes, stays."""
    row = list(nurse.locks.wanted)
    for move in reversed(nurse.duty.standing.moves):
        is_for_her = bool(nurse.duty.returning or nurse.duty.replaced) or not regained.isdisjoint(move.filled)
        can_have = move.was in (None, *nurse.frame.codes) and (move.at, move.was) not in nurse.locks.closed
        if is_for_her and can_have and row[move.at] == move.now:
            row[move.at] = move.was
    for at, code in nurse.duty.replaced.items():
        if row[at] is None:
            row[at] = (
                code if code in nurse.frame.codes and (at, code) not in nurse.locks.closed else nurse.locks.wanted[at]
            )
    return tuple(row)


def _floor(situation: Situation, start: Roster, before: Roster) -> Counts:
    """A line may be as short as it was then, but not where somebody is still away."""
    cover, still_lost = situation.cover, set[Place]()
    for nurse in situation.team.rows.values():
        still_lost |= _places_of(situation, nurse, {at: one.code for at, one in nurse.duty.standing.taken.items()})
    now, then = cover.present(start), cover.present(before)
    kept = Counter({place: count if place in still_lost else min(count, then[place]) for place, count in now.items()})
    return kept & (cover.needed - cover.booked)


def restored(situation: Situation, solver: Solver, start: Roster) -> Roster | None:
    """As far as notice and the hard rules allow. None if there is nothing to give back."""
    rows, regained = situation.team.rows, set[Place]()
    for nurse in rows.values():
        back = {at: one.code for at, one in nurse.duty.returning.items()} | nurse.duty.replaced
        regained |= _places_of(situation, nurse, back)
    before = {key: _row_before(nurse, regained) for key, nurse in rows.items()}
    changing = [key for key, nurse in rows.items() if before[key] != nurse.locks.wanted]
    if not changing:
        return None
    weights, rules = solver.costs.weights, {}
    for key in changing:
        nurse, costs = rows[key], dict[tuple[int, Cell], int | None]()
        for at, (was, now) in enumerate(zip(before[key], start[key], strict=True)):
            others = (cell for cell in (None, *nurse.frame.codes) if cell != was)
            costs |= {(at, cell): max(1, weights.change) if cell == now else None for cell in others}
        hard = eased_rules(nurse, nurse.searched.hard, start[key])
        rules[key] = [*hard, closed_cells(nurse, but=set(enumerate(start[key]))), ga.Cells(name="changes", costs=costs)]
    # Only the floor counts: the gaps and the ideals that the roster had before come back with it.
    policy = solver.costs.policy.model_copy(update={"ideal_weight": 0, "over_weight": 0})
    free = weights._replace(missing=0, agreed=0, night=0, deep=0)
    only_floor = CoverCosts(situation.cover, free, policy, _floor(situation, start, start | before))
    roster = solver.with_costs(only_floor).repair(rules, start).roster
    return roster if roster != start else None
