"""The neighbourhood of a schedule: the random moves that annealing tries.

- An operation move works within one stage. It is an insertion or a swap of single operations or of short blocks, or
  an exchange of two machines' tails.
- A job move inserts a job beside another, or swaps the two, at every stage. It is the usual move for a permutation
  flow shop. A transfer is the same with a job of another factory.
- A passing move lets a job overtake its neighbour at some stages only, which gives a non-permutation schedule.
- A batch move gathers the jobs that one truck loads at one factory at another time.
- A campaign move shifts all the jobs between two changeovers.
- A stock move hands stock from one job to another in the same factory. One then has more to make, and the other less.

A move only changes links. The caller prices it with `price_move` and finishes it with `end_move`. A move that turns out
to be impossible changes nothing. An *anchor* is the node after which an operation is to be inserted.
"""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.machines import FloorArrays, changeover_h
from dffs.search.compiled_model.stock import draw_stock_holder
from dffs.search.hybrid.scheduling.delivery_cost import mark_truck
from dffs.search.hybrid.scheduling.reassignment import add_stock, imbalance_h, may_transfer, reassign_factory
from dffs.search.hybrid.scheduling.sequences import (
    finish_h,
    insert_after,
    is_head,
    link_job,
    log_node,
    remove_operation,
)
from dffs.search.hybrid.scheduling.state import ScheduleState
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import below, uniform
from dffs.search.jit.sorting import sort_by

SINGLE_MACHINE_JOB_CHANCE, PARALLEL_MACHINE_JOB_CHANCE = 1.0, 0.1
"""The share of moves that take whole jobs, if every stage has one machine and if every stage has several.
On single machines, moving one operation alone would mostly make other jobs wait."""
TRANSFER_CHANCE, BATCH_CHANCE = 0.03, 0.03
"""The shares of transfers and of batch moves. They are small because routing has chosen the factories already, and
because a batch move takes long to time."""
STOCK_CHANCE = 0.1
"""Where there is stock, how often a stock move is tried before any other is drawn."""
CAMPAIGN_SHARE = 0.25
"""Where there are changeovers, the share of whole-job moves that take a campaign. One job alone would add setups."""
PASSING_SHARE = 0.4
"""The share of job moves that are passing moves, once annealing is cool enough to use them."""

SWAP_CHANCE = 0.5
"""How often two operations or jobs trade places, rather than one being inserted beside the other."""
BLOCK_CHANCE, MAX_BLOCK = 0.3, 4
"""How often an operation takes those after it along, and the longest such block. A block keeps its inner setups."""
TAIL_EXCHANGE_CHANCE = 0.15
"""How often two machines exchange all the rest of their sequences, which breaks only one link on each."""
ANY_MACHINE_CHANCE = 0.05
"""How often an operation is placed by its time and not beside a partner. An empty machine has no partner to offer."""
NEAR_CHANCE, NEAR_RANKS_PER_MACHINE = 0.8, 2
"""How often an operation's partner is near in time, and how near: so many ranks for each machine of the stage.
Far moves of one operation are seldom accepted, since the job's other operations stay where they are."""
TOURNAMENT_CHANCE, TOURNAMENT_SIZE = 0.5, 5
"""How often the partner is the one with the shortest changeover out of several, so that campaigns grow."""
FIRST_STAGES_CHANCE, MIDDLE_STAGES_CHANCE = 0.4, 0.2
"""How often a passing move covers the first stages, and how often middle ones. The rest cover the last stages.
Middle stages are tried less because they change the jobs' order twice."""
DOUBLE_PASS_CHANCE = 0.25
"""How often a job passes two neighbours at once."""
MAX_GROUP_JOBS = 30
"""The largest batch that is moved, and the farthest that a campaign is followed each way. It bounds a move's time."""

FACTORY_OFFSET_H = 1e7
"""Added to a sort key for each factory number, so that one sort orders the jobs by factory and then by time."""
RANKING_WORK = 4
"""The work units charged for ranking a job."""


class MoveMix(NamedTuple):
    """The chance of each kind of move. What is left of 1 goes to operation moves."""

    job: float  # job moves and passing moves together
    transfer: float
    batch: float
    campaign: float
    passing_share: float  # the share of `job` that goes to passing moves


def move_mix(floor: FloorArrays) -> MoveMix:
    """Return the chances that suit a plant: the more stages have parallel machines, the more operation moves."""
    parallel, transfer = float((floor.stages["machines"] > 1).mean()), TRANSFER_CHANCE * (len(floor.stages) > 1)
    job = SINGLE_MACHINE_JOB_CHANCE + (PARALLEL_MACHINE_JOB_CHANCE - SINGLE_MACHINE_JOB_CHANCE) * parallel**0.5
    job = min(job, 1 - transfer - BATCH_CHANCE)
    campaign = CAMPAIGN_SHARE * job * floor.has_changeovers
    return MoveMix(job - campaign, transfer, BATCH_CHANCE, campaign, PASSING_SHARE)


@inline
def random_move(state: ScheduleState, mix: MoveMix, rank: int) -> None:
    """Make one random move, starting from the job at a rank of `state.ranking`."""
    if state.problem.has_stock and uniform(state.random) < STOCK_CHANCE and _move_stock(state, rank):
        return
    draw, stages = uniform(state.random), len(state.ranking)
    if mix.transfer <= draw < mix.transfer + mix.job * mix.passing_share and stages > 1:
        _pass_job(state, rank)
    elif draw < mix.job + mix.transfer:
        _move_job(state, rank, draw < mix.transfer)
    elif draw < mix.job + mix.transfer + mix.batch:
        _move_batch(state, rank)
    elif draw < mix.job + mix.transfer + mix.batch + mix.campaign:
        _move_campaign(state, below(state.random, stages), rank)
    else:
        _move_operations(state, below(state.random, stages), rank)


@step
def rank_stage(state: ScheduleState, stage: int) -> None:
    """Rank the jobs by factory and by when they end a stage, so that a move can find partners that are near in time.

    Moves do not keep the ranking up to date, so they check whatever they draw from it.
    """
    sequences, factories, jobs = state.sequences, state.factories, len(state.jobs)
    for factory in factories:
        factory.first = factory.end = 0
    for job in range(jobs):
        operation = sequences.nodes[job * len(state.ranking) + stage]
        end_h = operation.end_h if operation.machine != NONE else finish_h(sequences, job)
        state.sort_keys[job] = end_h + FACTORY_OFFSET_H * state.plan.factory[job]
        factories[state.plan.factory[job]].end += 1
    sort_by(state.ranking[stage], state.sort_keys)
    for number in range(1, len(factories)):
        factories[number].first = factories[number - 1].end
        factories[number].end += factories[number].first
    sequences.counts[0].work += RANKING_WORK * jobs


@inline
def _draw_partner(state: ScheduleState, stage: int, rank: int, reach: int) -> int:
    """Draw a job within `reach` ranks of a rank, in the same factory if the ranking still holds."""
    factory = state.factories[state.plan.factory[state.ranking[stage, rank]]]
    lowest, highest = max(rank - reach, factory.first), min(rank + reach, factory.end - 1)
    if not lowest <= rank <= highest:
        return state.ranking[stage, below(state.random, len(state.jobs))]
    other = lowest + below(state.random, highest - lowest)
    return state.ranking[stage, min(other + (other >= rank), highest)]


@inline
def _draw_reach(state: ScheduleState) -> int:
    """Draw a number of ranks on a logarithmic scale, so that near and far moves are both common."""
    return 1 + (len(state.jobs) >> below(state.random, int(np.log2(len(state.jobs))) + 1))


@step
def _anchor_at(state: ScheduleState, node: int, factory: int, hour: float) -> int:
    """Return the last node that ends by an hour, on the operation's own machine or on a random eligible one."""
    floor, sequences, nodes = state.floor, state.sequences, state.sequences.nodes
    anchor, group = node, floor.stages[factory, node % floor.hours.shape[2]]
    if nodes[node].machine == NONE or uniform(state.random) < 0.5:
        number = below(state.random, group.machines)
        while not floor.makes[group.first_machine + number, nodes[node].product]:
            number = (number + 1) % group.machines
        anchor = sequences.machines[group.first_machine + number].head
    while not is_head(sequences, anchor) and nodes[anchor].end_h > hour:
        anchor = nodes[anchor].machine_pred
    while not is_head(sequences, nodes[anchor].machine_succ) and nodes[nodes[anchor].machine_succ].end_h <= hour:
        anchor = nodes[anchor].machine_succ
    return anchor


@inline
def _draw_partner_operation(state: ScheduleState, stage: int, rank: int) -> int:
    """Draw another operation of a stage, on a machine that could make the job at this rank. It may be NONE."""
    floor, nodes, random, stages = state.floor, state.sequences.nodes, state.random, len(state.ranking)
    job = state.ranking[stage, rank]
    product, factory = nodes[job * stages + stage].product, state.plan.factory[job]
    group, best, shortest_h = floor.stages[factory, stage], NONE, np.inf
    reach = NEAR_RANKS_PER_MACHINE * group.machines if uniform(random) < NEAR_CHANCE else _draw_reach(state)
    for _ in range(TOURNAMENT_SIZE if group.changes_over and uniform(random) < TOURNAMENT_CHANCE else 1):
        partner = _draw_partner(state, stage, rank, reach)
        drawn = nodes[partner * stages + stage]
        usable = partner != job and state.plan.factory[partner] == factory and drawn.machine != NONE
        if usable and floor.makes[drawn.machine, product]:
            setup_h = changeover_h(floor, factory, stage, drawn.product, product)
            if setup_h < shortest_h:
                best, shortest_h = partner * stages + stage, setup_h
    return best


@inline
def _move_operations(state: ScheduleState, stage: int, rank: int) -> None:
    """Insert an operation, or a block that begins with it, beside a partner; or swap it with the partner's block."""
    floor, sequences, nodes, random = state.floor, state.sequences, state.sequences.nodes, state.random
    job = state.ranking[stage, rank]
    node = job * len(state.ranking) + stage
    operation = nodes[node]
    if operation.machine == NONE:
        return
    partner = _draw_partner_operation(state, stage, rank)
    if partner == NONE or uniform(random) < ANY_MACHINE_CHANCE:
        anchor = _anchor_at(state, node, state.plan.factory[job], operation.end_h - operation.duration_h)
        if anchor != node and anchor != operation.machine_pred:
            insert_after(floor, sequences, node, anchor)
        return

    # `outgoing` operations go to the partner's place, and `incoming` ones come from there to the gap that they leave.
    draw, two_machines = uniform(random), nodes[partner].machine != operation.machine
    outgoing, incoming = 1, int(uniform(random) < SWAP_CHANCE)
    if draw < TAIL_EXCHANGE_CHANCE and two_machines:
        outgoing = incoming = len(state.jobs)
    elif draw > 1 - BLOCK_CHANCE:
        outgoing, incoming = 1 + below(random, MAX_BLOCK), incoming * two_machines * (1 + below(random, MAX_BLOCK))
    gap, anchor = operation.machine_pred, nodes[partner].machine_pred if incoming or uniform(random) < 0.5 else partner
    anchor = partner if anchor == node else anchor
    incoming *= anchor != partner and gap != partner  # For neighbours, the insertion is the whole swap.
    for length in outgoing, incoming:
        for _ in range(length):
            if (
                is_head(sequences, node)
                or node == anchor
                or not floor.makes[nodes[anchor].machine, nodes[node].product]
            ):
                break
            following = nodes[node].machine_succ
            insert_after(floor, sequences, node, anchor)
            node, anchor = following, node
            if not two_machines and node == partner:
                break
        node, anchor = partner, gap


@step
def _reinsert_job(state: ScheduleState, job: int, row: int, shift_h: float) -> None:
    """Insert each of a job's operations after its node in `state.anchors[row]`.

    An operation without an anchor, or with one on a machine that cannot make it, starts about `shift_h` later instead.
    """
    floor, nodes, stages, factory = state.floor, state.sequences.nodes, len(state.ranking), state.plan.factory[job]
    for stage in range(stages):
        node, anchor = job * stages + stage, state.anchors[row, stage]
        operation = nodes[node]
        if operation.job_pred == NONE:
            continue
        machine = NONE if anchor == NONE else nodes[anchor].machine
        if machine == NONE or floor.machines[machine].factory != factory or not floor.makes[machine, operation.product]:
            anchor = _anchor_at(state, node, factory, operation.end_h - operation.duration_h + shift_h)
        if anchor != node and (operation.machine == NONE or anchor != operation.machine_pred):
            insert_after(floor, state.sequences, node, anchor)


@step
def _relink_job(state: ScheduleState, job: int, factory: int) -> None:
    """Take a job off its machines, and chain the operations that it needs in a factory for `_reinsert_job`."""
    sequences, stages = state.sequences, len(state.ranking)
    for node in range(job * stages, (job + 1) * stages):
        if sequences.nodes[node].machine != NONE:
            remove_operation(state.floor, sequences, node)
        else:
            log_node(sequences, node)
    log_node(sequences, sequences.first_source + job)
    link_job(sequences, job, factory, state.problem.factories[factory].available_h)
    mark_truck(state, state.jobs[job].truck)


@inline
def _transfer_job(state: ScheduleState, job: int, factory: int) -> None:
    """Take a job off its machines and give it to another factory, where it is still to be inserted."""
    totals = state.sequences.totals[0]
    _relink_job(state, job, factory)
    totals.reassignment_value += reassign_factory(state, job, factory)
    totals.imbalance_h = imbalance_h(state)


@step
def _move_stock(state: ScheduleState, rank: int) -> bool:
    """Give the job at a rank as much as it can use of another job's stock. Tell whether there was any to give.

    Both keep their places on the machines. A giver that had nothing to make goes behind the taker, which needs no
    changeover, or else where it is finished when its truck wants it.
    """
    plan, nodes, stages, taker = state.plan, state.sequences.nodes, len(state.ranking), state.ranking[-1, rank]
    giver, factory = draw_stock_holder(state.problem, plan.from_stock, taker, state.random), plan.factory[taker]
    wanted = state.problem.jobs[taker].units - plan.from_stock[taker]
    if giver == NONE or wanted == 0 or plan.factory[giver] != factory:
        return False
    units, behind = min(wanted, plan.from_stock[giver]), uniform(state.random) < SWAP_CHANCE
    truck = state.jobs[giver].truck
    hour = max(state.batches[truck, factory].finish_h, plan.trucks[truck].wanted_h)
    for job in giver, taker:
        for stage in range(stages):
            anchor = _anchor_beside(state, job, stage, False)
            state.anchors[0, stage] = _anchor_beside(state, taker, stage, True) if anchor == NONE and behind else anchor
        add_stock(state, job, units if job == taker else -units)
        _relink_job(state, job, factory)
        for stage in range(stages - 1, -1, -1):
            hour -= state.sequences.work_h[factory, stage, job]
            nodes[job * stages + stage].end_h, nodes[job * stages + stage].duration_h = hour, 0.0
        _reinsert_job(state, job, 0, 0.0)
    return True


@inline
def _move_job(state: ScheduleState, rank: int, transfer: bool) -> None:
    """Insert a job beside a partner at every stage, or swap the two. A `transfer` takes it to another factory."""
    sequences, random, stages = state.sequences, state.random, len(state.ranking)
    job, partner = state.ranking[-1, rank], _draw_partner(state, stages - 1, rank, _draw_reach(state))
    here, there, swap = state.plan.factory[job], state.plan.factory[partner], uniform(random) < SWAP_CHANCE
    if transfer:
        there = (here + 1 + below(random, len(state.factories) - 1)) % len(state.factories)
        first, end = state.factories[there].first, state.factories[there].end
        partner = state.ranking[-1, first + below(random, end - first)] if end > first else job
    alone = state.plan.factory[partner] != there  # That factory is empty, or the partner has left it.
    if (partner == job and not alone) or not may_transfer(state, job, there):
        return
    swap &= not alone and may_transfer(state, partner, here)
    shift_h = 0.0 if alone else finish_h(sequences, partner) - finish_h(sequences, job)
    after = not swap and (shift_h > 0 if here == there else uniform(random) < 0.5)
    for stage in range(stages):
        state.anchors[0, stage] = NONE if alone else _anchor_beside(state, partner, stage, after)
        state.anchors[1, stage] = _anchor_beside(state, job, stage, False)
    for row in range(1 + swap):
        if here != there:
            _transfer_job(state, partner if row else job, here if row else there)
        _reinsert_job(state, partner if row else job, row, -shift_h if row else shift_h)


@inline
def _anchor_beside(state: ScheduleState, job: int, stage: int, after: bool) -> int:
    """Return the anchor for the place just after or just before a job at a stage, or NONE if it has no machine."""
    node = job * len(state.ranking) + stage
    operation = state.sequences.nodes[node]
    return NONE if operation.machine == NONE else node if after else operation.machine_pred


@inline
def _pass_job(state: ScheduleState, rank: int) -> None:
    """Let a job overtake a near one, or fall behind it, at a range of stages."""
    sequences, nodes, random, stages = state.sequences, state.sequences.nodes, state.random, len(state.ranking)
    draw, first, end = uniform(random), 0, 1 + below(random, stages - 1)
    if draw >= FIRST_STAGES_CHANCE:
        first, end = end, stages if draw < 1 - MIDDLE_STAGES_CHANCE else end + 1 + below(random, stages - end)
    job = state.ranking[first, rank]
    neighbour = job * stages + first
    if nodes[neighbour].machine == NONE:
        return
    after = uniform(random) < 0.5
    for _ in range(1 + (uniform(random) < DOUBLE_PASS_CHANCE)):
        neighbour = nodes[neighbour].machine_succ if after else nodes[neighbour].machine_pred
        if is_head(sequences, neighbour):
            return
    for stage in range(first, end):
        node, anchor = job * stages + stage, _anchor_beside(state, nodes[neighbour].job, stage, after)
        moves = anchor != NONE and nodes[node].machine != NONE and anchor != node and anchor != nodes[node].machine_pred
        if moves and state.floor.makes[nodes[anchor].machine, nodes[node].product]:
            insert_after(state.floor, sequences, node, anchor)


@inline
def _move_batch(state: ScheduleState, rank: int) -> None:
    """Move all the jobs of a batch so that they finish at about the same time as a partner."""
    stages = len(state.ranking)
    job, partner = state.ranking[-1, rank], _draw_partner(state, stages - 1, rank, _draw_reach(state))
    truck, factory, hour = state.jobs[job].truck, state.plan.factory[job], finish_h(state.sequences, partner)
    if state.batches[truck, factory].jobs <= MAX_GROUP_JOBS:
        for stage in range(stages):  # On single machines they share an anchor, and so keep one order at every stage.
            single = state.floor.stages[factory, stage].machines == 1
            state.anchors[0, stage] = _anchor_beside(state, partner, stage, True) if single else NONE
        for member in state.cargo[state.loads[truck].first : state.loads[truck].end]:
            if state.plan.factory[member] == factory:
                _reinsert_job(state, member, 0, hour - finish_h(state.sequences, member))


@step
def _campaign_end(state: ScheduleState, node: int, last: bool) -> int:
    """Return the last or the first operation of the campaign that a node is in."""
    nodes = state.sequences.nodes
    for _ in range(MAX_GROUP_JOBS):
        neighbour = nodes[node].machine_succ if last else nodes[node].machine_pred
        if is_head(state.sequences, neighbour) or nodes[neighbour if last else node].setup_h > 0:
            break
        node = neighbour
    return node


@inline
def _move_campaign(state: ScheduleState, stage: int, rank: int) -> None:
    """Move the jobs of a campaign at one stage to just before or after another campaign. Their other stages follow."""
    floor, nodes, stages, after = state.floor, state.sequences.nodes, len(state.ranking), uniform(state.random) < 0.5
    job, partner = state.ranking[stage, rank], _draw_partner(state, stage, rank, _draw_reach(state))
    node, target, factory = job * stages + stage, partner * stages + stage, state.plan.factory[job]
    skips_stage = nodes[node].machine == NONE or nodes[target].machine == NONE
    if skips_stage or state.plan.factory[partner] != factory or not floor.stages[factory, stage].changes_over:
        return
    last, target, count = _campaign_end(state, node, True), _campaign_end(state, target, after), 0
    node = _campaign_end(state, node, False)
    while node != nodes[last].machine_succ:
        if node == target or not floor.makes[nodes[target].machine, nodes[node].product]:
            return
        state.job_list[count], count, node = nodes[node].job, count + 1, nodes[node].machine_succ
    partner, shift_h = nodes[target].job, nodes[target].end_h - nodes[last].end_h
    for job in state.job_list[:count]:
        for each in range(stages):  # At another stage with parallel machines, a job is placed by its time.
            follows = each == stage or floor.stages[factory, each].machines == 1
            state.anchors[0, each] = _anchor_beside(state, partner, each, after) if follows else NONE
        _reinsert_job(state, job, 0, shift_h)
        partner = job if after else partner
