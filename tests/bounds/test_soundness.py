"""No feasible plan lies under a bound, whoever made the plan and however the proof was cut short."""

import math
import random
import threading
import time

import numpy as np
import pytest
from msgspec.structs import replace

import dffs
from dffs import Problem
from dffs.bounds import geography, graphs, pricing
from dffs.bounds.column_generation import ColumnGeneration, Deadline
from dffs.bounds.columns import routes_of, trip_columns, trip_programme
from dffs.bounds.cuts import no_cuts
from dffs.bounds.labelling import EXACT
from dffs.bounds.relaxation import Relaxation
from dffs.model import Order, OrderLine
from dffs.model.frozen import commitments
from tests.advice.examples import baseline_result, changed, stocked, tight_day
from tests.bounds.plans import awkward_day, awkward_problem, every_plan, least, random_plans, result_of
from tests.problems import random_problem, random_week, tiny_problem
from tests.replanning.days import mended, random_changes

WEIGHTS = (1.0, 0.0), (0.0, 1.0), (1.0, 7.0)


def relaxed(problem, origin=None):
    return Relaxation(problem, commitments(problem, origin))


def converged_bound(relaxation, weights):
    deadline = Deadline(time.monotonic() + 600)
    generation = ColumnGeneration(relaxation, weights, deadline)
    generation.improve([], deadline)
    return generation.bound


def assert_none_is_under(bounds, plans):
    for bound in bounds:
        assert bound.bound <= least(plans, (bound.weight_cost, bound.weight_co2))


def roomy(problem):
    """Widen the limits that the bound leaves out, so that a simple plan is feasible."""
    factories = tuple(replace(f, warehouse_m3=1e4, available_h=3 * f.available_h) for f in problem.plant.factories)
    return Problem(problem.orders, replace(problem.plant, factories=factories))


def small_problems(count):
    problems = (awkward_problem(seed, 3) for seed in range(10 * count))
    return [problem for problem in problems if math.prod(len(lot.factories) for lot in problem.lots) <= 4][:count]


def bounds_met(problems, all_weights):
    """Assert that no plan of some small problems is under a bound, and tell for each if the best plan meets it."""
    met = []
    for problem in problems:
        if plans := every_plan(problem):
            for weights in all_weights:
                bound, best = converged_bound(relaxed(problem), weights), least(plans, weights)
                assert bound <= best
                met.append(bound >= best * (1 - 1e-3))
    return met


@pytest.mark.slow
def test_no_plan_of_a_small_problem_is_under_a_bound_and_the_best_often_meets_it():
    met = bounds_met(small_problems(16), WEIGHTS)
    assert sum(met) >= len(met) / 4 > 10


@pytest.mark.slow
def test_no_plan_with_stock_and_own_trucks_is_under_a_bound_and_the_best_often_meets_it():
    met = bounds_met((awkward_day(seed, 2) for seed in range(20)), WEIGHTS[:2])
    assert sum(met) >= len(met) / 3 > 8


@pytest.mark.slow
def test_no_plan_that_only_just_keeps_the_limits_with_stock_and_settled_jobs_is_under_a_bound():
    for seed in range(30):
        problem, plan = tight_day(seed, 1 + seed % 5)
        assert plan.feasible
        assert converged_bound(relaxed(problem), WEIGHTS[seed % 2]) <= least([plan], WEIGHTS[seed % 2])


def test_stock_counts_for_what_it_holds_and_no_more():
    """River can make 60 rolls at 50 in an hour, and the rest cost 60 at Hill. Trucks are free."""
    orders = [Order(str(n), "East", 23, 115, (OrderLine("roll", 10),)) for n in range(12)]
    free = {"fixed_cost": 0, "cost_per_km": 0, "cost_per_tonne_km": 0}
    problem = changed(tiny_problem(), orders=orders, trucks=free, max_load_std=9)
    river, hill = problem.plant.factories
    factories = replace(river, available_h=1 + 1 / 60), hill

    def rolls_from_river(*stock, **plant):
        bound = converged_bound(relaxed(stocked(problem, *stock, factories=factories, **plant)), WEIGHTS[0])
        return (120 * 60 - bound) / 10

    assert rolls_from_river(("F1", "roll", 30)) == pytest.approx(60 + 30, abs=0.1)
    assert rolls_from_river(("F1", "roll", 500)) == pytest.approx(120, abs=0.1)
    assert rolls_from_river(("F2", "roll", 500)) == pytest.approx(51, abs=0.1)  # A whole job of ten must end in time.


@pytest.mark.slow
@pytest.mark.parametrize("make", [awkward_problem, awkward_day])
def test_no_way_of_cutting_an_oversized_order_is_under_a_bound(make):
    tried = 0
    for seed in range(14):
        problem = make(seed, 1 + seed % 2, oversized=True)
        if plans := random_plans(problem, random.Random(seed), 150):
            tried += 1
            for weights in WEIGHTS[:2]:
                assert converged_bound(relaxed(problem), weights) <= least(plans, weights)
    assert tried >= 10


@pytest.mark.slow
@pytest.mark.parametrize("make", [awkward_problem, awkward_day])
@pytest.mark.parametrize("cut_short", [False, True])
def test_any_prices_give_a_bound_that_holds(monkeypatch, cut_short, make):
    """A wrong answer from the solver could only weaken a bound. So could short memories and merged pickups."""
    if cut_short:
        monkeypatch.setattr(pricing, "INITIAL_EFFORT", 30)
        monkeypatch.setattr(graphs, "NG_SET_SIZE", 2)
        monkeypatch.setattr(geography, "MAX_PICKUP_SEQUENCES", 1)
    trips = surcharged = 0
    for seed in range(12):
        problem, draw = make(seed, 5, oversized=seed % 4 == 0), np.random.default_rng(seed)
        plans, relaxation = random_plans(problem, random.Random(seed), 40), relaxed(problem)
        for weights in WEIGHTS if plans else ():
            objective = relaxation.objective(weights)
            duals = draw.normal(size=len(relaxation.lower))
            duals[relaxation.delivery_rows] += draw.uniform(0, 900, len(relaxation.delivery_rows))
            duals = np.where(
                np.isinf(relaxation.lower), -abs(duals), np.where(np.isinf(relaxation.upper), abs(duals), duals)
            )
            pricer = pricing.Pricer(relaxation, objective)
            priced = pricer.price(duals, no_cuts(relaxation), EXACT, True, lambda: False)
            assert trip_programme(relaxation, objective).bound(duals) - priced.gain <= least(plans, weights)
            for plan in plans:
                columns = trip_columns(relaxation, objective, list(routes_of(relaxation, [plan])))
                assert np.minimum(columns.reduced_cost(duals), 0).sum() >= -priced.gain - 1e-6
                trips += len(plan.trucks)
            surcharged += pricer.raise_effort()
    assert trips > 400
    assert bool(surcharged) == cut_short


def own_fleet_day(seed, orders):
    return stocked(awkward_day(seed, orders))


@pytest.mark.parametrize("make", [awkward_problem, own_fleet_day])
def test_a_plan_of_whole_orders_keeps_every_row_and_costs_what_it_did_but_for_waiting(make):
    exact = 0
    for seed in range(40):
        problem = make(seed, 6)
        relaxation = relaxed(problem)
        objective, balance = relaxation.objective((1.0, 0.0)), relaxation.balance_rows
        for plan in random_plans(problem, random.Random(seed), 10):
            cost, matrix = trip_columns(relaxation, objective, list(routes_of(relaxation, [plan])))
            rows = matrix.sum(axis=0)
            assert all(relaxation.lower[balance:] <= rows[balance:]) and all(
                rows[balance:] <= relaxation.upper[balance:]
            )
            spread = np.linalg.norm(rows[:balance]) / (relaxation.balance_radius or 1)
            assert spread * problem.plant.settings.max_load_std == pytest.approx(plan.load_std, abs=1e-4)
            idle = sum(
                (step.end_h - step.start_h) * problem.plant.truck_type[truck.truck_type].cost_per_h
                for truck, trip in zip(plan.trucks, plan.trips, strict=True)
                for step in trip.activities
                if step.doing in ("break", "rest", "waiting")
            )
            assert objective.constant + cost.sum() == pytest.approx(plan.cost - idle)
            exact += 1
    assert exact > 100


@pytest.mark.slow
@pytest.mark.parametrize("make", [random_problem, awkward_day])
def test_no_searched_plan_is_under_a_bound(make):
    results = [dffs.solve(make(seed, 7), evaluations=3000, threads=1) for seed in range(4)]
    for result in (feasible := [result for result in results if result.feasible]):
        for weights in WEIGHTS:
            assert converged_bound(relaxed(result.problem), weights) <= least(result.plans, weights)
    assert len(feasible) >= 2


@pytest.mark.slow
def test_no_plan_of_a_working_week_or_of_its_second_day_is_under_a_bound():
    tried = sealed = 0
    for seed in range(10):
        first = baseline_result(roomy(random_week(seed, 5)))
        for result in first, mended(first, random_changes(first, seed)):
            if result.feasible:
                relaxation = relaxed(result.problem, result.origin)
                assert converged_bound(relaxation, WEIGHTS[seed % 3]) <= least(result.plans, WEIGHTS[seed % 3])
                tried, sealed = tried + 1, sealed + (relaxation.goods.unsealed < len(relaxation.goods.lots))
    assert tried >= 8 and sealed >= 2


def test_bounds_hold_when_stopped_at_any_moment():
    class StopsAfter:
        def __init__(self, looks):
            self.looks, self.lock = looks, threading.Lock()

        def is_set(self):
            with self.lock:
                self.looks -= 1
                return self.looks < 0

    problem = small_problems(3)[2]
    plans = every_plan(problem)
    proofs = [
        dffs.bound(result_of(problem, plans[0]), threads=2, stop=StopsAfter(n)) for n in (0, 3, 10, 30, 90, 10**9)
    ]
    for bounds in proofs:
        assert_none_is_under(bounds, plans)
    assert not any(bound.converged for bound in proofs[0])
    assert all(bound.converged for bound in proofs[-1])
    assert 0 < proofs[0][0].bound < proofs[-1][0].bound
