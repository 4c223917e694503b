"""The legs between stops, and the orders in which a truck can call at the factories.

Nothing here assumes that a leg is as long both ways, or that going by a third place is never shorter.
"""

import math
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from dffs.bounds.goods import Goods
from dffs.model import Problem
from dffs.roads import roads_of
from dffs.search.jit.datatypes import Floats, Ints

MOST_ROUNDS = 100
"""Rounds are listed one by one, the short ones first, while there are no more than this."""


class Round(NamedTuple):
    """A trip's pickups. `haul_km` is how far each factory's goods ride to the last one, and infinite if not called at.

    A round that is not `exact` stands for all longer ones with its two ends. It loads anywhere, and is no longer and
    no slower than any of them.
    """

    factories: tuple[int, ...]
    exact: bool
    km: float
    hours: Floats
    haul_km: Floats


class Geography:
    """Sites are numbered with the factories first. `out_km` and `home_km` are shortest ways: [factory, site]."""

    def __init__(self, problem: Problem, goods: Goods) -> None:
        plant = problem.plant
        customers = [consignment.order.site for consignment in goods.consignments]
        numbers = {site: number for number, site in enumerate(dict.fromkeys(customers), len(plant.factories))}
        self.site: Ints = np.array([numbers[site] for site in customers], np.int64)
        self.km, self._hours = roads_of(problem).matrices([*(factory.site for factory in plant.factories), *numbers])
        self.returns = plant.settings.return_trip
        self.out_km = np.array([_shortest_km(self.km, factory) for factory in range(len(plant.factories))])
        self.home_km = self.returns * np.array([_shortest_km(self.km.T, f) for f in range(len(plant.factories))])
        self._speed_kmh = np.array([kind.speed_kmh for kind in plant.truck_types], float)
        self._load_h = np.array([factory.load_minutes / 60 for factory in plant.factories])
        self.rounds = self._list_rounds(len(plant.factories))
        self._numbers = {(pickups.factories, pickups.exact): number for number, pickups in enumerate(self.rounds)}

    @property
    def timed(self) -> bool:
        """Whether some legs have driving hours of their own."""
        return self._hours.size > 0

    def driving_h(self, origins: Ints | int, destinations: Ints | int, kinds: Ints | int) -> Floats:
        """Return `Leg.driving_h` for arrays of sites and truck types."""
        by_speed = self.km[origins, destinations] / self._speed_kmh[kinds]
        if not self.timed:
            return by_speed
        known = self._hours[origins, destinations]
        return np.where(np.isnan(known), by_speed, known)

    def round_of(self, factories: tuple[int, ...]) -> int:
        """Return the number of the round that stands for some pickups."""
        number = self._numbers.get((factories, True))
        return self._numbers[(factories[0], factories[-1]), False] if number is None else number

    def _list_rounds(self, count: int) -> list[Round]:
        longest = 1
        while longest < count and sum(math.perm(count, n) for n in range(1, longest + 2)) <= MOST_ROUNDS:
            longest += 1
        rounds = [self._round(calls) for n in range(1, longest + 1) for calls in permutations(range(count), n)]
        longer: dict[tuple[int, int], Round] = {}
        for start in map(self._round, permutations(range(count), longest + 1)):
            first, reached = start.factories[0], start.factories[-1]
            for last in sorted(set(range(count)) - set(start.factories[:-1])):
                km, hours = start.km + self.out_km[reached, last], start.hours
                if other := longer.get((first, last)):
                    km, hours = min(km, other.km), np.minimum(hours, other.hours)
                longer[first, last] = Round((first, last), False, km, hours, self.out_km[:, last])
        return [*rounds, *longer.values()]

    def _round(self, factories: tuple[int, ...]) -> Round:
        kinds = np.arange(len(self._speed_kmh))
        haul_km, hours = np.full(len(self._load_h), np.inf), np.full(len(kinds), self._load_h[list(factories)].sum())
        haul_km[factories[0]] = 0
        for here, there in pairwise(factories):
            haul_km += self.km[here, there]
            haul_km[there] = 0
            hours += self.driving_h(here, there, kinds)
        return Round(factories, True, haul_km[factories[0]], hours, haul_km)


def _shortest_km(km: Floats, origin: int) -> Floats:
    """Dijkstra's method. SciPy's takes a leg of 0 km for no road, unless the whole table is first copied."""
    shortest, unsettled = km[origin].copy(), np.ones(len(km), bool)
    for _ in range(len(km)):
        nearest = np.argmin(np.where(unsettled, shortest, np.inf))
        unsettled[nearest] = False
        np.minimum(shortest, shortest[nearest] + km[nearest], out=shortest)
    return shortest
