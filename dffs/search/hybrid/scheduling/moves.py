"""The neighbourhood of a timetable: operations within a stage, whole jobs, a truck's batch, and a campaign."""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.machines import FloorArrays, changeover_h
from dffs.search.hybrid.scheduling.queues import Queues, chain, finish_h, is_head, place, save, unlink
from dffs.search.hybrid.scheduling.sourcing import imbalance_h, resource
from dffs.search.hybrid.scheduling.state import FrozenOperations, Shop
from dffs.search.hybrid.scheduling.waiting import mark_load
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random, below, uniform
from dffs.search.jit.sorting import sort_by

SWAP_CHANCE = 0.5
"""How often two things trade places, rather than one joining the other."""
RUN_CHANCE, LONGEST_RUN, TAILS_CHANCE = 0.3, 4, 0.15
"""How often operations move in short runs, and how often two machines trade all the rest of their queues."""
ANY_MACHINE_CHANCE = 0.05
"""How often an operation goes to a machine drawn at random. An idle one has no operation to join."""
NEAR_CHANCE, NEAR_ROUNDS = 0.8, 2
"""How often an operation's partner is within a few rounds of the stage's machines, rather than at any distance."""
LIKENESS_CHANCE, LIKENESS_DRAWS = 0.5, 5
"""How often the partner is, of several, the one that needs the shortest changeover."""
FIRST_STAGES_CHANCE, MIDDLE_STAGES_CHANCE, FAR_PASS_CHANCE = 0.4, 0.2, 0.25
"""How often a job passes at the first stages or at middle ones, not at the last; and how often it passes two."""
LARGEST_BATCH = 30
FACTORY_SPAN_H = 1e7
"""Keeps the factories apart in one ranking."""


class Mix(NamedTuple):
    """The chances of the larger moves. The rest move operations within a stage."""

    job: float
    transfer: float
    batch: float
    campaign: float
    passing: float  # of the moves of a job, those that pass another at some stages only


@step
def rank_stage(queues: Queues, shop: Shop, stage: int) -> None:
    """List the jobs by factory and by when they end a stage, so that a move can find partners near in time."""
    jobs, stages = len(shop.jobs), len(shop.ranked)
    for factory in shop.factories:
        factory.first = factory.end = 0
    for job in range(jobs):
        node = job * stages + stage
        end_h = queues.nodes[node].end_h if queues.nodes[node].machine != NONE else finish_h(queues, job)
        shop.keys[job] = end_h + FACTORY_SPAN_H * shop.plan.factory[job]
        shop.factories[shop.plan.factory[job]].end += 1
    sort_by(shop.ranked[stage], shop.keys)
    for factory in range(1, len(shop.factories)):
        shop.factories[factory].first = shop.factories[factory - 1].end
        shop.factories[factory].end += shop.factories[factory].first
    queues.counts[0].work += 4 * jobs


@inline
def _partner(shop: Shop, stage: int, rank: int, reach: int, random: Random) -> int:
    """Return a job within so many places of a rank, in the same factory if the ranking still holds."""
    factory = shop.factories[shop.plan.factory[shop.ranked[stage, rank]]]
    lowest, highest = max(rank - reach, factory.first), min(rank + reach, factory.end - 1)
    if not lowest <= rank <= highest:
        return shop.ranked[stage, below(random, len(shop.jobs))]
    other = lowest + below(random, highest - lowest)
    return shop.ranked[stage, min(other + (other >= rank), highest)]


@inline
def _any_reach(shop: Shop, random: Random) -> int:
    """Short and long distances are alike in chance."""
    return 1 + (len(shop.jobs) >> below(random, int(np.log2(len(shop.jobs))) + 1))


@step
def _anchor_at(floor: FloorArrays, queues: Queues, node: int, factory: int, hour: float, random: Random) -> int:
    """Return the node that an operation would follow at an hour: on its machine, or on any that can make it."""
    operation, stage = queues.nodes[node], node % floor.hours.shape[2]
    anchor, shop = node, floor.stages[factory, stage]
    if operation.machine == NONE or uniform(random) < 0.5:
        number = below(random, shop.machines)
        while not floor.makes[shop.first_machine + number, operation.product]:
            number = (number + 1) % shop.machines
        anchor = queues.lines[shop.first_machine + number].head
    while not is_head(queues, anchor) and queues.nodes[anchor].end_h > hour:
        anchor = queues.nodes[anchor].previous
    while not is_head(queues, queues.nodes[anchor].next) and queues.nodes[queues.nodes[anchor].next].end_h <= hour:
        anchor = queues.nodes[anchor].next
    return anchor


@inline
def _move_operations(floor: FloorArrays, queues: Queues, shop: Shop, stage: int, rank: int, random: Random) -> None:
    """Move an operation, or a run that it leads, beside another's; or let the two trade places."""
    stages, job = len(shop.ranked), shop.ranked[stage, rank]
    node, factory = job * stages + stage, shop.plan.factory[job]
    operation, machines = queues.nodes[node], floor.stages[factory, stage]
    if operation.machine == NONE:
        return
    reach = NEAR_ROUNDS * machines.machines if uniform(random) < NEAR_CHANCE else _any_reach(shop, random)
    other, least_h = NONE, np.inf
    for _ in range(LIKENESS_DRAWS if machines.changes_over and uniform(random) < LIKENESS_CHANCE else 1):
        partner = _partner(shop, stage, rank, reach, random)
        drawn = queues.nodes[partner * stages + stage]
        usable = partner != job and shop.plan.factory[partner] == factory and drawn.machine != NONE
        if usable and floor.makes[drawn.machine, operation.product]:
            setup_h = changeover_h(floor, factory, stage, drawn.product, operation.product)
            other, least_h = (partner * stages + stage, setup_h) if setup_h < least_h else (other, least_h)
    if other == NONE or uniform(random) < ANY_MACHINE_CHANCE:
        anchor = _anchor_at(floor, queues, node, factory, operation.end_h - operation.hours, random)
        if anchor != node and anchor != operation.previous:
            place(floor, queues, node, anchor)
        return

    draw, apart = uniform(random), queues.nodes[other].machine != operation.machine
    going, coming = 1, int(uniform(random) < SWAP_CHANCE)
    if draw < TAILS_CHANCE and apart:
        going = coming = len(shop.jobs)
    elif draw > 1 - RUN_CHANCE:
        going, coming = 1 + below(random, LONGEST_RUN), coming * apart * (1 + below(random, LONGEST_RUN))
    vacancy, anchor = operation.previous, queues.nodes[other].previous if coming or uniform(random) < 0.5 else other
    anchor = other if anchor == node else anchor
    coming *= anchor != other and vacancy != other
    for count in going, coming:
        for _ in range(count):
            if (
                is_head(queues, node)
                or node == anchor
                or not floor.makes[queues.nodes[anchor].machine, queues.nodes[node].product]
            ):
                break
            following = queues.nodes[node].next
            place(floor, queues, node, anchor)
            node, anchor = following, node
            if not apart and node == other:
                break
        node, anchor = other, vacancy


@step
def _relocate(
    floor: FloorArrays, queues: Queues, shop: Shop, job: int, row: int, shift_h: float, random: Random
) -> None:
    """Put each of a job's operations behind its anchor. Without one that can make it, it goes by time."""
    stages, factory = len(shop.ranked), shop.plan.factory[job]
    for stage in range(stages):
        node, anchor = job * stages + stage, shop.anchors[row, stage]
        operation = queues.nodes[node]
        if operation.before == NONE:
            continue
        machine = NONE if anchor == NONE else queues.nodes[anchor].machine
        if machine == NONE or floor.machines[machine].factory != factory or not floor.makes[machine, operation.product]:
            anchor = _anchor_at(floor, queues, node, factory, operation.end_h - operation.hours + shift_h, random)
        if anchor != node and (operation.machine == NONE or anchor != operation.previous):
            place(floor, queues, node, anchor)


@inline
def _transfer(
    problem: ProblemArrays,
    floor: FloorArrays,
    past: FrozenOperations,
    queues: Queues,
    shop: Shop,
    job: int,
    factory: int,
) -> None:
    """Take a job off its machines and give it to another factory."""
    stages, totals = len(shop.ranked), queues.totals[0]
    for node in range(job * stages, (job + 1) * stages):
        if queues.nodes[node].machine != NONE:
            unlink(floor, queues, node)
        else:
            save(queues, node)
    save(queues, queues.first_source + job)
    chain(queues, job, past.work_h[factory, :, job], problem.factories[factory].available_h)
    totals.sourcing += resource(problem, floor, shop, job, factory)
    totals.imbalance_h = imbalance_h(problem, shop)
    mark_load(shop, shop.jobs[job].truck)


@inline
def _move_job(
    problem: ProblemArrays,
    floor: FloorArrays,
    past: FrozenOperations,
    queues: Queues,
    shop: Shop,
    rank: int,
    away: bool,
    random: Random,
) -> None:
    """Put a job beside another at every stage, or let the two trade places. `away`, the other may be in any factory."""
    stages = len(shop.ranked)
    job, other = shop.ranked[-1, rank], _partner(shop, stages - 1, rank, _any_reach(shop, random), random)
    here, there, swap = shop.plan.factory[job], shop.plan.factory[other], uniform(random) < SWAP_CHANCE
    if away:
        there = (here + 1 + below(random, len(shop.factories) - 1)) % len(shop.factories)
        factory = shop.factories[there]
        other = (
            shop.ranked[-1, factory.first + below(random, factory.end - factory.first)]
            if factory.end > factory.first
            else job
        )
    alone = shop.plan.factory[other] != there
    if (other == job and not alone) or problem.making[job, there].cost == np.inf:
        return
    swap &= not alone and problem.making[other, here].cost < np.inf
    shift_h = 0.0 if alone else finish_h(queues, other) - finish_h(queues, job)
    behind = not swap and (shift_h > 0 if here == there else uniform(random) < 0.5)
    for stage in range(stages):
        own, partner = queues.nodes[job * stages + stage], queues.nodes[other * stages + stage]
        shop.anchors[0, stage] = (
            NONE if alone or partner.machine == NONE else other * stages + stage if behind else partner.previous
        )
        shop.anchors[1, stage] = NONE if own.machine == NONE else own.previous
    for row in range(1 + swap):
        if here != there:
            _transfer(problem, floor, past, queues, shop, other if row else job, here if row else there)
        _relocate(floor, queues, shop, other if row else job, row, -shift_h if row else shift_h, random)


@inline
def _pass_job(floor: FloorArrays, queues: Queues, shop: Shop, rank: int, random: Random) -> None:
    """Let a job pass a near one, or fall behind it, at the first stages, at the last, or at some between."""
    stages, draw = len(shop.ranked), uniform(random)
    first, end = 0, 1 + below(random, stages - 1)
    if draw >= FIRST_STAGES_CHANCE:
        first, end = end, stages if draw < 1 - MIDDLE_STAGES_CHANCE else end + 1 + below(random, stages - end)
    job = shop.ranked[first, rank]
    operation = queues.nodes[job * stages + first]
    if operation.machine == NONE:
        return
    behind, passed = uniform(random) < 0.5, operation
    for _ in range(1 + (uniform(random) < FAR_PASS_CHANCE)):
        node = passed.next if behind else passed.previous
        if is_head(queues, node):
            return
        passed = queues.nodes[node]
    for stage in range(first, end):
        node, other = job * stages + stage, passed.job * stages + stage
        machine, anchor = queues.nodes[other].machine, other if behind else queues.nodes[other].previous
        moves = machine != NONE and queues.nodes[node].machine != NONE and floor.makes[machine, operation.product]
        if moves and anchor != node and anchor != queues.nodes[node].previous:
            place(floor, queues, node, anchor)


@inline
def _move_batch(floor: FloorArrays, queues: Queues, shop: Shop, rank: int, random: Random) -> None:
    """Gather the jobs that one truck loads at one factory at the time of another job."""
    job, other = shop.ranked[-1, rank], _partner(shop, len(shop.ranked) - 1, rank, _any_reach(shop, random), random)
    truck, factory, hour = shop.jobs[job].truck, shop.plan.factory[job], finish_h(queues, other)
    if shop.batches[truck, factory].jobs <= LARGEST_BATCH:
        stages = len(shop.ranked)
        for stage in range(stages):  # On a lone machine they keep one order through the stages.
            lone = floor.stages[factory, stage].machines == 1 and queues.nodes[other * stages + stage].machine != NONE
            shop.anchors[0, stage] = other * stages + stage if lone else NONE
        for mate in shop.cargo[shop.loads[truck].first : shop.loads[truck].end]:
            if shop.plan.factory[mate] == factory:
                _relocate(floor, queues, shop, mate, 0, hour - finish_h(queues, mate), random)


@step
def _campaign_end(queues: Queues, node: int, last: bool) -> int:
    """Return the first or the last operation that a node's machine reaches from it without a changeover."""
    for _ in range(LARGEST_BATCH):
        neighbour = queues.nodes[node].next if last else queues.nodes[node].previous
        if is_head(queues, neighbour) or queues.nodes[neighbour if last else node].setup_h > 0:
            break
        node = neighbour
    return node


@inline
def _move_campaign(floor: FloorArrays, queues: Queues, shop: Shop, stage: int, rank: int, random: Random) -> None:
    """Move the jobs that a machine makes between two changeovers, through all stages, to one end of other such jobs."""
    stages, behind = len(shop.ranked), uniform(random) < 0.5
    job, other = shop.ranked[stage, rank], _partner(shop, stage, rank, _any_reach(shop, random), random)
    node, target, factory = job * stages + stage, other * stages + stage, shop.plan.factory[job]
    idle = queues.nodes[node].machine == NONE or queues.nodes[target].machine == NONE
    if idle or shop.plan.factory[other] != factory or not floor.stages[factory, stage].changes_over:
        return
    last, target, count = _campaign_end(queues, node, True), _campaign_end(queues, target, behind), 0
    node = _campaign_end(queues, node, False)
    while node != queues.nodes[last].next:
        if node == target or not floor.makes[queues.nodes[target].machine, queues.nodes[node].product]:
            return
        shop.order[count], count, node = queues.nodes[node].job, count + 1, queues.nodes[node].next
    other, shift_h = queues.nodes[target].job, queues.nodes[target].end_h - queues.nodes[last].end_h
    for job in shop.order[:count]:
        for each in range(stages):  # Among several machines at another stage, a job goes by time.
            partner = queues.nodes[other * stages + each]
            follows = partner.machine != NONE and (each == stage or floor.stages[factory, each].machines == 1)
            shop.anchors[0, each] = NONE if not follows else other * stages + each if behind else partner.previous
        _relocate(floor, queues, shop, job, 0, shift_h, random)
        other = job if behind else other


@inline
def move(
    problem: ProblemArrays,
    floor: FloorArrays,
    past: FrozenOperations,
    queues: Queues,
    shop: Shop,
    mix: Mix,
    rank: int,
    random: Random,
) -> None:
    """Change the queues at random, about the job of this rank."""
    draw = uniform(random)
    if draw >= mix.transfer and draw < mix.transfer + mix.job * mix.passing and len(shop.ranked) > 1:
        _pass_job(floor, queues, shop, rank, random)
    elif draw < mix.job + mix.transfer:
        _move_job(problem, floor, past, queues, shop, rank, draw < mix.transfer, random)
    elif draw < mix.job + mix.transfer + mix.batch:
        _move_batch(floor, queues, shop, rank, random)
    elif draw < mix.job + mix.transfer + mix.batch + mix.campaign:
        _move_campaign(floor, queues, shop, below(random, len(shop.ranked)), rank, random)
    else:
        _move_operations(floor, queues, shop, below(random, len(shop.ranked)), rank, random)
