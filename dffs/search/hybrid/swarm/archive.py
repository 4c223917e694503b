"""The external archive: the Pareto front of the plans found so far."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from operator import attrgetter

import numpy as np

from dffs.search.hybrid.scheduling.candidate import Candidate
from dffs.search.hybrid.swarm import tuning
from dffs.search.jit.datatypes import Floats

TOLERANCE = 1e-11
"""Costs, or kg of CO2, that differ by less than this share are equal but for rounding."""


class ParetoArchive:
    """The feasible plans that no other dominates in cost and CO2. Until there is one, it holds the least infeasible.

    The cost that counts here is `cost_of`. By default that is the penalised cost, which adds the price of a stretched
    or fragmented schedule to the true cost. `members` is sorted by it, and so by falling CO2. The first member
    therefore need not have the least true cost, and the result is sorted again once its plans have been costed.
    """

    def __init__(
        self,
        cost_of: Callable[[Candidate], float] = attrgetter("penalised_cost"),
        co2_of: Callable[[Candidate], float] = attrgetter("co2_kg"),
    ) -> None:
        self.members: list[Candidate] = []
        self._cost_of, self._co2_of = cost_of, co2_of

    @property
    def feasible(self) -> bool:
        return bool(self.members) and self.members[0].violation == 0

    def offer(self, candidates: Iterable[Candidate]) -> None:
        """Add the candidates that no member dominates. Less violation beats any cost and CO2."""
        for candidate in candidates:
            if not self.members or candidate.violation < self.members[0].violation:
                self.members = [candidate]
            elif candidate.violation == self.members[0].violation:
                self._insert(candidate)
        self.members = self.thinned(tuning.ARCHIVE_CAPACITY if self.feasible else 1)

    def _insert(self, candidate: Candidate) -> None:
        """Insert a candidate in place of the members that it dominates, unless a member is at least as good."""
        members, cost, co2_kg = self.members, self._cost_of(candidate), self._co2_of(candidate)
        start = end = bisect_right(members, cost * (1 + TOLERANCE), key=self._cost_of)
        if start and self._co2_of(members[start - 1]) <= co2_kg * (1 + TOLERANCE):
            return
        while start and self._cost_of(members[start - 1]) >= cost * (1 - TOLERANCE):
            start -= 1
        while end < len(members) and self._co2_of(members[end]) >= co2_kg * (1 - TOLERANCE):
            end += 1
        members[start:end] = [candidate]

    def thinned(self, count: int) -> list[Candidate]:
        """Return at most `count` members, keeping both ends of the front.

        The member with the least hypervolume contribution is dropped, one at a time, as in SMS-EMOA.
        """
        members = list(self.members)
        if len(members) <= count:
            return members
        cost, co2_kg = np.array([(self._cost_of(member), self._co2_of(member)) for member in members]).T
        while len(members) > max(count, 2):
            least = 1 + int(np.argmin((cost[2:] - cost[1:-1]) * (co2_kg[:-2] - co2_kg[1:-1])))
            cost, co2_kg = np.delete(cost, least), np.delete(co2_kg, least)
            del members[least]
        return members[:count]

    def best_at(self, cost_weight: float, co2_weight: float) -> Candidate:
        """Return the member with the least weighted sum of cost and CO2."""
        return min(self.members, key=lambda plan: cost_weight * self._cost_of(plan) + co2_weight * self._co2_of(plan))

    def front_for_routing(self, late_factor: float) -> Floats:
        """Return the front in routing's terms, without storage and changeovers, so that routes can be compared with it.

        Each row has a cost, in rising order, and the least CO2 of any member that costs no more. Lateness
        counts `late_factor` times.
        """
        points = sorted((m.routing.cost + late_factor * m.lateness, m.co2_kg) for m in self.members if self.feasible)
        front = np.array(points).reshape(-1, 2)
        front[:, 1] = np.minimum.accumulate(front[:, 1])
        return front
