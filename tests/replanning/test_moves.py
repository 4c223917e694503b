import pytest

from dffs import InputError, solve
from dffs.model import Origin, check_rules
from dffs.replanning import try_move
from tests.problems import random_problem, tiny_plan, tiny_problem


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
        ({"order_id": "A", "factory": "F1"}, {}, "F1 cannot make box"),
        ({"order_id": "B", "factory": "F2"}, {"now_h": 1.2}, "began in F1"),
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


@pytest.mark.parametrize("seed", range(12))
def test_every_move_is_refused_or_obeys_the_rules_and_leaves_other_jobs_alone(seed):
    problem = random_problem(seed, orders=8)
    plan, made = solve(problem, evaluations=1000).plans[0], 0
    moves = [{"truck": n} for n in range(1, len(plan.trucks) + 2)] + [
        {"factory": f.id} for f in problem.plant.factories
    ]
    for order in problem.orders:
        for move in moves:
            try:
                moved = try_move(problem, plan, order.id, **move)
            except InputError:
                continue
            check_rules(problem, moved)
            assert [job for job in moved.jobs if job.order != order.id] == [
                job for job in plan.jobs if job.order != order.id
            ]
            made += 1
    assert made >= len(problem.orders)
