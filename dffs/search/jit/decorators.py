"""How kernels are compiled, and the small helpers that they share."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core.types import unliteral
from numpy.typing import NDArray

from dffs.search.jit.cache import keep_on_disk
from dffs.search.jit.linking import KernelCompiler, StepCompiler
from dffs.search.jit.references import by_reference

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = Any
"""A structured array. Kernels read its fields as attributes, which no type can express."""
Random: TypeAlias = NDArray[np.uint64]
"""The one-word state of a random stream."""

Function = TypeVar("Function", bound=Callable[..., Any])
Arrays = TypeVar("Arrays", bound=tuple[Any, ...])

NONE = -1
"""In place of the number of a job, a truck or anything else."""


def record(whole: str = "", real: str = "") -> np.dtype[np.void]:
    """Return a structured type with the named integer and floating-point fields."""
    fields = [(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()]
    return np.dtype(fields, align=True)


def copied(arrays: Arrays) -> Arrays:
    """Return a named tuple of arrays with a copy of each."""
    return type(arrays)(*(array.copy() for array in arrays))


def _compile(function: Function, **options: Any) -> Function:
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    dispatcher = numba.njit(**options)(function)
    template_for = dispatcher.get_call_template
    # Numba would compile a function anew for each constant that it is called with.
    dispatcher.get_call_template = lambda args, keywords: template_for(tuple(map(unliteral, args)), keywords)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile a function that runs without the GIL, is cached on disk, and works in arrays that it is given.

    Reference counting is off: with tuples of arrays it would cost more than the work, and threads would fight over
    the counts. So a kernel cannot create or return an array, nor assign one slice to another. Of a named tuple
    it can only read the fields.
    """
    body = step(function)

    def entry(*arguments: Any) -> Any:
        return body(*by_reference(arguments))

    entry.__qualname__ = entry.__name__ = function.__name__
    dispatcher = _compile(entry, nogil=True, pipeline_class=KernelCompiler)
    keep_on_disk(dispatcher, function)
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    """Compile a function that only kernels call. Leaving out its Python entry point shortens compilation."""
    # Unless it is told, Numba inlines whatever an inlined function calls, and the kernel takes minutes to compile.
    return _compile(function, no_cpython_wrapper=True, pipeline_class=StepCompiler, forceinline=False)


def inline(function: Function) -> Function:
    """Compile a step into each of its callers."""
    return _compile(function, no_cpython_wrapper=True, pipeline_class=StepCompiler, forceinline=True)


def random_stream(seed: int, *branch: int) -> Random:
    """Return the stream that a seed gives to one independent piece of work."""
    return cast(Random, np.random.SeedSequence(seed, spawn_key=branch).generate_state(1, np.uint64))


@step
def uniform(random: Random) -> float:
    """Draw from [0, 1) by SplitMix64."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@step
def below(random: Random, count: int) -> int:
    """Draw a whole number from 0 to count − 1."""
    return int(uniform(random) * count)


@step
def sort_by(items: Ints, keys: Floats) -> None:
    """Sort items by rising keys[item], in place: a Shell sort, which needs no memory."""
    gap = 1
    while gap < len(items) // 6:
        gap = 3 * gap + 1
    while gap > 0:
        for position in range(gap, len(items)):
            item, hole = items[position], position
            while hole >= gap and keys[items[hole - gap]] > keys[item]:
                items[hole] = items[hole - gap]
                hole -= gap
            items[hole] = item
        gap //= 3


@step
def bucket_sort(items: Ints, keys: Floats, ranked: Ints, buckets: Ints) -> None:
    """List items in `ranked` by rising keys[item], ties as given: in linear time, if the keys are well spread.

    Keys are finite and not negative. `buckets` is working memory, twice as long as the items and 2 more.
    """
    count, top = len(items), 1e-9
    for item in items:
        top = keys[item] if keys[item] > top else top
    scale = 2 * count / top
    buckets[: 2 * count + 2] = 0
    for item in items:
        buckets[np.uint32(scale * keys[item]) + 1] += 1
    total = 0
    for bucket in range(2 * count + 2):
        total += buckets[bucket]
        buckets[bucket] = total
    for item in items:
        slot = np.uint32(scale * keys[item])
        ranked[buckets[slot]] = item
        buckets[slot] += 1
    for position in range(1, count):
        item, hole = ranked[position], position
        while hole > 0 and keys[ranked[hole - 1]] > keys[item]:
            ranked[hole] = ranked[hole - 1]
            hole -= 1
        ranked[hole] = item
