from itertools import product

import pytest
from msgspec.structs import replace

from dffs import InputError
from dffs.model import Origin, Result, Stock, check_rules
from dffs.replanning import Changes, hand_over, try_move
from tests.advice.examples import baseline_result
from tests.problems import (
    random_day,
    random_problem,
    random_week,
    tiny_plan,
    tiny_problem,
    tiny_week_plan,
    tiny_week_problem,
)
from tests.replanning.days import assert_the_past_stays, line_of_four


def test_a_new_truck_is_costed_at_once():
    moved = try_move(tiny_problem(), tiny_plan(), "B", truck=2)
    assert [[d.order for d in truck.deliveries] for truck in moved.trucks] == [["A"], ["B"]]
    assert moved.jobs == tiny_plan().jobs
    # F1 → F2 → North with 600 then 1,200 kg, and F1 → East with 300 kg.
    assert moved.co2_kg == pytest.approx(100 * 0.36 + 150 * 0.42 + 200 * 0.33)


def test_another_factory_takes_the_job_in_its_earliest_gaps():
    job = try_move(tiny_problem(), tiny_plan(), "B", factory="F2").jobs[2]
    assert (job.factory, [(o.start_h, o.end_h) for o in job.operations]) == ("F2", [(1, 1.5), (2, 2.5)])


@pytest.mark.parametrize(
    ("move", "rules", "reason"),
    [
        ({"order_id": "A", "factory": "F1"}, {}, "River cannot make Box"),
        ({"order_id": "B", "factory": "F2"}, {"now_h": 1.2}, "began in River at 1.0 h"),
        ({"order_id": "B", "truck": 2}, {"now_h": 3}, "already on the road"),
        ({"order_id": "B", "truck": 2}, {"locked_trucks": (1,)}, "is locked"),
        ({"order_id": "B", "truck": 3}, {}, "no truck 3"),
        ({"order_id": "Z", "truck": 1}, {}, "no order Z"),
    ],
)
def test_a_move_that_breaks_a_rule_is_refused_with_the_reason(move, rules, reason):
    problem = tiny_problem()
    with pytest.raises(InputError, match=reason):
        try_move(problem, tiny_plan(), **move, origin=Origin("", 1, problem.orders, tiny_plan(), **rules))


def test_a_truck_left_with_finished_goods_does_not_leave_in_the_past():
    problem, plan = tiny_week_problem(), tiny_week_plan()
    moved = try_move(problem, plan, "B", truck=2, origin=Origin("", 1, problem.orders, plan, 9.5))
    assert min(trip.start_h for trip in moved.trips) >= 9.5


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_every_move_is_refused_or_obeys_the_rules_and_leaves_the_rest_alone(seed):
    result = baseline_result((random_week if seed % 3 else random_problem)(seed, orders=6))
    problem, plan, made = result.problem, result.plans[0], 0
    now_h = min(trip.start_h for trip in plan.trips) * (seed % 2)
    origin = Origin("", 1, problem.orders, plan, now_h)
    moves = [{"truck": n} for n in range(1, len(plan.trucks) + 2)] + [{"factory": f} for f in problem.plant.factory]
    for order, move in product(problem.orders, moves):
        try:
            moved = try_move(problem, plan, order.id, **move, origin=origin)
        except InputError:
            continue
        assert_the_past_stays(replace(result, plans=(moved,), origin=origin))
        if "truck" in move or not problem.plant.changeovers:
            assert {job for job in working(moved) if job[0] != order.id} <= working(plan)
        made += 1
    assert made >= len(problem.orders)


def working(plan):
    return {(job.order, job.factory, step) for job in plan.jobs for step in job.operations if step.end_h > step.start_h}


def two_factories(stock=(), **van):
    """Four orders are planned at River. Hill cannot make anything."""
    result = line_of_four(from_stock="B")
    plant = result.problem.plant
    hill = replace(plant.factories[0], id="G", name="Hill")
    kinds = replace(plant.truck_types[0], payload_kg=5000, **van), replace(plant.truck_types[0], id="hired")
    plant = replace(plant, factories=(*plant.factories, hill), stock=(*plant.stock, *stock), truck_types=kinds)
    return replace(result.problem, plant=plant), result.plans[0]


def test_an_order_moves_to_a_factory_that_has_only_stock_and_another_takes_the_stock_that_it_leaves():
    problem, plan = two_factories([Stock("G", "P", 60)], factory="F")
    moved = try_move(problem, plan, "B", factory="G")
    check_rules(problem, moved)
    assert [(job.order, job.factory) for job in moved.jobs if job.from_stock] == [("A", "F"), ("B", "G")]
    assert [truck.truck_type for truck in moved.trucks] == ["van", "hired", "van", "van"]


@pytest.mark.parametrize(
    ("units", "admits", "move", "reason"),
    [
        (59, (), {"factory": "G"}, "Hill cannot make Roll. Its free stock is 59, and the order needs 60"),
        (60, ("van",), {"factory": "G"}, "no truck type could take the cargo of truck 2"),
        (60, ("van",), {"factory": "G", "truck": 5}, "No truck type that order B admits"),
        (60, ("hired",), {"truck": 3}, "Truck 3 is of type van, and order B admits only hired"),
        (60, (), {"factory": "Z"}, "no factory Z"),
    ],
)
def test_a_move_against_the_stock_or_the_fleet_is_refused_with_the_reason(units, admits, move, reason):
    problem, plan = two_factories([Stock("G", "P", units)], factory="F")
    orders = tuple(replace(order, truck_types=admits) if order.id == "B" else order for order in problem.orders)
    with pytest.raises(InputError, match=reason):
        try_move(replace(problem, orders=orders), plan, "B", **move)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_with_stock_and_own_trucks_every_move_is_refused_or_obeys_the_rules(seed):
    result = baseline_result(random_day(seed, orders=5))
    now_h = sorted(job.finish_h for job in result.plans[0].jobs)[2] * (seed % 2)
    problem, origin, _notices = hand_over(result, 1, Changes(result.problem.orders, now_h=now_h))
    made, trucks = 0, (None, 1, len(origin.plan.trucks) + 1)
    for order, truck, factory in product(problem.order, trucks, (None, *problem.plant.factory)):
        try:
            moved = try_move(problem, origin.plan, order, truck=truck, factory=factory, origin=origin)
        except InputError:
            continue
        assert_the_past_stays(Result(problem, (moved,), result.search, origin))
        made += 1
    assert made
