"""Simulated annealing on the machines' queues, for the least cost within the factories' hours.

It goes by quick estimates of what the trucks' waiting costs. An `exact` search writes out and evaluates the whole plan
for every move instead. That is far slower, and also sees the warehouses, shared vehicles and machines held idle.
"""

from typing import NamedTuple

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.evaluation import Tally
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.hybrid.scheduling.moves import Mix, move, rank_stage
from dffs.search.hybrid.scheduling.queues import Queues, keep, retime, time_stage, undo
from dffs.search.hybrid.scheduling.settling import settle
from dffs.search.hybrid.scheduling.sourcing import imbalance_h, settle_sources
from dffs.search.hybrid.scheduling.state import FrozenOperations, Shop
from dffs.search.hybrid.scheduling.waiting import cost_loads, mark_load, settle_loads
from dffs.search.jit.datatypes import Ints, Records
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random, below, uniform

MOVES_PER_JOB = 4
"""The length of a round, after which the rankings and the temperature are brought up to date."""
MOVE_WORK = 25
"""The work of drawing a move, against that of timing an operation."""
QUENCH_FROM = 0.75
"""The share of a search after which its temperature falls to nothing."""
LIMIT_WEIGHT = 1e4
"""A mean operation of overrun, or a violation of a hundredth, in units of the highest temperature."""
HOLD_CHANCE, FACTORY_HOLD_CHANCE, LONGEST_HOLD = 0.13, 0.25, 4.0
"""How often an exact move changes a hold; how often that is a factory's; and its most, in mean operations."""


class Effort(NamedTuple):
    """`heat` is the temperature, as a share of what the timing of a mean job could save."""

    exact: bool
    work: int
    heat: float
    mix: Mix


@step
def anneal_timetable(
    problem: ProblemArrays,
    floor: FloorArrays,
    past: FrozenOperations,
    queues: Queues,
    shop: Shop,
    tally: Tally,
    effort: Effort,
    random: Random,
    halt: Ints,
) -> None:
    """Improve the queues until the work is spent or nothing can be gained. An exact search leaves the plan written."""
    counts, totals, tallies, jobs = queues.counts[0], queues.totals[0], shop.tallies[0], len(shop.jobs)
    until_work = counts.work + effort.work
    while True:
        refresh(problem, floor, queues, shop, tally)
        if effort.exact:
            settle(problem, floor, past, queues, shop, tally)
        beyond = tallies.violation if effort.exact else totals.overrun_h + totals.imbalance_h - SLACK / 2
        if (beyond <= 0 and tallies.improvement_potential <= SLACK) or counts.work >= until_work or halt[0]:
            return
        for stage in range(len(shop.ranked)):
            rank_stage(queues, shop, stage)
        value, hottest = (
            _exact_value(shop),
            effort.heat * min(tallies.improvement_potential / jobs, shop.weights[0].hottest),
        )
        for _ in range(MOVES_PER_JOB * jobs):
            if counts.work >= until_work:
                break
            temperature = hottest * min((until_work - counts.work) / (effort.work * (1 - QUENCH_FROM)), 1.0)
            leeway, rank = -temperature * np.log(1 - uniform(random)), below(random, jobs)
            job, factory, accepted = shop.jobs[rank], shop.factories[shop.plan.factory[rank]], False
            holds_h = job.hold_h, factory.hold_h
            if effort.exact and shop.weights[0].finish_late and uniform(random) < HOLD_CHANCE:
                # A hold must pay for itself: idle ones would pile up and spoil later moves.
                leeway = -SLACK if _change_hold(job, factory, shop.weights[0].operation_h, random) else leeway
            else:
                move(problem, floor, past, queues, shop, effort.mix, rank, random)
            counts.work += MOVE_WORK
            if _promising(queues, shop, effort.exact, leeway):
                retime(floor, queues)
                if effort.exact:
                    settle(problem, floor, past, queues, shop, tally)
                    accepted = _exact_value(shop) - value + _preference(floor, queues, shop) <= leeway
                    value = _exact_value(shop) if accepted else value
                else:
                    cost_loads(problem, queues, shop, tally)
                    accepted = _change(queues, shop) <= leeway
            settle_loads(shop, accepted)
            settle_sources(problem, floor, shop, accepted)
            if accepted:
                keep(queues)
            else:
                undo(queues)
                job.hold_h, factory.hold_h = holds_h


@step
def refresh(problem: ProblemArrays, floor: FloorArrays, queues: Queues, shop: Shop, tally: Tally) -> None:
    """Work out every figure afresh. The stake is what the timetable costs beyond the least that it could."""
    totals, weights, tallies = queues.totals[0], shop.weights[0], shop.tallies[0]
    totals.overrun_h, totals.stretch_h, totals.imbalance_h = 0.0, 0.0, imbalance_h(problem, shop)
    for stage in range(floor.hours.shape[2]):
        time_stage(floor, queues, stage)
    totals.waiting = least = 0.0
    for truck in range(tallies.trucks):
        shop.loads[truck].waiting, least = 0.0, least + shop.loads[truck].least_waiting
        mark_load(shop, truck)
    cost_loads(problem, queues, shop, tally)
    settle_loads(shop, True)
    keep(queues)
    cost = max(totals.waiting - least, 0.0) + weights.changeover * totals.changeover_h
    tallies.improvement_potential = weights.cost * (cost + weights.stretch * totals.stretch_h)


@inline
def _change_hold(job: Records, factory: Records, operation_h: float, random: Random) -> bool:
    """Let a machine wait for a job's batch or not, or change how long all of a factory's may. Tell if it is longer."""
    if uniform(random) >= FACTORY_HOLD_CHANCE:
        job.hold_h = 0.0 if job.hold_h > 0 else np.inf
        return job.hold_h > 0
    former_h, factory.hold_h = factory.hold_h, operation_h * LONGEST_HOLD * max(1.2 * uniform(random) - 0.2, 0.0) ** 2
    return factory.hold_h > former_h


@inline
def _promising(queues: Queues, shop: Shop, exact: bool, leeway: float) -> bool:
    """Tell whether a move is worth timing: what it adds for certain may already be more than timing could save."""
    now, was, weights = queues.totals[0], queues.totals[1], shop.weights[0]
    if now.sourcing == np.inf or (queues.counts[0].saved == 0 and not exact):
        return False
    if was.overrun_h + was.imbalance_h > SLACK or (exact and shop.tallies[0].violation > 0):
        return True
    added = now.sourcing - was.sourcing + weights.cost * weights.changeover * (now.changeover_h - was.changeover_h)
    return added <= leeway + shop.tallies[0].improvement_potential / shop.tallies[0].trucks


@inline
def _change(queues: Queues, shop: Shop) -> float:
    """Return by how much the move makes things worse."""
    now, was, weights = queues.totals[0], queues.totals[1], shop.weights[0]
    beyond_h = now.overrun_h - was.overrun_h + now.imbalance_h - was.imbalance_h
    cost = now.waiting - was.waiting + weights.changeover * (now.changeover_h - was.changeover_h)
    value = weights.cost * (cost + weights.stretch * (now.stretch_h - was.stretch_h)) + now.sourcing - was.sourcing
    return value + LIMIT_WEIGHT * weights.hottest * beyond_h / weights.operation_h


@inline
def _exact_value(shop: Shop) -> float:
    violation = shop.tallies[0].violation
    return shop.tallies[0].value + LIMIT_WEIGHT * shop.weights[0].hottest * (100 * violation + (violation > 0))


@inline
def _preference(floor: FloorArrays, queues: Queues, shop: Shop) -> float:
    """Return what the move adds in things that cost nothing and that a foreman minds: changeovers and stretch."""
    now, was, weights = queues.totals[0], queues.totals[1], shop.weights[0]
    changeovers = (weights.changeover - floor.changeover_cost_per_h) * (now.changeover_h - was.changeover_h)
    return weights.cost * (changeovers + weights.stretch * (now.stretch_h - was.stretch_h))
