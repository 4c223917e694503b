"""The legs between stops, and the sequences in which a truck can call at the factories.

Nothing here assumes that distances are symmetric or that they obey the triangle inequality.
"""

import math
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from dffs.bounds.goods import Goods
from dffs.model import Problem
from dffs.roads import roads_of
from dffs.search.jit.datatypes import Floats, Ints

MAX_PICKUP_SEQUENCES = 100
"""The most pickup sequences that are listed exactly, shortest first. Each is a pricing subproblem, and their number
grows factorially with the factories, so longer ones are merged. This many covers four factories in full.
"""


class PickupSequence(NamedTuple):
    """The factories at which a trip loads, in order.

    Attributes:
        exact: If false, this stands for all the unlisted sequences with the same first and last factory. It may then
            load anywhere, and is no longer and no slower than any of them.
        km: The distance from the first pickup to the last.
        hours: The loading and driving time up to leaving the last pickup, by truck type.
        haul_km: How far each factory's goods ride to the last pickup. It is infinite for a factory that is not visited.
    """

    factories: tuple[int, ...]
    exact: bool
    km: float
    hours: Floats
    haul_km: Floats


class Geography:
    """Distances between sites, which are numbered with the factories first.

    Attributes:
        site: Each consignment's site.
        km: [from, to], the direct legs.
        out_km: [factory, site], the shortest path from the factory to the site, by way of any other sites.
        home_km: [factory, site], the shortest path back.
        returns: Whether each truck type drives back to its first pickup.
        may_start: [truck type, factory], whether the factory may be the type's first pickup.
        sequences: The possible pickup sequences.
    """

    def __init__(self, problem: Problem, goods: Goods) -> None:
        plant = problem.plant
        customers = [consignment.order.site for consignment in goods.consignments]
        numbers = {site: number for number, site in enumerate(dict.fromkeys(customers), len(plant.factories))}
        self.site: Ints = np.array([numbers[site] for site in customers], np.int64)
        self.km, self._hours = roads_of(problem).matrices([*(factory.site for factory in plant.factories), *numbers])
        self.returns = np.array([plant.returns(kind) for kind in plant.truck_types])
        self.may_start = np.array([[kind.factory in (None, f) for f in plant.factory] for kind in plant.truck_types])
        self.out_km = np.array([_shortest_km(self.km, factory) for factory in range(len(plant.factories))])
        self.home_km = np.array([_shortest_km(self.km.T, f) for f in range(len(plant.factories))])
        self._speed_kmh = np.array([kind.speed_kmh for kind in plant.truck_types], float)
        self._load_h = np.array([factory.load_minutes / 60 for factory in plant.factories])
        self.sequences = self._list_sequences(len(plant.factories))
        self._numbers = {(pickups.factories, pickups.exact): number for number, pickups in enumerate(self.sequences)}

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

    def sequence_number(self, factories: tuple[int, ...]) -> int:
        """Return the position in `sequences` of the one that equals, or stands for, some pickups."""
        number = self._numbers.get((factories, True))
        return self._numbers[(factories[0], factories[-1]), False] if number is None else number

    def _list_sequences(self, count: int) -> list[PickupSequence]:
        longest = 1
        while longest < count and sum(math.perm(count, n) for n in range(1, longest + 2)) <= MAX_PICKUP_SEQUENCES:
            longest += 1
        sequences = [self._sequence(calls) for n in range(1, longest + 1) for calls in permutations(range(count), n)]
        longer: dict[tuple[int, int], PickupSequence] = {}
        for start in map(self._sequence, permutations(range(count), longest + 1)):
            first, reached = start.factories[0], start.factories[-1]
            for last in sorted(set(range(count)) - set(start.factories[:-1])):
                km, hours = start.km + self.out_km[reached, last], start.hours
                if other := longer.get((first, last)):
                    km, hours = min(km, other.km), np.minimum(hours, other.hours)
                longer[first, last] = PickupSequence((first, last), False, km, hours, self.out_km[:, last])
        return [*sequences, *longer.values()]

    def _sequence(self, factories: tuple[int, ...]) -> PickupSequence:
        kinds = np.arange(len(self._speed_kmh))
        haul_km, hours = np.full(len(self._load_h), np.inf), np.full(len(kinds), self._load_h[list(factories)].sum())
        haul_km[factories[0]] = 0
        for here, there in pairwise(factories):
            haul_km += self.km[here, there]
            haul_km[there] = 0
            hours += self.driving_h(here, there, kinds)
        return PickupSequence(factories, True, haul_km[factories[0]], hours, haul_km)


def _shortest_km(km: Floats, origin: int) -> Floats:
    """Return the shortest paths from one site, by Dijkstra's algorithm.

    SciPy's version would read a leg of 0 km as no road, unless the whole matrix were first copied.
    """
    shortest, unsettled = km[origin].copy(), np.ones(len(km), bool)
    for _ in range(len(km)):
        nearest = np.argmin(np.where(unsettled, shortest, np.inf))
        unsettled[nearest] = False
        np.minimum(shortest, shortest[nearest] + km[nearest], out=shortest)
    return shortest
