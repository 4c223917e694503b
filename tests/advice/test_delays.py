"""The orders at risk and their reasons, and the trucks that a full warehouse sends out early."""

import pytest
from msgspec.structs import replace

from dffs.advice.delays import LEAST_CHANCE, likely_figures, orders_at_risk, risk_sentences
from dffs.advice.standing import standing_trucks
from dffs.model import Delivery, Job, Operation, Plan, Truck, cost_plan
from tests.advice.examples import as_replan, baseline_result, boxes_result, changed, shuttle_result
from tests.problems import random_day


def risks_of(result):
    return orders_at_risk(result.problem, result.plans[0], result.origin)


def test_a_gate_that_closes_soon_after_the_arrival():
    (risk,) = risks_of(boxes_result(start_h=5, gate="08:00-15:12", due_h=12))
    assert risk.why == "The gate at East closes 0.2 h after the planned delivery."
    assert (risk.chance, risk.late_h) == pytest.approx((0.24, 12), abs=0.005)
    assert list(risk_sentences([risk])) == [f"At risk of being late: A (24%). {risk.why}"]


def test_a_due_time_with_little_slack():
    (risk,) = risks_of(boxes_result(start_h=5, due_h=7.2))
    assert risk.why == "It is due 0.2 h after its planned delivery."


def test_goods_that_miss_the_dock():
    (risk,) = risks_of(boxes_result(start_h=3.4, factories={"dock_hours": "08:00-11:30"}, due_h=12))
    assert risk.why == (
        "The dock at Hill closes 0.1 h after the planned loading."
        " Goods at Hill are finished only 0.07 h before they are loaded."
    )


def test_a_vehicle_that_is_back_late():
    result = shuttle_result()
    plan = result.plans[0]
    orders = [replace(order, due_h=plan.arrival_h[order.id] + 0.2) for order in result.problem.orders]
    risks = orders_at_risk(changed(result.problem, orders=orders, road_variation=0.15), plan)
    assert [(risk.truck, risk.source and risk.source.kind) for risk in risks] == [
        (3, "vehicle"),
        (2, "vehicle"),
        (1, None),
    ]
    assert risks[0].source.slack_h == pytest.approx(0, abs=1 / 60)


def test_a_drive_that_ends_just_before_a_compulsory_rest():
    result = boxes_result(start_h=5, due_h=12)
    (risk,) = orders_at_risk(changed(result.problem, trucks={"rest_after_h": 2.2, "rest_h": 10}), result.plans[0])
    assert str(risk.source) == "With 0.2 h more driving, the driver must stop for a rest on the way."


def test_a_wait_that_is_barely_long_enough_for_a_rest():
    """The truck reaches East at 7 and waits until 17.2. North is five hours further, and a rest is due after 6.5."""
    first = boxes_result(earliest_h=17.2).problem
    orders = [*first.orders, replace(first.orders[0], id="B", customer="North", latitude=24, earliest_h=None, due_h=28)]
    problem = changed(
        first, orders=orders, trucks={"rest_after_h": 6.5, "rest_h": 10, "volume_m3": 40}, floor_variation=0
    )
    made = (Operation(1, 0, 0), Operation(1, 0, 0))
    jobs = tuple(Job(name, name, "box", 50, "F2", made, from_stock=50) for name in "AB")
    truck = Truck("van", ("F2",), tuple(Delivery(name, (name,)) for name in "AB"), start_h=5)
    (risk,) = orders_at_risk(problem, cost_plan(problem, Plan(jobs, (truck,))))
    assert str(risk.source) == "The wait at East is the driver's rest, with only 0.2 h to spare."


def test_a_safe_order_and_one_that_is_late_as_printed_are_not_at_risk():
    assert risks_of(boxes_result(due_h=12)) == risks_of(boxes_result(due_h=5)) == []


def test_nothing_is_rehearsed_without_a_variation():
    result = boxes_result(due_h=16 / 3, floor=0, road=0)
    assert likely_figures(result.problem, result.plans) == risks_of(result) == []


@pytest.mark.parametrize("seed", range(8))
def test_every_order_at_risk_has_a_reason_with_its_slack(seed):
    result = baseline_result(changed(random_day(seed), floor_variation=0.2, road_variation=0.3))
    plan = replace(result.plans[0], late_h={})
    orders = [replace(order, due_h=plan.arrival_h[order.id] + 0.01) for order in result.problem.orders]
    risks = orders_at_risk(changed(result.problem, orders=orders), plan)
    assert risks
    for risk in risks:
        assert risk.chance >= LEAST_CHANCE
        assert risk.order in {delivery.order for delivery in plan.trucks[risk.truck - 1].deliveries}
        assert all(0 <= spot.slack_h < 200 for spot in (risk.deadline, risk.source) if spot)


def standing(result):
    return standing_trucks(result.problem, result.plans[0], result.origin)


def test_a_truck_that_a_full_warehouse_sends_out_is_named_with_the_remedy():
    result = boxes_result(earliest_h=40, factories={"warehouse_m3": 5})
    assert standing(result) == [
        "Truck 1 stands loaded for 34.7 h at East, because the warehouse at Hill has no room for its goods."
        " With a warehouse of 10.0 m³, the goods could wait there. Or ask the customer to take them sooner."
    ]
    assert standing(as_replan(result, now_h=4)) == []


@pytest.mark.parametrize(("earliest_h", "warehouse_m3"), [(40, 10), (8, 5)])
def test_a_warehouse_with_room_and_a_short_wait_are_not_mentioned(earliest_h, warehouse_m3):
    assert standing(boxes_result(earliest_h=earliest_h, factories={"warehouse_m3": warehouse_m3})) == []
