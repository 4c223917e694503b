"""Named tuples that compiled code passes by reference.

Numba passes a tuple word by word, and ours hold dozens of arrays. That would make calls slow and compilation slower
still. So a kernel puts its tuples in memory once, and its steps read from there the fields that they use. A large
tuple that serves many calls goes `by_address`: it is put in memory beforehand, so the kernel gets only its address.
"""

import ctypes
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba._dispatcher import compute_fingerprint
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from dffs.search.jit.datatypes import JIT_DISABLED

Fields = TypeVar("Fields", bound=tuple[Any, ...])

_SCALARS = {types.boolean: ctypes.c_bool, types.int64: ctypes.c_int64, types.float64: ctypes.c_double}


class Reference(types.Type):
    def __init__(self, referent: Any) -> None:
        self.referent = referent
        super().__init__(f"&{referent}")

    @property
    def key(self) -> Any:
        return self.referent.instance_class, self.name  # The referent itself is slow to hash.

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.referent.instance_class.__name__, ()


def _referred(kind: types.Type) -> types.Type:
    return Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.referent).get_value_type().as_pointer())


class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> types.Type | None:  # type: ignore[override]
        fields = kind.referent.fields
        return _referred(kind.referent[fields.index(name)]) if name in fields else None


def _read_field(context: Any, builder: ir.IRBuilder, kind: Reference, pointer: ir.Value, name: str) -> ir.Value:
    number = kind.referent.fields.index(name)
    field = cgutils.gep_inbounds(builder, pointer, 0, number)
    return field if isinstance(kind.referent[number], types.BaseNamedTuple) else _load(builder, field)


def _load(builder: ir.IRBuilder, pointer: ir.Value) -> ir.Value:
    """Read a value word by word, telling the optimiser that none of them ever changes."""
    if not isinstance(pointer.type.pointee, ir.Aggregate):
        word = builder.load(pointer)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    value = pointer.type.pointee(ir.Undefined)
    for number in range(len(pointer.type.pointee.elements)):
        value = builder.insert_value(value, _load(builder, cgutils.gep_inbounds(builder, pointer, 0, number)), number)
    return value


def _refer(typing: Any, arguments: Any) -> tuple[Any, Callable[..., ir.Value]]:
    """Return a kernel's arguments with a reference in place of each named tuple."""
    referred = types.Tuple([_referred(kind) for kind in arguments])

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, given: list[ir.Value]) -> ir.Value:
        values = zip(cgutils.unpack_tuple(builder, given[0]), arguments, strict=True)
        passed = [
            cgutils.alloca_once_value(builder, v) if isinstance(kind, types.BaseNamedTuple) else v for v, kind in values
        ]
        return context.make_tuple(builder, referred, passed)

    return referred(arguments), generate


class _Address(NamedTuple):
    address: int


_address_classes: dict[bytes, Any] = {}


def _address_class(fields: tuple[Any, ...]) -> Any:
    """Numba tells a named tuple's type by the name of its class, far sooner than that of any other object."""
    if (fingerprint := compute_fingerprint(fields)) not in _address_classes:
        kind = Reference(numba.typeof(fields))
        _address_classes[fingerprint] = type(f"Address{fingerprint.hex()}", (_Address,), {"kind": kind})
    return _address_classes[fingerprint]


def by_address(fields: Fields) -> Fields:
    """Return what stands for a named tuple in a kernel's arguments, and nowhere else. It shares the tuple's arrays."""
    if JIT_DISABLED:
        return fields
    memory = _laid_out(fields)
    handle = _address_class(fields)(ctypes.addressof(memory))
    handle.kept_alive = fields, memory
    return cast(Fields, handle)


def _laid_out(value: Any) -> Any:
    """Return a value as Numba holds it. An array's first two words are its owners, which kernels do not use."""
    if isinstance(value, np.ndarray):
        words = 0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides
        return (ctypes.c_size_t * len(words))(*words)
    if not isinstance(value, tuple):
        return _SCALARS[numba.typeof(value)](value)
    parts = [_laid_out(part) for part in value]
    layout = [(f"part{number}", type(part)) for number, part in enumerate(parts)]
    return type("Parts", (ctypes.Structure,), {"_fields_": layout})(*parts)


def _take_address(kind: Reference, given: ir.Value, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(given, "address")
    pointer = call.pyapi.long_as_voidptr(address)
    call.pyapi.decref(address)
    return NativeValue(call.builder.bitcast(pointer, call.context.get_value_type(kind)))


typeof_impl.register(_Address)(lambda handle, context: handle.kind)
unbox(Reference)(_take_address)
register_model(Reference)(_ReferenceModel)
infer_getattr(_Fields)
lower_getattr_generic(Reference)(_read_field)
by_reference: Any = intrinsic(_refer)
