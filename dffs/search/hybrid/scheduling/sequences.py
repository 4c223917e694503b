"""Each machine's sequence of operations, in a form that is quick to change, to time again and to change back.

This is the disjunctive graph of the literature with every disjunction settled: an operation has a predecessor and a
successor in its job and on its machine. The schedule is semi-active, which means that every operation starts as early
as those two predecessors allow.

A move calls `insert_after` and `remove_operation`, which log each node before they change it. `retime` then times only
the operations that the move affects, stage by stage, since in a flow shop no stage can delay an earlier one. The move
ends with `commit` or `rollback`.
"""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.machines import FloorArrays, changeover_h, time_operation
from dffs.search.jit.datatypes import NONE, Floats, Ints, Records, record
from dffs.search.jit.decorators import inline, step

INSERTION_WORK = 6
"""The work units charged for moving an operation."""

NODE = record(
    "machine_pred machine_succ machine job_pred job_succ job product dirty", "duration_h setup_h end_h deadline_h"
)
"""An operation, a job's source or a machine's head.

machine_pred, machine_succ: the nodes before and after it on its machine.
machine: counted through the whole plant; NONE for an operation that has begun already or takes no time.
job_pred, job_succ: its job's nodes before and after it, skipping operations that need no machine; or NONE.
job, product: what it makes.
dirty: 1 while `retime` has still to time it.
duration_h, setup_h: the open hours that it needs on its machine, and those of the changeover before it.
end_h: when it ends.
deadline_h: its factory's available hours for a job's last operation, and infinity for the others.
"""

SEQUENCE = record("head stage calendar dirty first_dirty", "slack_h")
"""A machine's sequence.

head: the node that begins and ends its circular list.
stage, calendar: those of the machine.
dirty, first_dirty: how many of its operations `retime` has still to time, and the earliest of them.
slack_h: the hours from its factory's reference makespan to the deadline. Ending within them counts as extension.
"""

COUNTS = record("relinked retimed changed_jobs work")
"""Counters.

relinked, retimed, changed_jobs: how many entries of the arrays of these names the present move has filled.
work: the work units spent since the sequences were made.
"""

TOTALS = record(real="overrun_h extension_h changeover_h imbalance_h delivery_cost reassignment_value")
"""The terms of the objective, which each move updates by what it changes.

overrun_h, extension_h, changeover_h: the sums over all operations.
imbalance_h: the processing hours that would have to move for the factories' loads to be balanced.
delivery_cost: the sum over all trucks.
reassignment_value: the value added by moving jobs to other factories since the schedule was dispatched.
"""


class MachineSequences(NamedTuple):
    """The graph, the objective's terms, and the undo log of the present move.

    The first nodes are the operations: that of a job at a stage is `job × stages + stage`. Then come two kinds of
    dummy node. A job's source ends when the job is released, and its `job_pred` is the job's last node. A machine's
    head ends when the machine becomes available.
    """

    nodes: Records  # NODE
    first_source: int  # the source of job 0
    work_h: Floats  # [factory, stage, job]: the processing still to do at speed 1, with the job's present stock
    machines: Records  # SEQUENCE [machine]
    counts: Records  # COUNTS [1]
    totals: Records  # TOTALS [2]: as they are, and as they were before the present move
    dirty_machines: Ints  # [stage, entry]: how many machines must be timed again, and then their numbers
    relinked: Ints  # the nodes whose links the move has changed, possibly more than once
    old_nodes: Records  # NODE: what each of them was beforehand
    retimed: Ints  # the nodes whose end the move has changed
    old_end_h: Floats  # when each of them ended beforehand
    changed_jobs: Ints  # the jobs whose finish the move may have changed


def new_sequences(floor: FloorArrays, work_h: Floats) -> MachineSequences:
    """Return sequences with room for every operation, and for the log of the largest move."""
    jobs, _, stages = floor.hours.shape
    count, log_size = len(floor.machines), 6 * jobs * stages + 12  # Moving an operation logs up to six nodes.
    nodes, machines = np.zeros(jobs * (stages + 1) + count, NODE), np.zeros(count, SEQUENCE)
    machines["head"] = np.arange(len(nodes) - count, len(nodes))
    machines["stage"], machines["calendar"] = floor.machines["stage"], floor.machines["calendar"]
    return MachineSequences(
        nodes=nodes,
        first_source=jobs * stages,
        work_h=work_h.copy(),
        machines=machines,
        counts=np.zeros(1, COUNTS),
        totals=np.zeros(2, TOTALS),
        dirty_machines=np.zeros((stages, count + 1), np.int64),
        relinked=np.empty(log_size, np.int64),
        old_nodes=np.empty(log_size, NODE),
        retimed=np.empty(jobs * stages, np.int64),
        old_end_h=np.empty(jobs * stages),
        changed_jobs=np.empty(log_size + jobs, np.int64),
    )


@inline
def is_head(sequences: MachineSequences, node: int) -> bool:
    """Tell whether a node is a machine's head."""
    return node >= len(sequences.nodes) - len(sequences.machines)


@inline
def finish_h(sequences: MachineSequences, job: int) -> float:
    """Return a job's completion time."""
    return sequences.nodes[sequences.nodes[sequences.first_source + job].job_pred].end_h


@inline
def time_node(floor: FloorArrays, calendar: int, node: Records, free_h: float, ready_h: float) -> tuple[float, float]:
    """Return an operation's earliest start and end, if its machine is free and its job is ready at these hours."""
    return time_operation(floor.calendars, calendar, free_h, node.setup_h, ready_h, node.duration_h)


@inline
def link_job(sequences: MachineSequences, job: int, factory: int, deadline_h: float) -> None:
    """Chain a job's operations that take time in a factory. The others get a `job_pred` of NONE."""
    nodes, work_h = sequences.nodes, sequences.work_h[factory, :, job]
    last = source = sequences.first_source + job
    for stage in range(len(work_h)):
        node = job * len(work_h) + stage
        nodes[node].job_pred, nodes[node].job_succ, nodes[node].deadline_h = NONE, NONE, np.inf
        if work_h[stage] > 0:
            nodes[node].job_pred, nodes[last].job_succ, last = last, node, node
    nodes[source].job_pred, nodes[last].deadline_h = last, deadline_h


@inline
def log_node(sequences: MachineSequences, node: int) -> Records:
    """Copy a node to the undo log, and return it for changing."""
    counts = sequences.counts[0]
    sequences.relinked[counts.relinked], sequences.old_nodes[counts.relinked] = node, sequences.nodes[node]
    counts.relinked += 1
    return sequences.nodes[node]


@inline
def _count_overrun(sequences: MachineSequences, operation: Records, sign: float) -> None:
    """Add an operation's overrun and extension to the totals, or with a sign of −1 take them off."""
    totals, over_h = sequences.totals[0], operation.end_h - operation.deadline_h
    totals.overrun_h += sign * max(over_h, 0.0)
    totals.extension_h += sign * max(over_h + sequences.machines[operation.machine].slack_h, 0.0)


@inline
def _link(floor: FloorArrays, sequences: MachineSequences, pred: int, succ: int) -> None:
    """Make two nodes neighbours on the first one's machine, and update the changeover between them."""
    earlier, later = sequences.nodes[pred], sequences.nodes[succ]
    later.machine_pred, earlier.machine_succ = pred, succ
    machine = floor.machines[earlier.machine]
    if floor.stages[machine.factory, machine.stage].changes_over and not is_head(sequences, succ):
        setup_h = changeover_h(floor, machine.factory, machine.stage, earlier.product, later.product)
        sequences.totals[0].changeover_h += setup_h - later.setup_h
        later.setup_h = setup_h


@inline
def remove_operation(floor: FloorArrays, sequences: MachineSequences, node: int) -> None:
    """Take an operation off its machine."""
    operation = log_node(sequences, node)
    log_node(sequences, operation.machine_pred)
    log_node(sequences, operation.machine_succ)
    _count_overrun(sequences, operation, -1.0)
    _link(floor, sequences, operation.machine_pred, operation.machine_succ)
    sequences.totals[0].changeover_h -= operation.setup_h
    operation.machine, operation.setup_h = NONE, 0.0


@step
def insert_after(floor: FloorArrays, sequences: MachineSequences, node: int, anchor: int) -> None:
    """Move an operation to just after the node `anchor`. If it is on no machine yet, the caller must have logged it."""
    if sequences.nodes[node].machine != NONE:
        remove_operation(floor, sequences, node)
    operation, earlier = sequences.nodes[node], log_node(sequences, anchor)
    following, machine = earlier.machine_succ, floor.machines[earlier.machine]
    log_node(sequences, following)
    # Until it is timed it ends with its anchor, so that the ends never fall along a sequence.
    operation.machine, operation.end_h = earlier.machine, earlier.end_h
    operation.duration_h = sequences.work_h[machine.factory, machine.stage, operation.job] * machine.pace
    _count_overrun(sequences, operation, 1.0)
    _link(floor, sequences, anchor, node)
    _link(floor, sequences, node, following)
    sequences.counts[0].work += INSERTION_WORK


@inline
def _mark_dirty(sequences: MachineSequences, node: int) -> None:
    """List an operation, and its machine, to be timed again."""
    operation = sequences.nodes[node]
    if not operation.dirty:
        operation.dirty, sequence = 1, sequences.machines[operation.machine]
        if sequence.dirty == 0:
            listed, stage = sequences.dirty_machines, sequence.stage
            listed[stage, 0] += 1
            listed[stage, listed[stage, 0]], sequence.first_dirty = operation.machine, node
        elif operation.end_h < sequences.nodes[sequence.first_dirty].end_h:
            sequence.first_dirty = node
        sequence.dirty += 1


@inline
def _propagate(sequences: MachineSequences, operation: Records) -> None:
    """Pass a change of an operation's end on to its job's next operation, or list the job if it has none."""
    if operation.job_succ != NONE:
        _mark_dirty(sequences, operation.job_succ)
    else:
        sequences.changed_jobs[sequences.counts[0].changed_jobs] = operation.job
        sequences.counts[0].changed_jobs += 1


@step
def retime(floor: FloorArrays, sequences: MachineSequences) -> None:
    """Time the operations that the present move affects, and update the overrun and the extension.

    Each affected machine is timed from its first dirty operation, until none is dirty and an end stays as it was.
    """
    nodes, counts, totals = sequences.nodes, sequences.counts[0], sequences.totals[0]
    for node in sequences.relinked[: counts.relinked]:
        if nodes[node].machine != NONE and not is_head(sequences, node):
            _mark_dirty(sequences, node)
            _propagate(sequences, nodes[node])
    overrun_h = extension_h = 0.0
    retimed = work = 0
    for stage in range(len(sequences.dirty_machines)):
        for entry in range(sequences.dirty_machines[stage, 0]):
            sequence = sequences.machines[sequences.dirty_machines[stage, entry + 1]]
            node, dirty = sequence.first_dirty, sequence.dirty
            head, calendar, slack_h = sequence.head, sequence.calendar, sequence.slack_h
            # `first_dirty` was chosen by its end, and an inserted operation ties with its anchor.
            while nodes[node].machine_pred != head and nodes[nodes[node].machine_pred].end_h >= nodes[node].end_h:
                node = nodes[node].machine_pred
            end_h = nodes[nodes[node].machine_pred].end_h
            while node != head:
                operation, work = nodes[node], work + 1
                dirty, operation.dirty, old_end_h = dirty - operation.dirty, 0, operation.end_h
                ready_h = nodes[operation.job_pred].end_h
                end_h = time_node(floor, calendar, operation, end_h, ready_h)[1]
                if end_h != old_end_h:
                    sequences.retimed[retimed], sequences.old_end_h[retimed], retimed = node, old_end_h, retimed + 1
                    operation.end_h = end_h
                    if operation.deadline_h < np.inf:
                        over_h, old_over_h = end_h - operation.deadline_h, old_end_h - operation.deadline_h
                        overrun_h += max(over_h, 0.0) - max(old_over_h, 0.0)
                        extension_h += max(over_h + slack_h, 0.0) - max(old_over_h + slack_h, 0.0)
                    _propagate(sequences, operation)
                elif dirty == 0:
                    break
                node = operation.machine_succ
            sequence.dirty = 0
        sequences.dirty_machines[stage, 0] = 0
    totals.overrun_h += overrun_h
    totals.extension_h += extension_h
    counts.retimed, counts.work = retimed, counts.work + work


@inline
def commit(sequences: MachineSequences) -> None:
    """Accept the present move and clear its log."""
    counts = sequences.counts[0]
    counts.relinked = counts.retimed = counts.changed_jobs = 0
    sequences.totals[1] = sequences.totals[0]


@inline
def rollback(sequences: MachineSequences) -> None:
    """Undo the present move, whether or not it has been timed, and clear its log."""
    counts = sequences.counts[0]
    for entry in range(counts.retimed):
        sequences.nodes[sequences.retimed[entry]].end_h = sequences.old_end_h[entry]
    for entry in range(counts.relinked - 1, -1, -1):
        sequences.nodes[sequences.relinked[entry]] = sequences.old_nodes[entry]
    counts.relinked = counts.retimed = counts.changed_jobs = 0
    sequences.totals[0] = sequences.totals[1]


@step
def time_stage(floor: FloorArrays, sequences: MachineSequences, stage: int) -> None:
    """Time every operation of a stage from scratch, and add their overrun and extension to the totals."""
    nodes = sequences.nodes
    for sequence in sequences.machines:
        if sequence.stage == stage:
            node, end_h, calendar = nodes[sequence.head].machine_succ, nodes[sequence.head].end_h, sequence.calendar
            while node != sequence.head:
                operation = nodes[node]
                ready_h = nodes[operation.job_pred].end_h
                end_h = time_node(floor, calendar, operation, end_h, ready_h)[1]
                node, operation.end_h = operation.machine_succ, end_h
                _count_overrun(sequences, operation, 1.0)
    sequences.counts[0].work += len(floor.hours)
