"""Named tuples of arrays that kernels pass on by their address.

numba passes a tuple by value, and each array in it as seven or more numbers. A call with all the tuples of a search
then has hundreds of arguments, which take longer to compile than the kernel's own code.
"""

import hashlib
from typing import Any, TypeVar

from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, typeof_impl, unbox

Bundle = TypeVar("Bundle", bound=type[tuple[Any, ...]])


class _BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, members: dict[str, Any]) -> None:
        self.members = members
        super().__init__(f"{name}_{hashlib.sha256(repr(members).encode()).hexdigest()[:12]}")


def _type_of(value: Any, context: Any) -> _BundleType:
    return _BundleType(type(value).__name__, {name: typeof(member) for name, member in value._asdict().items()})


def by_address(bundle: Bundle) -> Bundle:
    """For a `NamedTuple` that only Python makes. Kernels can read its fields by name, and pass it to each other."""
    typeof_impl.register(bundle)(_type_of)
    return bundle


@register_model(_BundleType)
class _Address(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bundle: _BundleType) -> None:
        fields = ir.LiteralStructType([manager.lookup(member).get_value_type() for member in bundle.members.values()])
        super().__init__(manager, bundle, fields.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> Any:
        return bundle.members.get(name)


def _load_constant(builder: Any, address: Any) -> Any:
    """Number by number, each marked as unchanging, so that a loop that writes to arrays need not read it again."""
    kind = address.type.pointee
    if not isinstance(kind, ir.Aggregate):
        value = builder.load(address)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = kind(ir.Undefined)
    for at in range(len(kind.elements)):
        value = builder.insert_value(value, _load_constant(builder, cgutils.gep_inbounds(builder, address, 0, at)), at)
    return value


@lower_getattr_generic(_BundleType)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, bundle: _BundleType, fields: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, fields, 0, list(bundle.members).index(name))
    kind = address.type.pointee
    reader = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [address.type]), f"read {kind}")
    if reader.is_declaration:
        reader.linkage = "internal"
        reader.attributes.add("alwaysinline")
        body = ir.IRBuilder(reader.append_basic_block())
        body.ret(_load_constant(body, reader.args[0]))
    value = builder.call(reader, [address])
    if context.enable_nrt:
        context.nrt.incref(builder, bundle.members[name], value)
    return value


@unbox(_BundleType)  # type: ignore[untyped-decorator]
def _from_python(bundle: _BundleType, value: Any, caller: Any) -> Any:
    builder, kind = caller.builder, caller.context.get_value_type(bundle)
    fields, is_error = cgutils.alloca_once(builder, kind.pointee), cgutils.false_bit
    for at, member in enumerate(bundle.members.values()):
        native = caller.unbox(member, caller.pyapi.tuple_getitem(value, at))
        builder.store(native.value, cgutils.gep_inbounds(builder, fields, 0, at))
        is_error = builder.or_(is_error, native.is_error)
    # An empty instruction hides where the address comes from. Else an unchanging read could move before those writes.
    hidden = builder.asm(ir.FunctionType(kind, [kind]), "", "=r,0,~{memory}", [fields], side_effect=True)
    return NativeValue(hidden, is_error)
