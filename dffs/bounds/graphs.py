"""Builds the labelling algorithm's input: a graph for each truck type, and node costs for each subproblem."""

import numpy as np

from dffs.bounds.columns import paid_kg
from dffs.bounds.labelling import NodeCosts, PricingGraph
from dffs.bounds.pro_rata import binding_dimension
from dffs.bounds.relaxation import Relaxation, WeightedObjective
from dffs.search.jit.datatypes import NONE, Floats, Ints

STEPS_PER_ORDER = 12
"""A truck's capacity is divided into steps, about this many for an average order. Finer steps give tighter completion
bounds, but larger tables.
"""
MIN_STEPS, MAX_STEPS = 48, 192
"""The limits on the number of steps in a truck."""
NG_SET_SIZE = 8
"""How many nearby orders a label remembers, its own included. A larger set forbids more cycles, which tightens the
bound, but fewer labels then dominate each other.
"""
NEARBY_STOPS = 24
"""How many of the nearest stops the quickest heuristic tries in front of each stop."""


class PricingGraphs:
    """The pricing graphs of one objective.

    Attributes:
        by_type: The graph of each usable truck type.
        max_steps_by_order: For each type, the most capacity steps that each consignment can use over all its trips.
    """

    def __init__(self, relaxation: Relaxation, objective: WeightedObjective) -> None:
        self._relaxation, self._objective = relaxation, objective
        stops, geography = relaxation.goods.stops, relaxation.geography
        self._site = geography.site[stops.consignment]
        self._starts = np.cumsum(stops.lines) - stops.lines
        self._lines = np.arange(stops.lines.sum()) + (stops.first_line - self._starts).repeat(stops.lines)
        self._line_kg = paid_kg(relaxation)
        leg_km = geography.km[np.ix_(self._site, self._site)]
        call_h = np.where(self._site[:, None] == self._site, 0.0, stops.stop_h)
        # Orders at the same site cost the same in any sequence, so only the rising sequence is allowed.
        barred = (self._site[:, None] == self._site) & (stops.consignment[:, None] >= stops.consignment)
        nearby = np.argsort(np.where(barred, np.inf, leg_km).T, axis=1, kind="stable")[:, :NEARBY_STOPS].copy()
        ng_sets, ng_bit = _ng_sets(geography.km[np.ix_(geography.site, geography.site)])
        kg = self._by_stop(self._line_kg)
        self.by_type: dict[int, PricingGraph] = {}
        self.max_steps_by_order: dict[int, Floats] = {}
        for kind in relaxation.usable_types:
            steps, max_steps, by_order = _capacity_steps(relaxation, kind)
            self.max_steps_by_order[kind] = by_order * relaxation.admits[kind]
            leg_cost = self._driving_cost(kind, self._site[:, None], self._site) + objective.per_h[kind] * call_h
            self.by_type[kind] = PricingGraph(
                leg_cost=np.where(barred, np.inf, leg_cost),
                leg_km=leg_km,
                order=stops.consignment,
                paid_kg=kg,
                weight_kg=stops.bulk[:, 0].copy(),
                volume_m3=stops.bulk[:, 1].copy(),
                steps=steps,
                ng_sets=ng_sets,
                ng_bit=ng_bit,
                nearby=nearby,
                max_steps=max_steps,
                max_kg=relaxation.capacity[kind, 0],
                max_m3=relaxation.capacity[kind, 1],
                per_kg_km=objective.per_kg_km[kind],
                min_kg_per_step=min(kg / steps),
            )

    def node_costs(self, kind: int, number: int, production: Floats, per_trip: Floats) -> tuple[NodeCosts, Ints]:
        """Return the node costs of a truck type and pickup sequence, and each line's best factory in that sequence.

        Args:
            kind: The truck type.
            number: The position of the pickup sequence.
            production: [line, factory], the reduced cost of making a line in a factory.
            per_trip: The reduced fixed cost of a trip, by its first stop.
        """
        relaxation, objective, site, graph = self._relaxation, self._objective, self._site, self.by_type[kind]
        geography, pickups = relaxation.geography, relaxation.geography.sequences[number]
        first, last, called = pickups.factories[0], pickups.factories[-1], np.flatnonzero(pickups.haul_km < np.inf)
        loaded = production[:, called] + graph.per_kg_km * self._line_kg[:, None] * pickups.haul_km[called]
        direct_km, spare_km = geography.out_km[last, site], relaxation.range_km[kind] - pickups.km
        price = self._by_stop(loaded.min(axis=1)) + graph.per_kg_km * graph.paid_kg * direct_km
        price += objective.per_h[kind] * relaxation.goods.stops.unload_h
        too_large = (graph.weight_kg > graph.max_kg) | (graph.volume_m3 > graph.max_m3)
        too_far = direct_km + geography.returns[kind] * geography.home_km[first, site] > spare_km
        price[too_large | too_far | ~relaxation.admits[kind, graph.order]] = np.inf
        per_trip = per_trip + pickups.km * objective.per_km[kind] + pickups.hours[kind] * objective.per_h[kind]
        per_trip += relaxation.goods.stops.stop_h * objective.per_h[kind]
        home = first if geography.returns[kind] else site
        first_leg = per_trip + self._driving_cost(kind, last, site), geography.km[last, site]
        last_leg = self._driving_cost(kind, site, home), geography.km[site, home]
        return NodeCosts(price, *first_leg, *last_leg, direct_km, spare_km), called[loaded.argmin(axis=1)]

    def _by_stop(self, by_line: Floats) -> Floats:
        return np.add.reduceat(by_line[self._lines], self._starts)

    def _driving_cost(self, kind: int, origins: Ints | int, destinations: Ints | int) -> Floats:
        geography, objective = self._relaxation.geography, self._objective
        cost = geography.km[origins, destinations] * objective.per_km[kind]
        return cost + geography.driving_h(origins, destinations, kind) * objective.per_h[kind]


def _capacity_steps(relaxation: Relaxation, kind: int) -> tuple[Floats, int, Floats]:
    """Return a type's capacity in steps: what each stop uses, the most on a trip, and each consignment's most."""
    goods, dimension = relaxation.goods, binding_dimension(relaxation)[kind]
    capacity = relaxation.capacity[kind, dimension]
    sizes = np.array([goods.bulk[own.lots, dimension].sum() for own in goods.consignments]) / capacity
    resolution = int(np.clip(STEPS_PER_ORDER / max(sizes.mean(), 1e-9), MIN_STEPS, MAX_STEPS))
    exact = goods.stops.bulk[:, dimension] / capacity * resolution
    steps, smallest = np.maximum(exact, 1), [own.stops[0] for own in goods.consignments]
    # Every stop uses at least one step, so that paths are finite. The limit is raised by what that rounding adds.
    max_steps = resolution + int((steps - exact)[smallest].sum() + 1e-6)
    units = [sum(goods.lots[lot].quantity for lot in own.lots) * own.divisible for own in goods.consignments]
    return steps, max_steps, np.maximum(sizes * resolution + units, 1)


def _ng_sets(km: Floats) -> tuple[Ints, Ints]:
    """Return each order's nearest orders, itself first, and [order, other]: the other's place among them, or NONE."""
    there_and_back = km + km.T
    np.fill_diagonal(there_and_back, -1)
    ng_sets = np.argsort(there_and_back, axis=1, kind="stable")[:, :NG_SET_SIZE].copy()
    ng_bit = np.full(km.shape, NONE, np.int8)
    np.put_along_axis(ng_bit, ng_sets, np.arange(ng_sets.shape[1], dtype=np.int8), axis=1)
    return ng_sets, ng_bit
