"""The last polish of a front's timetables: a few leading plans deeply, and then all of them from the leads."""

from functools import partial

import numpy as np

from dffs.search.hybrid.swarm.crew import HOT, MILD, Crew, Found
from dffs.search.hybrid.swarm.front import Front
from dffs.search.hybrid.timetable.candidate import Candidate
from dffs.search.hybrid.timetable.scheduler import Scheduler

LEADS = 6
LASTING_SHARE = 0.3
"""The share of what a rough timetable adds to its routes' cost that tells how they will fare. The rest is luck."""


def prospective_cost(candidate: Candidate) -> float:
    """Rate a plan by how it is likely to stand after the polish. The front by this rating is the *prospects*."""
    expected = candidate.outline.cost + candidate.outline.lateness
    return expected + LASTING_SHARE * (candidate.rated_cost - expected)


class Polisher:
    def __init__(self, crew: Crew, front: Front, plans_wanted: int) -> None:
        self._crew, self._front, self._plans_wanted, self._turn = crew, front, plans_wanted, 0
        self._leads: list[Candidate] = []
        self._round: list[Candidate] = []

    @property
    def between_rounds(self) -> bool:
        return 0 < len(self._round) <= self._turn * self._crew.size

    def polish_leads(self, prospects: Front, effort: int, progress: float) -> Found:
        """They are spread over the prospects. The cheap end, which planners look at first, gets a second chance."""
        if not self._leads:
            places = np.linspace(0, len(prospects.members) - 1, min(LEADS, self._crew.size) - 1)
            self._leads = [self._front.members[0], *(prospects.members[round(place)] for place in places)]
        leads, heat = self._leads, HOT * (MILD / HOT) ** progress

        def search(scheduler: Scheduler, place: int, each: int) -> Candidate:
            plan, hints = leads[place], [leads[place - 1].hint, leads[place].hint]
            return scheduler.schedule(plan.outline, plan.weights, hints, each, heat, final=True)

        self._leads, spent = self._crew.share(range(len(leads)), effort, search)
        return self._leads, spent

    def polish_all(self, prospects: Front, effort: int) -> Found:
        """Go round the prospects, each from the likest lead's timetable; then round the front, from a neighbour's."""
        # A round keeps its plans: the first to be polished would otherwise push the rest off the front untried.
        if not self._round:
            self._round = prospects.spread(self._plans_wanted)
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
            return scheduler.schedule(plan.outline, plan.weights, [like.hint, plan.hint], each, MILD, final=True)

        found, spent = self._crew.share(places, effort, search)
        for place, plan in zip(places, found, strict=True):
            members[place] = plan
        return found, spent


def _unlikeness(plan: Candidate, other: Candidate) -> float:
    """Return by how many hours the jobs are wanted at other times. One made elsewhere counts as the longest."""
    own, others = plan.hint.jobs, other.hint.jobs
    apart_h = abs(own["wanted_h"] - others["wanted_h"])
    return float(apart_h.sum() + plan.finish_h.max() * (own["factory"] != others["factory"]).sum())
