import threading

import pytest
from msgspec.structs import replace

from dffs.model import check_rules
from dffs.search import ALGORITHMS, solve
from dffs.search.paper import METHODS
from tests.problems import random_problem, tiny_problem

pytestmark = pytest.mark.parametrize("algorithm", METHODS)


@pytest.mark.parametrize("evaluations", [1, 99, 100, 101, 200, 201, 777])
def test_the_budget_is_met_exactly(algorithm, evaluations):
    result = solve(random_problem(3), algorithm=algorithm, evaluations=evaluations)
    assert result.search.evaluations == evaluations
    for plan in result.plans:
        check_rules(result.problem, plan)


def test_the_plans_depend_on_the_seed_but_not_on_the_threads(algorithm):
    problem = random_problem(5, orders=40)

    def plans(seed, threads):
        return solve(problem, algorithm=algorithm, seed=seed, evaluations=1500, threads=threads).plans

    assert plans(1, 1) == plans(1, 2) == plans(1, 5) != plans(2, 1)


@pytest.mark.slow
def test_every_parameter_acts_and_works_at_its_limits(algorithm):
    problem = random_problem(5, orders=20)
    for parameter in ALGORITHMS[algorithm].parameters:
        low, high = (
            solve(problem, algorithm=algorithm, evaluations=2000, parameters={parameter.name: value}).plans
            for value in (parameter.low, parameter.high)
        )
        assert low != high, parameter.name


def test_with_nothing_feasible_the_least_infeasible_plan_is_returned(algorithm):
    problem = tiny_problem()
    factories = tuple(replace(factory, available_h=0.5) for factory in problem.plant.factories)
    problem = replace(problem, plant=replace(problem.plant, factories=factories))
    (first,), (best,) = (solve(problem, algorithm=algorithm, evaluations=n).plans for n in (1, 1000))
    assert 0 < best.violation <= first.violation


def test_stop_keeps_the_best_so_far_and_a_snapshot_stays_as_it_was(algorithm):
    stop, seen = threading.Event(), []

    def watch(progress):
        seen.append((progress, progress.snapshot().plans))
        if len(seen) == 4:
            stop.set()

    result = solve(random_problem(5), algorithm=algorithm, stop=stop, on_progress=watch)
    assert (result.search.ending, result.plans) == ("stopped", seen[3][1])
    assert seen[0][0].snapshot().plans == seen[0][1]
