"""The entry point: `Scheduler` gives truck routes a production schedule, and returns the complete plan.

`Scheduler` sets the prices in Python. The rest is one kernel, `_schedule_routes`, so that threads seldom wait for the
interpreter. It takes these steps:

1. Dispatch a fresh schedule. Before the final polish, one that fits and could save little goes straight to step 5.
2. Dispatch from each warm start too, and go on from the best of them all.
3. If that is over capacity, anneal it briefly, and then use feasibility repair.
4. Anneal by the estimated costs.
5. Time the plan and evaluate it. If the estimates cannot be trusted, anneal further by exact evaluations.

A priority search replaces steps 2 to 4. A request to repair a plan goes on from that plan in place of steps 2 and 3.

A schedule is *compact* if it is not made longer, or given more changeovers, to save a negligible amount. That amount is
the *cost tolerance*, and the constants below turn it into penalties.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dffs.model import SLACK
from dffs.search.hybrid.context import SearchContext, StartingPoint
from dffs.search.hybrid.routing.solution import RoutingSolution, unrouted_solution
from dffs.search.hybrid.scheduling.annealing import anneal_schedule
from dffs.search.hybrid.scheduling.bidirectional import (
    BidirectionalSchedule,
    matches_factories,
    new_bidirectional,
    split_sequences,
    write_warm_start,
)
from dffs.search.hybrid.scheduling.candidate import Candidate, RoutingEstimate
from dffs.search.hybrid.scheduling.delivery_cost import update_batch_finishes
from dffs.search.hybrid.scheduling.dispatching import build_schedule
from dffs.search.hybrid.scheduling.feasibility_repair import repair_capacity
from dffs.search.hybrid.scheduling.idle_time import makespan_penalty, time_plan
from dffs.search.hybrid.scheduling.moves import MoveMix, move_mix
from dffs.search.hybrid.scheduling.objective import capacity_excess_h, is_over_capacity, update_makespans
from dffs.search.hybrid.scheduling.priority_search import search_priorities
from dffs.search.hybrid.scheduling.sequences import finish_h
from dffs.search.hybrid.scheduling.state import (
    ScheduleState,
    WarmStart,
    earliest_finish_h,
    empty_warm_start,
    new_state,
    pickup_position,
)
from dffs.search.jit.datatypes import NONE, Ints, Records, copied, record
from dffs.search.jit.decorators import inline, kernel, step
from dffs.search.jit.random_streams import Random

WORK_PER_EVALUATION = 1000
"""The work units that take about as long as one routing move, so that both can be paid from one budget."""
SMALL_PROBLEM_SHIPMENTS = 20
"""With no more shipments than this, storage can decide between routes, and there is time for exact evaluations."""

COST_TOLERANCE_SHARE = 0.0005
"""The cost tolerance as a share of the plan's cost: small enough that no planner would miss it."""
EXTENSION_H_PER_TOLERANCE = 5.0
"""So many hours of extension, summed over the jobs, are penalised by one cost tolerance."""
CHANGEOVER_SHARE_PER_TOLERANCE = 0.25
"""So is this share of the changeover hours that there would be if every operation needed a typical changeover."""
CHANGEOVER_STORAGE_H = 0.3
"""An hour of changeover is also penalised like storing a mean job for so many hours. Even where changeovers are free,
they use up machine time."""
MIN_STORAGE_SHARE = 1e-3
"""Storing a mean job for an hour is taken to cost at least this share of a typical routing decision, so that the
penalties and temperatures derived from it are not zero where storage is free."""
MAX_DELAY_OPERATIONS = 10.0
"""`max_temperature` is the value of delaying a job by so many mean operations. It keeps lateness that no schedule can
avoid from overheating the search."""

FIRST_LOOK_AHEAD, MIN_LOOK_AHEAD, MAX_LOOK_AHEAD, LOOK_AHEAD_FACTOR = 0.2, 0.1, 4.0, 1.4
"""The look-ahead of dispatching in jobs for each machine: at first, at least and at most; and the factor by which it is
varied. It adapts because the best one depends on what changeovers cost against lateness."""
ANNEAL_FIRST_SHARE, REPAIR_SHARE = 0.25, 0.8
"""For a schedule that is over capacity, the shares of the remaining work that go to annealing and then to feasibility
repair. Annealing goes first because it also minds the cost."""
REPAIR_TEMPERATURE = 0.02
"""The temperature of that repair, in mean operations. It is low because there is little time to cool."""
EXACT_SHARE = 0.5
"""The share of the remaining work that is kept for an exact search, if one is known to be needed."""
SURCHARGE_STEP, SURCHARGE_GROWTH, SURCHARGE_DECAY, MAX_SURCHARGE = 0.1, 1.5, 0.9, 100.0
"""The estimates do not see a warehouse's capacity, so an adaptive penalty on storage stands in for it. After a plan
that overflows, a factory's surcharge is multiplied by the growth and raised by the step. Otherwise it decays."""

ADAPTIVE_STATE = record("overstocked", "look_ahead look_ahead_factor")
"""What a scheduler learns from one schedule for the next, besides the factories' surcharges.

overstocked: 1 if the last schedule fitted the hours but overflowed a warehouse, so that the next needs an exact search.
look_ahead: the best one so far, in jobs for each machine.
look_ahead_factor: the next trial multiplies it by this, which alternates between longer and shorter.
"""


class ScheduleRequest(NamedTuple):
    """What one call of the kernel is to do."""

    work: int  # the budget, in work units
    temperature: float  # of annealing, as a share of the improvement potential for each job
    exact: bool  # whether it ends with an exact search even if no warehouse overflows
    warm_starts: int = 0  # how many of the kernel's two warm starts are given
    rough: bool = False  # whether a fresh schedule will do, if it fits and could save only the cost tolerance
    priority_search: bool = False  # whether all the work goes to the trucks' priorities
    repair: bool = False  # whether it goes on from the first warm start, to bring that within its limits
    repair_temperature: float = 0.0  # of feasibility repair in such a request, in mean operations; 0 only anneals
    resume_repair: bool = False  # whether feasibility repair goes on from the bidirectional schedule as it is


class ScheduleStats(NamedTuple):
    """The figures that the kernel returns. The plan and the rest of its figures are left in the `ScheduleState`."""

    makespan_penalty: float  # a cost, on how much later the timed plan ends than its sequences could
    queue_h: float  # the mean time that a job waits for machines
    over_capacity: bool  # whether it overruns a factory's hours or breaks the load balance limit
    overstocked: bool  # whether a warehouse overflows
    repaired: bool  # whether it comes from the bidirectional schedule, so that a later repair can resume from that


class SchedulerMemory(NamedTuple):
    """All that the kernel works in."""

    state: ScheduleState
    bidirectional: BidirectionalSchedule
    mix: MoveMix
    adaptive: Records  # ADAPTIVE_STATE [1]
    usual_storage_per_m3_h: float  # the unit of the factories' surcharges
    result: StartingPoint  # where the kernel leaves the routes and the warm start of its plan
    backup: StartingPoint  # the schedule to go back to if feasibility repair makes things worse


class Scheduler:
    """Schedules one routing solution after another, on one thread at a time.

    `scale` is the value of a typical routing decision. Without `compact`, final schedules have no cost tolerance.
    The search draws from `random`, and stops early once `halt[0]` is set.
    """

    def __init__(self, context: SearchContext, scale: float, compact: bool, random: Random, halt: Ints) -> None:
        problem, floor, typical = context.problem, context.floor, context.typical
        job_m3 = problem.jobs["made_m3"].mean()
        storage_per_h = max(typical.storage_per_h, MIN_STORAGE_SHARE * scale)
        self._changeover_per_h = floor.changeover_cost_per_h + CHANGEOVER_STORAGE_H * storage_per_h
        job_changeovers_h = np.average(typical.changeover_h.sum(axis=1), weights=typical.makes.sum(axis=0))
        self._max_changeover_h = len(problem.jobs) * job_changeovers_h
        self._delay_per_h = storage_per_h + self._changeover_per_h * floor.has_changeovers  # apart from lateness
        self._compact, self._small = compact, len(problem.shipments) <= SMALL_PROBLEM_SHIPMENTS
        self._only_storage_counts = not (compact or floor.has_changeovers or context.routing.has_time_costs)
        self._state = new_state(problem, floor, context.past, random, halt)
        self._state.settings["routing_scale"], self._state.settings["mean_operation_h"] = scale, typical.operation_h
        self._memory = SchedulerMemory(
            state=self._state,
            bidirectional=new_bidirectional(floor),
            mix=move_mix(floor),
            adaptive=np.array([(False, FIRST_LOOK_AHEAD, LOOK_AHEAD_FACTOR)], ADAPTIVE_STATE),
            usual_storage_per_m3_h=float(storage_per_h / (job_m3 or 1)),
            result=StartingPoint(unrouted_solution(problem), empty_warm_start(floor)),
            backup=StartingPoint(unrouted_solution(problem), empty_warm_start(floor)),
        )

    @property
    def spent(self) -> int:
        """The evaluations used so far."""
        return int(self._state.sequences.counts[0]["work"]) // WORK_PER_EVALUATION

    def schedule(
        self,
        routing: RoutingEstimate,
        weights: tuple[float, float],
        warm_starts: Sequence[WarmStart],
        evaluations: int,
        temperature: float,
        final: bool = False,
    ) -> Candidate:
        """Schedule routes at these weights of cost and CO2, afresh or from the better of up to two warm starts.

        `temperature` is as in `ScheduleRequest`. Most routes are dropped before the `final` polish, so until then the
        schedules of a large problem are rough, and always compact.
        """
        rough = not (final or self._small)
        # The estimates do not see what right shift saves, so they are a poor guide where only storage is left to save.
        exact = self._small or (final and self._only_storage_counts)
        request = ScheduleRequest(evaluations * WORK_PER_EVALUATION, temperature, exact, len(warm_starts), rough)
        return self._run(routing, weights, warm_starts, request, self._compact or rough)

    def search_priorities(self, candidate: Candidate, evaluations: int) -> Candidate:
        """Search the trucks' priorities for a rough schedule that makes a plan less late."""
        request = ScheduleRequest(evaluations * WORK_PER_EVALUATION, 0.0, self._small, priority_search=True)
        return self._run(candidate.routing, candidate.weights, [], request, compact=True)

    def repair(
        self, candidate: Candidate, evaluations: int, temperature: float, repair_temperature: float | None
    ) -> Candidate:
        """Search on from an infeasible plan for a schedule within its limits.

        If it is over capacity and a `repair_temperature` is given, feasibility repair comes before annealing.
        """
        if candidate.bidirectional:
            self._memory.bidirectional.jobs[:], self._memory.bidirectional.halves[:] = candidate.bidirectional
        request = ScheduleRequest(
            evaluations * WORK_PER_EVALUATION,
            temperature,
            exact=self._small or (candidate.overstocked and not candidate.over_capacity),
            repair=True,
            repair_temperature=repair_temperature or 0.0,
            resume_repair=candidate.bidirectional is not None,
        )
        compact = self._compact or not self._small
        return self._run(candidate.routing, candidate.weights, [candidate.warm_start], request, compact)

    def _run(
        self,
        routing: RoutingEstimate,
        weights: tuple[float, float],
        warm_starts: Sequence[WarmStart],
        request: ScheduleRequest,
        compact: bool,
    ) -> Candidate:
        """Set the prices, call the kernel, and copy its plan out. Lateness costs what routing paid for it."""
        state, result, bidirectional = self._state, self._memory.result, self._memory.bidirectional
        settings, summary = state.settings[0], state.summary[0]
        tolerance = COST_TOLERANCE_SHARE * (routing.cost + routing.lateness) * compact
        penalty_per_h = tolerance / (CHANGEOVER_SHARE_PER_TOLERANCE * self._max_changeover_h or np.inf)
        settings["cost_weight"], settings["co2_weight"] = weights
        settings["cost_tolerance"], settings["extension_per_h"] = tolerance, tolerance / EXTENSION_H_PER_TOLERANCE
        settings["changeover_per_h"] = self._changeover_per_h + penalty_per_h
        late_cost_per_h, late_factor = state.problem.late_cost_per_h, routing.late_factor
        priced = state.problem._replace(late_cost_per_h=late_cost_per_h * late_factor)
        delay_per_h = self._delay_per_h + priced.late_cost_per_h
        settings["max_temperature"] = MAX_DELAY_OPERATIONS * weights[0] * settings["mean_operation_h"] * delay_per_h

        first, second, *_ = *warm_starts, state.cold_start, state.cold_start
        memory = self._memory._replace(state=state._replace(problem=priced))
        stats = _schedule_routes(memory, routing.solution, first, second, request)

        late_h = state.tally.late_h.sum()
        cost = summary["cost"] - (priced.late_cost_per_h - late_cost_per_h) * late_h
        delay_cost = summary["delay_cost"] + summary["delay_late_h"] * late_cost_per_h
        changeover_penalty = penalty_per_h * state.sequences.totals[0]["changeover_h"]
        penalised_cost = cost + delay_cost + changeover_penalty + stats.makespan_penalty
        # The kernel's potential has lateness at the raised price. What the schedule really adds is a bound on it.
        potential = summary["improvement_potential"] / weights[0]
        potential = min(potential, max(penalised_cost - routing.cost, potential / late_factor))
        return Candidate(
            routing=routing._replace(solution=copied(result.solution)),
            weights=weights,
            warm_start=copied(result.warm_start),
            plan=copied(state.plan),
            cost=float(cost),
            penalised_cost=float(penalised_cost),
            co2_kg=float(summary["co2_kg"]),
            violation=float(summary["violation"]),
            delay_cost=float(delay_cost),
            lateness=float((late_h + summary["delay_late_h"]) * late_cost_per_h),
            late_h=state.tally.late_h.copy(),
            improvement_potential=float(potential),
            haulage=float(state.tally.kinds["haulage"].sum()),
            finish_h=state.factories["makespan_h"].copy(),
            queue_h=stats.queue_h,
            over_capacity=stats.over_capacity,
            overstocked=stats.overstocked,
            bidirectional=(bidirectional.jobs.copy(), bidirectional.halves.copy()) if stats.repaired else None,
        )


@kernel
def _schedule_routes(
    memory: SchedulerMemory, routes: RoutingSolution, first: WarmStart, second: WarmStart, request: ScheduleRequest
) -> ScheduleStats:
    """Take the steps that the module's docstring lists. The plan is left in `memory.state` and `memory.result`."""
    state, adaptive, settings, repaired = memory.state, memory.adaptive[0], memory.state.settings[0], False
    end_work, exact = state.sequences.counts[0].work + request.work, request.exact or adaptive.overstocked != 0
    for number in range(len(state.factories)):
        factory, true_per_m3_h = state.factories[number], state.problem.factories[number].storage_cost_per_m3_h
        factory.storage_per_m3_h = true_per_m3_h + factory.surcharge * memory.usual_storage_per_m3_h
    # A fresh schedule is dense, so its makespans are the reference for extension.
    score = build_schedule(state, routes, state.cold_start, adaptive.look_ahead, True)
    if request.priority_search:
        search_priorities(state, routes, end_work)
    elif not request.rough or is_over_capacity(state) or score > settings.cost_weight * settings.cost_tolerance:
        if request.repair:
            repaired = _continue_repair(memory, routes, first, request, end_work)
        elif is_over_capacity(state) or _work_left(state, end_work) > 0:
            score, is_built = _adapt_look_ahead(memory, routes, score)
            _choose_start(memory, routes, (first, second), request.warm_starts, score, is_built)
            repaired = _restore_capacity(memory, routes, end_work, request.temperature)
        budget = (1 - EXACT_SHARE * exact) * _work_left(state, end_work)
        anneal_schedule(state, memory.mix, budget, request.temperature, False)
    time_plan(state)
    adaptive.overstocked = _adapt_surcharges(state) and not is_over_capacity(state)
    if exact or adaptive.overstocked:
        anneal_schedule(state, memory.mix, _work_left(state, end_work), request.temperature, True)
    save_schedule(state, routes, memory.result)
    return _schedule_stats(state, repaired and matches_factories(memory.bidirectional, state.plan.factory))


@inline
def _work_left(state: ScheduleState, end_work: int) -> float:
    return float(end_work - state.sequences.counts[0].work)


@inline
def _adapt_look_ahead(memory: SchedulerMemory, routes: RoutingSolution, score: float) -> tuple[float, bool]:
    """Where there are changeovers, dispatch with another look-ahead, and adopt it if it beats the fresh `score`.

    Return the better score, and whether the schedule that is now built is the one with that score.
    """
    state, adaptive = memory.state, memory.adaptive[0]
    if not state.floor.has_changeovers:
        return score, True
    look_ahead = min(max(adaptive.look_ahead * adaptive.look_ahead_factor, MIN_LOOK_AHEAD), MAX_LOOK_AHEAD)
    adaptive.look_ahead_factor = 1 / adaptive.look_ahead_factor
    trial_score = build_schedule(state, routes, state.cold_start, look_ahead, False)
    if trial_score < score:
        adaptive.look_ahead = look_ahead
    return min(trial_score, score), trial_score < score


@inline
def _choose_start(
    memory: SchedulerMemory,
    routes: RoutingSolution,
    warm_starts: tuple[WarmStart, WarmStart],
    count: int,
    score: float,
    is_built: bool,
) -> None:
    """Leave the best schedule built: the fresh one, which has this `score`, or one from `count` warm starts."""
    state, look_ahead, best = memory.state, memory.adaptive[0].look_ahead, memory.state.cold_start
    for number in range(count):
        trial_score = build_schedule(state, routes, warm_starts[number], look_ahead, False)
        is_built = trial_score < score
        if is_built:
            score, best = trial_score, warm_starts[number]
    if not is_built:
        build_schedule(state, routes, best, look_ahead, False)


@inline
def _restore_capacity(memory: SchedulerMemory, routes: RoutingSolution, end_work: int, temperature: float) -> bool:
    """Try to mend a schedule that is over capacity. Tell whether the one that remains comes from feasibility repair."""
    state, backup = memory.state, memory.backup
    if is_over_capacity(state) and (state.floor.has_changeovers or state.summary[0].improvement_potential > 0):
        anneal_schedule(state, memory.mix, ANNEAL_FIRST_SHARE * _work_left(state, end_work), temperature, False)
    if not is_over_capacity(state) or _work_left(state, end_work) <= 0:
        return False
    old_excess_h = capacity_excess_h(state)
    save_schedule(state, routes, backup)
    split_sequences(state, memory.bidirectional)
    _repair_and_rebuild(memory, routes, REPAIR_SHARE * _work_left(state, end_work), REPAIR_TEMPERATURE)
    if capacity_excess_h(state) <= old_excess_h:
        return True
    build_schedule(state, backup.solution, backup.warm_start, memory.adaptive[0].look_ahead, False)
    return False


@inline
def _continue_repair(
    memory: SchedulerMemory, routes: RoutingSolution, warm_start: WarmStart, request: ScheduleRequest, end_work: int
) -> bool:
    """Rebuild an infeasible plan, and give all the work to feasibility repair if that applies. Tell whether it did."""
    state = memory.state
    build_schedule(state, routes, warm_start, memory.adaptive[0].look_ahead, False)
    if not is_over_capacity(state) or request.repair_temperature == 0:
        return False
    if not request.resume_repair:
        split_sequences(state, memory.bidirectional)
    _repair_and_rebuild(memory, routes, _work_left(state, end_work), request.repair_temperature)
    return True


@step
def _repair_and_rebuild(memory: SchedulerMemory, routes: RoutingSolution, budget: float, temperature: float) -> None:
    """Run feasibility repair on the bidirectional schedule, and turn its outcome into machine sequences."""
    state, result = memory.state, memory.result
    repair_capacity(state, memory.bidirectional, int(budget), temperature)
    save_schedule(state, routes, result)
    write_warm_start(memory.bidirectional, result.warm_start)
    build_schedule(state, result.solution, result.warm_start, memory.adaptive[0].look_ahead, False)


@inline
def _overflows(state: ScheduleState, factory: int) -> bool:
    return state.tally.factories[factory].peak_m3 > state.problem.factories[factory].warehouse_m3 + SLACK


@inline
def _adapt_surcharges(state: ScheduleState) -> bool:
    """Raise the storage surcharge where the timed plan overflows, and lower it elsewhere. Tell whether any does."""
    overstocked = False
    for number in range(len(state.factories)):
        factory = state.factories[number]
        if _overflows(state, number):
            factory.surcharge = min(factory.surcharge * SURCHARGE_GROWTH + SURCHARGE_STEP, MAX_SURCHARGE)
            overstocked = True
        else:
            factory.surcharge *= SURCHARGE_DECAY
    return overstocked


@step
def save_schedule(state: ScheduleState, routes: RoutingSolution, saved: StartingPoint) -> None:
    """Save the routes, with the search's reassignments, and a warm start from which to dispatch this schedule again."""
    plan, stages = state.plan, len(state.ranking)
    for stop in range(len(routes.stops)):
        saved.solution.stops[stop] = routes.stops[stop]
    for truck in range(state.summary[0].trucks):
        update_batch_finishes(state, truck)
    for job in range(len(state.jobs)):
        truck, factory = state.jobs[job].truck, plan.factory[job]
        packed, entry = saved.solution.jobs[job], saved.warm_start.jobs[job]
        packed.factory, packed.pickup = factory, pickup_position(state, truck, factory)
        packed.from_stock = plan.from_stock[job]
        has_no_place = 0 < packed.from_stock == state.problem.jobs[job].units  # It is wholly from stock.
        entry.factory, entry.wanted_h = NONE if has_no_place else factory, plan.trucks[truck].wanted_h
        entry.batch_h = state.batches[truck, factory].finish_h
        for stage in range(stages):
            operation = state.sequences.nodes[job * stages + stage]
            saved.warm_start.machine[job, stage] = operation.machine
            saved.warm_start.start_h[job, stage] = operation.end_h - operation.duration_h


@inline
def _schedule_stats(state: ScheduleState, repaired: bool) -> ScheduleStats:
    jobs, queue_h, overstocked = len(state.jobs), 0.0, False
    update_makespans(state)
    for job in range(jobs):
        queue_h += (finish_h(state.sequences, job) - earliest_finish_h(state, job)) / jobs
    for factory in range(len(state.factories)):
        overstocked |= _overflows(state, factory)
    return ScheduleStats(makespan_penalty(state), queue_h, is_over_capacity(state), overstocked, repaired)
