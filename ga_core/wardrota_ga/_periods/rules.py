"""What may be asked of one nurse's row. A rule with no weight is hard."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from .._errors import ProblemError

Shift = str | None
"""A shift's code, or None for a day off."""
MOST_COST = 10**7  # single precision holds whole numbers up to 2**24


def check_whole(value: object, where: str, lowest: int = 0, highest: int = MOST_COST) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not lowest <= value <= highest:
        raise ProblemError(f"{where}: must be a whole number from {lowest:,} to {highest:,}, not {value!r:.40}")


def _check_numbers(rule: "Rule | Total", *fields: str) -> None:
    for field in fields:
        if getattr(rule, field) is not None:
            check_whole(getattr(rule, field), f"{rule.name}: {field}")


@dataclass(frozen=True, kw_only=True)
class Rule(ABC):
    """A state machine that reads a row day by day. Each unit missed costs `weight`.

    Nurses whose rules are equal share one graph, whose size grows with the number of states.
    """

    name: str
    weight: int | None = None

    def __post_init__(self) -> None:
        _check_numbers(self, "weight")

    def start(self) -> Hashable:
        """The state when nothing is known."""
        return None

    @abstractmethod
    def step(self, state: Any, day: int, shift: Shift) -> tuple[Hashable, int]:
        """The next state, and the units missed on this day. Days before the period are negative."""

    def end(self, state: Any) -> int:
        """The units missed if nothing more is known."""
        return 0


@dataclass(frozen=True, kw_only=True)
class Runs(Rule):
    """Limits the days running on any of `shifts`. A run whose start or end is unknown is never too short."""

    shifts: Collection[Shift]
    at_least: int = 0
    at_most: int | None = None

    def __post_init__(self) -> None:
        _check_numbers(self, "weight", "at_least", "at_most")
        object.__setattr__(self, "shifts", frozenset(self.shifts))

    def start(self) -> Hashable:
        return 0, True

    def step(self, state: tuple[int, bool], day: int, shift: Shift) -> tuple[Hashable, int]:
        length, is_excused = state
        if shift not in self.shifts:
            return (0, False), 0 if is_excused or not length else max(0, self.at_least - length)
        length += 1
        remembered = min(length, max(self.at_least, self.at_most or 0))
        is_too_long = self.at_most is not None and length > self.at_most
        return (remembered, is_excused and length < self.at_least), int(is_too_long)


@dataclass(frozen=True, kw_only=True)
class Successions(Rule):
    """Each shift of `forbidden` names those that may not follow it on the next day."""

    forbidden: Mapping[Shift, Collection[Shift]]

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "forbidden", {shift: frozenset(rest) for shift, rest in self.forbidden.items()})

    def __hash__(self) -> int:
        return hash((self.name, self.weight, frozenset(self.forbidden.items())))

    def start(self) -> Hashable:
        return frozenset()

    def step(self, state: frozenset[Shift], day: int, shift: Shift) -> tuple[Hashable, int]:
        return frozenset(self.forbidden.get(shift, ())), int(shift in state)


@dataclass(frozen=True, kw_only=True)
class WholeWeekends(Rule):
    """She works both days of a weekend, or neither. `saturday` is the day of any Saturday."""

    saturday: int = 5

    def step(self, state: bool | None, day: int, shift: Shift) -> tuple[Hashable, int]:
        works = shift is not None
        return works if (day - self.saturday) % 7 == 0 else None, int(state is not None and state != works)


@dataclass(frozen=True, kw_only=True, eq=False)
class Total:
    """Limits a sum over the period: hours, nights, weekends."""

    name: str
    amounts: Mapping[Shift, int] | Sequence[Mapping[Shift, int]]
    """What each shift adds: on every day, or day by day."""
    once_on: Collection[int] = ()
    """Days that add nothing if she worked the day before."""
    at_least: int = 0
    at_most: int | None = None
    weight: int | None = None
    """The cost of each unit beyond those limits."""
    cost: Callable[[int], int] | None = None
    """A further cost, of any shape, for each sum."""

    def __post_init__(self) -> None:
        _check_numbers(self, "weight", "at_least", "at_most")

    @classmethod
    def of_weekends(
        cls,
        shifts: Collection[str],
        days: int,
        *,
        name: str,
        at_most: int,
        weight: int | None = None,
        saturday: int = 5,
    ) -> Self:
        """Limits the weekends on which she works either day."""
        worked: dict[Shift, int] = dict.fromkeys(shifts, 1)
        amounts = [worked if (day - saturday) % 7 < 2 else {} for day in range(days)]
        sundays = range(saturday % 7 + 1, days, 7)
        return cls(name=name, amounts=amounts, once_on=sundays, at_most=at_most, weight=weight)


@dataclass(frozen=True, kw_only=True, eq=False)
class Cells:
    """What single cells cost, such as wishes. A cost of None forbids the cell."""

    name: str
    costs: Mapping[tuple[int, Shift], int | None]


AnyRule = Rule | Total | Cells


def excess(total: Total, value: int) -> int:
    return max(0, total.at_least - value) + (0 if total.at_most is None else max(0, value - total.at_most))


def is_hard(rule: AnyRule) -> bool:
    if isinstance(rule, Cells):
        return None in rule.costs.values()
    return rule.weight is None and (isinstance(rule, Rule) or bool(rule.at_least) or rule.at_most is not None)
