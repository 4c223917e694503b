"""Which jobs take the stock when a plan changes.

A job keeps its share for as long as the stock is there, and one that is new to a factory takes what no other has
claimed. Whatever is unclaimed at the end must go to that factory's other jobs, since stock comes first.
"""

import math
from collections import Counter
from collections.abc import Collection, Mapping

from msgspec.structs import replace

from dffs.model import Job, Problem
from dffs.model.stock import FactoryProduct, stock_taken
from dffs.replanning.rescheduling import Jobs


class Allotter:
    """Sets jobs' `from_stock`. It leaves their operations as they are, for the caller to schedule again.

    The share of a job that is settled or has begun is fixed.
    """

    def __init__(self, problem: Problem, begun: Collection[str], earlier: Mapping[str, Job]) -> None:
        self.problem, self.earlier = problem, earlier
        self._fixed = {*begun, *problem.settled}

    def unclaimed(self, jobs: Jobs, less: str = "") -> Counter[FactoryProduct]:
        """Return the stock that no job takes, apart from the job whose id is `less`."""
        free, settled = self.problem.free_stock, self.problem.settled
        if not free:
            return Counter()
        return free - stock_taken(j for j in jobs.values() if j.from_stock and j.job != less and j.job not in settled)

    def sourced(self, jobs: Jobs, job: Job, factory: str) -> Job | None:
        """Return a job at a factory, with what it can take of the stock there. None if the rest cannot be made."""
        if job.job in self._fixed:
            return job if factory == job.factory else None
        units = min(job.quantity, self.unclaimed(jobs, job.job)[factory, job.product])
        return self._if_possible(replace(job, factory=factory, from_stock=units))

    def within_stock(self, jobs: Jobs, loaded_h: Mapping[str, float]) -> Jobs:
        """Return the jobs, taking no more stock than there is. One whose factory cannot make up for that is left out.

        The jobs that are loaded last lose their stock first, as there is most time to make their goods.
        """
        left, plant = Counter(self.problem.free_stock), self.problem.plant
        kept: dict[str, Job | None] = dict(jobs)

        def priority(job: Job) -> tuple[bool, bool, float]:
            return job.job not in self._fixed, job.factory in plant.makers[job.product], loaded_h[job.job]

        for job in sorted((job for job in jobs.values() if job.job not in self.problem.settled), key=priority):
            units = min(job.from_stock, job.quantity, left[job.factory, job.product])
            kept[job.job] = job if job.job in self._fixed else self._if_possible(replace(job, from_stock=units))
            left[job.factory, job.product] -= units if kept[job.job] else 0
        return {name: job for name, job in kept.items() if job}

    def stock_first(self, jobs: Jobs) -> Jobs:
        """Return the jobs with the unclaimed stock given to those that would make the same goods in that factory.

        It goes to jobs whose work is new or changed anyway, and then to as few others as possible: the smallest that
        can take it all, or else the largest.
        """
        jobs = dict(jobs)
        for key, units in self.unclaimed(jobs).items():
            making = [j for j in jobs.values() if (j.factory, j.product) == key and j.to_make]
            making = [job for job in making if job.job not in self._fixed]
            while units and making:
                making.remove(job := self._best_taker(making, units))
                jobs[job.job] = replace(job, from_stock=job.from_stock + min(units, job.to_make))
                units -= min(units, job.to_make)
        return jobs

    def stranded(self, jobs: Jobs) -> Job | None:
        """Return a job that has begun to make goods of which stock is left, if the problem does not exempt it."""
        left, settled = self.unclaimed(jobs), self.problem.settled
        return next(
            (j for j in jobs.values() if j.to_make and left[j.factory, j.product] and j.job not in settled), None
        )

    def _best_taker(self, making: list[Job], units: int) -> Job:
        def rank(job: Job) -> tuple[bool, float, int]:
            was = self.earlier.get(job.job)
            unchanged = was is not None and (was.factory, was.to_make) == (job.factory, job.to_make)
            return unchanged, job.to_make if job.to_make >= units else math.inf, -job.to_make

        return min(making, key=rank)

    def _if_possible(self, job: Job) -> Job | None:
        return job if not job.to_make or job.factory in self.problem.plant.makers[job.product] else None
