"""Seeded routing problems of every sort, ready to be searched one move at a time."""

import random
from functools import cache

import numpy as np
import pytest
from msgspec.structs import replace

from dffs.model import Delivery, Job, Operation, Origin, Plan, Problem, Truck, check_rules, earliest_start_h
from dffs.search.hybrid.context import search_context, starting_points
from dffs.search.hybrid.routing.annealing import new_routing_workspace
from dffs.search.hybrid.routing.construction import construct_solution
from dffs.search.hybrid.routing.data import is_sealed
from dffs.search.hybrid.routing.evaluation import choose_start, update_trip
from dffs.search.hybrid.routing.prices import constraint_terms, new_prices, objective_value, price_loads, set_weights
from dffs.search.hybrid.routing.recreate import recreate
from dffs.search.hybrid.routing.routes import copy_touched, empty_routes, mark_removed, touch
from dffs.search.hybrid.routing.solution import RoutingSolution, new_shortlist, pack, unpack
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.random_streams import random_stream
from dffs.search.run import Run
from dffs.search.solver import make_request
from tests.problems import random_day, random_problem, random_week
from tests.search.hybrid.routing.reference import assert_valid, full_evaluation, state_of

ORDERS, SCALE = 10, 50.0
SEEDS = 0, 3, 7
"""These give several factories and truck types, a split order, and trips with and without a way back."""
SORTS = "untimed", "due times", "week", "shared vehicles", "re-plan", "kept assignments", "day"

every_case = pytest.mark.parametrize(("sort", "seed"), [(sort, seed) for sort in SORTS for seed in SEEDS])


def _changed(problem, truck_types=None, **settings):
    plant = problem.plant
    plant = replace(plant, truck_types=truck_types or plant.truck_types, settings=replace(plant.settings, **settings))
    return Problem(problem.orders, plant)


def _problem(sort, seed):
    plain, week = random_problem(seed, ORDERS), random_week(seed, ORDERS)
    if sort == "untimed":
        return _changed(plain, late_cost_per_h=0)
    if sort == "due times":
        return _changed(plain, late_cost_per_h=50)
    if sort == "time windows":  # It has gates and docks, but no hourly costs, breaks or rests.
        return _changed(week, plain.plant.truck_types, late_cost_per_h=50)
    if sort == "day":
        return _changed(random_day(seed, ORDERS), late_cost_per_h=50)
    if sort == "shared vehicles":
        base = week if seed % 2 else plain
        kinds = tuple(replace(kind, count=2, turnaround_h=1.5) for kind in base.plant.truck_types)
        return _changed(base, kinds, return_trip=True, late_cost_per_h=50)
    return _changed(week, late_cost_per_h=50)


def _simple_plan(problem):
    """Return a plan that runs one operation at a time, with time for any changeover, and ships two orders a truck."""
    plant, clock_h, jobs, loads = problem.plant, 0.0, {}, []
    for lot in problem.lots:
        factory, operations = lot.factories[0], []
        for stage, work_h in zip(plant.floor[factory], plant.work_h(factory, lot.product, lot.quantity), strict=True):
            machine = stage.machines[0]
            start_h, clock_h = machine.run(work_h, machine.run(3, clock_h)[1]) if work_h else (clock_h, clock_h)
            operations.append(Operation(1, start_h, clock_h))
        jobs[lot.job] = Job(lot.job, lot.order, lot.product, lot.quantity, factory, tuple(operations))

    def kinds_for(load):
        bulk = sum(shipment.weight_kg for shipment in load), sum(shipment.volume_m3 for shipment in load)
        return [kind.id for kind in plant.truck_types if plant.fits(kind, *bulk)]

    def truck(load):
        pickups = dict.fromkeys(jobs[lot.job].factory for shipment in load for lot in shipment.lots)
        deliveries = (Delivery(shipment.order, tuple(lot.job for lot in shipment.lots)) for shipment in load)
        return Truck(kinds_for(load)[0], tuple(pickups), tuple(deliveries))

    for first in range(0, len(problem.shipments), 2):
        pair = problem.shipments[first : first + 2]
        loads += [pair] if kinds_for(pair) else [pair[:1], pair[1:]]
    plan = Plan(tuple(jobs.values()), tuple(map(truck, loads)))
    check_rules(problem, plan)
    return plan


@cache
def _context(sort, seed):
    """Return a problem, its search context and its starting point. A re-plan has two new orders."""
    problem, origin = _problem(sort, seed), None
    if sort in ("re-plan", "kept assignments"):
        earlier = Problem(problem.orders[:-2], problem.plant)
        plan = _simple_plan(earlier)
        if sort == "re-plan":  # The first truck has started, and the last is locked.
            now_h = earliest_start_h(plan.trucks[0], {job.job: job for job in plan.jobs}) + 0.1
            origin = Origin("", 1, earlier.orders, plan, now_h, (len(plan.trucks),))
        else:
            origin = Origin("", 1, earlier.orders, plan, keep_assignments=True)
    request = make_request("hybrid", seed, None, 1, 1, None, origin=origin)
    context = search_context(Run(problem, request, pool=None))
    return problem, context, starting_points(problem, context, request, 1)[0]


class RoutingCase:
    """A problem with random prices, under which the capacities and the largest load bind, and its first solution."""

    def __init__(self, sort, seed):
        self.model, context, start = _context(sort, seed)
        self.problem, self.data = problem, data = context.problem, context.routing
        self.draw, self.random = random.Random(f"{sort} {seed}"), random_stream(seed)
        self.prices = prices = new_prices(problem, data, SCALE)
        set_weights(problem, prices, self.draw.uniform(0.3, 1), self.draw.uniform(0, 3))
        prices.limits["capacity_h"][:-1] = 1.3 * data.demand[:, :, :-1].sum(axis=0).ravel() / len(problem.factories)
        prices.weights["expediting_rate"] = self.draw.choice([0, 2]) * data.has_time_costs
        prices.weights["horizon_h"] = problem.now_h + self.draw.uniform(10, 40)
        prices.weights["max_load_m3"] = 0.9 * problem.truck_types["max_m3"].max()
        constructed = construct_solution(problem, data, prices)
        self.solution = start.solution if start else constructed
        self.workspace = new_routing_workspace(problem, data, self.random)
        self.trial, self.current, self.move = self.workspace.trial, self.workspace.current, self.workspace.move


class Stepper(RoutingCase):
    """A case with every shipment routed, on which an uncompiled test makes moves by hand."""

    def __init__(self, sort, seed):
        super().__init__(sort, seed)
        self.solution = self._completed(self.solution)
        self.trial, self.current = self.unpacked(self.solution), self.unpacked(self.solution)

    def _completed(self, solution):
        routes = self.unpacked(solution)
        for shipment in np.flatnonzero(routes.stops["truck"] == NONE):
            mark_removed(self.move, shipment)
        for truck in np.flatnonzero(routes.trips["size"]):
            touch(self.move, truck)
        assert recreate(self.problem, self.data, self.prices, routes, self.move, 0)
        self.move.is_touched[:] = self.move.counts["touched"] = 0
        return self.packed(routes)

    def other_routes(self):
        """Return different routes for the same problem, which keep only the reserved trucks' required shipments."""
        stops = self.solution.stops.copy()
        stops["truck"][self.data.required_truck[stops["shipment"]] == NONE] = NONE
        return self.unpacked(self._completed(self.solution._replace(stops=stops)))

    def packed(self, routes):
        shortlist = new_shortlist(self.problem, 1, np.empty((0, 2)), 0.0)
        pack(self.problem, self.data, routes, shortlist, 0, 0.0)
        return RoutingSolution(shortlist.stops[0], shortlist.jobs[0])

    def unpacked(self, solution):
        routes = empty_routes(self.problem, self.data)
        unpack(self.problem, self.data, self.prices, solution, routes, self.move)
        return routes

    def value(self):
        """Return the trial routes' value as the search keeps it, by adding up changes."""
        return objective_value(self.prices, self.trial) + sum(constraint_terms(self.problem, self.prices, self.trial))

    def evaluate(self, truck):
        update_trip(self.problem, self.data, self.prices, self.trial, self.move, truck)
        if self.data.has_time_costs:
            choose_start(self.problem, self.data, self.prices, self.trial, self.move.calls, truck)

    def free_shipments(self):
        return [s for s, truck in enumerate(self.trial.stops["truck"]) if not is_sealed(self.data, truck)]

    def roll_back(self):
        copy_touched(self.problem, self.data, self.current, self.trial, self.move)
        self.move.is_removed[:] = self.move.counts["removed"] = 0

    def check_moves(self, begin, count=8):
        """Make moves that start with `begin(seed)` and end with `recreate`, and commit or undo each in turn.

        Each must leave valid routes, change their value by what the model's own costing says, and leave every stored
        figure as an evaluation from scratch would. Undoing it must restore them exactly.
        """
        problem, data, prices, trial, move = self.problem, self.data, self.prices, self.trial, self.move
        before, value, true_value = state_of(self, trial), self.value(), full_evaluation(self, trial).value
        for number in range(count):
            seed = self.draw.choice(self.free_shipments())
            price_loads(problem, prices, self.current, move, self.draw.uniform(0.5, 1.5))
            begin(seed)
            complete = recreate(problem, data, prices, trial, move, seed)
            if complete:
                after, true_after = state_of(self, trial), full_evaluation(self, trial).value
                assert_valid(self, trial)
                assert self.value() - value == pytest.approx(true_after - true_value, abs=1e-4)
                assert after == pytest.approx(state_of(self, self.unpacked(self.packed(trial))), abs=1e-6)
            if complete and number % 2:
                copy_touched(problem, data, trial, self.current, move)
                assert state_of(self, self.current) == after
                before, value, true_value = after, self.value(), true_after
            else:
                copy_touched(problem, data, self.current, trial, move)
                assert state_of(self, trial) == before
            assert not (move.is_touched.any() or move.is_removed.any() or move.is_candidate.any())
