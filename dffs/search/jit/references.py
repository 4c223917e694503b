"""Passing named tuples of arrays to compiled code by reference.

Numba passes a tuple by value, word by word, and ours hold dozens of arrays of seven words or more each. Compiling such
calls takes much time and memory. So every kernel applies `by_reference` to its arguments, which stores each named tuple
in memory once. The kernel's steps get a pointer, and read only the fields that they use.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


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


register_model(Reference)(_ReferenceModel)
infer_getattr(_ReferenceAttributes)
lower_getattr_generic(Reference)(_read_field)
by_reference: Any = intrinsic(_refer)
