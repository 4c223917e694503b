"""Hybrid allows for ordinary delays, and does not trade due dates or a truck's time away."""

from types import SimpleNamespace

import numpy as np
import pytest
from msgspec.structs import replace

from dffs import Problem, replan, solve
from dffs.model import check_rules
from dffs.replanning import try_move
from dffs.search.hybrid.context import search_context
from dffs.search.hybrid.scheduling.state import WARM_START_JOB
from dffs.search.hybrid.swarm.punctuality import LatenessFeedback, PunctualFront
from dffs.search.rehearsal import PlanRehearser
from dffs.search.run import Run
from dffs.search.solver import make_request
from tests.problems import random_day
from tests.replanning.days import assert_the_past_stays
from tests.search.hybrid.test_week import VAN, WORKS, cheapest, company, order

PAID_VAN = replace(VAN, cost_per_h=30)


def varied(problem):
    settings = replace(problem.plant.settings, floor_variation=0.1, road_variation=0.15)
    return Problem(problem.orders, replace(problem.plant, settings=settings))


def likely_late(problem, plan):
    return PlanRehearser(problem, plan).outlook(plan).late_orders


def plain_and_robust(problem):
    """Return the cheapest plan without and with variations, and check that only the second survives them."""
    plain, robust = cheapest(problem, 3000), cheapest(varied(problem), 3000)
    assert plain.late_h == robust.late_h == {}
    assert likely_late(varied(problem), plain) > 0.25 and likely_late(varied(problem), robust) < 0.08
    return plain, robust


def test_a_start_leaves_slack_before_a_gate_closes():
    orders = order("A", receiving_hours="08:00-18:00", due_h=12), order("B", earliest_h=26)
    _, robust = plain_and_robust(company(orders, [("F", "A", 240), ("A", "B", 60), ("F", "B", 300)], (PAID_VAN,)))
    assert len(robust.trucks) == 1 and 9.5 < robust.arrival_h["A"] < 11.2


def test_a_due_time_that_a_shared_truck_only_just_meets_gets_a_truck_of_its_own():
    orders = order("A", due_h=5.9), order("B", due_h=6.1)
    km = ("F", "A", 180), ("A", "B", 180), ("F", "B", 240)
    plain, robust = plain_and_robust(company(orders, km, late_cost_per_h=10_000))
    assert (len(plain.trucks), len(robust.trucks)) == (1, 2)


@pytest.mark.parametrize("closing", [{"dock_hours": "06:00-16:00"}, {"shifts": ("06:00-16:00",)}])
def test_goods_are_not_made_where_they_would_only_just_beat_a_closing(closing):
    factories = replace(WORKS, **closing), replace(WORKS, id="G")
    problem = company([order("A", 99, due_h=20)], [("F", "A", 60), ("G", "A", 90)], factories=factories, minutes=(6,))
    plain, robust = plain_and_robust(problem)
    assert (plain.jobs[0].factory, robust.jobs[0].factory) == ("F", "G")


def test_a_second_trip_is_not_left_to_a_vehicle_that_is_only_just_back():
    own = replace(VAN, id="own", count=1, turnaround_h=1, fixed_cost=0)
    orders = order("A", 900, due_h=6), order("B", 900, earliest_h=9, due_h=10.1)
    km = ("F", "A", 240), ("F", "B", 60)
    problem = company(orders, km, (own, VAN), return_trip=True, late_cost_per_h=10_000)
    plain, robust = plain_and_robust(problem)
    assert (len(set(plain.vehicles)), len(set(robust.vehicles))) == (1, 2)


def test_a_job_that_is_shifted_towards_its_truck_keeps_a_buffer():
    factory = replace(WORKS, storage_cost_per_m3_h=20)
    problem = company([order("A", earliest_h=41)], [("F", "A", 60)], (PAID_VAN,), (factory,), minutes=(1.2,))
    plain, robust = cheapest(problem, 500), cheapest(varied(problem), 500)
    assert plain.trips[0].start_h == pytest.approx(plain.finish_h)
    assert 0.4 < robust.trips[0].start_h - robust.finish_h < 4


@pytest.mark.parametrize("seed", range(4))
def test_plans_for_delays_obey_the_rules_and_are_a_front_as_printed(seed):
    problem = varied(random_day(seed))
    result = solve(problem, evaluations=2000, seed=seed, threads=1)
    assert result.plans == solve(problem, evaluations=2000, seed=seed, threads=2).plans
    assert result.search.history[-1].front == tuple(
        pytest.approx((plan.cost, plan.co2_kg)) for plan in result.plans if plan.feasible
    )
    for plan in result.plans:
        check_rules(problem, plan)


def test_a_replan_for_delays_keeps_the_work_that_has_begun():
    orders = [order(f"O{n}", 300, due_h=20 + 3 * n) for n in range(8)]
    result = solve(varied(company(orders, trucks=(PAID_VAN,), minutes=(0.5,))), evaluations=1500)
    assert_the_past_stays(replan(result, 1, orders, now_h=9, evaluations=1500))


@pytest.mark.parametrize(("late_cost_per_h", "protect", "late"), [(2000, 1, 0), (2000, 0, 1), (0, 1, 1)])
def test_co2_is_bought_with_lateness_only_if_that_is_free_or_allowed(late_cost_per_h, protect, late):
    """One truck for both orders drives least, but is an hour late for the second."""
    clean = replace(VAN, id="clean", fixed_cost=900, co2_empty_kg_per_km=0.5, co2_full_kg_per_km=0.5)
    orders, km = (order("A", due_h=5), order("B", due_h=5)), (("F", "A", 300), ("F", "B", 300), ("A", "B", 60))
    problem = company(orders, km, (VAN, clean), late_cost_per_h=late_cost_per_h)
    greenest = solve(problem, evaluations=6000, parameters={"protect_due_dates": protect}).plans[-1]
    assert (len(greenest.late_h), greenest.co2_kg) == (late, pytest.approx(180 if late else 300))


def test_routing_learns_that_a_late_order_waited_for_machines():
    """Made in the nearer factory, the two orders would queue for its one machine, and the second would be late."""
    orders = order("A", 600, due_h=7.5), order("B", 600, due_h=7.5)
    km = ("F", "A", 60), ("F", "B", 60), ("G", "A", 80), ("G", "B", 80)
    problem = company(orders, km, factories=(WORKS, replace(WORKS, id="G")), minutes=(0.6,))
    run = Run(problem, make_request("hybrid", 1, None, 100, 1, None), pool=None)
    context = search_context(run)
    feedback, unqueued_h = LatenessFeedback(run, context), context.routing.earliest_finish_h
    jobs = np.array([(0, 6, 6), (0, 12, 6)], WARM_START_JOB)
    plan = SimpleNamespace(plan=SimpleNamespace(factory=[0, 0]), warm_start=SimpleNamespace(jobs=jobs))
    for late_h, expected_h in (5.5, 3), (0, 0):
        plan.late_h, plan.late_orders, plan.lateness = np.array([0, late_h]), int(late_h > 0), 1000 * late_h
        for _ in range(80):
            feedback.learn(plan, cheapest=plan)
        queue_h = feedback.routing_input(1.0)[1].earliest_finish_h - unqueued_h
        assert queue_h[:, 0] == pytest.approx([0, expected_h], abs=0.01)


class Offered:
    """A plan as `PunctualFront` sees it, whose late orders are each an hour late."""

    violation = 0

    def __init__(self, cost, co2_kg, late_orders):
        self.cost = self.penalised_cost = cost
        self.co2_kg, self.late_orders, self.late_h = co2_kg, late_orders, np.ones(late_orders)


def test_a_punctual_plan_returns_to_the_front_once_the_later_plan_that_beat_it_is_ruled_out():
    front = PunctualFront(Run(company([order("A", due_h=5)]), make_request("hybrid", 1, None, 100, 1, None), pool=None))
    late, punctual, cheapest_of_all = Offered(100, 50, 1), Offered(110, 55, 0), Offered(90, 70, 0)
    front.offer([late, punctual])
    assert front.archive.members == [late]
    front.offer([cheapest_of_all])
    assert front.archive.members == [cheapest_of_all, punctual]


def standing_h(plan):
    return [round(sum(a.end_h - a.start_h for a in t.activities if a.doing == "waiting"), 3) for t in plan.trips]


def dear_storage(warehouse_m3, orders=1):
    """Each order fills a truck and 9 m³, is made by hour 2, and is not wanted before hour 40."""
    factory = replace(WORKS, machines=(3,), available_h=2, storage_cost_per_m3_h=10, warehouse_m3=warehouse_m3)
    book = [order(f"O{n}", 900, earliest_h=40) for n in range(orders)]
    return company(book, [("F", each.id, 60) for each in book], (PAID_VAN,), (factory,), minutes=(2 / 15,))


@pytest.mark.parametrize(("protect", "hours"), [(1, 0), (0, 37)])
def test_no_truck_stands_loaded_to_save_storage(protect, hours):
    assert standing_h(cheapest(dear_storage(100), 500, protect_due_dates=protect)) == [hours]


def test_a_full_warehouse_sends_off_only_the_trucks_that_it_must():
    assert sorted(standing_h(cheapest(dear_storage(20, orders=3), 1000))) == [0, 0, 37]


@pytest.mark.parametrize(("warehouse_m3", "hours"), [(100, 0), (1, 39)])
def test_a_truck_that_loses_its_first_stop_by_hand_waits_at_home_if_there_is_room(warehouse_m3, hours):
    orders = order("A", due_h=1), order("B", 500, earliest_h=40)
    km = ("F", "A", 60), ("A", "B", 60), ("F", "B", 60)
    factory = replace(WORKS, available_h=1, warehouse_m3=warehouse_m3, storage_cost_per_m3_h=10)
    problem = company(orders, km, (replace(PAID_VAN, fixed_cost=5000),), (factory,))
    moved = try_move(problem, cheapest(problem, 500), "A", truck=2)
    assert moved.feasible and sorted(standing_h(moved)) == [0, hours]
