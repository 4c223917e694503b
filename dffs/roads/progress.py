"""Progress reports while roads are measured.

Measuring can begin deep inside any call that asks for a leg, so the callback is held in a context variable.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

ProgressCallback = Callable[[float], None]
"""A function that is given the share of the work done, from 0 to 1. It may raise an exception to cancel the work."""

_callback: ContextVar[ProgressCallback] = ContextVar("road_progress", default=lambda _done: None)


@contextmanager
def reporting_progress(callback: ProgressCallback) -> Iterator[None]:
    """Call `callback` with the progress of every full matrix that this thread measures within the block."""
    token = _callback.set(callback)
    try:
        yield
    finally:
        _callback.reset(token)


def report(done: float) -> None:
    """Tell the current callback, if there is one, what share of a matrix is measured."""
    _callback.get()(done)
