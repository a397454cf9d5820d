"""Lays out the lines on which nurses count together: the cover, and the links between nurses."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._errors import ProblemError
from .._graphs.arrays import Array, Cover
from .._graphs.lanes import WIDTH
from .machines import number_rows
from .problem import MOST_CELLS, PeriodProblem
from .rules import Shift

Members = frozenset[str] | None
"""None is everyone."""
Hinge = tuple[float, float, float]
"""A count, the cost of each nurse under it, and that of each over it."""
_NO_HINGE = 0, 0, 0


class Line(NamedTuple):
    name: str
    first_day: int
    last_day: int
    cells: set[tuple[Members, int, Shift]]
    hinges: tuple[Hinge, Hinge, Hinge]


def _costly_lines(problem: PeriodProblem, hard_weight: float) -> Iterator[Line]:
    for line in problem.cover:
        if line.minimum or line.ideal or line.maximum is not None:
            members = None if line.nurses is None else frozenset(line.nurses)
            minimum = line.minimum, hard_weight if line.minimum_weight is None else line.minimum_weight, 0
            maximum = _NO_HINGE if line.maximum is None else (line.maximum, 0, line.maximum_weight)
            hinges = minimum, (line.ideal, line.ideal_weight, 0), maximum
            yield Line(line.name, line.day, line.day, {(members, line.day, shift) for shift in line.shifts}, hinges)
    for link in problem.links:
        days = [day for _, day, _ in link.cells]
        limit = link.at_most, 0, hard_weight if link.weight is None else link.weight
        cells: set[tuple[Members, int, Shift]] = {(frozenset([nurse]), day, shift) for nurse, day, shift in link.cells}
        yield Line(link.name, min(days), max(days), cells, (_NO_HINGE, _NO_HINGE, limit))


def cover_of(lines: Sequence[Line], days: int, factors: Sequence[float] = ()) -> Cover:
    """With `factors`, the weights of each line are multiplied by its own."""
    size = (len(lines) // WIDTH + 2) * WIDTH
    hinges = np.zeros((size, 3, 3))
    for at, line in enumerate(lines, 1):
        hinges[at] = line.hinges
    hinges[1 : 1 + len(factors), :, 1:] *= np.reshape(factors, (-1, 1, 1))
    hinges[..., 1] *= hinges[..., 0] > 0
    hinges = np.take_along_axis(hinges, np.argsort(hinges[..., :1], axis=1, kind="stable"), axis=1)
    corner, under, over = hinges.T
    slope = np.concatenate([np.zeros((1, size)), np.cumsum(under + over, axis=0)]) - under.sum(axis=0)
    above = corner[:, None] - corner[None]
    corner_cost = (np.maximum(above, 0) * over + np.maximum(-above, 0) * under).sum(axis=1)
    reached = np.maximum.accumulate(np.array([line.last_day for line in lines], np.int64))
    return Cover(
        corner=np.ascontiguousarray(corner, np.float32),
        corner_cost=np.ascontiguousarray(corner_cost),
        slope=np.ascontiguousarray(slope, np.float32),
        first_line=1 + np.searchsorted(reached, np.arange(days + 1)),
        end_line=1 + np.searchsorted([line.first_day for line in lines], np.arange(days + 1)),
    )


def lines_of(problem: PeriodProblem, choices: Sequence[Shift], hard_weight: float) -> tuple[list[Line], Array, Array]:
    """The lines by day, from 1; each nurse's profile; and each profile's lines."""
    lines = sorted(_costly_lines(problem, hard_weight), key=lambda line: line.first_day)
    columns: dict[Members, int] = {None: 0}
    cells: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for at, line in enumerate(lines, 1):
        for members, day, shift in line.cells:
            cells.setdefault((day, choices.index(shift)), []).append((at, columns.setdefault(members, len(columns))))
    is_member = np.array([[one is None or nurse.name in one for one in columns] for nurse in problem.nurses])
    profile, firsts = number_rows(is_member)

    if len(firsts) * sum(map(len, cells.values())) > MOST_CELLS:
        raise ProblemError("cover: has too many lines for so many different sets of nurses")
    on_cell = [
        {cell: [at for at, column in found if fits[column]] for cell, found in cells.items()}
        for fits in is_member[firsts].tolist()
    ]
    most = max((len(found) for by_cell in on_cell for found in by_cell.values()), default=0)
    tables = np.zeros((len(firsts), problem.days, len(choices), max(1, most)), np.uint32)
    for table, by_cell in zip(tables, on_cell, strict=True):
        for cell, counted in by_cell.items():
            table[cell][: len(counted)] = counted
    return lines, profile, tables
