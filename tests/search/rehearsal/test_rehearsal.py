"""The compiled rehearsal, against cases worked by hand and against a plain one on the readable model."""

import math
from concurrent.futures import ThreadPoolExecutor
from statistics import NormalDist

import numpy as np
import pytest
from msgspec.structs import replace

from dffs.files.results import decode_result, encode_result
from dffs.model import Order, OrderLine, cost_plan
from dffs.replanning.handover import hand_over
from dffs.search import ALGORITHMS, prepare
from dffs.search.compiled_model.arrays import explicit_plan
from dffs.search.rehearsal import ArrayRehearser, PlanRehearser, is_rehearsal_prepared
from dffs.search.rehearsal.factors import draw_factors
from dffs.search.run import Run
from dffs.search.solver import make_request
from tests.advice.examples import as_replan, baseline_result, changed, shuttle_result, week_result
from tests.problems import random_day, tiny_problem
from tests.replanning.days import random_changes
from tests.search.rehearsal import reference


def varied(problem, floor=0.1, road=0.15):
    settings = replace(problem.plant.settings, floor_variation=floor, road_variation=road)
    return replace(problem, plant=replace(problem.plant, settings=settings))


def outlook_of(result, floor=0.1, road=0.15, **options):
    plan = result.plans[0]
    return PlanRehearser(varied(result.problem, floor, road), plan, result.origin, **options).outlook(plan)


def chance_above(factor, sigma):
    return 1 - NormalDist(-sigma * sigma / 2, sigma).cdf(math.log(factor))


def one_order(due_h):
    """Fifty boxes take 100 minutes at each of Hill's two stages, and then two hours to East: 5⅓ hours in all."""
    order = Order("A", "East", 23, 115, (OrderLine("box", 50),), due_h=due_h)
    return baseline_result(changed(tiny_problem(), orders=[order], trucks={"cost_per_h": 10}))


def test_a_drive_of_two_hours_with_a_fifth_of_an_hour_to_spare():
    outlook = outlook_of(one_order(16 / 3 + 0.2), floor=0, road=0.15)
    # It is late if the factor passes 1.1. The mean excess of a log-normal factor is Black's formula.
    d = (0.15**2 / 2 - math.log(1.1)) / 0.15
    late_h = 2 * (NormalDist().cdf(d) - 1.1 * NormalDist().cdf(d - 0.15))
    assert outlook.late_orders == pytest.approx(chance_above(1.1, 0.15), abs=0.002)
    assert (outlook.late_h, outlook.extra_cost) == pytest.approx((late_h, 40 * late_h), rel=0.01)


def test_what_was_driven_before_a_replan_does_not_vary():
    result = one_order(16 / 3 + 0.1)
    halfway, arrived = outlook_of(as_replan(result, now_h=13 / 3)), outlook_of(as_replan(result, now_h=5.4))
    assert halfway.late_orders == pytest.approx(chance_above(1.1, 0.15), abs=0.002)
    assert (arrived.late_orders, arrived.extra_cost) == (0, pytest.approx(0, abs=1e-9))


def test_only_the_rest_of_a_running_operation_varies():
    outlook = outlook_of(as_replan(one_order(16 / 3 + 0.1), now_h=7 / 3), road=0)
    assert outlook.late_orders == pytest.approx(chance_above(1.1, 0.1), abs=0.002)


def test_a_second_trip_waits_for_its_vehicle():
    result = shuttle_result()
    _outlook, trips = PlanRehearser(varied(result.problem, floor=0), result.plans[0]).trip_days(result.plans[0])
    first, second, _third = sorted(trips, key=lambda trip: trip.arrival_h[0, 0])
    printed_h, starts_h = second.arrival_h[0, 0], second.arrival_h[1:, 0]
    assert starts_h == pytest.approx(np.maximum(first.arrival_h[1:, -1] + 2, printed_h))
    assert 0.4 < np.mean(starts_h > printed_h) < 0.6


def test_without_variation_the_week_goes_as_printed():
    outlook = outlook_of(week_result(), floor=0, road=0)
    assert [*outlook.chance, *outlook.order_late_h, outlook.extra_cost] == pytest.approx([0, 1, 0, 2, 0], abs=1e-9)


def test_factors_have_mean_one_and_the_stated_sigma_and_follow_their_jobs():
    plant = varied(tiny_problem()).plant
    factors, reordered = draw_factors(plant, ["b", "c", "a"], 400, 0), draw_factors(plant, ["a", "b", "c"], 400, 0)
    for drawn, again, sigma in zip(factors, reordered, (0.1, 0.15), strict=True):
        assert drawn.mean(axis=0) == pytest.approx(1)
        assert np.log(drawn).std(axis=0) == pytest.approx(sigma, rel=0.01)
        assert np.abs(np.corrcoef(drawn.reshape(400, -1).T) - np.eye(drawn[0].size)).max() < 0.2
        assert (drawn[:, [2, 0, 1]] == again).all()


def test_a_saved_result_shows_the_same_figures():
    result = baseline_result(varied(random_day(3)))
    first, again = outlook_of(result), outlook_of(decode_result(encode_result(result)))
    assert (list(first.chance), first.extra_cost) == (list(again.chance), again.extra_cost)
    assert first.extra_cost != outlook_of(result, seed=1).extra_cost


def assert_like_the_reference(outlook, problem, plan, origin, days):
    chance, late_h, cost = reference.rehearse(problem, plan, origin, days)
    assert list(outlook.chance) == pytest.approx(chance)
    assert [*outlook.order_late_h, plan.cost + outlook.extra_cost] == pytest.approx([*late_h, cost], abs=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_costed_plans_against_the_reference(seed):
    result = baseline_result(varied(random_day(seed)))
    if seed % 2:
        result = as_replan(result, now_h=result.plans[0].last_arrival_h * seed / 40)
    assert_like_the_reference(outlook_of(result, days=6), result.problem, result.plans[0], result.origin, 6)


@pytest.mark.parametrize("seed", range(12))
def test_a_searchs_arrays_against_the_reference(seed):
    problem, origin = varied(random_day(seed)), None
    if seed % 2:
        earlier = baseline_result(problem)
        problem, origin, _notices = hand_over(earlier, 1, random_changes(earlier, seed))
    with ThreadPoolExecutor(1) as pool:
        run = Run(problem, make_request("hybrid", seed, None, 300, 1, None, origin=origin), pool)
        ALGORITHMS["hybrid"].search(run)
    arrays = next(iter(run._plans()))
    plan = cost_plan(problem, explicit_plan(problem, arrays))
    outlook = ArrayRehearser(problem, run.arrays, run.floor, origin, days=6).outlook(arrays)
    assert_like_the_reference(outlook, problem, plan, origin, 6)
    assert_like_the_reference(PlanRehearser(problem, plan, origin, days=6).outlook(plan), problem, plan, origin, 6)


def test_preparing_a_search_prepares_the_rehearsal():
    prepare()
    assert is_rehearsal_prepared()
