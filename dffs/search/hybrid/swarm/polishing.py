"""Generations that go to timetables alone: to bring a plan within its limits, or to make the front's plans cheaper."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from dffs.search.hybrid.swarm.front import Front
from dffs.search.hybrid.timetable.candidate import Candidate
from dffs.search.hybrid.timetable.scheduler import Scheduler
from dffs.search.run import Run

CHAINS = 2
"""A single plan is searched in so many chains, each going on from where it stopped."""
HOT, COLD, MILD = 0.3, 0.03, 0.05
"""The heat of a chain at first and at last, and that for a plan that is searched only now and then."""
FITTING_HOT, FITTING_COLD = 0.06, 0.01
"""The temperature of fitting at the start and the end of each cooling, in mean operations."""
LEADS = 6
LASTING_SHARE = 0.3
"""The share of what a rough timetable adds to its routes' cost that tells how they will fare. The rest is luck."""


def prospective_cost(candidate: Candidate) -> float:
    """Rate a plan by how it is likely to stand after the polish."""
    expected = candidate.outline.cost + candidate.outline.lateness
    return expected + LASTING_SHARE * (candidate.rated_cost - expected)


def _unlikeness(plan: Candidate, other: Candidate) -> float:
    """Return by how many hours the jobs are wanted at other times. One made elsewhere counts as the longest."""
    own, others = plan.hint.jobs, other.hint.jobs
    apart_h = abs(own["wanted_h"] - others["wanted_h"])
    return float(apart_h.sum() + plan.finish_h.max() * (own["factory"] != others["factory"]).sum())


class Polisher:
    def __init__(self, run: Run, schedulers: Sequence[Scheduler]) -> None:
        self._run, self._schedulers = run, schedulers
        self._chains: list[Candidate] = []
        self._found: list[Candidate] = []
        self._leads: list[Candidate] = []
        self._round: list[Candidate] = []
        self._turn = self._rescues = 0

    def rescue(self, best: Candidate, effort: int) -> tuple[list[Candidate], int]:
        """Search on from the least infeasible plan. Return the plans and the evaluations spent."""
        self._rescues += 1
        # Fitting cools again and again, each time for twice as long: it is not known how hard the plan is to fit.
        cooled = (self._rescues + 1) / 2 ** (self._rescues.bit_length() - 1) - 1
        heat = FITTING_HOT * (FITTING_COLD / FITTING_HOT) ** cooled
        # Dispatching cannot gather a machine's products as the queues' own search does, so that gets a chain too.
        heats = heat, None if self._run.floor.stages["changes_over"].any() and self._rescues % 2 else heat

        def search(scheduler: Scheduler, chain: int, each: int) -> Candidate:
            return scheduler.rescue(best if heats[chain] is None else self._chains[chain], each, MILD, heats[chain])

        return self._follow(best, effort, search)

    def polish_alone(self, best: Candidate, effort: int, progress: float) -> tuple[list[Candidate], int]:
        heat = HOT * (COLD / HOT) ** progress

        def search(scheduler: Scheduler, chain: int, each: int) -> Candidate:
            plan = self._chains[chain]
            return scheduler.schedule(plan.outline, plan.weights, [plan.hint], each, heat, final=True)

        return self._follow(best, effort, search)

    def polish_leads(
        self, prospects: Front, cheapest: Candidate, effort: int, progress: float
    ) -> tuple[list[Candidate], int]:
        """Search deeply for the timetables of a few plans, from which all the others can then start.

        They are spread over the prospects. The cheap end is what planners look at first, so it gets a second chance.
        """
        if not self._leads:
            places = np.linspace(0, len(prospects.members) - 1, min(LEADS, len(self._schedulers)) - 1)
            self._leads = [cheapest, *(prospects.members[round(place)] for place in places)]
        leads, heat = self._leads, HOT * (MILD / HOT) ** progress

        def search(scheduler: Scheduler, place: int, each: int) -> Candidate:
            plan, hints = leads[place], [leads[place - 1].hint, leads[place].hint]
            return scheduler.schedule(plan.outline, plan.weights, hints, each, heat, final=True)

        self._leads, spent = self._share(range(len(leads)), effort, search)
        return self._leads, spent

    @property
    def between_rounds(self) -> bool:
        return 0 < len(self._round) <= self._turn * len(self._schedulers)

    def polish_all(self, prospects: Front, front: Front, wanted: int, effort: int) -> tuple[list[Candidate], int]:
        """Go once round the prospects, and then round the front. A plan may start from the timetable of a like one."""
        # A round keeps its plans: the first to be polished would otherwise push the rest off the front untried.
        if self.between_rounds or not self._round:
            self._leads = [] if self._round else self._leads
            self._round, self._turn = (front if self._round else prospects).spread(wanted), 0
        members = self._round
        count = min(len(self._schedulers), len(members) + len(members) % CHAINS)
        # Those of one generation lie far apart, so that each has a neighbour from the generation before.
        places = [(self._turn + number * len(members) // count) % len(members) for number in range(count)]
        self._turn += 1

        def search(scheduler: Scheduler, place: int, each: int) -> Candidate:
            plan = members[place]
            like = min(self._leads, key=partial(_unlikeness, plan), default=members[place - 1])
            return scheduler.schedule(plan.outline, plan.weights, [like.hint, plan.hint], each, MILD, final=True)

        found, spent = self._share(places, effort, search)
        for place, plan in zip(places, found, strict=True):
            members[place] = plan
        return found, spent

    def _follow(
        self, best: Candidate, effort: int, search: Callable[[Scheduler, int, int], Candidate]
    ) -> tuple[list[Candidate], int]:
        """The chains start again from a best plan that is none of theirs."""
        if best not in self._found:
            self._chains = [best] * CHAINS
        self._chains, spent = self._share(range(CHAINS), effort, search)
        self._found = [best, *self._chains]
        return self._chains, spent

    def _share(
        self, items: Sequence[int], effort: int, search: Callable[[Scheduler, int, int], Candidate]
    ) -> tuple[list[Candidate], int]:
        before, each = sum(scheduler.spent for scheduler in self._schedulers), effort // len(items)
        pairs = zip(self._schedulers, items, strict=False)
        found = self._run.map(lambda pair: search(*pair, each), pairs)
        return found, min(max(sum(scheduler.spent for scheduler in self._schedulers) - before, 1), effort)
