"""Rounded capacity cuts: trips must enter a set of orders at least as often as the largest truck would have to.

These cuts are robust: a cut's dual is subtracted from the arcs that enter its set, so the labelling is unchanged.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dffs.bounds.columns import TripRoute
from dffs.bounds.master import Columns, LinearProgramme
from dffs.bounds.relaxation import Relaxation
from dffs.search.jit.datatypes import Floats, Ints

MAX_NEW_CUTS = 30
"""The most cuts that one round adds. Every cut is a row, and makes the master slower."""
MIN_VIOLATION = 0.05
"""A cut is added only if the master's solution violates it by this many trips. A smaller violation gains little."""


class CapacityCuts(NamedTuple):
    """A list of cuts, whose rows come last in the programme.

    Attributes:
        inside: [stop, cut], whether the stop is in the cut's set. An extra last stop stands for the factories.
        trips: How often each cut's set must be entered.
    """

    inside: NDArray[np.bool_]
    trips: Floats

    def with_cut_rows(self, programme: LinearProgramme) -> LinearProgramme:
        """Return a programme with these cuts' rows appended."""
        cost, matrix = programme.options
        matrix = sparse.hstack([matrix, sparse.csr_array((len(cost), len(self.trips)))], format="csr")
        lower, upper = np.r_[programme.lower, self.trips], np.r_[programme.upper, np.inf * self.trips]
        return programme._replace(lower=lower, upper=upper, options=Columns(cost, matrix))

    def with_cut_entries(self, columns: Columns, routes: Sequence[TripRoute]) -> Columns:
        """Return the routes' columns with a coefficient for each cut: how often the route enters its set."""
        trip, origin, destination = _legs(routes)
        enters = self.inside[destination] & ~self.inside[origin]
        entries = np.add.reduceat(enters, np.unique(trip, True)[1], dtype=float)
        return Columns(columns.cost, sparse.hstack([columns.matrix, sparse.csr_array(entries)], format="csr"))

    def arc_duals(self, duals: Floats) -> Floats:
        """Return the summed duals of the cuts that each arc enters, as [from, to]. The last stop is the factories."""
        duals = duals[len(duals) - len(self.trips) :]
        inside = sparse.csr_array(self.inside[:, duals > 0].astype(float))
        earned = inside * duals[duals > 0]
        return earned.sum(axis=1) - (inside @ earned.T).toarray()


def no_cuts(relaxation: Relaxation) -> CapacityCuts:
    return CapacityCuts(np.zeros((len(relaxation.goods.stops.lines) + 1, 0), bool), np.zeros(0))


def separate_cuts(relaxation: Relaxation, routes: Sequence[TripRoute], values: Floats) -> CapacityCuts:
    """Return the cuts that a fractional solution violates most, given the value of each route.

    This is a greedy separation heuristic. A set starts from each whole order, and keeps taking in the order that has
    the most flow to and from it. The most violated set met on the way is that start's candidate.
    """
    stops = relaxation.goods.stops
    count, whole = len(stops.lines), np.zeros(len(stops.lines) + 1, bool)
    whole[[own.stops[0] for own in relaxation.goods.consignments if not own.divisible]] = True
    if not routes:
        return no_cuts(relaxation)
    trip, origin, destination = _legs(routes)
    flow = np.zeros((count + 1, count + 1))
    np.add.at(flow, (origin, destination), values[trip])
    entering, between, truckloads = flow.sum(axis=0), flow + flow.T, stops.bulk / relaxation.capacity.max(axis=0)

    joining = np.flatnonzero(whole)
    sets = np.arange(len(joining))
    connection, inside = np.where(whole, 0, -np.inf) + np.zeros((len(sets), 1)), np.zeros((len(sets), count + 1), bool)
    entries, load = np.zeros(len(sets)), np.zeros((len(sets), 2))
    max_violation, best_set = np.zeros(len(sets)), inside.copy()
    for _ in sets:
        entries += entering[joining] - connection[sets, joining]
        load += truckloads[joining]
        connection += between[joining]
        inside[sets, joining], connection[sets, joining] = True, -np.inf
        violation = np.ceil(load.max(axis=1) - 1e-9) - entries
        better = violation > max_violation + 1e-6
        max_violation[better], best_set[better] = violation[better], inside[better]
        joining = connection.argmax(axis=1)
    distinct = np.unique(best_set, axis=0, return_index=True)[1]
    ranked = distinct[np.argsort(-max_violation[distinct])]
    chosen = best_set[ranked[max_violation[ranked] > MIN_VIOLATION][:MAX_NEW_CUTS]]
    return CapacityCuts(chosen.T, np.ceil((chosen[:, :-1] @ truckloads).max(axis=1) - 1e-9))


def _legs(routes: Sequence[TripRoute]) -> tuple[Ints, Ints, Ints]:
    """Return the trip, origin and destination of each leg to a stop. The factories are −1."""
    trip = np.repeat(np.arange(len(routes)), [len(route.stops) for route in routes])
    origin = np.fromiter(chain.from_iterable((-1, *route.stops[:-1]) for route in routes), np.int64)
    return trip, origin, np.fromiter(chain.from_iterable(route.stops for route in routes), np.int64)
