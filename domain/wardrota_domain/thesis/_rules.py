"""The rules that are never broken. They leave patterns out of a nurse's row; where two collide, the earlier wins."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ..words import N_
from ._patterns import DAYS, EVERY_PATTERN, OFF_WEEK, SLOTS_OF, Patterns, Side, both_slots, count, dates_of, slot_of
from ._rests import RestedLines

WORDS = {
    "absence": N_("she is absent for all or part of one of its shifts"),
    "past": N_("it changes a slot that has begun"),
    "rest": N_("it has a day shift on the date after a night"),
    "min_rest": N_("it leaves too little rest between two shifts"),
    "run": N_("it makes too many dates in a row with a shift"),
    "pin": N_("it goes against a pinned shift"),
    "notice": N_("it changes a slot within the notice time"),
    "return": N_("it lacks a shift that comes back after an absence"),
    "side": N_("it is not on her side, days or nights"),
    "contract": N_("it does not have the number of shifts due"),
}


class Pin(NamedTuple):
    letter: str
    extra: bool
    event: str


class Edges(NamedTuple):
    """Her shifts just outside the week."""

    run_in: int
    run_out: int
    before: str
    after: str
    longest_run: int

    @classmethod
    def between(cls, before: str, after: str, longest_run: int) -> "Edges":
        run_in, run_out = len(before.rpartition("-")[2]), len(after.partition("-")[0])
        return cls(run_in, run_out, before[-1], after[0], longest_run)

    def short_rests(self, patterns: Patterns) -> Patterns:
        after_night = (patterns >> 7) << 1 | (self.before == "N")
        return count(after_night & (patterns & DAYS | (self.after in "EL") << 7))

    def long_runs(self, patterns: Patterns) -> Patterns:
        return _long_runs(self.run_in, self.run_out, self.longest_run)[dates_of(patterns)]

    def faults(self, pattern: int) -> int:
        patterns = np.array([pattern])
        return int((self.short_rests(patterns) + self.long_runs(patterns))[0])


@cache
def _long_runs(run_in: int, run_out: int, longest: int) -> Patterns:
    """For each set of dates, how many stretches of `longest` + 1 worked dates reach into the week."""
    run_in, run_out = min(run_in, longest), min(run_out, longest)
    worked = (1 << run_in) - 1 | np.arange(128) << run_in | ((1 << run_out) - 1) << (run_in + 7)
    return count(np.bitwise_and.reduce([worked >> step for step in range(longest + 1)]))


@dataclass(frozen=True)
class Limits:
    """All that decides one nurse's row. Slots are bits."""

    lost: int
    begun: int
    edges: Edges
    pins: dict[int, Pin]
    due: dict[Side, int]
    usual: int = 0
    """Her accepted slots, after what absence takes or gives back."""
    in_notice: int = 0
    returning: int = 0
    counted_extras: int = 0
    """Dates whose `extra` pin is in `due` already."""
    open_lates: int = 0
    """Begun days on which a pin may still add the late shift."""
    may_mix: int = 0
    """Slots off her side that she may keep."""
    is_bound_to_side: bool = False
    only_shifts: Mapping[int, str] = field(default_factory=dict)
    """The days on which half a day's absence leaves her only the early shift, or only the late."""


class Allowed(NamedTuple):
    """A nurse's patterns."""

    patterns: Patterns
    stages: list[tuple[str, Patterns]]
    """What was left after each rule."""
    broken: list[str]
    """Rules that no pattern could keep."""
    held_pins: dict[int, Pin]
    lines: RestedLines | None
    """None where the ward sets no least rest, and every split of a pattern will do."""

    def ruled_out_by(self, pattern: int) -> str | None:
        return next((rule for rule, left in self.stages if pattern not in left), None)


class _Sieve:
    def __init__(self) -> None:
        self.patterns = EVERY_PATTERN
        self.stages: list[tuple[str, Patterns]] = []
        self.broken: list[str] = []

    def apply(self, rule: str, faults: Patterns) -> bool:
        """Keep the patterns with the fewest faults, so that a row is never empty. True if they have none."""
        fewest = faults.min()
        self.patterns = self.patterns[faults == fewest]
        self.stages.append((rule, self.patterns))
        if fewest:
            self.broken.append(rule)
        return not fewest


def _sides_allowed(limits: Limits, pinned: int) -> Iterator[Side]:
    """In a first plan she goes to her pins' side if her contract allows that."""
    holding_pins = [side for side in limits.due if not pinned & ~SLOTS_OF[side]]
    yield from limits.due if limits.is_bound_to_side or not holding_pins else holding_pins


def _apply_contract(sieve: _Sieve, limits: Limits, held: dict[int, Pin]) -> None:
    pinned = sum(slot_of(day, pin.letter) for day, pin in held.items())
    extras = sum(pin.extra for day, pin in held.items() if not limits.counted_extras >> day & 1)
    settled = int(np.bitwise_and.reduce(sieve.patterns)) | limits.may_mix
    wanted = [(SLOTS_OF[side], limits.due[side]) for side in _sides_allowed(limits, pinned)] or [(0, 0)]
    on_a_side = np.any([sieve.patterns & ~(slots | settled) == 0 for slots, _ in wanted], axis=0)
    sieve.apply("side", 1 - on_a_side)
    faults = []
    for slots, due in wanted:
        over = count(sieve.patterns) - due - extras
        faults.append(np.where(sieve.patterns & ~(slots | settled), 100, np.where(over > 0, 10 + over, -over)))
    sieve.apply("contract", np.min(faults, axis=0))


def _keep_shifts(sieve: _Sieve, lines: RestedLines, usual: str, slots: int) -> None:
    """Early stays early and late stays late in these slots, where the least rest allows."""
    for day, letter in enumerate(usual):
        if letter in "EL" and slots >> day & 1:
            lines.fix(day, letter, sieve.patterns)


def _sifted(limits: Limits, lines: RestedLines | None, usual: str) -> Allowed:
    sieve = _Sieve()
    if limits.lost:
        sieve.apply("absence", count(sieve.patterns & limits.lost))
    if limits.begun:
        sieve.apply("past", count((sieve.patterns ^ limits.usual) & limits.begun & ~limits.open_lates))
    sieve.apply("rest", limits.edges.short_rests(sieve.patterns))
    if lines:
        lines.allow_only(limits.only_shifts)
        _keep_shifts(sieve, lines, usual, limits.begun)
        lines.keep_best(sieve.patterns)
        sieve.apply("min_rest", lines.lack(sieve.patterns))
    sieve.apply("run", limits.edges.long_runs(sieve.patterns))
    held = {}
    for day, pin in limits.pins.items():
        if lines and not lines.fix(day, pin.letter, sieve.patterns):
            continue
        if lines:
            sieve.apply("pin", lines.lack(sieve.patterns))
        if sieve.apply("pin", 1 - (sieve.patterns & both_slots(1 << day) == slot_of(day, pin.letter))):
            held[day] = pin
    if limits.in_notice:
        sieve.apply("notice", count((sieve.patterns ^ limits.usual) & limits.in_notice))
    if lines:
        _keep_shifts(sieve, lines, usual, limits.in_notice)
        sieve.apply("notice", lines.lack(sieve.patterns))
    if limits.returning:
        sieve.apply("return", count(~sieve.patterns & limits.returning))
    _apply_contract(sieve, limits, held)
    return Allowed(sieve.patterns, sieve.stages, sieve.broken, held, lines)


@lru_cache(2**9)
def _sifted_once(edges: Edges, due: tuple[tuple[Side, int], ...], is_bound_to_side: bool, **slots: int) -> Allowed:
    """Each takes about 20 KB."""
    limits = Limits(edges=edges, pins={}, due=dict(due), is_bound_to_side=is_bound_to_side, only_shifts={}, **slots)
    allowed = _sifted(limits, None, OFF_WEEK)
    allowed.patterns.flags.writeable = False
    return allowed


def allowed_patterns(limits: Limits, lines: RestedLines | None, usual: str) -> Allowed:
    """Without pins or a least rest, few things decide them, so many nurses share theirs."""
    if lines or limits.pins:
        return _sifted(limits, lines, usual)
    return _sifted_once(
        limits.edges,
        tuple(limits.due.items()),
        limits.is_bound_to_side,
        lost=limits.lost,
        begun=limits.begun,
        in_notice=limits.in_notice,
        usual=limits.usual & (limits.begun | limits.in_notice),
        returning=limits.returning,
        may_mix=limits.may_mix,
    )
