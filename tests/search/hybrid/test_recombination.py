"""Set partitioning over the particles' trips, in runs that are made to afford it."""

from unittest.mock import patch

import numpy as np
import pytest
from msgspec.structs import replace

from dffs import Problem, replan, solve
from dffs.model import check_rules
from dffs.search.hybrid.swarm import tuning
from dffs.search.hybrid.swarm.recombination import SetPartitioning
from tests.problems import random_problem, with_stock

BUDGET = {"evaluations": 6000, "parameters": {"swarm_size": 4}}


def roomy(seed):
    problem = random_problem(seed, orders=30)
    factories = tuple(replace(f, available_h=300, warehouse_m3=5000) for f in problem.plant.factories)
    return Problem(problem.orders, replace(problem.plant, factories=factories))


@pytest.fixture
def solved():
    """Record each programme that is solved, with its start, its trips' values and its answer."""
    calls, original = [], SetPartitioning.solve

    def solve_and_record(programme, start, prices, must_stop, late_factor):
        answer = original(programme, start, prices, must_stop, late_factor)
        calls.append((programme, start, programme._values(prices, late_factor), answer))
        return answer

    with (
        patch.object(tuning, "RECOMBINATION_EFFORT", 0.17),
        patch.object(SetPartitioning, "solve", solve_and_record),
    ):
        yield calls


def value_of(programme, values, routes):
    """Return the value of routes, whose every trip must be a column of the programme."""
    shipments, total = len(routes.stops), 0.0
    for truck in np.unique(routes.stops["truck"]):
        stops = routes.stops[routes.stops["truck"] == truck]
        same = (programme._matrix[:, :shipments] == np.isin(np.arange(shipments), stops["shipment"])).all(axis=1)
        total += values[same & (programme._trips["kind"] == stops["kind"][0])].min()
    return total


@pytest.mark.parametrize("problem", [roomy(17), with_stock(roomy(17), 17)], ids=["plain", "stock"])
def test_recombined_routes_deliver_everything_once_and_beat_the_particles_own(solved, problem):
    for plan in solve(problem, **BUDGET).plans:
        check_rules(problem, plan)
    gains = []
    for programme, start, values, routes in solved:
        assert sorted(routes.stops["shipment"]) == list(range(len(problem.shipments)))
        gains.append(values[np.unique(programme._column_of[start])].sum() - value_of(programme, values, routes))
    assert min(gains) > -1e-6 and max(gains) > 1e-3


def test_the_number_of_threads_changes_nothing(solved):
    one, three = (solve(roomy(17), threads=threads, **BUDGET).plans for threads in (1, 3))
    assert solved and one == three


def test_a_locked_truck_is_kept(solved):
    first = solve(roomy(17), evaluations=300, parameters={"c2": 0})
    assert not solved
    again = replan(first, 1, first.problem.orders, lock_trucks=(1,), **BUDGET)
    assert solved
    assert all(plan.trucks[0].deliveries == first.plans[0].trucks[0].deliveries for plan in again.plans)
