"""The working week, on the case that is costed by hand in docs/model.md."""

import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.model import BrokenRuleError, Changeover, Operation, Plan, check_rules, cost_plan
from tests.problems import tiny_week_plan, tiny_week_problem


def with_plant(**changes):
    problem = tiny_week_problem()
    return Problem(problem.orders, replace(problem.plant, **changes))


def with_van(**changes):
    return with_plant(truck_types=(replace(tiny_week_problem().plant.truck_types[0], **changes),))


def test_the_hand_costed_figures():
    check_rules(tiny_week_problem(), tiny_week_plan())
    plan = cost_plan(tiny_week_problem(), tiny_week_plan())
    parts = plan.cost_parts
    assert (parts.production, parts.storage, parts.transport, parts.lateness) == pytest.approx((10850, 30, 1999, 80))
    assert (plan.cost, plan.co2_kg, plan.production_co2_kg, plan.truck_co2_kg) == pytest.approx((12959, 564, 240, 324))
    assert (plan.loads["F1"].rate, plan.load_std) == pytest.approx((13 / 47, 13 / 94))
    assert (plan.changeovers.count, plan.changeovers.hours, plan.changeovers.cost) == (1, 0.5, 50)
    assert plan.late_h == pytest.approx({"B": 2})
    assert plan.feasible


def test_the_drivers_log():
    (trip,) = cost_plan(tiny_week_problem(), tiny_week_plan()).trips
    assert [(a.doing, round(a.end_h, 2), a.waits_for, a.counts_as) for a in trip.activities] == [
        ("loading", 10.5, "", ""),
        ("driving", 14.5, "", ""),
        ("break", 14.83, "", ""),
        ("driving", 15.83, "", ""),
        ("waiting", 26, "closed", "rest"),
        ("unloading", 26.5, "", ""),
        ("driving", 30.5, "", ""),
        ("break", 30.83, "", ""),
        ("driving", 34.83, "", ""),
        ("rest", 44.83, "", ""),
        ("driving", 45.33, "", ""),
        ("waiting", 48, "early", "break"),
        ("unloading", 48.5, "", ""),
    ]


def test_a_trip_beyond_its_range_is_infeasible():
    (excess,) = cost_plan(with_van(max_km=699), tiny_week_plan()).excesses
    assert (excess.limit, excess.place, excess.value) == ("max_km", "van", 700)


@pytest.mark.parametrize(("second_start_h", "vehicles"), [(33.8, (1, 2)), (33.9, (1, 1))])
def test_a_second_trip_waits_for_the_turnaround(second_start_h, vehicles):
    plant = with_van(count=1, turnaround_h=2).plant
    problem = with_plant(truck_types=plant.truck_types, settings=replace(plant.settings, return_trip=True))
    plan = tiny_week_plan()
    (truck,) = plan.trucks
    first = replace(truck, deliveries=truck.deliveries[:1])  # It is back at 31.83.
    second = replace(truck, deliveries=truck.deliveries[1:], start_h=second_start_h)
    costed = cost_plan(problem, Plan(plan.jobs, (first, second)))
    assert (costed.vehicles, costed.feasible) == (vehicles, vehicles == (1, 1))


def test_the_first_changeover_row_that_fits_counts():
    rows = [
        Changeover("F1", 1, "roll", "hard", 1),
        Changeover("F1", 1, "soft", "box", 2),
        Changeover("F1", 1, "soft", "hard", 3),
        Changeover(None, 1, "roll", "box", 4),
    ]
    stages = [with_plant(changeovers=tuple(reversed(rows[first:]))).plant.floor["F1"][0] for first in range(5)]
    assert [round(60 * stage.changeover_h("roll", "box")) for stage in stages] == [1, 2, 3, 4, 6]


@pytest.mark.parametrize(
    ("job", "stage", "operation", "fault"),
    [
        (0, 0, Operation(1, 0, 2), "wrong duration"),
        (1, 0, Operation(1, 3.2, 5.2), "before its machine is free"),
        (1, 1, Operation(1, 5.5, 10.5), "does not make"),
        (1, 1, Operation(2, 6.5, 9), "while its machine is closed"),
        (1, 1, Operation(2, 8.5, 10.5), "before its first cargo"),
    ],
)
def test_what_the_floor_cannot_do_is_refused(job, stage, operation, fault):
    plan = tiny_week_plan()
    jobs, operations = list(plan.jobs), list(plan.jobs[job].operations)
    operations[stage] = operation
    jobs[job] = replace(jobs[job], operations=tuple(operations))
    with pytest.raises(BrokenRuleError, match=fault):
        check_rules(tiny_week_problem(), Plan(tuple(jobs), plan.trucks))
