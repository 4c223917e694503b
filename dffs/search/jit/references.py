"""Passing named tuples of arrays to compiled code by reference.

Numba passes a tuple by value, word by word, and ours hold dozens of arrays of seven words or more each. That makes
calls slow and compilation slower still. Two mechanisms avoid it:

- `by_reference`, which every kernel applies to its arguments, stores each named tuple in memory once. The kernel's
  steps get a pointer, and read only the fields that they use.
- `by_address` does that beforehand, in Python, for a large tuple that serves many calls. Numba then need not inspect
  and unpack it at each call, which it does while holding the GIL.
"""

import ctypes
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba._dispatcher import compute_fingerprint
from numba.core import cgutils, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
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

from dffs.i18n import _
from dffs.search.jit.compatibility import unsupported_numba
from dffs.search.jit.datatypes import JIT_DISABLED

Fields = TypeVar("Fields", bound=tuple[Any, ...])

_SCALARS = {types.boolean: ctypes.c_bool, types.int64: ctypes.c_int64, types.float64: ctypes.c_double}
_ARRAY_FIELDS = "meminfo", "parent", "nitems", "itemsize", "data", "shape", "strides"
"""How Numba describes an array in memory. The first two fields are its owners, which kernels do not use."""


class Reference(types.Type):
    """The Numba type of a pointer to a named tuple. `referent` is the tuple's own type."""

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
    """Return the type that steps see: a reference for a named tuple, and any other type unchanged."""
    return Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


class _ReferenceModel(models.PrimitiveModel):
    """Tells Numba that a reference is a plain pointer in machine code."""

    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.referent).get_value_type().as_pointer())


class _ReferenceAttributes(AttributeTemplate):
    """Tells Numba the type of `reference.field`."""

    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> types.Type | None:  # type: ignore[override]
        fields = kind.referent.fields
        return _referred(kind.referent[fields.index(name)]) if name in fields else None


def _read_field(context: Any, builder: ir.IRBuilder, kind: Reference, pointer: ir.Value, name: str) -> ir.Value:
    """Generate the code for `reference.field`. A field that is a named tuple gives another reference."""
    number = kind.referent.fields.index(name)
    field = cgutils.gep_inbounds(builder, pointer, 0, number)
    return field if isinstance(kind.referent[number], types.BaseNamedTuple) else _load(builder, field)


def _load(builder: ir.IRBuilder, pointer: ir.Value) -> ir.Value:
    """Generate the code that reads a value word by word, telling the optimiser that no word ever changes."""
    if not isinstance(pointer.type.pointee, ir.Aggregate):
        word = builder.load(pointer)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    value = pointer.type.pointee(ir.Undefined)
    for number in range(len(pointer.type.pointee.elements)):
        value = builder.insert_value(value, _load(builder, cgutils.gep_inbounds(builder, pointer, 0, number)), number)
    return value


def _refer(typing: Any, arguments: Any) -> tuple[Any, Callable[..., ir.Value]]:
    """Define `by_reference`, which returns a kernel's arguments with a reference in place of each named tuple."""
    referred = types.Tuple([_referred(kind) for kind in arguments])

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, given: list[ir.Value]) -> ir.Value:
        values = zip(cgutils.unpack_tuple(builder, given[0]), arguments, strict=True)
        passed = [
            cgutils.alloca_once_value(builder, v) if isinstance(kind, types.BaseNamedTuple) else v for v, kind in values
        ]
        return context.make_tuple(builder, referred, passed)

    return referred(arguments), generate


class _Address(NamedTuple):
    """What `by_address` returns. There is a subclass for each type of tuple, whose `kind` is its `Reference`."""

    address: int


_address_classes: dict[bytes, Any] = {}


def _address_class(fields: tuple[Any, ...]) -> Any:
    """Return the subclass of `_Address` for a tuple's type. The first time, check the layout that it relies on.

    A class for each type makes calls quick, since Numba recognises a named tuple by the name of its class, far sooner
    than it works out the type of any other object.
    """
    if (fingerprint := compute_fingerprint(fields)) not in _address_classes:
        kind = Reference(numba.typeof(fields))
        with global_compiler_lock:
            if not _is_laid_out_as_numba_expects(fields):
                raise unsupported_numba(_("It stores arrays in an unexpected way."))
        _address_classes[fingerprint] = type(f"Address{fingerprint.hex()}", (_Address,), {"kind": kind})
    return _address_classes[fingerprint]


def by_address(fields: Fields) -> Fields:
    """Return a handle to pass to kernels in place of a named tuple, which makes each call quicker.

    The handle shares the tuple's arrays and keeps them alive. Python code cannot read the fields from it, so keep the
    tuple too. Raises InputError if the installed Numba lays tuples out differently.
    """
    if JIT_DISABLED:
        return fields
    memory = _laid_out(fields)
    handle = _address_class(fields)(ctypes.addressof(memory))
    handle.kept_alive = fields, memory
    return cast(Fields, handle)


def _laid_out(value: Any) -> Any:
    """Return a ctypes value with the bytes in which Numba holds an array, a number or a tuple of these."""
    if isinstance(value, np.ndarray):
        words = 0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides
        return (ctypes.c_size_t * len(words))(*words)
    if not isinstance(value, tuple):
        return _SCALARS[numba.typeof(value)](value)
    parts = [_laid_out(part) for part in value]
    layout = [(f"part{number}", type(part)) for number, part in enumerate(parts)]
    return type("Parts", (ctypes.Structure,), {"_fields_": layout})(*parts)


def _is_laid_out_as_numba_expects(value: Any) -> bool:
    """Compare `_laid_out` with Numba's data model: the size of a value and of each part, and an array's fields."""
    context = cpu_target.target_context
    model = context.data_model_manager.lookup(numba.typeof(value))
    if context.get_abi_sizeof(model.get_value_type()) != ctypes.sizeof(_laid_out(value)):
        return False
    if isinstance(value, np.ndarray):
        return tuple(model._fields) == _ARRAY_FIELDS
    return not isinstance(value, tuple) or all(map(_is_laid_out_as_numba_expects, value))


def _take_address(kind: Reference, given: ir.Value, call: Any) -> Any:
    """Generate the code that turns an `_Address` from Python into a pointer."""
    address = call.pyapi.object_getattr_string(given, "address")
    pointer = call.pyapi.long_as_voidptr(address)
    call.pyapi.decref(address)
    return NativeValue(call.builder.bitcast(pointer, call.context.get_value_type(kind)))


typeof_impl.register(_Address)(lambda handle, context: handle.kind)
unbox(Reference)(_take_address)
register_model(Reference)(_ReferenceModel)
infer_getattr(_ReferenceAttributes)
lower_getattr_generic(Reference)(_read_field)
by_reference: Any = intrinsic(_refer)
