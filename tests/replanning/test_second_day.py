"""Today's plant, and carrying on to today."""

import random
from datetime import timedelta

import pytest
from msgspec.structs import replace

from dffs import InputError, Problem
from dffs.files.results import decode_result, encode_result
from dffs.i18n import speaking
from dffs.i18n.units import clock
from dffs.model import Delivery, Job, Operation, Order, OrderLine, Plan, Result, Truck, cost_plan
from dffs.model.dates import on_same_dates, with_start
from dffs.replanning import Changes, hand_over, parent_plan
from tests.advice.examples import SEARCH, baseline_result, changed
from tests.problems import MONDAY, tiny_week_problem
from tests.replanning.days import assert_the_past_stays, mended, with_downtime

WEEK = tiny_week_problem()


def monday():
    """A runs 0–3 and 3–9 around lunch, B 3.5–5.5 and 5.5–8.5; the truck is out from 10 to 48.5."""
    jobs = (
        Job("A/roll", "A", "roll", 120, "F1", (Operation(1, 0, 3), Operation(1, 3, 9))),
        Job("B/box", "B", "box", 60, "F1", (Operation(1, 3.5, 5.5), Operation(2, 5.5, 8.5))),
    )
    truck = Truck("van", ("F1",), (Delivery("B", ("B/box",)), Delivery("A", ("A/roll",))), start_h=10)
    return Result(WEEK, (cost_plan(WEEK, Plan(jobs, (truck,))),), SEARCH)


def plant_with(**changes):
    return changed(WEEK, **changes).plant


def new_order(name, due_h=None):
    return Order(name, "East", 23.0, 115.0, (OrderLine("box", 30),), due_h)


def test_a_replan_with_todays_plant_is_saved_with_the_earlier_one():
    today = with_downtime(plant_with(factories={"available_h": 60}), ("F1", 2, 1, 4, 8, "Blade"))
    result = decode_result(encode_result(mended(monday(), Changes(WEEK.orders, today, now_h=4.5))))
    assert result.problem == Problem(WEEK.orders, today)
    assert result.plans[0].jobs[0].operations[1] == Operation(1, 3, 27)
    assert parent_plan(result) == monday().plans[0]


@pytest.mark.parametrize(
    ("plant", "now_h", "said"),
    [
        (
            with_downtime(WEEK.plant, ("F1", 2, 1, 4, 5)),
            9.5,
            "Rewinder in River began Roll for order A at 11 Jan 09:00.*down from 11 Jan 10:00",
        ),
        (plant_with(factories={"shifts": ()}), 8, "order A.*hours that were not worked"),
        (plant_with(factories={"shifts": ("", "10:00-18:00")}), 4, "order A.*would run from 11 Jan 10:00"),
        (
            replace(WEEK.plant, machines=(), factories=plant_with(factories={"machines": (1, 1)}).factories),
            6,
            "Folder.*order B.*lacks that machine",
        ),
        (
            replace(WEEK.plant, changeovers=(replace(WEEK.plant.changeovers[0], minutes=90),)),
            4,
            "order B.*no time for the changeover",
        ),
        (replace(WEEK.plant, routings=WEEK.plant.routings[1:]), 1, "does not make order A as it was begun"),
        (plant_with(trucks={"id": "lorry"}), 11, "Truck 1 is already on the road.*no truck of type van"),
        (plant_with(trucks={"speed_kmh": 70}), 20, "Truck 1 is already on the road. It was at East at 11 Jan 21:50"),
        (plant_with(trucks={"count": 0}), 11, "type van that have gone out: 1"),
    ],
)
def test_a_plant_that_contradicts_the_past_is_refused_by_name(plant, now_h, said):
    with pytest.raises(InputError, match=said):
        hand_over(monday(), 1, Changes(WEEK.orders, plant, now_h))
    with speaking("zh"), pytest.raises(InputError, match="今天"):
        hand_over(monday(), 1, Changes(WEEK.orders, plant, now_h))


def test_carrying_on_lets_longer_shifts_hold_from_now():
    result = mended(monday(), Changes(WEEK.orders, plant_with(factories={"shifts": ()}), now_h=8, carry_on=True))
    assert result.plans[0].jobs == monday().plans[0].jobs
    assert {(stop.from_h, stop.to_h) for stop in result.problem.plant.downtime} == {(1, 2), (6, 7)}


def test_carrying_on_keeps_what_is_on_the_road_and_then_leaves_it_behind():
    tuesday = mended(monday(), Changes((new_order("C", 60),), now_h=26, carry_on=True))
    assert (set(tuesday.problem.order), tuesday.origin.carried) == ({"A", "B", "C"}, ("A", "B"))
    assert tuesday.problem.plant.factory["F1"].available_h == 26 + 24
    again = mended(tuesday, Changes((new_order("C", 60),), WEEK.plant))
    assert again.problem == tuesday.problem

    problem, origin, notices = hand_over(tuesday, 1, Changes((new_order("D", 200),), now_h=170, carry_on=True))
    assert (problem.orders, problem.plant.settings.plan_start) == ((new_order("D", 30),), MONDAY + timedelta(hours=170))
    assert (origin.now_h, problem.plant.downtime, problem.plant.factory["F1"].available_h) == (0, (), 24)
    assert "left behind: A, B, C" in notices[0]


def test_work_left_behind_still_calls_for_its_changeover():
    rolls = replace(new_order("C"), lines=(OrderLine("roll", 30, "F1"),))
    result = mended(monday(), Changes((rolls,), now_h=50, carry_on=True))
    assert result.plans[0].jobs[0].operations[0].start_h == pytest.approx(0.1)


def test_a_delivered_order_is_never_made_again_and_its_id_is_not_taken_for_another():
    first = mended(monday(), Changes((*WEEK.orders, new_order("C")), now_h=50, carry_on=True))
    problem, _origin, notices = hand_over(first, 1, Changes((*WEEK.orders, new_order("C")), now_h=1, carry_on=True))
    assert list(problem.order) == ["C"]
    assert "still lists these, which the plan has delivered: A, B" in notices[0]
    with pytest.raises(InputError, match="Order A is delivered, and the new book has a different order"):
        hand_over(monday(), 1, Changes((new_order("A"),), now_h=50, carry_on=True))


def test_a_customer_corrected_today_does_not_turn_back_a_truck():
    corrected = replace(WEEK.orders[1], latitude=23.2, receiving_hours="06:00-20:00")
    problem, _origin, notices = hand_over(monday(), 1, Changes((WEEK.orders[0], corrected), now_h=30, carry_on=True))
    assert problem.orders == WEEK.orders
    assert "still bound for their earlier position: B" in notices[0]


def test_a_counted_truck_is_kept_until_it_is_back():
    problem = changed(WEEK, trucks={"count": 1, "turnaround_h": 1}, return_trip=True, max_load_std=1)
    earlier = Result(problem, (cost_plan(problem, monday().plans[0]),), SEARCH)
    plan = mended(earlier, Changes((new_order("C"),), now_h=49, carry_on=True)).plans[0]
    assert plan.feasible
    assert plan.trips[1].start_h >= plan.trips[0].end_h + 1


def test_a_split_order_keeps_its_loads_and_may_be_listed_with_what_is_left():
    order = replace(new_order("big"), lines=(OrderLine("box", 300),))
    earlier = baseline_result(changed(WEEK, orders=[order], factories={"available_h": 200}))
    larger = replace(WEEK.plant.truck_types[0], id="lorry", payload_kg=5000, volume_m3=50)
    today = replace(earlier.problem.plant, truck_types=(larger, *WEEK.plant.truck_types))
    first = min(earlier.plans[0].trips, key=lambda trip: trip.end_h)
    rest = replace(order, lines=(OrderLine("box", 300 - round(first.weight_kg / 20)),))
    result = mended(earlier, Changes((rest,), today, now_h=first.end_h, carry_on=True))
    assert [(job.job, job.quantity) for job in result.plans[0].jobs] == [
        (lot.job, lot.quantity) for lot in earlier.problem.lots
    ]


@pytest.mark.parametrize("plant_moves_on", [None, False, True])
def test_thirty_days_in_a_row_do_not_make_the_problem_grow_nor_a_date_drift(plant_moves_on):
    draw, base = random.Random(1), changed(WEEK, factories={"available_h": 96, "warehouse_m3": 500}, max_load_std=1)
    plant = with_downtime(base.plant, *(("F1", 1, 1, 24 * day + 20, 24 * day + 22) for day in range(31)))
    result, orders, sizes = baseline_result(replace(base, plant=plant)), {order.id: order for order in base.orders}, []
    for day in range(1, 31):
        now = MONDAY + timedelta(days=day, minutes=draw.randrange(200))
        orders |= {f"{day}.{n}": new_order(f"{day}.{n}", 24 * day + draw.randint(50, 99) + 1 / 3) for n in range(2)}
        start = result.problem.plant.settings.plan_start
        now_h = (now - start) / timedelta(hours=1)
        today = {None: None, False: plant, True: with_start(plant, now)}[plant_moves_on]
        done = {order for order, arrival_h in result.plans[0].arrival_h.items() if arrival_h < now_h}
        orders = {name: order for name, order in orders.items() if name not in done}
        book = on_same_dates(tuple(orders.values()), MONDAY, (today or result.problem.plant).settings.plan_start)

        stored = encode_result(mended(result, Changes(book, today, now_h, carry_on=True)))
        result = decode_result(stored)
        assert_the_past_stays(result)
        problem, start = result.problem, result.problem.plant.settings.plan_start
        assert result.feasible
        assert clock(problem.plant.factory["F1"].available_h, start) == now + timedelta(hours=96)
        assert clock(problem.plant.downtime[-1].from_h, start) == MONDAY + timedelta(days=30, hours=20)
        for order in orders.values():
            assert order.due_h is None or clock(problem.order[order.id].due_h, start) == clock(order.due_h, MONDAY)
        sizes.append((len(problem.orders), problem.plant.factory["F1"].available_h, len(stored)))
    for first_weeks, last_weeks in zip(zip(*sizes[:15], strict=True), zip(*sizes[15:], strict=True), strict=True):
        assert max(last_weeks) <= 1.25 * max(first_weeks)


def test_a_stage_of_no_minutes_neither_holds_an_order_nor_dates_its_work():
    plant = replace(WEEK.plant, routings=tuple(replace(r, minutes=(0, r.minutes[1])) for r in WEEK.plant.routings))
    problem, plan = Problem(WEEK.orders, plant), monday().plans[0]
    jobs = tuple(replace(job, operations=(Operation(1, 0, 0), job.operations[1])) for job in plan.jobs)
    earlier = Result(problem, (cost_plan(problem, Plan(jobs, plan.trucks)),), SEARCH)
    assert [job.order for job in mended(earlier, Changes(WEEK.orders[:1], now_h=4)).plans[0].jobs] == ["A"]
    with pytest.raises(InputError, match="Making Roll began in River at 11 Jan 09:00"):
        hand_over(earlier, 1, Changes(WEEK.orders[1:], now_h=4))
