import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.model import BrokenRuleError, Delivery, Operation, check_rules
from tests.problems import tiny_plan, tiny_problem


def with_job(number, **changes):
    plan = tiny_plan()
    return replace(plan, jobs=tuple(replace(job, **changes) if n == number else job for n, job in enumerate(plan.jobs)))


def with_truck(**changes):
    plan = tiny_plan()
    return replace(plan, trucks=(replace(plan.trucks[0], **changes),))


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (with_job(0, quantity=59), "does not make what was ordered"),
        (with_job(1, factory="F1"), "is made where it may not be"),
        (with_job(0, operations=(Operation(2, 0, 1), Operation(1, 1, 2))), "machine that does not exist"),
        (with_job(0, operations=(Operation(1, 0, 1), Operation(1, 0.5, 1.5))), "starts a stage too early"),
        (with_job(0, operations=(Operation(1, 0, 0.9), Operation(1, 1, 2))), "wrong duration"),
        (with_job(2, operations=(Operation(1, 0.9, 1.4), Operation(1, 2, 2.5))), "before its machine is free"),
        (with_truck(pickups=("F1",)), "wrong pickups"),
        (with_truck(deliveries=(Delivery("A", ("J1", "J2")),)), "does not deliver each job once"),
        (with_truck(deliveries=(Delivery("A", ("J1",)), Delivery("B", ("J3",)), Delivery("A", ("J2",)))), "is split"),
    ],
)
def test_each_broken_rule_is_named(plan, fault):
    with pytest.raises(BrokenRuleError, match=fault):
        check_rules(tiny_problem(), plan)


def test_the_fill_limit_is_a_rule():
    problem = tiny_problem()
    plant = replace(problem.plant, settings=replace(problem.plant.settings, fill_limit=0.7))
    with pytest.raises(BrokenRuleError, match="filled past the limit"):
        check_rules(Problem(problem.orders, plant), tiny_plan())
