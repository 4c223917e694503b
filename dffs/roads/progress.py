"""Who is told how far a measuring has come. It can begin deep inside any call that asks for a leg."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

ProgressCallback = Callable[[float], None]
"""Is told the share of the work that is done. It may raise, to end the work."""

_pace: ContextVar[ProgressCallback] = ContextVar("pace", default=lambda _done: None)


@contextmanager
def reporting_progress(pace: ProgressCallback) -> Iterator[None]:
    """Follow every table of legs that this thread measures within a block."""
    token = _pace.set(pace)
    try:
        yield
    finally:
        _pace.reset(token)


def report(done: float) -> None:
    _pace.get()(done)
