"""The last polish of a front's timetables.

Until then timetables are rough, and a lucky one can hide better routes. So the plans to polish come from a front of
their own, the *prospects*. First their trucks are urged. Then a few leads are searched deeply, and last all the others,
from the leads' timetables.
"""

from functools import cached_property, partial

import numpy as np

from dffs.search.hybrid.scheduling.candidate import PERSISTENT_COST_SHARE, Candidate
from dffs.search.hybrid.scheduling.scheduler import Scheduler
from dffs.search.hybrid.swarm.crew import HOT, MILD, Crew, Found
from dffs.search.hybrid.swarm.front import Front

LEADS = 6
URGING_SHARE, URGENT_SURPRISE = 0.3, 0.02
"""The most of the leads' time that goes to urging, and the least surprise that calls for it, over the stake."""


class Polisher:
    """If timetables are never `rough`, the prospects are the front itself."""

    def __init__(self, crew: Crew, front: Front, plans_wanted: int, rough: bool) -> None:
        self._crew, self._front, self._plans_wanted, self._rough = crew, front, plans_wanted, rough
        self._prospects, self._turn, self._lead_count = Front(_prospective_cost), 0, min(LEADS, crew.size)
        self._urged: list[Candidate] = []
        self._leads: list[Candidate] = []
        self._round: list[Candidate] = []

    @property
    def between_rounds(self) -> bool:
        return 0 < len(self._round) <= self._turn * self._crew.size

    def note(self, candidates: list[Candidate]) -> None:
        """Take plans from before the polish."""
        self._prospects.offer(candidates if self._rough else ())

    def polish_few(self, effort: int, progress: float) -> Found:
        late = [
            p
            for p in self._prospects.members
            if p.tardiness_error > URGENT_SURPRISE * p.improvement_potential and p not in self._urged
        ]
        if late and progress < URGING_SHARE:
            return self._urge(_evenly(late, min(self._lead_count, len(late))), effort)
        return self._lead(effort, progress)

    def _urge(self, plans: list[Candidate], effort: int) -> Found:
        found, spent = self._crew.share(
            range(len(plans)), effort, lambda by, place, each: by.search_priorities(plans[place], each)
        )
        self._urged += plans + found
        return found, spent

    @cached_property
    def _finalists(self) -> Front:
        """The prospects once urging is over. Their lateness will then hardly change, so it counts in full."""
        finalists = Front(lambda plan: _prospective_cost(plan) + (1 - PERSISTENT_COST_SHARE) * plan.tardiness_error)
        finalists.offer(self._urged + self._prospects.members)
        return finalists if finalists.feasible else self._front

    def _lead(self, effort: int, progress: float) -> Found:
        # The cheap end, which planners look at first, gets a second chance.
        leads = self._leads or [self._front.members[0], *_evenly(self._finalists.members, self._lead_count - 1)]
        heat = HOT * (MILD / HOT) ** progress

        def search(scheduler: Scheduler, place: int, each: int) -> Candidate:
            plan, hints = leads[place], [leads[place - 1].warm_start, leads[place].warm_start]
            return scheduler.schedule(plan.routing, plan.weights, hints, each, heat, final=True)

        self._leads, spent = self._crew.share(range(len(leads)), effort, search)
        return self._leads, spent

    def polish_all(self, effort: int) -> Found:
        """Go round the finalists, each from the likest lead's timetable; then round the front, from a neighbour's."""
        # A round keeps its plans: the first to be polished would otherwise push the rest off the front untried.
        if not self._round:
            self._round = self._finalists.spread(self._plans_wanted)
        elif self.between_rounds:
            self._round, self._leads, self._turn = self._front.spread(self._plans_wanted), [], 0
        members = self._round
        count = min(self._crew.size, len(members) + len(members) % 2)  # An even number keeps two threads busy.
        # Those of one generation lie far apart, so that each has a neighbour from the generation before.
        places = [(self._turn + number * len(members) // count) % len(members) for number in range(count)]
        self._turn += 1

        def search(scheduler: Scheduler, place: int, each: int) -> Candidate:
            plan = members[place]
            like = min(self._leads, key=partial(_unlikeness, plan), default=members[place - 1])
            return scheduler.schedule(
                plan.routing, plan.weights, [like.warm_start, plan.warm_start], each, MILD, final=True
            )

        found, spent = self._crew.share(places, effort, search)
        for place, plan in zip(places, found, strict=True):
            members[place] = plan
        return found, spent


def _unlikeness(plan: Candidate, other: Candidate) -> float:
    """Return by how many hours the jobs are wanted at other times. One made elsewhere counts as the longest."""
    own, others = plan.warm_start.jobs, other.warm_start.jobs
    apart_h = abs(own["wanted_h"] - others["wanted_h"])
    return float(apart_h.sum() + plan.finish_h.max() * (own["factory"] != others["factory"]).sum())


def _prospective_cost(plan: Candidate) -> float:
    expected = plan.routing.cost + plan.routing.lateness
    return expected + PERSISTENT_COST_SHARE * (plan.penalised_cost - expected)


def _evenly(plans: list[Candidate], count: int) -> list[Candidate]:
    return [plans[round(place)] for place in np.linspace(0, len(plans) - 1, count)]
