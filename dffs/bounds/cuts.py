"""Capacity cuts: trips enter a set of orders at least as often as the largest truck must, to carry them.

A cut's price falls on the legs that enter its set, so the labelling needs no change.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dffs.bounds.master import Columns, Programme
from dffs.bounds.relaxation import Relaxation
from dffs.bounds.trips import Route
from dffs.search.jit.datatypes import Floats, Ints

NEW_CUTS = 30
LEAST_SHORTFALL = 0.05
"""A cut is added only if the master's trips fall short of it by this much."""


class Cuts(NamedTuple):
    """`inside` is [stop, cut], with a last row for the factories. Their rows come last in the programme."""

    inside: NDArray[np.bool_]
    trips: Floats

    def rows_added(self, programme: Programme) -> Programme:
        cost, use = programme.options
        use = sparse.hstack([use, sparse.csr_array((len(cost), len(self.trips)))], format="csr")
        lower, upper = np.r_[programme.lower, self.trips], np.r_[programme.upper, np.inf * self.trips]
        return programme._replace(lower=lower, upper=upper, options=Columns(cost, use))

    def entries_added(self, columns: Columns, routes: Sequence[Route]) -> Columns:
        trip, origin, destination = _legs(routes)
        entries = np.add.reduceat(
            self.inside[destination] & ~self.inside[origin], np.unique(trip, True)[1], dtype=float
        )
        return Columns(columns.cost, sparse.hstack([columns.use, sparse.csr_array(entries)], format="csr"))

    def rewards(self, prices: Floats) -> Floats:
        """Return what each leg earns, [from, to], where the last place is the factories."""
        prices = prices[len(prices) - len(self.trips) :]
        inside = sparse.csr_array(self.inside[:, prices > 0].astype(float))
        earned = inside * prices[prices > 0]
        return earned.sum(axis=1) - (inside @ earned.T).toarray()


def no_cuts(relaxation: Relaxation) -> Cuts:
    return Cuts(np.zeros((len(relaxation.goods.stops.lines) + 1, 0), bool), np.zeros(0))


def missed_cuts(relaxation: Relaxation, routes: Sequence[Route], amounts: Floats) -> Cuts:
    """Return the cuts that some amounts of routes miss most. From each whole order, a set grows along the most flow."""
    stops = relaxation.goods.stops
    count, whole = len(stops.lines), np.zeros(len(stops.lines) + 1, bool)
    whole[[own.stops[0] for own in relaxation.goods.consignments if not own.divisible]] = True
    if not routes:
        return no_cuts(relaxation)
    trip, origin, destination = _legs(routes)
    flow = np.zeros((count + 1, count + 1))
    np.add.at(flow, (origin, destination), amounts[trip])
    entering, between, truckloads = flow.sum(axis=0), flow + flow.T, stops.bulk / relaxation.room.max(axis=0)

    joining = np.flatnonzero(whole)
    sets = np.arange(len(joining))
    pull, inside = np.where(whole, 0, -np.inf) + np.zeros((len(sets), 1)), np.zeros((len(sets), count + 1), bool)
    entries, load, most, worst = np.zeros(len(sets)), np.zeros((len(sets), 2)), np.zeros(len(sets)), inside.copy()
    for _ in sets:
        entries += entering[joining] - pull[sets, joining]
        load += truckloads[joining]
        pull += between[joining]
        inside[sets, joining], pull[sets, joining] = True, -np.inf
        shortfall = np.ceil(load.max(axis=1) - 1e-9) - entries
        worse = shortfall > most + 1e-6
        most[worse], worst[worse] = shortfall[worse], inside[worse]
        joining = pull.argmax(axis=1)
    distinct = np.unique(worst, axis=0, return_index=True)[1]
    chosen = worst[[n for n in distinct[np.argsort(-most[distinct])] if most[n] > LEAST_SHORTFALL][:NEW_CUTS]]
    return Cuts(chosen.T, np.ceil((chosen[:, :-1] @ truckloads).max(axis=1) - 1e-9))


def _legs(routes: Sequence[Route]) -> tuple[Ints, Ints, Ints]:
    """Return the trip, origin and destination of each leg to a stop. The factories are −1."""
    trip = np.repeat(np.arange(len(routes)), [len(route.stops) for route in routes])
    origin = np.fromiter(chain.from_iterable((-1, *route.stops[:-1]) for route in routes), np.int64)
    return trip, origin, np.fromiter(chain.from_iterable(route.stops for route in routes), np.int64)
