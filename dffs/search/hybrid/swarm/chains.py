"""Generations for a single plan's timetable: to bring it within its limits, or to make a front's only plan cheaper."""

from dffs.search.hybrid.scheduling.candidate import Candidate
from dffs.search.hybrid.scheduling.scheduler import Scheduler
from dffs.search.hybrid.swarm.crew import COLD, HOT, MILD, Crew, Found, Search

CHAINS = 2
"""The plan is searched in so many chains, each going on from where it stopped."""
FITTING_HOT, FITTING_COLD = 0.06, 0.01
"""The temperature of fitting at the start and the end of each cooling, in mean operations."""


class Chains:
    def __init__(self, crew: Crew, changes_over: bool) -> None:
        self._crew, self._changes_over, self._rescues = crew, changes_over, 0
        self._ends: list[Candidate] = []
        self._found: list[Candidate] = []

    def rescue(self, best: Candidate, effort: int) -> Found:
        """Search on from the least infeasible plan."""
        self._rescues += 1
        # Fitting cools again and again, each time for twice as long: it is not known how hard the plan is to fit.
        cooled = (self._rescues + 1) / 2 ** (self._rescues.bit_length() - 1) - 1
        heat = FITTING_HOT * (FITTING_COLD / FITTING_HOT) ** cooled
        # Dispatching cannot gather a machine's products as the queues' own search does, so that gets a chain too.
        heats = heat, None if self._changes_over and self._rescues % 2 else heat

        def search(scheduler: Scheduler, chain: int, each: int) -> Candidate:
            return scheduler.repair(best if heats[chain] is None else self._ends[chain], each, MILD, heats[chain])

        return self._follow(best, effort, search)

    def polish(self, best: Candidate, effort: int, progress: float) -> Found:
        heat = HOT * (COLD / HOT) ** progress

        def search(scheduler: Scheduler, chain: int, each: int) -> Candidate:
            plan = self._ends[chain]
            return scheduler.schedule(plan.routing, plan.weights, [plan.warm_start], each, heat, final=True)

        return self._follow(best, effort, search)

    def _follow(self, best: Candidate, effort: int, search: Search) -> Found:
        """The chains start again from a best plan that is none of theirs."""
        if best not in self._found:
            self._ends = [best] * CHAINS
        self._ends, spent = self._crew.share(range(CHAINS), effort, search)
        self._found = [best, *self._ends]
        return self._ends, spent
