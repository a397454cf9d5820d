"""Sixteen floats as one value. The compiler's own vectorising costs more than it saves on loops this short."""

from collections.abc import Callable
from typing import Any, NewType, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

WIDTH = 16
Lanes = NewType("Lanes", object)
Singles = NDArray[np.float32]

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, lanes: models.PrimitiveModel(manager, lanes, _VECTOR))
_ARRAY = types.float32[::1]


def _address(context: Any, builder: Any, array: Any, at: Any) -> Any:
    data = context.make_array(_ARRAY)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), _VECTOR.as_pointer())


def _load(typing: Any, array: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, *arguments), align=4)

    return _LANES(_ARRAY, types.int64), emit


def _store(typing: Any, array: Any, at: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, *arguments[:2]), align=4)

    return types.void(_ARRAY, types.int64, _LANES), emit


def _spread(typing: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))

    return _LANES(types.float32), emit


def _pairwise(operation: Callable[[Any, Any, Any], Any]) -> Callable[[Lanes, Lanes], Lanes]:
    def typed(typing: Any, one: Any, other: Any) -> Any:
        return _LANES(_LANES, _LANES), lambda context, builder, signature, arguments: operation(builder, *arguments)

    return cast(Callable[[Lanes, Lanes], Lanes], intrinsic(typed))


load: Callable[[Singles, int], Lanes] = intrinsic(_load)
store: Callable[[Singles, int, Lanes], None] = intrinsic(_store)
spread: Callable[[float], Lanes] = intrinsic(_spread)
plus = _pairwise(lambda builder, one, other: builder.fadd(one, other))
minus = _pairwise(lambda builder, one, other: builder.fsub(one, other))
times = _pairwise(lambda builder, one, other: builder.fmul(one, other))
lesser = _pairwise(lambda builder, one, other: builder.select(builder.fcmp_ordered("<", one, other), one, other))
greater = _pairwise(lambda builder, one, other: builder.select(builder.fcmp_ordered(">", one, other), one, other))
