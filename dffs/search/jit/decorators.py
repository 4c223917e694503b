"""The three decorators that compile the search: `kernel`, `step` and `inline`.

A kernel is a compiled function that Python calls. A step is a compiled function that only kernels and other steps
call. With NUMBA_DISABLE_JIT=1 nothing is compiled, and both run as plain Python, where a debugger can step into them,
coverage sees them and NumPy checks every index.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.types import unliteral

from dffs.search.jit.cache import keep_on_disk
from dffs.search.jit.datatypes import JIT_DISABLED
from dffs.search.jit.linking import KernelCompiler, StepCompiler
from dffs.search.jit.references import by_reference

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL, and its machine code is cached on disk.

    Numba's reference counting is off: with tuples of arrays it would cost more than the work, and threads would
    contend for the counts. So compiled code works only in arrays that it is given. It cannot create or return an
    array, nor assign one slice to another. Of a named tuple it can only read the fields, by name.
    """
    if JIT_DISABLED:
        return _interpreted(function)
    body = step(function)

    def entry(*arguments: Any) -> Any:
        return body(*by_reference(arguments))

    entry.__qualname__ = entry.__name__ = function.__name__
    dispatcher = _compile(entry, nogil=True, pipeline_class=KernelCompiler)
    keep_on_disk(dispatcher, function)
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls. It has no Python entry point, which shortens compilation."""
    # Unless it is told, Numba inlines whatever an inlined function calls, and the kernel takes minutes to compile.
    return _compile(function, no_cpython_wrapper=True, pipeline_class=StepCompiler, forceinline=False)


def inline(function: Function) -> Function:
    """Compile a step that is copied into each of its callers. Use it for one that is tiny or has a single caller."""
    return _compile(function, no_cpython_wrapper=True, pipeline_class=StepCompiler, forceinline=True)


def _compile(function: Function, **options: Any) -> Function:
    if JIT_DISABLED:
        return function
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    dispatcher = numba.njit(**options)(function)
    template_for = dispatcher.get_call_template
    # Numba would compile a function anew for each constant that it is called with.
    dispatcher.get_call_template = lambda args, keywords: template_for(tuple(map(unliteral, args)), keywords)
    return cast(Function, dispatcher)


def _interpreted(function: Function) -> Function:
    """Run a kernel as plain Python, with the arithmetic of compiled code.

    There, integers wrap round, as the random streams need, and dividing by zero gives infinity or NaN. NumPy's numbers
    do the same once their warnings are off, so Python's floats among the arguments are replaced by NumPy's.
    """

    @wraps(function)
    def entry(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return _map_leaves(_to_python, function(*_map_leaves(_to_numpy, arguments)))

    return cast(Function, entry)


def _to_numpy(value: Any) -> Any:
    return np.float64(value) if isinstance(value, float) else value


def _to_python(value: Any) -> Any:
    return value.item() if isinstance(value, np.number | np.bool_) else value


def _map_leaves(convert: Callable[[Any], Any], value: Any) -> Any:
    """Convert a value, or everything within it if it is a tuple or a named tuple."""
    if not isinstance(value, tuple):
        return convert(value)
    return getattr(value, "_make", tuple)(_map_leaves(convert, part) for part in value)
