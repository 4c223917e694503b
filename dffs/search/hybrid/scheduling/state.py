"""What a timetable's search works in, besides the queues: the trucks that wait for the jobs, and its prices."""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays, empty_plan
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.jit.datatypes import NONE, Floats, Ints, Records, record

CELLS = 128
"""The hours at which a truck's cost is remembered."""

BEGUN = record("machine", "start_h end_h")
MACHINE_STATE = record("product", "free_h")
# What one truck loads at one factory.
BATCH = record("jobs unplaced", "weight_kg finish_h")
# Its jobs are cargo[first:end]. timed is 1 if the hour at which it is ready changes what the trip costs, and remembered
# if `Shop.trip_cost` holds for its present pickups. km and kg_km run from its first customer to its last.
# Its jobs are dispatched as if they were wanted haste_h sooner; that and blame are `urging.py`'s.
LOAD = record(
    "first end timed remembered dirty", "weight_kg km kg_km haulage waiting former_waiting least_waiting haste_h blame"
)
# hold_h is how long a machine may stand, after this job, for the rest of the job's batch.
JOB_STATE = record("truck", "hold_h")
# storage_per_m3_h includes the surcharge on a full warehouse. Jobs are ranked[first:end]. soonest_h is when it could
# end. The last three are `writing.py`'s.
FACTORY_STATE = record(
    "first end", "storage_per_m3_h surcharge busy_h soonest_h hold_h best_hold best_over best_storage"
)
# cost and co2 blend the objectives, and changeover and stretch are prices an hour. operation_h is a mean operation's
# length. hottest is the most that the timing of a job could save, and routing_scale a typical routing decision's value.
# look_ahead is how far down the line, in jobs, dispatching looks for one that needs a shorter changeover.
# trifle is the cost that a compact timetable may give up.
WEIGHTS = record(
    "finish_late look_ahead", "cost co2 changeover stretch trifle routing_scale operation_h cell_h hottest"
)
TRANSFER = record("job factory pickup_count remembered", "haulage")
# stake is what a better timetable could save. The last four are those of the plan last written.
TALLIES = record("trucks transfers dirty_loads", "improvement_potential cost co2_kg violation value")


# factory is NONE for a job without a hint. batch_h is when its batch was finished, and wanted_h when that was wanted.
WARM_START_JOB = record("factory", "batch_h wanted_h")


class WarmStart(NamedTuple):
    jobs: Records  # WARM_START_JOB
    machine: Ints  # [job, stage]: counted through the whole plant, or NONE
    start_h: Floats  # [job, stage]


def empty_warm_start(floor: FloorArrays) -> WarmStart:
    jobs, _, stages = floor.hours.shape
    hints = np.zeros(jobs, WARM_START_JOB)
    hints["factory"] = NONE
    return WarmStart(hints, np.full((jobs, stages), NONE), np.zeros((jobs, stages)))


class FrozenOperations(NamedTuple):
    """Production that cannot change any more. In a plan from nothing it is empty."""

    begun: Records  # BEGUN [job, stage]; machine is NONE for an operation still to plan
    ready_h: Floats  # [job]: when its next operation may start, or when it is finished
    machines: Records  # MACHINE_STATE [machine]
    work_h: Floats  # [factory, stage, job]: the work still to do, if it may be made there
    earliest_finish_h: Floats  # [job, factory]: its earliest finish


class Shop(NamedTuple):
    """A plan being timed, and the working memory for it."""

    plan: PlanArrays
    weights: Records  # WEIGHTS [1]
    tallies: Records  # TALLIES [1]
    factories: Records  # FACTORY_STATE
    jobs: Records  # JOB_STATE
    loads: Records  # LOAD [truck]
    batches: Records  # BATCH [truck, factory]
    cargo: Ints  # jobs, truck by truck
    trip_cost: Floats  # [truck, cell]: if it is ready at cell × cell_h; NaN until it is asked for
    dirty_loads: Ints
    transfers: Records  # TRANSFER [2]: the jobs that the move has sent to another factory, and how things were
    former_pickups: Ints  # [2, position]
    ranked: Ints  # [stage, place]: jobs by factory, and then by when they end that stage
    anchors: Ints  # [2, stage]
    order: Ints  # jobs
    keys: Floats  # [job]
    target_h: Floats  # [job]


def new_shop(problem: ProblemArrays, floor: FloorArrays) -> Shop:
    (jobs, factories, stages), trucks = floor.hours.shape, len(problem.shipments)
    return Shop(
        plan=empty_plan(problem, stages),
        weights=np.zeros(1, WEIGHTS),
        tallies=np.zeros(1, TALLIES),
        factories=np.zeros(factories, FACTORY_STATE),
        jobs=np.zeros(jobs, JOB_STATE),
        loads=np.zeros(trucks, LOAD),
        batches=np.zeros((trucks, factories), BATCH),
        cargo=np.zeros(jobs, np.int64),
        trip_cost=np.empty((trucks, CELLS + 1)),
        dirty_loads=np.zeros(trucks, np.int64),
        transfers=np.zeros(2, TRANSFER),
        former_pickups=np.zeros((2, factories), np.int64),
        ranked=np.tile(np.arange(jobs), (stages, 1)),
        anchors=np.zeros((2, stages), np.int64),
        order=np.zeros(jobs, np.int64),
        keys=np.zeros(jobs),
        target_h=np.zeros(jobs),
    )
