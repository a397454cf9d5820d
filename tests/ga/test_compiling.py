"""What the search's own compiler does in place of numba's, against numpy."""

from typing import NamedTuple

import numpy as np
import pytest
from numba import njit

from wardrota_ga._bundles import by_address
from wardrota_ga._compilers import EntryCompiler
from wardrota_ga._jit import kernel


@by_address
class Inner(NamedTuple):
    table: np.ndarray
    factor: float


@by_address
class Outer(NamedTuple):
    inner: Inner
    target: np.ndarray


@kernel
def scale(inner, one, two, target):
    row = inner.table[one][two]
    for at in range(len(row)):
        target[one, two, at] = row[at] * inner.factor + inner.table[np.uint8(one), np.int8(two), at]


def scale_row(outer, one, two):
    scale(outer.inner, one, two, outer.target)


def test_nested_tuples_and_parts_of_arrays_read_and_write_as_in_numpy():
    run = njit(pipeline_class=EntryCompiler, _nrt=False)(scale_row)
    for shape, kind, factor in (((200, 3, 4), np.int16, 2.5), ((131, 5, 2), np.int16, -1.0), ((131, 3, 2), float, 3.0)):
        table, target = np.arange(np.prod(shape)).astype(kind).reshape(shape), np.zeros(shape, np.int32)
        expected = target.copy()
        expected[130, 2] = table[130, 2] * factor + table[130, 2]
        run(Outer(Inner(table, factor), target), 130, 2)
        assert np.array_equal(target, expected)


def first_of(table, at):
    return table[at, 0]


def test_the_check_of_bounds_refuses_a_negative_index():
    run, table = njit(pipeline_class=EntryCompiler, _nrt=False, boundscheck=True)(first_of), np.eye(2)
    assert run(table, 0) == 1
    for at in (-1, 2):
        with pytest.raises(IndexError):
            run(table, at)
