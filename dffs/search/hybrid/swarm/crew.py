"""The swarm's schedulers, when a whole generation goes to timetables."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from dffs.search.hybrid.scheduling.candidate import Candidate
from dffs.search.hybrid.scheduling.scheduler import Scheduler
from dffs.search.run import Run

Found: TypeAlias = tuple[list[Candidate], int]
"""A generation's plans, and the evaluations spent on them."""
Search: TypeAlias = Callable[[Scheduler, int, int], Candidate]
"""Work on one numbered item, with so many evaluations."""

HOT, COLD, MILD = 0.3, 0.03, 0.05
"""The heat of a long search at first and at last, and that for a plan that is searched only now and then."""


class Crew:
    def __init__(self, run: Run, schedulers: Sequence[Scheduler]) -> None:
        self._run, self._schedulers, self.size = run, schedulers, len(schedulers)

    def share(self, items: Sequence[int], effort: int, search: Search) -> Found:
        """Give each item, of at most `size`, a scheduler and an equal part of the effort."""
        before, each = sum(scheduler.spent for scheduler in self._schedulers), effort // len(items)
        pairs = zip(self._schedulers, items, strict=False)
        found = self._run.map(lambda pair: search(*pair, each), pairs)
        return found, min(max(sum(scheduler.spent for scheduler in self._schedulers) - before, 1), effort)
