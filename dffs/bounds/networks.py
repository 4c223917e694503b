"""The arrays that the labelling works on: a network for each truck type, and the ends for each round and prices."""

import numpy as np

from dffs.bounds.labels import NONE, Ends, Network
from dffs.bounds.relaxation import Objective, Relaxation
from dffs.bounds.shares import fullest_measure
from dffs.bounds.trips import paid_kg
from dffs.search.jit.datatypes import Floats, Ints

STEPS_A_STOP = 12
"""A truck's room is counted in steps, about this many for an average order, within these limits."""
FEWEST_STEPS, MOST_STEPS = 48, 192
MEMORY = 8
"""How many nearby orders a label remembers, its own included."""
NEARBY_STOPS = 24


class Networks:
    """The deliveries under one objective. `most_space` has, by type, the most that each consignment can take in all."""

    def __init__(self, relaxation: Relaxation, objective: Objective) -> None:
        self._relaxation, self._objective = relaxation, objective
        stops, geography = relaxation.goods.stops, relaxation.geography
        self._site = geography.site[stops.consignment]
        self._starts = np.cumsum(stops.lines) - stops.lines
        self._lines = np.arange(stops.lines.sum()) + (stops.first_line - self._starts).repeat(stops.lines)
        self._line_kg = paid_kg(relaxation)
        leg_km = geography.km[np.ix_(self._site, self._site)]
        # The orders of one site cost the same in any sequence, so one is enough.
        barred = (self._site[:, None] == self._site) & (stops.consignment[:, None] >= stops.consignment)
        nearby = np.argsort(np.where(barred, np.inf, leg_km).T, axis=1, kind="stable")[:, :NEARBY_STOPS].copy()
        neighbours, bit = _neighbourhoods(geography.km[np.ix_(geography.site, geography.site)])
        kg = self._by_stop(self._line_kg)
        self.of: dict[int, Network] = {}
        self.most_space: dict[int, Floats] = {}
        for kind in relaxation.kinds:
            space, spaces, self.most_space[kind] = _spaces(relaxation, kind)
            self.of[kind] = Network(
                leg_cost=np.where(barred, np.inf, self._driving_cost(kind, self._site[:, None], self._site)),
                leg_km=leg_km,
                order=stops.consignment,
                paid_kg=kg,
                weight_kg=stops.bulk[:, 0].copy(),
                volume_m3=stops.bulk[:, 1].copy(),
                space=space,
                neighbours=neighbours,
                bit=bit,
                nearby=nearby,
                spaces=spaces,
                most_kg=relaxation.room[kind, 0],
                most_m3=relaxation.room[kind, 1],
                per_kg_km=objective.per_kg_km[kind],
                least_kg_per_space=min(kg / space),
            )

    def ends(self, kind: int, number: int, making: Floats, per_trip: Floats) -> tuple[Ends, Ints]:
        """Return the ends of a round's trips, and each line's best factory on it, from the reduced costs of both."""
        relaxation, objective, site, network = self._relaxation, self._objective, self._site, self.of[kind]
        geography, pickups = relaxation.geography, relaxation.geography.rounds[number]
        first, last, called = pickups.factories[0], pickups.factories[-1], np.flatnonzero(pickups.haul_km < np.inf)
        loaded = making[:, called] + network.per_kg_km * self._line_kg[:, None] * pickups.haul_km[called]
        direct_km, spare_km = geography.out_km[last, site], relaxation.range_km[kind] - pickups.km
        price = self._by_stop(loaded.min(axis=1)) + network.per_kg_km * network.paid_kg * direct_km
        price += objective.per_h[kind] * relaxation.goods.stops.unload_h
        too_much = (network.weight_kg > network.most_kg) | (network.volume_m3 > network.most_m3)
        price[too_much | (direct_km + geography.home_km[first, site] > spare_km)] = np.inf
        per_trip = per_trip + pickups.km * objective.per_km[kind] + pickups.hours[kind] * objective.per_h[kind]
        home = first if geography.returns else site
        first_leg = per_trip + self._driving_cost(kind, last, site), geography.km[last, site]
        last_leg = self._driving_cost(kind, site, home), geography.km[site, home]
        return Ends(price, *first_leg, *last_leg, direct_km, spare_km), called[loaded.argmin(axis=1)]

    def _by_stop(self, by_line: Floats) -> Floats:
        return np.add.reduceat(by_line[self._lines], self._starts)

    def _driving_cost(self, kind: int, origins: Ints | int, destinations: Ints | int) -> Floats:
        geography, objective = self._relaxation.geography, self._objective
        cost = geography.km[origins, destinations] * objective.per_km[kind]
        return cost + geography.driving_h(origins, destinations, kind) * objective.per_h[kind]


def _spaces(relaxation: Relaxation, kind: int) -> tuple[Floats, int, Floats]:
    """Return the steps of a type's room that each stop takes, the most on one trip, and each consignment's most."""
    goods, measure = relaxation.goods, fullest_measure(relaxation)[kind]
    room = relaxation.room[kind, measure]
    sizes = np.array([goods.bulk[own.lots, measure].sum() for own in goods.consignments]) / room
    steps = int(np.clip(STEPS_A_STOP / max(sizes.mean(), 1e-9), FEWEST_STEPS, MOST_STEPS))
    exact = goods.stops.bulk[:, measure] / room * steps
    space, smallest = np.maximum(exact, 1), [own.stops[0] for own in goods.consignments]
    # Every stop takes a step at least, so that no walk is endless. That must shut no trip out.
    spaces = steps + int((space - exact)[smallest].sum() + 1e-6)
    units = [sum(goods.lots[lot].quantity for lot in own.lots) * own.divisible for own in goods.consignments]
    return space, spaces, np.maximum(sizes * steps + units, 1)


def _neighbourhoods(km: Floats) -> tuple[Ints, Ints]:
    there_and_back = km + km.T
    np.fill_diagonal(there_and_back, -1)
    neighbours = np.argsort(there_and_back, axis=1, kind="stable")[:, :MEMORY].copy()
    bit = np.full(km.shape, NONE, np.int8)
    np.put_along_axis(bit, neighbours, np.arange(neighbours.shape[1], dtype=np.int8), axis=1)
    return neighbours, bit
