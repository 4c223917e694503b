"""The checks and explanations with stock, settled jobs, own trucks, admitted types and holidays."""

from datetime import date

import pytest
from msgspec.structs import replace

from dffs.advice import co2_by_order, greedy_baseline, late_orders, precheck, workload
from dffs.advice.emissions import production_co2_by_order
from dffs.model import Holiday, SettledJob
from tests.advice.examples import changed, stocked, tight_day
from tests.advice.test_diagnosis import book, only
from tests.advice.test_week_checks import boxes

MONDAY_OFF = (Holiday(date(2027, 1, 11), "Founders' Day"),)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(120))
def test_nothing_is_proven_against_a_day_that_has_a_plan(seed, monkeypatch):
    problem, plan = tight_day(seed, orders=(1, 2, 5, 20)[seed % 4])
    assert plan.feasible
    assert not plan.late_h
    if seed % 5 == 0:
        monkeypatch.setattr(workload, "MOST_ASSIGNMENTS", 0)
    assert [str(finding) for finding in precheck(problem) if finding.proven] == []
    shares = (*co2_by_order(problem, plan).values(), *production_co2_by_order(problem, plan).values())
    assert sum(shares) == pytest.approx(plan.co2_kg)


@pytest.mark.parametrize("count", [6, 30])
def test_stock_takes_its_own_work_off_the_machines_and_no_more(count):
    """Only Hill makes boxes, 300 of them in its ten hours."""
    problem = book(count, "box", 600 // count, trucks={"volume_m3": 99}, max_load_std=1)
    assert "200.0%" in only(problem, "available_h").cause
    assert "150.0%" in only(stocked(problem, ("F2", "box", 50), ("F1", "box", 100)), "available_h").cause
    assert precheck(stocked(problem, ("F1", "box", 400))) == ()


def test_stock_first_can_leave_a_factory_too_idle_for_the_balance():
    problem = stocked(book(20, "roll", 30), ("F1", "roll", 600))
    orders = [replace(o, lines=(replace(o.lines[0], made_at=f"F{1 + n % 2}"),)) for n, o in enumerate(problem.orders)]
    assert "0.2500" in only(changed(problem, orders=orders), "max_load_std").cause


def test_a_long_job_needs_only_what_is_left_of_it():
    problem = book(1, "roll", 150, factories={"available_h": 4}, max_load_std=1)
    assert precheck(stocked(problem, ("F1", "roll", 40))) == ()
    assert precheck(replace(problem, settled_jobs=(SettledJob("O0/roll", "F1", 0, (150, 0)),))) == ()
    assert only(replace(problem, settled_jobs=(SettledJob("O0/roll", "F1", 0, (6, 0)),)), "available_h").proven


def test_a_product_that_is_only_in_stock_and_short():
    problem = book(2, "box", 30)
    problem = stocked(problem, ("F1", "box", 50), routings=problem.plant.routings[:2])
    finding = only(problem, "stock")
    assert finding.kind == "impossible"
    assert "60 units must come from stock. The stock is: River 50." in finding.cause


@pytest.mark.parametrize("stock", [(), (("F1", "box", 40),)])
def test_a_holiday_that_swallows_the_horizon_is_named(stock):
    finding = only(stocked(boxes(2, 30), *stock, holidays=MONDAY_OFF), "available_h")
    assert finding.kind == "impossible"
    assert "Founders' Day" in finding.cause
    assert "holiday that is worked" in finding.remedy
    assert precheck(stocked(boxes(2, 30), ("F1", "box", 60), holidays=MONDAY_OFF)) == ()


def with_vans(problem, *vans):
    (van,) = problem.plant.truck_types
    return stocked(problem, truck_types=tuple(replace(van, **fields) for fields in vans))


def admitting(problem, *kinds):
    return changed(problem, orders=[replace(order, truck_types=kinds) for order in problem.orders])


def test_an_order_that_admits_only_trucks_of_a_factory_that_cannot_serve_it():
    problem = admitting(with_vans(book(1, "box", 10), {}, {"id": "own", "factory": "F1"}), "own")
    finding = only(problem, "truck_types")
    assert finding.kind == "impossible"
    assert "O0 can go only on own, whose trips start in River" in finding.cause
    assert precheck(stocked(problem, ("F1", "box", 10))) == ()
    partner = replace(book(1, "roll", 10).orders[0], id="R")
    assert only(changed(problem, orders=[*problem.orders, partner]), "truck_types").kind == "warning"


def test_a_range_counts_from_the_truck_s_own_factory_and_back_if_that_type_returns():
    problem = with_vans(book(1, "roll", 10), {"max_km": 250, "factory": "F1", "return_trip": True})
    assert "at least 400 km" in only(problem, "max_km").cause
    assert precheck(changed(problem, trucks={"return_trip": False}, return_trip=True)) == ()


def test_advice_for_a_small_fleet_names_second_trips():
    problem = with_vans(book(3, "roll", 100), {}, {"id": "small", "count": 1})
    assert precheck(problem) == ()
    finding = only(admitting(problem, "small"), "count")
    assert "admit no other types" in finding.cause
    assert "(return_trip)" in finding.remedy
    assert "(turnaround_h)" in finding.remedy


def due(problem, due_h, **fields):
    return changed(problem, orders=[replace(order, due_h=due_h, **fields) for order in problem.orders])


def test_the_soonest_arrival_uses_stock_and_only_admitted_trucks():
    problem = due(with_vans(book(1, "box", 60), {}, {"id": "slow", "speed_kmh": 25}), 3)
    assert only(problem, "due_h").kind == "late"
    assert precheck(problem := stocked(problem, ("F2", "box", 60))) == ()
    assert "comes from stock in Hill, and needs 4.0 h" in only(admitting(problem, "slow"), "due_h").cause


@pytest.mark.parametrize(
    ("stock", "factories", "order"),
    [
        ((), {}, {}),
        ((("F1", "box", 30),), {"dock_hours": "08:00-18:00"}, {}),
        ((("F1", "box", 30),), {"dock_hours": ""}, {"receiving_hours": "08:00-18:00"}),
    ],
    ids=["machines", "dock", "gate"],
)
def test_a_holiday_that_makes_an_order_late_is_named_before_and_after_a_run(stock, factories, order):
    problem = due(boxes(1, 30, factories={"available_h": 99, "dock_hours": ""} | factories), 20, **order)
    assert not greedy_baseline(stocked(problem, *stock)).late_h
    problem = stocked(problem, *stock, holidays=MONDAY_OFF)
    assert "Founders' Day" in only(problem, "due_h").cause
    (late,) = late_orders(problem, greedy_baseline(problem))
    assert late.main_cause == "A holiday (Founders' Day)"
    assert "holiday" in late.but_for
