import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.advice import greedy_baseline
from dffs.model import Delivery, Plan, Truck, check_rules, cost_plan, drive, share_vehicles, with_best_start
from tests.advice.examples import changed
from tests.problems import random_week, tiny_plan, tiny_problem, tiny_week_plan, tiny_week_problem

WEEK_JOBS = {job.job: job for job in tiny_week_plan().jobs}


def waits(trip):
    return [(a.end_h - a.start_h, a.counts_as) for a in trip.activities if a.doing == "waiting"]


def test_goods_wait_rather_than_the_driver():
    # The order is not wanted before hour 48, and the dock shuts at hour 36.
    truck = with_best_start(tiny_week_problem(), Truck("van", ("F1",), (Delivery("A", ("J1",)),)), WEEK_JOBS)
    assert truck.start_h == pytest.approx(36)


def test_a_night_at_the_gate_stays_the_rest():
    week = tiny_week_problem()
    problem = changed(week, orders=[replace(o, earliest_h=None) for o in week.orders], trucks={"rest_after_h": 9})
    trip = drive(problem, with_best_start(problem, tiny_week_plan().trucks[0], WEEK_JOBS), WEEK_JOBS)
    assert trip.start_h == pytest.approx(10 + 1 / 6)
    assert waits(trip) == [(pytest.approx(10), "rest")]


def test_without_hours_a_truck_starts_at_once_but_not_in_the_past():
    plan = tiny_plan()
    jobs = {job.job: job for job in plan.jobs}
    assert with_best_start(tiny_problem(), plan.trucks[0], jobs) == plan.trucks[0]
    assert with_best_start(tiny_problem(), plan.trucks[0], jobs, no_sooner_h=30).start_h == 30


@pytest.mark.parametrize("seed", range(25))
def test_a_chosen_start_delays_nothing(seed):
    problem = random_week(seed)
    plan = greedy_baseline(problem)
    jobs = {job.job: job for job in plan.jobs}
    at_once = cost_plan(problem, Plan(plan.jobs, tuple(replace(truck, start_h=None) for truck in plan.trucks)))
    chosen = cost_plan(problem, Plan(plan.jobs, tuple(with_best_start(problem, truck, jobs) for truck in plan.trucks)))
    check_rules(problem, chosen)
    assert all(late_h <= at_once.late_h[order] + 1e-5 for order, late_h in chosen.late_h.items())
    assert all(new.end_h <= old.end_h + 1e-5 for new, old in zip(chosen.trips, at_once.trips, strict=True))


@pytest.mark.parametrize("seed", range(25))
def test_one_truck_a_factory_is_enough_and_a_fixed_trip_stays(seed):
    week = random_week(seed)
    plan, plant = greedy_baseline(week), week.plant
    yards = {kind: {t.pickups[0] for t in plan.trucks if t.truck_type == kind} for kind in plant.truck_type}
    fleet = tuple(replace(kind, count=len(yards[kind.id]), turnaround_h=1) for kind in plant.truck_types)
    problem = Problem(
        week.orders, replace(plant, truck_types=fleet, settings=replace(plant.settings, return_trip=True))
    )
    shared = cost_plan(problem, share_vehicles(problem, plan, fixed={2}))
    check_rules(problem, shared)
    assert "count" not in {excess.limit for excess in shared.excesses}
    assert shared.trucks[1] == plan.trucks[1]
    assert all(new.start_h >= old.start_h for new, old in zip(shared.trips, plan.trips, strict=True))
    assert share_vehicles(problem, shared).trucks == shared.trucks


def test_a_start_leaves_a_buffer_if_driving_times_vary():
    week, truck = tiny_week_problem(), Truck("van", ("F1",), (Delivery("A", ("J1",)),))
    settings = replace(week.plant.settings, road_variation=0.15)
    varied = Problem(week.orders, replace(week.plant, settings=settings))
    driving_h = sum(a.end_h - a.start_h for a in drive(week, truck, WEEK_JOBS).activities if a.doing == "driving")
    assert with_best_start(varied, truck, WEEK_JOBS).start_h == pytest.approx(36 - 0.3 * driving_h, abs=1 / 60)
