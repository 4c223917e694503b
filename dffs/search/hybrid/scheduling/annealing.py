"""Simulated annealing on the machine sequences, for the least cost within the factories' hours.

The temperature is in proportion to the improvement potential for each job, so it falls as the schedule improves, and
in the last part of the budget it also falls linearly to zero. The search ends on the schedule that it has then
reached; it keeps no best one.

Usually a move is priced by the estimates in `objective`. An *exact* search instead times and evaluates the whole plan
for every move. That is far slower, but it sees the warehouses, vehicles that make several trips, and right shift. It
also has a move of its own, which changes how long machines may be kept idle.
"""

import numpy as np

from dffs.model import SLACK
from dffs.search.hybrid.scheduling.idle_time import evaluate_exactly
from dffs.search.hybrid.scheduling.moves import MoveMix, random_move, rank_stage
from dffs.search.hybrid.scheduling.objective import (
    INFEASIBILITY_PENALTY,
    end_move,
    evaluate_schedule,
    is_over_capacity,
    price_move,
)
from dffs.search.hybrid.scheduling.sequences import retime
from dffs.search.hybrid.scheduling.state import ScheduleState, negligible_value
from dffs.search.jit.datatypes import Records
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import below, uniform

MOVES_PER_JOB = 4
"""The length of a round, after which the rankings and the temperature are brought up to date at some expense."""
QUENCH_FROM = 0.75
"""The share of the budget after which the temperature falls to zero, so that the search ends near a local optimum."""
MAX_PASSING_TEMPERATURE = 0.15
"""Passing moves are made only at or below this relative temperature. They refine an order of jobs that has settled."""
MAX_EXACT_JOB_CHANCE = 0.5
"""The largest share of job moves in an exact search, so that operation moves are tried on single machines too."""
IDLE_MOVE_CHANCE, FACTORY_IDLE_SHARE = 0.13, 0.25
"""How often an exact move with right shift changes an idle limit, and how often that is a factory's, not a job's."""
MAX_FACTORY_IDLE = 4.0
"""The longest idle limit that is drawn for a factory, in mean operations. Short ones are drawn more often."""
MOVE_WORK = 25
"""The work units charged for drawing a move."""


@step
def anneal_schedule(state: ScheduleState, usual_mix: MoveMix, budget: float, temperature: float, exact: bool) -> None:
    """Improve the schedule until `budget` work units are spent, the run is halted or nothing can be gained.

    `temperature` is relative: a share of the improvement potential for each job. The schedule is left evaluated, and
    after an `exact` search the plan and its true figures are up to date too.
    """
    counts, summary, jobs = state.sequences.counts[0], state.summary[0], len(state.jobs)
    job_chance = min(usual_mix.job, MAX_EXACT_JOB_CHANCE) if exact else usual_mix.job
    passing_share = usual_mix.passing_share * (temperature <= MAX_PASSING_TEMPERATURE)
    mix = MoveMix(job_chance, usual_mix.transfer, usual_mix.batch, usual_mix.campaign, passing_share)
    work = max(int(budget), 0)
    end_work = counts.work + work
    while True:
        evaluate_schedule(state)
        if exact:
            evaluate_exactly(state)
        feasible = summary.violation <= 0 if exact else not is_over_capacity(state)
        is_best = feasible and summary.improvement_potential <= negligible_value(state)
        if is_best or counts.work >= end_work or state.halt[0]:
            return
        for stage in range(len(state.ranking)):
            rank_stage(state, stage)
        value = exact_value(state)
        round_temperature = temperature * min(summary.improvement_potential / jobs, state.settings[0].max_temperature)
        for _ in range(MOVES_PER_JOB * jobs):
            if counts.work >= end_work:
                break
            quench = min((end_work - counts.work) / (work * (1 - QUENCH_FROM)), 1.0)
            value = try_move(state, mix, round_temperature * quench, exact, value)


@inline
def try_move(state: ScheduleState, mix: MoveMix, temperature: float, exact: bool, value: float) -> float:
    """Make a random move, and keep or undo it by the Metropolis rule at an absolute temperature.

    An exact search passes the schedule's `exact_value`, and gets back that of the schedule which remains.
    """
    # The acceptance threshold is drawn first, so that a hopeless move can be rejected before it is timed.
    threshold, rank = -temperature * np.log(1 - uniform(state.random)), below(state.random, len(state.jobs))
    job, factory, accepted = state.jobs[rank], state.factories[state.plan.factory[rank]], False
    old_idle_limits_h = job.max_idle_h, factory.max_idle_h
    if exact and state.settings[0].right_shift and uniform(state.random) < IDLE_MOVE_CHANCE:
        # A longer limit must pay for itself. Limits that have no effect would pile up and spoil later moves.
        threshold = -negligible_value(state) if _change_idle_limit(state, job, factory) else threshold
    else:
        random_move(state, mix, rank)
    state.sequences.counts[0].work += MOVE_WORK
    if _is_worth_timing(state, exact, threshold):
        if exact:
            retime(state.floor, state.sequences)
            evaluate_exactly(state)
            accepted = exact_value(state) - value + _compactness_change(state) <= threshold
            value = exact_value(state) if accepted else value
        else:
            accepted = price_move(state) <= threshold
    end_move(state, accepted)
    if not accepted:
        job.max_idle_h, factory.max_idle_h = old_idle_limits_h
    return value


@inline
def _change_idle_limit(state: ScheduleState, job: Records, factory: Records) -> bool:
    """Switch unlimited idle time after a job on or off, or draw a factory's limit anew. Tell whether it has grown."""
    if uniform(state.random) >= FACTORY_IDLE_SHARE:
        job.max_idle_h = 0.0 if job.max_idle_h > 0 else np.inf
        return job.max_idle_h > 0
    old_h, share = factory.max_idle_h, max(1.2 * uniform(state.random) - 0.2, 0.0) ** 2  # One draw in six gives 0.
    factory.max_idle_h = state.settings[0].mean_operation_h * MAX_FACTORY_IDLE * share
    return factory.max_idle_h > old_h


@inline
def _is_worth_timing(state: ScheduleState, exact: bool, threshold: float) -> bool:
    """Screen a move by what is known before it is timed.

    It fails if it is not allowed or changes nothing. From a feasible schedule it also fails if its reassignments and
    changeovers pass the threshold by more than a mean truck's improvement potential.
    """
    new, old = state.sequences.totals[0], state.sequences.totals[1]
    settings, summary = state.settings[0], state.summary[0]
    if new.reassignment_value == np.inf or (state.sequences.counts[0].relinked == 0 and not exact):
        return False
    if old.overrun_h + old.imbalance_h > SLACK or (exact and summary.violation > 0):
        return True
    changeovers = settings.cost_weight * settings.changeover_per_h * (new.changeover_h - old.changeover_h)
    added = new.reassignment_value - old.reassignment_value + changeovers
    return added <= threshold + summary.improvement_potential / summary.trucks


@inline
def exact_value(state: ScheduleState) -> float:
    """Return the value of the plan last evaluated, plus a penalty on any violation and on its size."""
    summary, penalty = state.summary[0], INFEASIBILITY_PENALTY * state.settings[0].max_temperature
    return summary.value + penalty * (100 * summary.violation + (summary.violation > 0))


@inline
def _compactness_change(state: ScheduleState) -> float:
    """Return what the present move adds in the penalties on changeovers and extension, which are no true costs."""
    new, old, settings = state.sequences.totals[0], state.sequences.totals[1], state.settings[0]
    penalty_per_h = settings.changeover_per_h - state.floor.changeover_cost_per_h
    changeovers = penalty_per_h * (new.changeover_h - old.changeover_h)
    return settings.cost_weight * (changeovers + settings.extension_per_h * (new.extension_h - old.extension_h))
