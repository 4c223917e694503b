"""Calling compiled steps from tests."""

from functools import cache

from dffs.search.jit.decorators import kernel


@cache
def callable_step(step):
    """Return a `step` or an `inline` function as a kernel, which Python can call: `callable_step(uniform)(random)`.

    It takes the same arguments, by position. It is compiled at its first call and cached on disk. To run several steps
    in one call, write a `@kernel` in the test instead, which compiles the steps that they share only once.
    """
    return kernel(getattr(step, "py_func", step))
