"""Indexes arrays as C does: an index is never negative.

numba's general code for `array[i, j]` is dozens of instructions, which the optimiser then has to take apart again,
and it leaves a test for a negative index in every loop. `NUMBA_BOUNDSCHECK=1` checks each index, also for its sign.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.np.arrayobj import load_item, store_item


class _Lower(Lower):  # type: ignore[misc]
    """What is not a contiguous array with whole numbers as its index is left to numba."""

    def _index(self, array: Any, index: Any) -> list[Any]:
        of_array, of_index = self.typeof(array.name), self.typeof(index.name)
        kinds = list(of_index) if isinstance(of_index, types.BaseTuple) else [of_index]
        is_plain = isinstance(of_array, types.Array) and of_array.layout == "C" and not self.context.enable_nrt
        if not is_plain or not all(isinstance(kind, types.Integer) for kind in kinds):
            return []
        value = self.loadvar(index.name)
        parts = cgutils.unpack_tuple(self.builder, value) if isinstance(of_index, types.BaseTuple) else [value]
        return [self.context.cast(self.builder, *one, types.intp) for one in zip(parts, kinds, strict=True)]

    def _place(self, kind: Any, field: str) -> int:
        return int(self.context.data_model_manager[kind].get_field_position(field))

    def _along(self, kind: Any, array: Any, field: str, axis: int) -> Any:
        return self.builder.extract_value(array, [self._place(kind, field), axis])

    def _address(self, kind: Any, array: Any, index: list[Any]) -> Any:
        builder, offset = self.builder, index[0]
        for axis in range(1, kind.ndim):
            offset = builder.mul(offset, self._along(kind, array, "shape", axis))
            offset = builder.add(offset, index[axis]) if axis < len(index) else offset
        for axis, at in enumerate(index if self.context.enable_boundscheck else ()):
            cgutils.do_boundscheck(self.context, builder, at, self._along(kind, array, "shape", axis), axis)
        return builder.gep(builder.extract_value(array, self._place(kind, "data")), [offset])

    def _part(self, kind: Any, array: Any, address: Any, of_part: Any) -> Any:
        builder, part, size = self.builder, self.context.get_constant_null(of_part), cgutils.intp_t(1)
        for axis in range(of_part.ndim):
            in_whole = kind.ndim - of_part.ndim + axis
            length, stride = (self._along(kind, array, field, in_whole) for field in ("shape", "strides"))
            part = builder.insert_value(part, length, [self._place(of_part, "shape"), axis])
            part = builder.insert_value(part, stride, [self._place(of_part, "strides"), axis])
            size = builder.mul(size, length)
        itemsize = builder.extract_value(array, self._place(kind, "itemsize"))
        for field, value in (("nitems", size), ("itemsize", itemsize), ("data", address)):
            part = builder.insert_value(part, value, self._place(of_part, field))
        return part

    def lower_getitem(self, wanted: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if not (at := self._index(array, index)):
            return super().lower_getitem(wanted, expression, array, index, signature)
        kind, whole, found = self.typeof(array.name), self.loadvar(array.name), signature.return_type
        address = self._address(kind, whole, at)
        if len(at) < kind.ndim:
            return self.context.cast(self.builder, self._part(kind, whole, address, found), found, wanted)
        return self.context.cast(self.builder, load_item(self.context, self.builder, kind, address), found, wanted)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        kind, at = self.typeof(array.name), self._index(array, index)
        if not at or len(at) < kind.ndim:
            return super().lower_setitem(array, index, value, signature)
        given = self.context.cast(self.builder, self.loadvar(value.name), self.typeof(value.name), signature.args[2])
        item = self.context.cast(self.builder, given, signature.args[2], kind.dtype)
        return store_item(self.context, self.builder, kind, item, self._address(kind, self.loadvar(array.name), at))


@register_pass(mutates_CFG=True, analysis_only=False)
class PlainLowering(NativeLowering):  # type: ignore[misc]
    _name = "wardrota_lowering"
    lowering_class = _Lower
