"""What one nurse owes a week: from her contract in a first plan, and from the accepted roster in a re-plan."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from wardrota_contracts import NurseUpdated

from ._due import shifts_due, still_credited
from ._nurse import Away, Nurse
from ._patterns import (
    DAYS,
    LETTER_OF,
    NIGHTS,
    OFF_WEEK,
    SLOTS_OF,
    Side,
    bits,
    both_slots,
    keeping,
    pattern_of,
    slot_of,
    with_cell,
)
from ._records import Accepted, Basis, Standing
from ._rules import Edges, Limits, Pin
from ._ward import NEIGHBOUR_WEEKS, Ward
from ._week import Week


@dataclass(frozen=True)
class Occasion:
    """One planning of one week."""

    week: Week
    now: datetime
    accepted: Accepted | None
    from_scratch: bool

    @cached_property
    def begun(self) -> int:
        return self.week.slots_begun(self.now)

    @cached_property
    def in_notice(self) -> int:
        return self.week.slots_in_notice(self.now) if self.accepted else self.begun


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


def _without_withdrawn_extras(standing: Standing, pins: dict[int, Pin], begun: int) -> Standing:
    line, taken, extras, excess = standing.line, standing.taken, standing.extras, standing.excess
    for day in range(7):
        if extras >> day & 1 and not (day in pins and pins[day].extra) and not slot_of(day, line[day]) & begun:
            extras &= ~(1 << day)
            if standing.displacing >> day & 1 or line[day] == taken[day] == "-":
                excess += 1
            else:
                line, taken = with_cell(line, day, "-"), with_cell(taken, day, "-")
    return standing.model_copy(update={"line": line, "taken": taken, "extras": extras, "excess": excess})


def _after_absence(line: str, standing: Standing, limits: Limits) -> tuple[str, str, int]:
    """Her usual line, the shifts still credited to absence, and the slots that come back."""
    usual, taken, returning = keeping(line, ~limits.lost), standing.taken, 0
    for day, letter in enumerate(standing.taken):
        slot, pattern = slot_of(day, letter), pattern_of(usual)
        pin = limits.pins.get(day)
        is_free = usual[day] == "-" and not slot & (limits.lost | limits.in_notice)
        is_hers = slot_of(day, pin.letter) == slot if pin else slot & SLOTS_OF[standing.side or "days"]
        if slot and is_free and is_hers and limits.edges.faults(pattern | slot) <= limits.edges.faults(pattern):
            usual, taken, returning = with_cell(usual, day, letter), with_cell(taken, day, "-"), returning | slot
    for day, letter in enumerate(keeping(line, limits.lost)):
        if letter != "-":
            taken = with_cell(taken, day, letter)
    return usual, taken, returning


def _difference(standing: Standing, now: dict[Side, int], side: Side | None) -> int:
    """How many shifts more are due than at the acceptance. For a closed side, the other stands in."""

    def on_side(due: dict[Side, int]) -> int:
        return due[side] if side in due else max(due.values(), default=0)

    return on_side(now) - on_side(shifts_due(standing.basis)) - standing.excess


def _due_in_replan(standing: Standing, now: dict[Side, int], shifts: int, may_change_side: bool) -> dict[Side, int]:
    side = standing.side
    if side is None:
        return {one: max(0, shifts + _difference(standing, now, one)) for one in now}
    own = max(0, shifts + _difference(standing, now, side))
    if side in now and not may_change_side:
        return {side: own}
    reference = now.get(side, max(now.values(), default=0))
    return {one: max(1, own + due - reference) if own else 0 for one, due in now.items()}


def _replan(
    nurse: Nurse, occasion: Occasion, standing: Standing, terms: NurseUpdated, away: Away, limits: Limits
) -> Duty:
    has_roster = standing.line != OFF_WEEK
    standing = _without_withdrawn_extras(standing, limits.pins, occasion.begun)
    worked, line = nurse.worked_in(occasion.week, standing.line), standing.line
    for day in range(7):
        if (slot_of(day, worked[day]) or slot_of(day, line[day])) & occasion.begun:
            line = with_cell(line, day, worked[day])
    usual, taken, returning = _after_absence(line, standing, limits)

    basis = standing.basis.model_copy(update={"contract": terms.contract, **still_credited(standing.basis, away)})
    is_free = occasion.from_scratch or (not has_roster and not returning)
    due = _due_in_replan(standing, shifts_due(basis), pattern_of(usual).bit_count(), is_free)
    cut = max(0, -_difference(standing, shifts_due(basis), standing.side))
    worked_extras = bits(
        day for day, pin in limits.pins.items() if pin.extra and standing.line[day] == "-" != line[day]
    )
    is_bound = not is_free and standing.side in due
    open_slots = DAYS * bool(terms.contract.days) | NIGHTS * bool(terms.contract.nights)
    limits = replace(
        limits,
        due=due,
        usual=pattern_of(usual),
        returning=0 if occasion.from_scratch or cut else returning & open_slots,
        counted_extras=standing.extras | worked_extras,
        open_lates=limits.open_lates & ~pattern_of(usual),
        may_mix=pattern_of(usual) & open_slots if is_bound else 0,
        is_bound_to_side=is_bound,
    )
    return Duty(limits, basis, usual, standing.side, taken, has_roster, standing, cut)


def duty_of(ward: Ward, nurse: Nurse, occasion: Occasion, earlier_lines: list[str]) -> Duty:
    """`earlier_lines` are her previous weeks, the latest first."""
    week = occasion.week
    terms, away = nurse.terms_in(week), nurse.away_in(week)
    pins = {
        day: Pin(
            LETTER_OF[pin.said["shift"]], pin.said["extra"] and pin.said["shift"] != "off", f"{pin.source} {pin.id}"
        )
        for day, pin in nurse.pins_in(week).items()
    }
    before = "".join(reversed(earlier_lines[:NEIGHBOUR_WEEKS]))
    after = "".join(ward.accepted_line(nurse, week.shifted(ahead + 1)) for ahead in range(NEIGHBOUR_WEEKS))
    basis = Basis(contract=terms.contract, gone=away.gone, leave=away.leave, begun=occasion.in_notice & DAYS)
    limits = Limits(
        lost=away.lost,
        begun=occasion.begun,
        edges=Edges.between(before, after, ward.settings.policy.max_consecutive_days),
        pins=pins,
        due=shifts_due(basis),
        in_notice=occasion.in_notice,
        open_lates=bits(
            day for day, pin in pins.items() if pin.letter == "L" and week.begins(day, "late") > occasion.now
        ),
    )
    standing = occasion.accepted.standings.get(nurse.id) if occasion.accepted else None
    return _replan(nurse, occasion, standing, terms, away, limits) if standing else Duty(limits, basis)
