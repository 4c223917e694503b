"""The kinds of array that kernels work on."""

from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = Any
"""A structured array, or one element of it. Kernels read its fields as attributes, which no type can express."""

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])

NONE = -1
"""Stands for "none" where the number of a job, a truck or anything else is expected."""

JIT_DISABLED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
"""Whether NUMBA_DISABLE_JIT=1 is set, so that kernels run as plain Python."""


def record(whole: str = "", real: str = "") -> np.dtype[np.void]:
    """Return a structured type, given the space-separated names of its integer and its floating-point fields.

    Kernels write `truck.start_h`, and all other code writes `truck["start_h"]`.
    """
    return record_of([*((name, np.int64) for name in whole.split()), *((name, np.float64) for name in real.split())])


def record_of(fields: list[tuple[str, type]]) -> np.dtype[np.void]:
    """Return a structured type with fields of any types. Unlike a bare `np.dtype`, it also works in plain Python."""
    dtype = np.dtype(fields, align=True)
    if JIT_DISABLED:
        # NumPy's own `np.record` would not do: it is slower, and its attributes hide fields called `size` or `base`.
        return np.dtype((type("Record", (np.void,), {name: _attribute(name) for name, _ in fields}), dtype))
    return dtype


def _attribute(field: str) -> property:
    return property(lambda row: row[field], lambda row, value: row.__setitem__(field, value))


def copied(arrays: Arrays) -> Arrays:
    """Return a named tuple of arrays with a copy of each."""
    return type(arrays)(*(array.copy() for array in arrays))
