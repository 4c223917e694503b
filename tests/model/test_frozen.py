from msgspec.structs import replace

from dffs import Problem
from dffs.model import Downtime, Job, Operation, Origin, Plan
from dffs.model.frozen import begun_operations, commitments
from tests.problems import tiny_week_plan, tiny_week_problem


def origin_at(now_h, **rules):
    plan, names = tiny_week_plan(), {"J1": "A/roll", "J2": "B/box"}
    jobs = tuple(replace(job, job=names[job.job]) for job in plan.jobs)
    deliveries = tuple(replace(d, jobs=(names[d.jobs[0]],)) for d in plan.trucks[0].deliveries)
    plan = Plan(jobs, (replace(plan.trucks[0], deliveries=deliveries),))
    return Origin("", 1, tiny_week_problem().orders, plan, now_h, **rules)


def test_work_under_way_pauses_for_new_downtime_and_resumes():
    problem = tiny_week_problem()
    plant = replace(problem.plant, downtime=(*problem.plant.downtime, Downtime("F1", 2, 1, 4, 5.5)))
    kept = commitments(Problem(problem.orders, plant), origin_at(3.25))
    assert kept.begun == {"A/roll": (Operation(1, 0, 3), Operation(1, 3, 10.5))}
    assert kept.machines == {("F1", 0, 1): ("roll", 3.25), ("F1", 1, 1): ("roll", 10.5)}
    assert (kept.factory, kept.sealed) == ({"A/roll": "F1"}, ())


def test_only_a_truck_that_has_started_keeps_its_start():
    (started,) = commitments(tiny_week_problem(), origin_at(10.2)).sealed
    (locked,) = commitments(tiny_week_problem(), origin_at(10, locked_trucks=(1,))).sealed
    assert (started.truck.start_h, locked.truck.start_h, locked.shipments) == (10, None, (1, 0))


def test_a_stage_of_no_minutes_does_not_begin_a_job():
    job = Job("J", "A", "P", 1, "F1", (Operation(1, 0, 0), Operation(1, 20, 30)))
    assert (begun_operations(job, 1), begun_operations(job, 21)) == ([], list(job.operations))
