"""Recombining the trips that all the particles have found, by set partitioning.

A crossover copies a few neighbouring trips from one plan. But the best trips of a region may lie in many plans, and
fit together only if the fleet and the machines' hours are shared out anew everywhere at once. An integer programme sees
that: it has a column for each trip, and chooses those that deliver every shipment once, for the least value at one
particle's prices. The idea is Rochat and Taillard's, in the form that Subramanian, Uchoa and Ochi gave it.

The answer only becomes a particle's position, which is then annealed and scheduled like any other. So the programme
may simplify: it takes each trip's times as they were when it was found, and it linearises the balance limit.
"""

from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dffs.search.hybrid.context import SearchContext
from dffs.search.hybrid.routing.prices import Prices
from dffs.search.hybrid.routing.solution import RoutingSolution
from dffs.search.hybrid.swarm import tuning
from dffs.search.jit.datatypes import Floats, Ints, Records

HIGHS_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "parallel": "off",
    "mip_max_nodes": 1,
    "mip_rel_gap": 0.0,
    "mip_allow_restart": False,
}
"""The heuristics at the root node find nearly all that there is to gain. No limit is a time, so runs are repeatable."""


class EvaluatedRoutes(NamedTuple):
    """Complete routes with their trips' figures."""

    solution: RoutingSolution
    trips: Records  # TRIP [truck], with `lateness` at its true price


class TripPool:
    """The routes at which the particles have stopped lately."""

    def __init__(self, context: SearchContext) -> None:
        self._context = context
        self._routes: deque[EvaluatedRoutes] = deque(maxlen=tuning.POOLED_SOLUTIONS)

    def add(self, routes: EvaluatedRoutes) -> None:
        self._routes.append(routes)

    def programme(self, starts: Sequence[EvaluatedRoutes]) -> "SetPartitioning":
        """Return the programme over the pool's trips, which can be solved from any of these `starts`."""
        return SetPartitioning(self._context, [*starts, *reversed(self._routes)])


class SetPartitioning:
    """The distinct trips of some routes, as the columns of a programme. Several threads may solve it at once.

    Its rows are the shipments, then the truck types, the stock of each product in each factory, and the pools of
    machines. The row for the balance differs from one start to another.
    """

    def __init__(self, context: SearchContext, routes: Sequence[EvaluatedRoutes]) -> None:
        problem, self._routes, self._context = context.problem, routes, context
        trip_of = np.empty((len(routes), len(problem.shipments)), np.int64)  # Trips are numbered through all routes.
        records = []
        origins: list[tuple[int, int]] = []
        for number, (solution, trips) in enumerate(routes):
            trucks, trip_of_stop = np.unique(solution.stops["truck"], return_inverse=True)
            trip_of[number, solution.stops["shipment"]] = len(origins) + trip_of_stop
            records.append(trips[trucks])
            origins += [(number, truck) for truck in trucks.tolist()]
        trips, jobs = np.concatenate(records), np.stack([solution.jobs for solution, _ in routes])
        trip_of_job = trip_of[:, problem.jobs["shipment"]]

        # Trips are the same if these fingerprints are. The first of each counts, which is the one found last.
        marks = np.random.default_rng(0).random((len(problem.jobs), len(problem.factories)))
        marked = marks[np.arange(len(marks)), jobs["factory"]] * np.sqrt(2 + jobs["from_stock"])
        fingerprints = np.bincount(trip_of_job.ravel(), marked.ravel()) + trips["km"] + np.pi * trips["kind"]
        _, firsts, column_of = np.unique(fingerprints, return_index=True, return_inverse=True)
        self._trips, self._origins, self._column_of = trips[firsts], np.array(origins)[firsts], column_of[trip_of]
        source, job = np.nonzero(np.isin(trip_of_job, firsts))
        self._fill(column_of[trip_of_job[source, job]], job, jobs[source, job])

    def _fill(self, column: Ints, job: Ints, packed: Records) -> None:
        """Set the coefficients, from a list of every column's jobs with their PACKED_JOB records."""
        problem, demand, count = self._context.problem, self._context.pools.demand, len(self._trips)
        items, factory = problem.jobs[job], packed["factory"]
        delivers = np.zeros((count, len(problem.shipments)))
        delivers[column, items["shipment"]] = 1
        stocked = np.flatnonzero(problem.stock["units"])
        place = np.ravel_multi_index((factory, items["product"]), problem.stock.shape)
        stock = np.zeros((count, len(stocked) + 1))  # The last entry only ever gets the zeros of the other places.
        np.add.at(stock, (column, np.searchsorted(stocked, place)), packed["from_stock"])
        made = 1 - packed["from_stock"] / items["units"].clip(min=1)
        loads = np.zeros((count, *demand.shape[1:]))
        np.add.at(loads, (column, factory), made[:, None] * demand[job, factory])
        kinds = np.eye(len(problem.truck_types))[self._trips["kind"]]
        self._matrix = np.hstack([delivers, kinds, stock[:, :-1], loads[:, :, :-1].reshape(count, -1)])
        self._load_rates = loads[:, problem.factories["machine_h"] > 0, -1]
        self._units = problem.stock["units"].ravel()[stocked]

    def solve(
        self, start: int, prices: Prices, must_stop: Callable[[], bool], late_factor: float = 1.0
    ) -> RoutingSolution:
        """Return the best routes found at these prices. They are no worse than the routes numbered `start`.

        A limit that those routes break is raised to what they use, so that they are always a solution. Lateness
        counts `late_factor` times.
        """
        own, shipments = np.unique(self._column_of[start]), self._column_of.shape[1]
        balance, max_load_std = self._balance_row(own), self._context.problem.max_load_std
        limits = np.ones(shipments), prices.rates["max_trips"], self._units, prices.limits["capacity_h"][:-1]
        used = np.append(self._matrix[own].sum(axis=0), balance[own].sum())
        upper = np.maximum(np.concatenate([*limits, [max_load_std]]), used)
        lower = np.where(np.arange(len(upper)) < shipments, 1.0, -np.inf)

        trips, weights = self._trips, prices.weights[0]
        too_large = (trips["size"] > 1) & (trips["stored_m3"] > weights["max_load_m3"])
        columns = np.union1d(own, np.flatnonzero(~too_large & (trips["range_violation"] == 0)))
        matrix, values = (
            np.column_stack([self._matrix[columns], balance[columns]]),
            self._values(prices, late_factor)[columns],
        )
        chosen = _best_partition(matrix, values, (lower, upper), np.isin(columns, own), must_stop)
        return self._assembled(columns[chosen])

    def _values(self, prices: Prices, late_factor: float) -> Floats:
        """Return each trip's value in scales, without the part of its production that no choice could save."""
        trips, weights, problem = self._trips, prices.weights[0], self._context.problem
        early_h = np.maximum(weights["horizon_h"] - trips["cheapest_h"], 0)
        expediting = weights["expediting_rate"] * trips["work_h"] * early_h
        cost = trips["cost"] + trips["time_cost"] + late_factor * trips["lateness"] + expediting
        least = np.add.reduceat(problem.making["cost"].min(axis=1), problem.shipments["first_job"])
        cost -= self._matrix[:, : len(least)] @ least
        return (weights["cost"] * cost + weights["co2"] * trips["co2_kg"]) / weights["scale"]

    def _balance_row(self, own: Ints) -> Floats:
        """Return what each trip adds to the standard deviation of the load rates, by its slope at the `own` trips."""
        rates = self._load_rates[own].sum(axis=0)
        if len(rates) < 2 or rates.std() == 0:
            return np.zeros(len(self._trips))
        return self._load_rates @ (rates - rates.mean()) / (len(rates) * rates.std())

    def _assembled(self, columns: Ints) -> RoutingSolution:
        """Put trips together as routes. A reserved truck keeps its number."""
        shipment_of, reserved = self._context.problem.jobs["shipment"], self._context.routing.reserved_trucks
        stops, jobs, unreserved = [], self._routes[0].solution.jobs.copy(), reserved
        for number, truck in self._origins[columns].tolist():
            source = self._routes[number].solution
            stops.append(trip := source.stops[source.stops["truck"] == truck])
            aboard = np.isin(shipment_of, trip["shipment"])
            jobs[aboard] = source.jobs[aboard]
            if truck >= reserved:
                trip["truck"], unreserved = unreserved, unreserved + 1
        return RoutingSolution(np.concatenate(stops), jobs)


def _best_partition(
    matrix: Floats, values: Floats, bounds: tuple[Floats, Floats], known: np.ndarray, must_stop: Callable[[], bool]
) -> Ints:
    """Return the columns of least total value whose rows lie within `bounds`. `known` marks those of one solution.

    `matrix` is [column, row]. The linear relaxation is solved first, and only the columns of least reduced cost go into
    the integer programme.
    """
    import highspy  # It is slow to import, and a short run never comes here.

    def programme(columns: Ints) -> highspy.Highs:
        highs, count, (column, row) = highspy.Highs(), len(columns), np.nonzero(matrix[columns])
        for option, value in HIGHS_OPTIONS.items():
            highs.setOptionValue(option, value)
        highs.addRows(matrix.shape[1], *bounds, 0, [], [], [])
        entries = len(row), np.searchsorted(column, np.arange(count)), row, matrix[columns[column], row]
        highs.addCols(count, values[columns], np.zeros(count), np.ones(count), *entries)
        return highs

    if must_stop():
        return np.flatnonzero(known)
    relaxed = programme(np.arange(len(values)))
    relaxed.setOptionValue("presolve", "off")
    relaxed.run()
    if relaxed.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return np.flatnonzero(known)
    promising = np.argsort(relaxed.getSolution().col_dual, kind="stable")[: tuning.RECOMBINED_TRIPS]
    columns = np.union1d(promising, np.flatnonzero(known))
    highs, everything = programme(columns), np.arange(len(columns), dtype=np.int32)
    highs.changeColsIntegrality(len(columns), everything, np.ones(len(columns), np.uint8))
    highs.setSolution(len(columns), everything, known[columns].astype(float))
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(must_stop()))
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return np.flatnonzero(known)
    return columns[np.array(highs.getSolution().col_value) > 0.5]
