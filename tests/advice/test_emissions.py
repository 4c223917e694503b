import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.advice import co2_by_order
from dffs.advice.emissions import production_co2_by_order
from tests.advice.examples import baseline_result, tiny_result
from tests.problems import random_week


def test_co2_is_shared_by_mass_and_direct_distance():
    result = tiny_result()
    a, b = 600 * 120 + 600 * 150, 300 * 200
    assert co2_by_order(result.problem, result.plans[0]) == pytest.approx(
        {"A": 189 * a / (a + b), "B": 189 * b / (a + b)}
    )


def test_weightless_goods_still_carry_the_co2():
    problem = tiny_result().problem
    plant = replace(problem.plant, products=tuple(replace(p, weight_kg=0) for p in problem.plant.products))
    result = baseline_result(Problem(problem.orders, plant))
    assert sum(co2_by_order(result.problem, result.plans[0]).values()) == pytest.approx(result.plans[0].co2_kg)


@pytest.mark.parametrize("seed", range(25))
def test_the_shares_add_up(seed):
    result = baseline_result(random_week(seed))
    problem, plan = result.problem, result.plans[0]
    assert sum(co2_by_order(problem, plan).values()) == pytest.approx(plan.truck_co2_kg)
    assert sum(production_co2_by_order(problem, plan).values()) == pytest.approx(plan.production_co2_kg)
