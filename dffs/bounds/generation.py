"""Column generation for one pair of weights."""

import time
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dffs.bounds.cuts import Cuts, missed_cuts, no_cuts
from dffs.bounds.labels import ANYWHERE, EXACT, NEARBY
from dffs.bounds.master import Columns, Master
from dffs.bounds.pricing import Pricer
from dffs.bounds.relaxation import Objective, Relaxation, Weights
from dffs.bounds.shares import opening_prices, share_programme
from dffs.bounds.trips import Route, trip_columns, trip_programme
from dffs.search import StopRule
from dffs.search.jit.datatypes import Floats

SMOOTHING = (0.8, 0.7, 0.5)
"""At each depth, trips are priced this far from the master's prices towards the centre, the best so far (Wentges)."""
BOX_WIDTH, BOX_GROWTH = 0.3, 1.05
"""An order's price is kept this near the centre's, as a share of the mean price. The box widens with each pricing."""
MISSES = 2
"""After this many pricings in a row that give the master nothing, the smoothing is down to none."""
CLOSE_ENOUGH = 2e-4
"""A bound has converged when it is this near the master's value, as a share of all that depends on choices."""
PROVING_SHARE = 0.2
"""This share of the time is kept back, to prove the prices that were reached."""
CUT_ROUNDS = 8
"""How often cuts are sought. Later rounds add little."""
TRIPS_A_ROW = 8
"""The master keeps this many trips for each of its rows, and at times twice as many."""


class Allowance(NamedTuple):
    """How long a piece of work may go on. `until` is on the monotonic clock."""

    until: float
    stops: tuple[StopRule, ...] = ()

    def left_s(self) -> float:
        return self.until - time.monotonic()

    def over(self) -> bool:
        return self.left_s() <= 0 or any(stop.is_set() for stop in self.stops)

    def share(self, fraction: float) -> "Allowance":
        return self._replace(until=self.until - (1 - fraction) * self.left_s())


class Generation:
    """`bound` always holds: it starts as the bound from shares of trucks, and `improve` raises it."""

    def __init__(self, relaxation: Relaxation, weights: Weights, allowance: Allowance) -> None:
        self._relaxation, self._objective = relaxation, relaxation.objective(weights)
        self._programme = trip_programme(relaxation, self._objective)
        self._penalty = _penalty(relaxation, self._objective)
        shares = share_programme(relaxation, self._objective)
        solved = None if allowance.over() else Master(shares, self._penalty).solve(allowance.left_s())
        prices = solved[1] if solved else np.zeros(len(shares.lower))
        self.bound, self.converged = shares.bound(prices), not relaxation.goods.consignments
        self._cuts = no_cuts(relaxation)
        self.routes: dict[Route, None] = {}
        self._centre = opening_prices(relaxation, shares, prices)
        self._centre_value = self._programme.bound(self._centre)

    def improve(self, known: Iterable[Route], allowance: Allowance) -> None:
        """Generate trips and cuts, starting from some known trips, until no more would help or the time is up."""
        if self.converged or allowance.over() or not self._relaxation.kinds:
            return
        pricer, searching = Pricer(self._relaxation, self._objective), allowance.share(1 - PROVING_SHARE)
        master, depth, rounds = self._new_master(known), NEARBY, 0
        while self._generate(master, pricer, depth, searching):
            depth, sharper = ANYWHERE, not self.converged and pricer.sharpen()
            if rounds < CUT_ROUNDS and self._cut(master):
                master, rounds = self._new_master(self.routes), rounds + 1
            elif not sharper:
                return
        self.converged = False
        self._price(pricer, self._centre, EXACT, True, allowance)

    def _generate(self, master: Master, pricer: Pricer, depth: int, allowance: Allowance) -> bool:
        """Tell whether the bound came as near the master's value as this pricer can bring it, within the allowance.

        Quick and partial pricing only guesses the centre's value. When that meets the master's, or the master gets
        nothing more, the centre is reviewed by a full pricing that is more thorough.
        """
        misses, rows = 0, np.array(self._relaxation.delivery_rows)
        width = BOX_WIDTH * np.abs(self._centre[rows]).mean() or self._penalty
        while not allowance.over():
            master.confine(rows, self._centre, width := min(width * BOX_GROWTH, 2 * self._penalty))
            if (solved := master.solve(allowance.left_s())) is None:
                break
            value, prices = solved
            tolerance = CLOSE_ENOUGH * abs(value - self._objective.constant) + 1e-8 * abs(value)
            stalled = misses > MISSES
            if review := stalled or value - self._centre_value <= tolerance + pricer.conceded():
                depth, self._centre_value = min(depth + 1, EXACT), -np.inf
            smoothing = 1.0 if review else SMOOTHING[depth] * (1 - misses / MISSES)
            former_value = self._centre_value
            routes = self._price(pricer, smoothing * self._centre + (1 - smoothing) * prices, depth, review, allowance)
            self._thin(master, TRIPS_A_ROW * len(prices))
            added, gap = self._add(master, routes, prices), value - self._centre_value
            if review and depth == EXACT and (gap <= tolerance + pricer.conceded() or (stalled and not added)):
                self.converged = gap <= tolerance
                return not allowance.over() and master.solve(allowance.left_s()) is not None
            misses = 0 if added or review else misses + 1
            if self._centre_value > former_value + tolerance:  # It is only the box that holds the prices back.
                misses = min(misses, MISSES)
        return False

    def _price(self, pricer: Pricer, prices: Floats, depth: int, everywhere: bool, allowance: Allowance) -> list[Route]:
        priced = pricer.price(prices, self._cuts, depth, everywhere, allowance.over)
        if (value := self._programme.bound(prices) - priced.gain) > self._centre_value:
            self._centre, self._centre_value = prices, value
        if priced.proved:
            self.bound = max(self.bound, value)
        return priced.routes

    def _cut(self, master: Master) -> bool:
        """Add the cuts that the master's solution misses to the programme. Tell whether there were any."""
        new = missed_cuts(self._relaxation, list(self.routes), master.trips_taken())
        self._cuts = Cuts(np.c_[self._cuts.inside, new.inside], np.r_[self._cuts.trips, new.trips])
        self._programme, self._centre = new.rows_added(self._programme), np.r_[self._centre, 0 * new.trips]
        return len(new.trips) > 0

    def _new_master(self, routes: Iterable[Route]) -> Master:
        master, self.routes = Master(self._programme, self._penalty), {}
        self._add(master, routes, None)
        return master

    def _add(self, master: Master, routes: Iterable[Route], prices: Floats | None) -> bool:
        """Add the routes that are new and, given prices, would lower the master. Tell whether there were any."""
        if not (new := [route for route in dict.fromkeys(routes) if route not in self.routes]):
            return False
        columns = self._cuts.entries_added(trip_columns(self._relaxation, self._objective, new), new)
        worth = np.flatnonzero(np.isfinite(columns.cost) if prices is None else columns.reduced_cost(prices) < -1e-6)
        master.add(Columns(columns.cost[worth], columns.use[worth]))
        self.routes |= dict.fromkeys(new[number] for number in worth)
        return len(worth) > 0

    def _thin(self, master: Master, count: int) -> None:
        if len(self.routes) > 2 * count:
            routes = list(self.routes)
            self.routes = dict.fromkeys(routes[number] for number in master.keep_best(count))


def _penalty(relaxation: Relaxation, objective: Objective) -> float:
    """Return a price for missing a row that is far above any single trip's. Too low a one only weakens the bound."""
    km = 3 * relaxation.geography.km.max()
    trips = objective.per_trip + km * (objective.per_km + objective.per_kg_km * relaxation.room[:, 0] + objective.per_h)
    return 100 * (trips.max() + objective.making[np.isfinite(objective.making)].max()) or 1.0
