"""How a child is made. Each operator leaves some cells open or lures the nurses somewhere, and then dives."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from .._graphs.arrays import INF, Array
from .diver import Diver, Individual, Style
from .survey import Survey, cells_of, only

Item = TypeVar("Item")


class Dice:
    def __init__(self, seed: int) -> None:
        # numpy promises never to change the numbers of this older generator, which replay needs.
        self.uniform: Callable[..., Any] = np.random.RandomState(divmod(seed % 2**64, 2**32)).random_sample

    def below(self, count: int) -> int:
        return int(self.uniform() * count)

    def pick(self, items: Sequence[Item]) -> Item:
        return items[self.below(len(items))]

    def weighted(self, weights: Mapping[Item, float]) -> Item:
        ends = np.cumsum(list(weights.values()))
        return list(weights)[int(np.searchsorted(ends, self.uniform() * ends[-1]))]


@dataclass
class Record:
    """What each operator has cost, and how often it improved on its parents."""

    work: Counter[str] = field(default_factory=Counter)
    successes: Counter[str] = field(default_factory=Counter)

    def __add__(self, other: "Record") -> "Record":
        return Record(self.work + other.work, self.successes + other.successes)

    def promise(self, operator: str, usual_work: float) -> float:
        return (1 + self.successes[operator]) / (usual_work + self.work[operator])


class Breeder:
    def __init__(self, diver: Diver, survey: Survey, dice: Dice) -> None:
        self._diver, self._survey, self._dice = diver, survey, dice
        self._nurses, self._days = diver.model.allowed.shape

    def _style(self) -> Style:
        """No one style suits every problem."""
        pick = self._dice.pick
        return Style(
            pick((0.7, 1, 2, 3)), pick((1.03, 1.05, 1.1)), pick((0.2, 0.35, 0.5)), pick((2, 3)), pick((8, 8, 24))
        )

    def _lure(self, rows: Array, strength: float) -> None:
        self._diver.lure[cells_of(rows)] -= np.float32(strength * self._diver.model.fine_cost)

    def _shake(self, strength: float, days: slice = slice(None)) -> None:
        lure = self._diver.lure[:, days]
        lure += ((self._dice.uniform(lure.shape) - 0.5) * (strength * self._diver.model.fine_cost)).astype(np.float32)

    def _finish(self, style: Style, to_beat: Individual | None) -> Individual | None:
        diver = self._diver
        if not diver.dive(style, to_beat.cost + diver.model.fine_cost if to_beat else INF):
            return None
        diver.lure[:] = 0
        return diver.polish(style.width)

    def _open_all(self, noise: float) -> None:
        self._diver.open(self._diver.model.allowed, self._survey.guides)
        self._diver.load(self._survey.blends)
        self._shake(noise)

    def _redo(self, free: Array, *parents: Individual, blended: Array | None = None) -> Individual | None:
        """Keeps the first parent's cells where they are not `free`."""
        diver, style, days = self._diver, self._style(), np.flatnonzero(free.any(axis=0))
        if not len(days):
            return None
        diver.open(np.where(free, diver.model.allowed, only(parents[0].rows)), parents[0].rows)
        diver.load(self._survey.blends, parents, blended)
        self._shake(0.05, slice(days[0], days[-1] + 1))
        diver.relax(12, style.width, 5.0, 0.05)
        return self._finish(style, parents[0])

    def found(self, is_first: bool = False) -> Individual:
        """A dive with no parent."""
        self._open_all(0.0 if is_first else self._dice.pick((0.02, 0.05, 0.1)))
        founder = self._finish(Style() if is_first else self._style(), None)
        assert founder
        return founder

    def avoid(self, others: Sequence[Individual], strength: float) -> Individual:
        """A dive that is driven away from the cells of `others`."""
        self._open_all(0.02)
        for other in others:
            self._lure(other.rows, -strength)
        driving = self._diver.lure.copy()
        self._diver.dive(Style(growth=1.1))
        self._diver.lure[:] = driving
        return self._diver.polish(Style.width)

    def vary(self, mother: Individual, shunned: Array, strength: float) -> Individual:
        """Plans a few nurses again, who are driven away from the `shunned` cells of [nurse, day, choice]."""
        diver, count = self._diver, self._dice.pick((4, 7, 11))
        profile = diver.model.graphs.profile
        is_unlike = profile != profile[self._dice.below(self._nurses)]  # those on the same lines can trade shifts
        chosen = np.argsort(self._dice.uniform(self._nurses) + 0.7 * is_unlike, kind="stable")[:count]
        allowed = only(mother.rows)
        allowed[chosen] = diver.model.allowed[chosen]
        diver.open(allowed, mother.rows)
        diver.load(self._survey.blends, (mother,))
        self._shake(0.02)
        diver.lure += np.float32(strength * diver.model.fine_cost) * shunned
        driving = diver.lure.copy()
        diver.relax(12, Style.width, 5.0, 0.05)
        diver.dive(Style())
        diver.lure[:] = driving
        return diver.polish(Style.width)

    def cross(self, mother: Individual, father: Individual) -> Individual | None:
        """Keeps the cells on which the parents agree; in some children, only if the relaxation does too."""
        doubted = self._survey.shares[cells_of(mother.rows)] < self._dice.pick((0, 0.3))
        return self._redo((mother.rows != father.rows) | doubted, mother, father)

    def cross_loosely(self, mother: Individual, father: Individual) -> Individual | None:
        """Every cell is open, and those of the parents are a little cheaper."""
        strength = self._dice.pick((0.015, 0.03, 0.06))
        self._open_all(strength)
        self._lure(mother.rows, strength)
        self._lure(father.rows, strength)
        return self._finish(self._style(), mother)

    def outcross(self, mother: Individual, _: Individual) -> Individual | None:
        """Crosses with a new founder, which brings in cells that the population has lost."""
        stranger = self.found()
        return self.cross(*sorted((mother, stranger), key=lambda one: one.cost)) or stranger

    def drift(self, mother: Individual, _: Individual) -> Individual | None:
        strength = self._dice.pick((0.02, 0.04, 0.08))
        self._open_all(strength / 2)
        self._lure(mother.rows, strength)
        return self._finish(self._style(), mother)

    def redo_days(self, mother: Individual, _: Individual) -> Individual | None:
        length = min(self._dice.pick((10, 14, 18, 21, 28, 42)), max(1, self._days * 3 // 4))
        first = self._dice.below(self._days - length + 2 * (length // 3) + 1) - length // 3  # ends get their turn too
        free = np.zeros(mother.rows.shape, bool)
        free[:, max(0, min(first, self._days - length)) :][:, :length] = True
        return self._redo(free, mother)

    def redo_nurses(self, mother: Individual, _: Individual) -> Individual | None:
        chosen = self._dice.uniform(self._nurses) < self._dice.pick((0.3, 0.45, 0.6))
        return self._redo(np.repeat(chosen[:, None], self._days, axis=1), mother, blended=chosen)

    def redo_doubts(self, mother: Individual, _: Individual) -> Individual | None:
        """Keeps the cells that the relaxation mostly agrees with."""
        return self._redo(self._survey.shares[cells_of(mother.rows)] < self._dice.pick((0.3, 0.55, 0.8)), mother)


Operator = Callable[[Breeder, Individual, Individual], Individual | None]
CROSSOVERS: tuple[Operator, ...] = (Breeder.cross, Breeder.cross_loosely)
MUTATIONS: tuple[Operator, ...] = (
    Breeder.outcross,
    Breeder.drift,
    Breeder.redo_days,
    Breeder.redo_nurses,
    Breeder.redo_doubts,
)
WHOLE_DIVES: tuple[Operator, ...] = (Breeder.cross_loosely, Breeder.outcross, Breeder.drift, Breeder.redo_nurses)


def make_child(
    diver: Diver,
    survey: Survey,
    dice: Dice,
    parents: tuple[Individual, Individual],
    operators: Sequence[Operator],
    known: Record,
    quantum: float,
) -> tuple[Individual, Record]:
    """Applies operators to the first parent until a `quantum` of work is done, and keeps each result that is no worse.

    Operators that have paid off are chosen more often.
    """
    breeder, (child, father), record = Breeder(diver, survey, dice), parents, Record()
    left = [one for one in operators if father is not child or one not in CROSSOVERS]
    while diver.work < quantum and not diver.is_spent():
        so_far, before = known + record, diver.work
        operator = dice.weighted({one: so_far.promise(one.__name__, quantum) for one in left})
        to_beat = min(child.cost, father.cost) if operator in CROSSOVERS else child.cost
        result = operator(breeder, child, father)
        record.work[operator.__name__] += diver.work - before + 1
        record.successes[operator.__name__] += result is not None and result.cost < to_beat
        if result and result.cost <= child.cost:
            child = result
        if operator in CROSSOVERS:
            left.remove(operator)
    return child, record
