"""The one clock of a gentle re-plan, which its repair and its free search share."""

import math
from time import perf_counter

from dffs.search import StopRule


class SharedDeadline:
    """A time limit that counts from when it is made, together with the caller's stop rule. Either may be None."""

    def __init__(self, limit_s: float | None = None, stop: StopRule | None = None) -> None:
        self.limit_s, self.stop, self._started_s = limit_s, stop, perf_counter()

    @property
    def spent_s(self) -> float:
        return perf_counter() - self._started_s

    def left_s(self, share: float = 1.0) -> float:
        """Return the seconds until a share of the limit is spent. They are infinite if there is no limit."""
        return math.inf if self.limit_s is None else share * self.limit_s - self.spent_s

    def passed(self, share: float = 1.0) -> bool:
        """Tell whether a share of the limit is spent, or the caller has asked to stop."""
        return self.left_s(share) <= 0 or (self.stop is not None and self.stop.is_set())
