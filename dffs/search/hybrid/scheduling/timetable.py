"""One timetable in the making: all its memory, and the steps that can be taken with it."""

from typing import NamedTuple

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.evaluation import Tally, new_tally
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.hybrid.context import SearchContext, StartingPoint
from dffs.search.hybrid.routing.solution import RoutingSolution, unrouted_solution
from dffs.search.hybrid.scheduling.annealing import LIMIT_WEIGHT, Effort, anneal_timetable, refresh
from dffs.search.hybrid.scheduling.building import build
from dffs.search.hybrid.scheduling.fitting import Fit, fit
from dffs.search.hybrid.scheduling.halves import Halves, new_halves, write_hint
from dffs.search.hybrid.scheduling.moves import Mix
from dffs.search.hybrid.scheduling.queues import Queues, finish_h, new_queues
from dffs.search.hybrid.scheduling.state import FrozenOperations, Shop, WarmStart, empty_warm_start, new_shop
from dffs.search.hybrid.scheduling.waiting import note_finishes
from dffs.search.jit.datatypes import Ints
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random

LONE_JOB_CHANCE, PARALLEL_JOB_CHANCE, EXACT_JOB_CHANCE = 1.0, 0.1, 0.5
"""How often a whole job moves: where stages have one machine, where they have several, and at most in an exact search.

On lone machines, operations that move by themselves would only tangle the jobs' order.
"""
TRANSFER_CHANCE, BATCH_CHANCE = 0.03, 0.03
CAMPAIGN_SHARE = 0.25
"""Where machines change over, this share of the moves of whole jobs takes all those between two changeovers."""
PASSING_CHANCE, PASSING_HEAT = 0.4, 0.15
"""How often a job that moves passes another at some stages only, once a search has cooled to this heat."""
SOFTNESS = 0.2
"""That of the maximum which fitting lowers, in mean operations."""


class Timetable(NamedTuple):
    """Its prices and its latest figures are in `shop`."""

    problem: ProblemArrays
    floor: FloorArrays
    past: FrozenOperations
    queues: Queues
    shop: Shop
    tally: Tally
    halves: Halves
    mix: Mix
    empty_warm_start: WarmStart
    latest: StartingPoint  # room for a snapshot
    former: StartingPoint  # and for one to go back to
    random: Random
    halt: Ints


def new_timetable(setting: SearchContext, random: Random, halt: Ints) -> Timetable:
    problem, floor = setting.problem, setting.floor
    shop = new_shop(problem, floor)
    shop.weights["operation_h"] = floor.hours[floor.hours > 0].mean() if floor.hours.any() else 1.0
    parallel, transfer = (floor.stages["machines"] > 1).mean(), TRANSFER_CHANCE * (len(problem.factories) > 1)
    job = LONE_JOB_CHANCE + (PARALLEL_JOB_CHANCE - LONE_JOB_CHANCE) * float(parallel) ** 0.5
    job = min(job, 1 - transfer - BATCH_CHANCE)
    campaign = CAMPAIGN_SHARE * job * floor.has_changeovers
    return Timetable(
        problem=problem,
        floor=floor,
        past=setting.past,
        queues=new_queues(floor),
        shop=shop,
        tally=new_tally(problem, floor),
        halves=new_halves(floor),
        mix=Mix(job - campaign, transfer, BATCH_CHANCE, campaign, PASSING_CHANCE),
        empty_warm_start=empty_warm_start(floor),
        latest=StartingPoint(unrouted_solution(problem), empty_warm_start(floor)),
        former=StartingPoint(unrouted_solution(problem), empty_warm_start(floor)),
        random=random,
        halt=halt,
    )


@inline
def beyond_h(table: Timetable) -> float:
    """Return by how much the jobs overrun the factories' hours, and the work that is out of balance."""
    return table.queues.totals[0].overrun_h + table.queues.totals[0].imbalance_h


@inline
def is_unfit(table: Timetable) -> bool:
    return beyond_h(table) > SLACK / 2


@inline
def badness(table: Timetable) -> float:
    """Return what the queues could save, and a heavy price on their being unfit."""
    weights = table.shop.weights[0]
    return (
        table.shop.tallies[0].improvement_potential
        + LIMIT_WEIGHT * weights.hottest * beyond_h(table) / weights.operation_h
    )


@step
def note_soonest(table: Timetable) -> None:
    """Note when each factory ends, with every operation as early as it can be."""
    for factory in table.shop.factories:
        factory.soonest_h = 0.0
    for job in range(len(table.shop.jobs)):
        factory = table.shop.factories[table.shop.plan.factory[job]]
        factory.soonest_h = max(factory.soonest_h, finish_h(table.queues, job))


@step
def rebuild(table: Timetable, draft: RoutingSolution, hint: WarmStart, sets_pace: bool) -> None:
    """Queue a draft's jobs. If these queues set the pace, any that end later than they do count as stretched."""
    problem, floor, queues, shop = table.problem, table.floor, table.queues, table.shop
    build(problem, floor, table.past, queues, shop, table.tally, draft, hint, table.random)
    if sets_pace:
        note_soonest(table)
        for machine in range(len(queues.lines)):
            factory = floor.machines[machine].factory
            spare_h = problem.factories[factory].available_h - shop.factories[factory].soonest_h
            queues.lines[machine].margin_h = max(spare_h, 0.0)
    refresh(problem, floor, queues, shop, table.tally)


@step
def search(table: Timetable, work: float, heat: float, exact: bool) -> None:
    usual = table.mix
    job = min(usual.job, EXACT_JOB_CHANCE) if exact else usual.job
    mix = Mix(job, usual.transfer, usual.batch, usual.campaign, usual.passing * (heat <= PASSING_HEAT))
    effort = Effort(exact, max(int(work), 0), heat, mix)
    anneal_timetable(
        table.problem, table.floor, table.past, table.queues, table.shop, table.tally, effort, table.random, table.halt
    )


@step
def refit(table: Timetable, draft: RoutingSolution, work: float, heat: float) -> None:
    """Search on from the halves for an order of jobs that fits, and queue that. The heat is in mean operations."""
    operation_h = table.shop.weights[0].operation_h
    effort = Fit(int(work), heat * operation_h, SOFTNESS * operation_h)
    done = fit(table.problem, table.floor, table.past, table.shop, table.halves, effort, table.random, table.halt)
    table.queues.counts[0].work += done
    snapshot(table, draft, table.latest)
    write_hint(table.halves, table.latest.warm_start)
    rebuild(table, table.latest.solution, table.latest.warm_start, False)


@step
def snapshot(table: Timetable, draft: RoutingSolution, copy: StartingPoint) -> None:
    """Write what would build the present queues again. The search may have sent a draft's jobs to other factories."""
    queues, shop, plan, stages = table.queues, table.shop, table.shop.plan, len(table.shop.ranked)
    for stop in range(len(draft.stops)):
        copy.solution.stops[stop] = draft.stops[stop]
    for truck in range(shop.tallies[0].trucks):
        note_finishes(queues, shop, truck)
    for job in range(len(shop.jobs)):
        truck, factory, position = shop.jobs[job].truck, plan.factory[job], 0
        while plan.pickups[truck, position] != factory:
            position += 1
        packed, hint = copy.solution.jobs[job], copy.warm_start.jobs[job]
        packed.factory, packed.pickup = factory, position
        hint.factory, hint.wanted_h = factory, plan.trucks[truck].wanted_h
        hint.batch_h = shop.batches[truck, factory].finish_h
        for stage in range(stages):
            operation = queues.nodes[job * stages + stage]
            copy.warm_start.machine[job, stage] = operation.machine
            copy.warm_start.start_h[job, stage] = operation.end_h - operation.hours
