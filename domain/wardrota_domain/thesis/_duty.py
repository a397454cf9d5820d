"""What one nurse owes a week: from her contract in a first plan, and from the accepted roster in a re-plan."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from pydantic_core import to_json

from wardrota_contracts import Contract

from ..planning import Occasion
from ..ward import Away, Cell, Nurse, Period
from . import _credits as credits
from ._due import shifts_due, still_credited
from ._patterns import DAYS, LETTER_OF, NIGHTS, OFF_WEEK, SLOTS_OF, Side, bits, both_slots, pattern_of
from ._rules import Edges, Limits, Pin
from ._slots import Slots
from ._standing import Basis, Standing
from ._terms import contract_of


@dataclass(frozen=True)
class Duty:
    limits: Limits
    basis: Basis
    usual: str = OFF_WEEK
    """The line that moves her not at all."""
    side: Side | None = None
    taken: str = OFF_WEEK
    has_roster: bool = False
    """Only then does a change cost anything."""
    before: Standing | None = None
    cut: int = 0
    """Shifts that she is to lose, through a smaller contract or a withdrawn `extra`."""

    def standing(self, line: str, held_pins: dict[int, Pin]) -> Standing:
        """Her place once `line` is accepted."""
        new_extras = bits(day for day, pin in held_pins.items() if pin.extra) & ~self.limits.counted_extras
        worked_anyway = bits(day for day, letter in enumerate(self.usual) if letter != "-")
        lost = pattern_of(self.usual).bit_count() + new_extras.bit_count() - pattern_of(line).bit_count()
        return Standing(
            line=line,
            side=self._side_of(pattern_of(line), both_slots(bits(held_pins))),
            basis=self.basis,
            taken=self.taken,
            extras=self.limits.counted_extras | new_extras,
            displacing=(self.before.displacing & self.before.extras if self.before else 0) | new_extras & worked_anyway,
            excess=max(0, self.cut - max(0, lost)),
        )

    def _side_of(self, pattern: int, pinned: int) -> Side | None:
        """Pinned shifts decide it only if nothing else does."""

        def holding(slots: int) -> Side | None:
            sides = [side for side in self.limits.due if slots & SLOTS_OF[side]]
            return max(sides, key=lambda side: (slots & SLOTS_OF[side]).bit_count(), default=None)

        if self.limits.is_bound_to_side:
            return self.side
        return holding(pattern & ~pinned) or holding(pattern_of(self.taken)) or holding(pattern) or self.side


def _pins(nurse: Nurse, week: Period) -> dict[int, Pin]:
    return {
        day: Pin(LETTER_OF[pin.shift], pin.extra and pin.shift != "off", f"{stamp.source} {stamp.id}")
        for day, (stamp, pin) in nurse.pins_in(week).items()
        if pin.shift in LETTER_OF
    }


def _only_shifts(away: Away, pins: dict[int, Pin], accepted: Standing | None) -> dict[int, str]:
    """If the shift that is lost is the one that she has, her day is lost with it."""
    left = {day: {"E", "L"} - lost for day, lost in away.halves.items()}

    def held(day: int) -> set[str]:
        return {pins[day].letter} if day in pins else {accepted.line[day], accepted.taken[day]} if accepted else set()

    return {
        day: min(letters)
        for day, letters in left.items()
        if len(letters) == 1 and (letters <= held(day) or held(day).isdisjoint("EL"))
    }


class _Week(NamedTuple):
    """What every nurse brings to a week. It names nobody."""

    contract: Contract
    standing: bytes | None
    """Her place in the accepted roster as JSON, which is quick to compare."""
    edges: Edges
    slots: Slots
    from_scratch: bool


class _Upsets(NamedTuple):
    """What only a few bring."""

    away: Away
    pins: dict[int, Pin]
    open_lates: int
    recorded: dict[int, Cell]
    """What she really worked."""


def _first_duty(week: _Week, upsets: _Upsets, accepted: Standing | None) -> Duty:
    contract, edges, slots, away, pins = week.contract, week.edges, week.slots, upsets.away, upsets.pins
    basis = Basis(
        contract=contract,
        gone=bits(away.gone),
        leave=bits(away.leave),
        begun=slots.in_notice & DAYS,
        halves=bits(away.credited_halves),
    )
    only_shifts = _only_shifts(away, pins, accepted)
    limits = Limits(
        lost=bits(day + 7 * (letter == "N") for day, letter in away.lost) & ~bits(only_shifts),
        only_shifts=only_shifts,
        begun=slots.begun,
        edges=edges,
        pins=pins,
        due=shifts_due(basis),
        in_notice=slots.in_notice,
        open_lates=upsets.open_lates,
    )
    return Duty(limits, basis)


def _open_slots(contract: Contract) -> int:
    return DAYS * bool(contract.days) | NIGHTS * bool(contract.nights)


def _extras_worked(pins: dict[int, Pin], accepted: str, worked: str) -> int:
    """`extra` pins that she worked before any roster had them."""
    return bits(day for day, pin in pins.items() if pin.extra and accepted[day] == "-" and worked[day] != "-")


def _replan(first: Duty, accepted: Standing, upsets: _Upsets, from_scratch: bool) -> Duty:
    limits, contract = first.limits, first.basis.contract
    standing = credits.without_withdrawn_extras(accepted, limits.pins, limits.begun)
    worked = "".join(upsets.recorded.get(day, letter) or "-" for day, letter in enumerate(standing.line))
    line = credits.as_worked(standing.line, worked, limits.begun)
    credited = credits.with_returned_shifts(line, standing, limits)
    credited = credits.with_lost_shifts(credited, line, limits.lost)

    basis = standing.basis.model_copy(update={"contract": contract, **still_credited(standing.basis, upsets.away)})
    due_now, usual, has_roster = shifts_due(basis), pattern_of(credited.usual), accepted.line != OFF_WEEK
    may_change_side = from_scratch or (not has_roster and not credited.returning)
    due = credits.due_in_replan(standing, due_now, usual.bit_count(), may_change_side)
    cut = max(0, -credits.change_in_due(standing, due_now, standing.side))
    is_bound_to_side = not may_change_side and standing.side in due
    other_side = ~SLOTS_OF[standing.side] if standing.side and is_bound_to_side else 0
    limits = replace(
        limits,
        due=due,
        usual=usual,
        returning=0 if from_scratch or cut else credited.returning & _open_slots(contract),
        counted_extras=standing.extras | _extras_worked(limits.pins, standing.line, line),
        open_lates=limits.open_lates & ~usual,
        may_mix=usual & _open_slots(contract) & other_side,
        is_bound_to_side=is_bound_to_side,
    )
    return Duty(limits, basis, credited.usual, standing.side, credited.taken, has_roster, standing, cut)


def _duty(week: _Week, upsets: _Upsets) -> Duty:
    accepted = Standing.model_validate_json(week.standing) if week.standing else None
    first = _first_duty(week, upsets, accepted)
    return _replan(first, accepted, upsets, week.from_scratch) if accepted else first


@lru_cache(2**12)
def _duty_without_upsets(week: _Week) -> Duty:
    return _duty(week, _Upsets(Away(set(), set(), set(), set(), {}, set()), {}, 0, {}))


def duty_of(nurse: Nurse, occasion: Occasion, slots: Slots, edges: Edges) -> Duty:
    period = occasion.period
    stored = occasion.accepted.standings.get(nurse.id) if occasion.accepted else None
    standing = to_json(stored) if stored else None
    week = _Week(contract_of(nurse.terms_in(period)), standing, edges, slots, occasion.from_scratch)
    away, pins, recorded = nurse.away_in(period), _pins(nurse, period), nurse.recorded_in(period)
    if not (any(away) or pins or recorded):
        return _duty_without_upsets(week)
    open_lates = bits(day for day, pin in pins.items() if pin.letter == "L" and period.begins(day, "L") > occasion.now)
    return _duty(week, _Upsets(away, pins, open_lates, recorded))
