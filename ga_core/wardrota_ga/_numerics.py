"""Random numbers, bits and arithmetic that give the same result on every machine."""

import math
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ._jit import inline, kernel

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Masks = NDArray[np.uint64]

ONE = np.uint64(1)
NONE = np.uint64(0)
NEVER = 2**62
Stream = Masks


def stream(seed: int) -> Stream:
    return np.array([seed % 2**64], np.uint64)


@inline
def _next(random: Stream) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014)."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed: np.uint64 = random[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inline
def below(random: Stream, count: int) -> int:
    return np.int64(((_next(random) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))  # type: ignore[return-value]


@inline
def uniform(random: Stream) -> float:
    return float(_next(random) >> np.uint64(11)) / 2.0**53


@inline
def lowest_slot(mask: np.uint64) -> int:
    return np.int64(trailing_zeros(mask))  # type: ignore[return-value]


@inline
def sum_over(mask: np.uint64, by_slot: Floats) -> float:
    total = 0.0
    while mask:
        total += by_slot[lowest_slot(mask)]
        mask &= mask - ONE
    return total


@inline
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inline
def fill(target: NDArray[Any], value: float) -> None:
    for at in range(len(target)):
        target[at] = value


@inline
def exp(power: float) -> float:
    """For powers of modest size. The C library's last digit differs between machines, which would break replay."""
    part = power / 64
    result = 1 + part * (1 + part * (1 / 2 + part * (1 / 6 + part * (1 / 24 + part * (1 / 120)))))
    for _ in range(6):
        result *= result
    return result


@kernel
def log(value: float) -> float:
    fraction, exponent = math.frexp(value)
    ratio = (fraction - math.sqrt(0.5)) / (fraction + math.sqrt(0.5))
    square = ratio * ratio
    series = 1 + square * (1 / 3 + square * (1 / 5 + square * (1 / 7 + square * (1 / 9 + square / 11))))
    return 2 * ratio * series + (exponent - 0.5) * 0.6931471805599453


@inline
def _eliminate_four(matrix: Floats, row: int, pivot: int) -> None:
    target = matrix[row, row:]
    one, two = matrix[pivot, row:], matrix[pivot + 1, row:]
    three, four = matrix[pivot + 2, row:], matrix[pivot + 3, row:]
    first, second = one[0] / matrix[pivot, pivot], two[0] / matrix[pivot + 1, pivot + 1]
    third, fourth = three[0] / matrix[pivot + 2, pivot + 2], four[0] / matrix[pivot + 3, pivot + 3]
    for at in range(len(target)):
        target[at] -= (first * one[at] + second * two[at]) + (third * three[at] + fourth * four[at])


@kernel
def solve_symmetric(matrix: Floats, vector: Floats) -> None:
    """Solve a positive definite system in place, from the matrix's upper triangle. LAPACK's last digits vary too."""
    size = len(vector)
    for row in range(size):
        for pivot in range(0, row - 3, 4):
            _eliminate_four(matrix, row, pivot)
        for pivot in range(row - row % 4, row):
            factor, target, source = matrix[pivot, row] / matrix[pivot, pivot], matrix[row, row:], matrix[pivot, row:]
            for at in range(len(target)):
                target[at] -= factor * source[at]
        matrix[row, row] = max(matrix[row, row], 1e-30)
        factor = vector[row] / matrix[row, row]
        for column in range(row + 1, size):
            vector[column] -= factor * matrix[row, column]
    for row in range(size - 1, -1, -1):
        for column in range(row + 1, size):
            vector[row] -= matrix[row, column] * vector[column]
        vector[row] /= matrix[row, row]
