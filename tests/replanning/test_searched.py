import pytest
from msgspec.structs import replace

from dffs import Problem, replan
from dffs.model import Delivery, Job, Operation, OrderLine, Plan, Stock, Truck, cost_plan
from tests.advice.examples import baseline_result
from tests.problems import random_problem, random_week, tiny_problem
from tests.replanning.days import assert_the_past_stays, random_changes


@pytest.mark.slow
@pytest.mark.parametrize("make", [random_problem, random_week])
@pytest.mark.parametrize("seed", range(10))
def test_nothing_frozen_or_locked_moves_and_nothing_starts_in_the_past(make, seed):
    result = baseline_result(make(seed, orders=12))
    for day in range(2):
        result = replan(result, 1, **vars(random_changes(result, 7 * seed + day)), evaluations=2000, seed=seed)
        assert_the_past_stays(result)


def test_a_job_stays_with_its_stock_once_its_factory_has_begun_to_make_more():
    tiny = tiny_problem()
    orders = replace(tiny.orders[0], lines=(OrderLine("roll", 60),)), replace(tiny.orders[1], due_h=None)
    cheaper_at_hill = tiny.plant.routings[0], replace(tiny.plant.routings[1], unit_cost=10)
    problem = Problem(orders, replace(tiny.plant, routings=cheaper_at_hill, stock=(Stock("F1", "roll", 30),)))
    jobs = (
        Job("A/roll", "A", "roll", 60, "F1", (Operation(1, 0, 1), Operation(1, 1, 2))),
        Job("B/roll", "B", "roll", 30, "F1", (Operation(1, 0, 0),) * 2, from_stock=30),
    )
    trucks = tuple(Truck("van", ("F1",), (Delivery(job.order, (job.job,)),), start_h=2) for job in jobs)
    first = replace(baseline_result(problem), plans=(cost_plan(problem, Plan(jobs, trucks)),))
    for now_h, factory in (0, "F2"), (0.5, "F1"):
        later = replan(first, 1, orders, now_h=now_h, evaluations=1000, threads=1)
        assert [job.factory for job in later.plans[0].jobs if job.order == "B"] == [factory]
