"""Stabilised column generation for one pair of objective weights.

The restricted master proposes duals, the pricing problem finds trips of negative reduced cost, and those join the
master. Duals oscillate when used raw, so they are held near a stability centre, the duals with the best Lagrangian
bound so far. Two devices do that: Wentges's dual smoothing, and a box around the centre (the boxstep method). Whenever
the master has converged, capacity cuts are separated and the process goes on.
"""

import time
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dffs.bounds.columns import TripRoute, trip_columns, trip_programme
from dffs.bounds.cuts import CapacityCuts, no_cuts, separate_cuts
from dffs.bounds.labelling import EXACT, FULL_HEURISTIC, NEIGHBOUR_HEURISTIC
from dffs.bounds.master import Columns, RestrictedMaster
from dffs.bounds.pricing import Pricer
from dffs.bounds.pro_rata import initial_duals, pro_rata_programme
from dffs.bounds.relaxation import ObjectiveWeights, Relaxation, WeightedObjective
from dffs.search import StopRule
from dffs.search.jit.datatypes import Floats

SMOOTHING = (0.8, 0.7, 0.5)
"""The weight of the stability centre in the duals that are priced, for each pricing level. The rest is the master's."""
BOX_WIDTH, BOX_GROWTH = 0.3, 1.05
"""The initial half-width of the box around each order's dual, as a share of the mean dual, and the factor by which it
grows at each iteration. It grows so that it cannot keep the duals from their optimum for ever.
"""
MAX_MISPRICINGS = 2
"""The smoothing falls to zero over this many mispricings in a row: pricings that give the master no new column."""
CONVERGENCE_GAP = 2e-4
"""A bound has converged when it is this near the master's value, as a share of that value less its constant part."""
FINAL_PRICING_SHARE = 0.2
"""The share of the time that is kept for one last exact pricing, without which the duals reached prove nothing."""
CUT_ROUNDS = 8
"""The most rounds of cut separation. Later rounds add little."""
COLUMNS_PER_ROW = 8
"""The master is pruned to this many trips for each row whenever it holds twice as many, so that it stays quick."""


class Deadline(NamedTuple):
    """When a piece of work must end: at `until` on the monotonic clock, or as soon as one of `stops` is set."""

    until: float
    stops: tuple[StopRule, ...] = ()

    def left_s(self) -> float:
        return self.until - time.monotonic()

    def expired(self) -> bool:
        return self.left_s() <= 0 or any(stop.is_set() for stop in self.stops)

    def share(self, fraction: float) -> "Deadline":
        """Return an earlier deadline, which leaves only a fraction of the remaining time."""
        return self._replace(until=self.until - (1 - fraction) * self.left_s())


class ColumnGeneration:
    """The proof of a lower bound for one pair of weights.

    Attributes:
        bound: The best bound proved so far. It starts as the pro-rata bound, and `improve` raises it.
        converged: Whether the bound has met the master's value, so that more time would not raise it.
        routes: The trips in the master, as an ordered set in the order of its columns.
    """

    def __init__(self, relaxation: Relaxation, weights: ObjectiveWeights, deadline: Deadline) -> None:
        self._relaxation, self._objective = relaxation, relaxation.objective(weights)
        self._programme = trip_programme(relaxation, self._objective)
        self._big_m = _big_m(relaxation, self._objective)
        pro_rata = pro_rata_programme(relaxation, self._objective)
        solved = None if deadline.expired() else RestrictedMaster(pro_rata, self._big_m).solve(deadline.left_s())
        duals = solved[1] if solved else np.zeros(len(pro_rata.lower))
        self.bound, self.converged = pro_rata.bound(duals), not relaxation.goods.consignments
        self._cuts = no_cuts(relaxation)
        self.routes: dict[TripRoute, None] = {}
        self._centre = initial_duals(relaxation, pro_rata, duals)
        self._centre_value = self._programme.bound(self._centre)

    def improve(self, known: Iterable[TripRoute], deadline: Deadline) -> None:
        """Generate columns and cuts, starting from some known trips, until no more would help or the time is up."""
        if self.converged or deadline.expired() or not self._relaxation.usable_types:
            return
        pricer, searching = Pricer(self._relaxation, self._objective), deadline.share(1 - FINAL_PRICING_SHARE)
        master, level, cut_rounds = self._new_master(known), NEIGHBOUR_HEURISTIC, 0
        while self._generate(master, pricer, level, searching):
            level, effort_raised = FULL_HEURISTIC, not self.converged and pricer.raise_effort()
            if cut_rounds < CUT_ROUNDS and self._add_cuts(master):
                master, cut_rounds = self._new_master(self.routes), cut_rounds + 1
            elif not effort_raised:
                return
        self.converged = False
        self._price(pricer, self._centre, EXACT, True, deadline)

    def _generate(self, master: RestrictedMaster, pricer: Pricer, level: int, deadline: Deadline) -> bool:
        """Add columns until the bound is as near the master's value as this pricer can bring it.

        Heuristic and partial pricing only estimate the Lagrangian value of the centre. When the estimate meets the
        master's value, or the master gets no more columns, the centre is verified by a full pricing at the next level.

        Returns:
            True if an exact pricing ended the loop, and False if time ran out or the solver failed.
        """
        mispricings, rows = 0, np.array(self._relaxation.delivery_rows)
        width = BOX_WIDTH * np.abs(self._centre[rows]).mean() or self._big_m
        while not deadline.expired():
            master.set_dual_box(rows, self._centre, width := min(width * BOX_GROWTH, 2 * self._big_m))
            if (solved := master.solve(deadline.left_s())) is None:
                break
            value, duals = solved
            tolerance = CONVERGENCE_GAP * abs(value - self._objective.constant) + 1e-8 * abs(value)
            stalled = mispricings > MAX_MISPRICINGS
            if verify := stalled or value - self._centre_value <= tolerance + pricer.surcharge_loss():
                level, self._centre_value = min(level + 1, EXACT), -np.inf
            smoothing = 1.0 if verify else SMOOTHING[level] * (1 - mispricings / MAX_MISPRICINGS)
            former_value = self._centre_value
            routes = self._price(pricer, smoothing * self._centre + (1 - smoothing) * duals, level, verify, deadline)
            self._prune_columns(master, COLUMNS_PER_ROW * len(duals))
            added, gap = self._add_columns(master, routes, duals), value - self._centre_value
            if verify and level == EXACT and (gap <= tolerance + pricer.surcharge_loss() or (stalled and not added)):
                self.converged = gap <= tolerance
                return not deadline.expired() and master.solve(deadline.left_s()) is not None
            mispricings = 0 if added or verify else mispricings + 1
            if self._centre_value > former_value + tolerance:  # The centre still improves, so this is no stall.
                mispricings = min(mispricings, MAX_MISPRICINGS)
        return False

    def _price(self, pricer: Pricer, duals: Floats, level: int, full: bool, deadline: Deadline) -> list[TripRoute]:
        """Return the trips found at some duals. Move the centre there if they are better, and record a proved bound."""
        priced = pricer.price(duals, self._cuts, level, full, deadline.expired)
        if (value := self._programme.bound(duals) - priced.gain) > self._centre_value:
            self._centre, self._centre_value = duals, value
        if priced.proved:
            self.bound = max(self.bound, value)
        return priced.routes

    def _add_cuts(self, master: RestrictedMaster) -> bool:
        """Add the capacity cuts that the master's solution violates to the programme. Return whether there were any."""
        new = separate_cuts(self._relaxation, list(self.routes), master.trip_values())
        self._cuts = CapacityCuts(np.c_[self._cuts.inside, new.inside], np.r_[self._cuts.trips, new.trips])
        self._programme, self._centre = new.with_cut_rows(self._programme), np.r_[self._centre, 0 * new.trips]
        return len(new.trips) > 0

    def _new_master(self, routes: Iterable[TripRoute]) -> RestrictedMaster:
        master, self.routes = RestrictedMaster(self._programme, self._big_m), {}
        self._add_columns(master, routes, None)
        return master

    def _add_columns(self, master: RestrictedMaster, routes: Iterable[TripRoute], duals: Floats | None) -> bool:
        """Add the new routes to the master, and return whether any was added.

        If duals are given, only routes of negative reduced cost are added.
        """
        if not (new := [route for route in dict.fromkeys(routes) if route not in self.routes]):
            return False
        columns = self._cuts.with_cut_entries(trip_columns(self._relaxation, self._objective, new), new)
        improving = np.flatnonzero(np.isfinite(columns.cost) if duals is None else columns.reduced_cost(duals) < -1e-6)
        master.add(Columns(columns.cost[improving], columns.matrix[improving]))
        self.routes |= dict.fromkeys(new[number] for number in improving)
        return len(improving) > 0

    def _prune_columns(self, master: RestrictedMaster, count: int) -> None:
        if len(self.routes) > 2 * count:
            routes = list(self.routes)
            self.routes = dict.fromkeys(routes[number] for number in master.keep_best_columns(count))


def _big_m(relaxation: Relaxation, objective: WeightedObjective) -> float:
    """Return the cost of the master's artificial variables, far above any trip's. Too low a one weakens the bound."""
    per_km = objective.per_km + objective.per_kg_km * relaxation.capacity[:, 0] + objective.per_h
    trips = objective.per_trip + 3 * relaxation.geography.km.max() * per_km
    return 100 * (trips.max() + objective.production[np.isfinite(objective.production)].max()) or 1.0
