import random
from collections import defaultdict

import pytest
from msgspec.structs import replace

from dffs import InputError, ProgressRow
from dffs.advice.changes import PlanView, trip_changes, work_changes
from dffs.exports.comparisons import change_list
from dffs.i18n import speaking
from dffs.i18n.names import machine_label
from dffs.i18n.units import factory_name
from dffs.model import Delivery, Operation, OrderLine, Origin, Plan, Result, cargo, cost_plan
from dffs.model.roster import former_numbers
from dffs.replanning import Changes, parent_plan, try_move
from tests.advice.examples import SEARCH, baseline_result
from tests.problems import random_day
from tests.replanning.days import line_of_four, mended, random_changes, with_downtime


def test_a_job_that_moves_is_listed_although_no_order_arrives_at_another_time():
    first = line_of_four(machines=2)
    down = with_downtime(first.problem.plant, ("F", 1, 1, 2, 4))
    changes = change_list(mended(first, Changes(first.problem.orders, down, now_h=1)), 1)
    assert (changes.sales.rows, changes.dispatcher.rows) == ([], [])
    assert [row[1:3] + row[4:7] for row in changes.foreman.rows] == [
        [
            "Stage 1, machine 1",
            "B",
            "Other machine",
            "2.0 h – 4.0 h · quantity 60",
            "Stage 1, machine 2 · 2.0 h – 4.0 h · quantity 60",
        ],
        [
            "Stage 1, machine 2",
            "B",
            "Moved here",
            "Stage 1, machine 1 · 2.0 h – 4.0 h · quantity 60",
            "2.0 h – 4.0 h · quantity 60",
        ],
    ]


def test_only_the_job_that_is_put_back_changes_its_place_in_the_queue():
    first = line_of_four()
    down = with_downtime(first.problem.plant, ("F", 1, 1, 2, 4))
    changes = change_list(mended(first, Changes(first.problem.orders, down, now_h=2)), 1)
    assert [(row[2], row[4], row[7]) for row in changes.foreman.rows] == [
        ("B", "Other place in the queue, Starts later", 6)
    ]
    assert changes.dispatcher.rows == [
        [2, "", "Start moved", "4.0 h", "10.0 h", 6],
        [2, "B", "Arrives later", "4.0 h", "10.0 h", 6],
    ]


def test_a_running_job_keeps_its_changeover_when_the_one_before_it_was_only_partly_made():
    first = line_of_four()
    plant, (a, b, *_others), plan = first.problem.plant, first.problem.orders, first.plans[0]
    plant = replace(
        plant,
        factories=(replace(plant.factories[0], changeover_minutes=(30,)),),
        products=(*plant.products, replace(plant.products[0], id="Q")),
        routings=(*plant.routings, replace(plant.routings[0], product="Q")),
    )
    problem = replace(first.problem, plant=plant, orders=(replace(a, lines=(OrderLine("Q", 60),)), b))
    jobs = replace(plan.jobs[0], job="A/Q", product="Q"), replace(plan.jobs[1], operations=(Operation(1, 2.5, 4.5),))
    trucks = replace(plan.trucks[0], deliveries=(Delivery("A", ("A/Q",)),)), plan.trucks[1]
    first = Result(problem, (cost_plan(problem, Plan(jobs, trucks)),), SEARCH)
    progress = ProgressRow("A", "Q", 1, 20), ProgressRow("A", "Q", "shipped", 0)
    foreman = change_list(mended(first, Changes(problem.orders, now_h=3, progress=progress)), 1).foreman
    assert {row[2] for row in foreman.rows} == {"A"}


def test_when_nothing_is_left_of_the_earlier_plan_everything_is_new():
    first = line_of_four()
    result = mended(first, Changes((replace(first.problem.orders[0], id="E"),), now_h=20, carry_on=True))
    assert not result.origin.plan.trucks
    with speaking("zh"):
        dispatcher, foreman, _sales = change_list(result, 1)
    assert ([row[:3] for row in dispatcher.rows], [row[4] for row in foreman.rows]) == ([[5, "E", "新车次"]], ["新增"])


def test_a_stop_that_keeps_its_name_says_what_changed_there():
    first = line_of_four()
    *others, last = first.problem.orders
    moved = replace(first.problem, orders=(*others, replace(last, latitude=23.001)))
    before, after = PlanView(moved.plant, first.plans[0]), PlanView(moved.plant, cost_plan(moved, first.plans[0]))
    (row,) = (
        row for row in trip_changes(before, after, {n: n for n in range(1, 5)}) if row.what == "Changed at a stop"
    )
    assert (row.label, row.before, row.after) == (4, "D (23.00000, 113.00000) · D", "D (23.00100, 113.00000) · D")


def told_to_machines(plant, plan):
    """Return each machine's list and each factory's picks from stock, with times to two minutes."""
    lists = defaultdict(dict)
    for job in plan.jobs:
        factory = factory_name(plant, job.factory)
        if job.from_stock:
            lists[factory, "From stock"][job.job] = job.from_stock, 0, 0
        for stage, step in enumerate(job.operations):
            if step.end_h > step.start_h:
                machine = machine_label(plant, job.factory, stage, step.machine)
                lists[factory, machine][job.job] = job.units_at(stage), step.start_h, step.end_h
    return lists


def told_to_drivers(plan):
    jobs, sheets = {job.job: job for job in plan.jobs}, defaultdict(dict)
    for label, vehicle, truck, trip in zip(
        plan.roster.labels, plan.roster.vehicles, plan.trucks, plan.trips, strict=True
    ):
        goods = sorted((job.order, job.product, job.quantity, job.factory) for job in cargo(truck, jobs))
        route = truck.truck_type, vehicle, [stop.site for stop in trip.stops], goods
        served_h = {
            o: (None, h) for s in trip.stops if s.kind == "delivery" for o, h in zip(s.orders, s.served_h, strict=True)
        }
        sheets[label] = {"trip": (route, trip.start_h, trip.end_h), **served_h}
    return sheets


def differing(old, new):
    def same(a, b):
        return a[0] == b[0] and a[1:] == pytest.approx(b[1:], abs=1 / 60)

    keys = old.keys() | new.keys()
    return {k for k in keys if old[k].keys() != new[k].keys() or not all(same(old[k][j], new[k][j]) for j in old[k])}


def moved_by_hand(result, seed):
    problem, plan, draw = result.problem, result.plans[0], random.Random(seed)
    origin = Origin("", 1, problem.orders, Plan(plan.jobs, plan.trucks), roster=plan.roster)
    for order in problem.orders:
        move = draw.choice(
            [{"truck": draw.randint(1, len(plan.trucks) + 1)}, {"factory": draw.choice(problem.plant.factories).id}]
        )
        try:
            yield Result(problem, (try_move(problem, plan, order.id, **move),), SEARCH, origin)
        except InputError:
            continue


@pytest.mark.parametrize("seed", range(8))
def test_two_plans_that_differ_for_a_machine_or_a_truck_always_give_a_row_for_it(seed):
    first = baseline_result(random_day(seed, orders=6))
    for result in mended(first, random_changes(first, seed)), *moved_by_hand(first, seed):
        origin, after = result.origin, PlanView(result.problem.plant, result.plans[0])
        before = PlanView(origin.plant or after.plant, parent_plan(result))
        machines = differing(told_to_machines(before.plant, before.plan), told_to_machines(after.plant, after.plan))
        assert machines <= {(row.factory, row.machine) for row in work_changes(before, after)}
        rows = trip_changes(before, after, former_numbers(origin, after.plan))
        assert [row for row in rows if row.before == row.after] == []
        labels = {row.label for row in rows}
        assert differing(told_to_drivers(before.plan), told_to_drivers(after.plan)) <= labels
        same = PlanView(after.plant, replace(cost_plan(result.problem, after.plan), roster=after.plan.roster))
        numbers = {n: n for n in range(1, len(same.plan.trucks) + 1)}
        assert (work_changes(after, same), trip_changes(after, same, numbers)) == ([], [])
