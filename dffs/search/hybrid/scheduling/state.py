"""The data that every scheduling step works on.

Compiled code cannot allocate, so a thread makes one `ScheduleState` and uses it for every schedule. A scalar that
changes lives in a record array of length 1, such as `state.settings[0]`.
"""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays, empty_plan
from dffs.search.compiled_model.evaluation import Tally, new_tally
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.compiled_model.stock import finish_with_stock_h
from dffs.search.hybrid.scheduling.sequences import MachineSequences, new_sequences
from dffs.search.jit.datatypes import NONE, Floats, Ints, Records, record
from dffs.search.jit.decorators import inline
from dffs.search.jit.random_streams import Random

GRID_STEPS = 128
"""The intervals of the time grid on which each trip's cost is cached. More are more exact, and slower to fill."""
NEGLIGIBLE_SHARE = 1e-8
"""The share of a typical routing decision's value below which a saving counts as none."""

BEGUN = record("machine", "start_h end_h")
"""An operation that began before a re-plan.

machine: counted within its stage, or NONE if the operation is still to be scheduled.
start_h, end_h: when it started, and when it ends.
"""

MACHINE_STATE = record("product", "free_h")
"""How the work so far leaves a machine.

product: the last one made, or NONE.
free_h: when the machine is free for more.
"""

WARM_START_JOB = record("factory", "batch_h wanted_h")
"""A job in an earlier schedule.

factory: where it was made, or NONE if that schedule says nothing about it.
batch_h: when its batch was finished.
wanted_h: the start that routing wanted for its truck.
"""

SETTINGS = record(
    "right_shift",
    "cost_weight co2_weight changeover_per_h extension_per_h cost_tolerance routing_scale max_temperature "
    "mean_operation_h grid_step_h",
)
"""The prices and scales of the search in hand.

right_shift: 1 if the last stage is finished just in time for loading, 0 if every operation is as early as possible.
cost_weight, co2_weight: the value of a unit of cost and of a kg of CO2.
changeover_per_h: the true cost of an hour of changeover, plus the penalties on it.
extension_per_h: the penalty on an hour of extension, as a cost.
cost_tolerance: the cost that is given up for a more compact schedule; 0 if only cost counts.
routing_scale: the value of a typical routing decision.
max_temperature: the most value that the timing of one job is taken to be able to save.
mean_operation_h: the mean processing time of an operation, which is the unit of many tuning constants.
grid_step_h: the interval of the grid in `ScheduleState.trip_costs`.
"""

SUMMARY = record(
    "trucks dirty_trucks reassignments", "improvement_potential cost co2_kg violation delay_late_h delay_cost value"
)
"""Counts and figures of the schedule as a whole.

trucks: how many are in use.
dirty_trucks, reassignments: how many entries of the arrays of these names the present move has filled.
improvement_potential: the value that a better schedule could save at most, as of the last `evaluate_schedule`.
cost, co2_kg, violation: the plan's true figures, as of the last `evaluate_exactly`.
delay_late_h, delay_cost: what delays are expected to add to its hours late, and to its trucks' cost by the hour.
value: the value of all those figures, with the storage surcharges.
"""

FACTORY_STATE = record(
    "first end", "storage_per_m3_h surcharge busy_h makespan_h max_idle_h best_idle_limit best_excess best_storage"
)
"""A factory.

first, end: its jobs are `ranking[stage, first:end]`.
storage_per_m3_h: the cost of storage that the search goes by, with the surcharge.
surcharge: an adaptive penalty on storage after its warehouse has overflowed, in multiples of the usual storage cost.
busy_h: the processing hours of its jobs, at speed 1.
makespan_h: when its last job ends, with every operation as early as it can be.
max_idle_h: how long a last-stage machine may be kept idle after it has finished a batch.
best_idle_limit: the best `max_idle_h` that `time_plan` has tried for it, in mean operations.
best_excess, best_storage: its excess over its hours or its warehouse, and its storage cost, with that limit.
"""

JOB_STATE = record("truck", "max_idle_h")
"""A job.

truck: the one that carries it.
max_idle_h: the idle time allowed on its last machine after it, beyond its factory's `max_idle_h`.
"""

TRUCKLOAD = record(
    "first end time_dependent cache_valid dirty",
    "km kg_km haulage delivery_cost old_delivery_cost min_delivery_cost priority_offset_h tardiness_weight",
)
"""A truck's load and what it costs.

first, end: its jobs are `cargo[first:end]`.
time_dependent: 1 if the trip's cost depends on when its goods are ready.
cache_valid: 0 while the present move has changed its jobs' factories or stock, for which `trip_costs` was filled.
dirty: 1 if it is listed in `dirty_trucks`.
km, kg_km: the distance, and the weight times distance, from its first customer to its last.
haulage: the value of its fixed and distance costs and its CO2.
delivery_cost, old_delivery_cost: the cost of its storage, hours and lateness, now and before the present move.
min_delivery_cost: what that would be if its jobs had the machines to themselves.
priority_offset_h: its jobs are dispatched as if they were wanted so much sooner. Only the priority search sets it.
tardiness_weight: its relative chance of being chosen by the priority search.
"""

BATCH = record("jobs untimed", "weight_kg finish_h")
"""The jobs that one truck loads at one factory.

jobs, weight_kg: how many there are, and their weight.
untimed: how many of them idle-time insertion has still to time.
finish_h: when the last of them is finished, as of the last `update_batch_finishes`.
"""

REASSIGNMENT = record("job factory from_stock pickup_count", "haulage")
"""What is needed to undo moving a job to another factory, or changing its share of the stock.

job, factory, from_stock: the job, and its factory and its units from stock beforehand.
pickup_count, haulage: those of its truck beforehand.
"""


class FrozenOperations(NamedTuple):
    """The production that a re-plan cannot change, and the work that remains. In a first plan nothing has begun."""

    begun: Records  # BEGUN [job, stage]
    ready_h: Floats  # [job]: when its next operation may start, or when it is finished if it has none
    machines: Records  # MACHINE_STATE [machine]
    work_h: Floats  # [factory, stage, job]: the processing still to do at speed 1, without free stock; 0 where barred
    earliest_finish_h: Floats  # [job, factory]: when it would be finished if it never waited for a machine


class WarmStart(NamedTuple):
    """An earlier schedule, whose machines and order dispatching keeps where they still suit the routes."""

    jobs: Records  # WARM_START_JOB [job]
    machine: Ints  # [job, stage]: counted through the whole plant, or NONE
    start_h: Floats  # [job, stage]: gives the order of the operations


class ScheduleState(NamedTuple):
    """The problem, one schedule for it, and the working memory of the search. Each thread has its own."""

    problem: ProblemArrays
    floor: FloorArrays
    frozen: FrozenOperations
    cold_start: WarmStart  # the warm start that says nothing about any job
    random: Random
    halt: Ints  # [1]: not 0 once the run must stop

    sequences: MachineSequences  # the schedule itself
    plan: PlanArrays  # its factories and trucks are always up to date, its times only after `evaluate_exactly`
    tally: Tally  # the details of the last exact evaluation
    settings: Records  # SETTINGS [1]
    summary: Records  # SUMMARY [1]
    factories: Records  # FACTORY_STATE [factory]
    jobs: Records  # JOB_STATE [job]
    loads: Records  # TRUCKLOAD [truck]
    batches: Records  # BATCH [truck, factory]
    stock_left: Ints  # [factory, product]: the free stock that no job takes, which no move changes
    cargo: Ints  # the jobs, truck by truck
    trip_costs: Floats  # [truck, step]: the trip's cost if it is ready at step × grid_step_h; NaN until it is needed
    ranking: Ints  # [stage, rank]: the jobs by factory, and then by when they end that stage

    dirty_trucks: Ints  # the trucks whose delivery cost the present move may have changed
    reassignments: Records  # REASSIGNMENT [2]: the jobs that the present move has given another factory or other stock
    old_pickups: Ints  # [2, position]: their trucks' pickups beforehand

    anchors: Ints  # [2, stage]: the nodes after which the one or two jobs of a move are to be inserted, or NONE
    frontier: Records  # MACHINE_STATE [machine], while jobs are being dispatched
    target_h: Floats  # [job]: when dispatching aims to finish it, or NaN if it follows the warm start
    job_list: Ints  # scratch space for a list of jobs
    sort_keys: Floats  # [job]: scratch space for sorting


def empty_warm_start(floor: FloorArrays) -> WarmStart:
    """Return a warm start that says nothing about any job."""
    jobs, _, stages = floor.hours.shape
    records = np.zeros(jobs, WARM_START_JOB)
    records["factory"] = NONE
    return WarmStart(records, np.full((jobs, stages), NONE), np.zeros((jobs, stages)))


def new_state(
    problem: ProblemArrays, floor: FloorArrays, frozen: FrozenOperations, random: Random, halt: Ints
) -> ScheduleState:
    """Return a state with room for any schedule of the problem. Its prices and scales are still to be set."""
    (jobs, factories, stages), trucks = floor.hours.shape, len(problem.shipments)
    return ScheduleState(
        problem=problem,
        floor=floor,
        frozen=frozen,
        cold_start=empty_warm_start(floor),
        random=random,
        halt=halt,
        sequences=new_sequences(floor, frozen.work_h),
        plan=empty_plan(problem, stages),
        tally=new_tally(problem, floor),
        settings=np.zeros(1, SETTINGS),
        summary=np.zeros(1, SUMMARY),
        factories=np.zeros(factories, FACTORY_STATE),
        jobs=np.zeros(jobs, JOB_STATE),
        loads=np.zeros(trucks, TRUCKLOAD),
        batches=np.zeros((trucks, factories), BATCH),
        stock_left=np.zeros(problem.stock.shape, np.int64),
        cargo=np.zeros(jobs, np.int64),
        trip_costs=np.empty((trucks, GRID_STEPS + 1)),
        ranking=np.tile(np.arange(jobs), (stages, 1)),
        dirty_trucks=np.zeros(trucks, np.int64),
        reassignments=np.zeros(2, REASSIGNMENT),
        old_pickups=np.zeros((2, factories), np.int64),
        anchors=np.zeros((2, stages), np.int64),
        frontier=np.zeros(len(floor.machines), MACHINE_STATE),
        target_h=np.zeros(jobs),
        job_list=np.zeros(jobs, np.int64),
        sort_keys=np.zeros(jobs),
    )


@inline
def earliest_finish_h(state: ScheduleState, job: int) -> float:
    """Return when a job would be finished, with its present factory and stock, if it never waited for a machine."""
    finish_h = state.frozen.earliest_finish_h[job, state.plan.factory[job]]
    return finish_with_stock_h(state.problem, job, state.plan.from_stock[job], finish_h)


@inline
def pickup_position(state: ScheduleState, truck: int, factory: int) -> int:
    """Return a factory's position among a truck's pickups. It must be one of them."""
    position = 0
    while state.plan.pickups[truck, position] != factory:
        position += 1
    return position


@inline
def negligible_value(state: ScheduleState) -> float:
    """Return a value that is too small to be more than rounding, in any unit of money."""
    return NEGLIGIBLE_SHARE * state.settings[0].routing_scale
