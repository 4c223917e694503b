"""The archive: every plan found that no other beats."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from operator import attrgetter

import numpy as np

from dffs.search.hybrid.scheduling.candidate import Candidate
from dffs.search.jit.datatypes import Floats

CAPACITY = 300


class Front:
    """The non-dominated feasible plans, by rising `rating`. Until there is one, the least infeasible plan alone."""

    def __init__(self, rating: Callable[[Candidate], float] = attrgetter("penalised_cost")) -> None:
        self.members: list[Candidate] = []
        self._rating = rating

    @property
    def feasible(self) -> bool:
        return bool(self.members) and self.members[0].violation == 0

    def offer(self, candidates: Iterable[Candidate]) -> None:
        for candidate in candidates:
            if not self.members or candidate.violation < self.members[0].violation:
                self.members = [candidate]
            elif candidate.violation == self.members[0].violation:
                self._insert(candidate)
        self.members = self.spread(CAPACITY if self.feasible else 1)

    def _insert(self, candidate: Candidate) -> None:
        members, cost = self.members, self._rating(candidate)
        place = end = bisect_right(members, cost + 1e-6, key=self._rating)
        if place and members[place - 1].co2_kg <= candidate.co2_kg + 1e-6:
            return
        while place and self._rating(members[place - 1]) >= cost - 1e-6:
            place -= 1
        while end < len(members) and members[end].co2_kg >= candidate.co2_kg - 1e-6:
            end += 1
        members[place:end] = [candidate]

    def spread(self, count: int) -> list[Candidate]:
        """Return up to `count` plans: both ends, and those that hold the most hypervolume between them."""
        members = list(self.members)
        if len(members) <= count:
            return members
        cost, co2_kg = np.array([(self._rating(member), member.co2_kg) for member in members]).T
        while len(members) > max(count, 2):
            least = 1 + int(np.argmin((cost[2:] - cost[1:-1]) * (co2_kg[:-2] - co2_kg[1:-1])))
            cost, co2_kg = np.delete(cost, least), np.delete(co2_kg, least)
            del members[least]
        return members[:count]

    def best_at(self, cost_weight: float, co2_weight: float) -> Candidate:
        return min(self.members, key=lambda member: cost_weight * self._rating(member) + co2_weight * member.co2_kg)

    def staircase(self) -> Floats:
        """Return the front as routing would see it, without storage, so that drafts can be compared with it."""
        points = sorted((m.routing.cost + m.lateness, m.co2_kg) for m in self.members if self.feasible)
        steps = np.array(points).reshape(-1, 2)
        steps[:, 1] = np.minimum.accumulate(steps[:, 1])
        return steps
