"""Each machine's queue of operations, in a form that is quick to change, to time again and to change back.

Every operation is as early as its job and its machine allow. After a change, only what it moves is timed again, stage
by stage: work at one stage never delays an earlier one.
"""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.machines import FloorArrays, changeover_h, time_operation
from dffs.search.jit.datatypes import NONE, Floats, Ints, Records, record
from dffs.search.jit.decorators import inline, step

# previous and next are on its machine; before and after are its job's operations that take time, or NONE.
# It is due by limit_h. machine is NONE for an operation that is begun or takes no time.
NODE = record("previous next machine before after job product dirty", "hours setup_h end_h limit_h")
# The last margin_h before a limit counts as stretch.
LINE = record("head stage calendar dirty first_dirty", "margin_h")
# work counts what the search has done, in operations timed.
COUNTS = record("saved retimed finished work")
# overrun_h and stretch_h sum what operations pass their limits and their margins by. The rest are values.
TOTALS = record(real="overrun_h stretch_h changeover_h sourcing imbalance_h waiting")

LINK_WORK = 6
"""The work of moving an operation, against that of timing one."""


class Queues(NamedTuple):
    """Nodes are the operations, job by job; then each job's source; then each machine's head, which closes its ring.

    A source ends when its job may go on, and its `before` is the job's last node. A head ends when its machine is free.
    """

    nodes: Records  # NODE
    lines: Records  # LINE [machine]
    counts: Records  # COUNTS [1]
    totals: Records  # TOTALS [2]: as they are, and as they were before the move
    dirty_lines: Ints  # [stage, place]: how many machines must be timed again, and then which
    saved: Ints  # the nodes that the move has linked anew
    saved_nodes: Records  # and what they were
    retimed: Ints  # the nodes that it has timed anew
    retimed_h: Floats  # and their former ends
    finished: Ints  # the jobs whose finish it has changed
    first_source: int


def new_queues(floor: FloorArrays) -> Queues:
    jobs, _, stages = floor.hours.shape
    machines, room = len(floor.machines), 6 * jobs * stages + 12
    nodes, lines = np.zeros(jobs * (stages + 1) + machines, NODE), np.zeros(machines, LINE)
    lines["head"] = np.arange(len(nodes) - machines, len(nodes))
    lines["stage"], lines["calendar"] = floor.machines["stage"], floor.machines["calendar"]
    return Queues(
        nodes=nodes,
        lines=lines,
        first_source=jobs * stages,
        counts=np.zeros(1, COUNTS),
        totals=np.zeros(2, TOTALS),
        dirty_lines=np.zeros((stages, machines + 1), np.int64),
        saved=np.empty(room, np.int64),
        saved_nodes=np.empty(room, NODE),
        retimed=np.empty(jobs * stages, np.int64),
        retimed_h=np.empty(jobs * stages),
        finished=np.empty(room + jobs, np.int64),
    )


@inline
def is_head(queues: Queues, node: int) -> bool:
    return node >= len(queues.nodes) - len(queues.lines)


@inline
def finish_h(queues: Queues, job: int) -> float:
    return queues.nodes[queues.nodes[queues.first_source + job].before].end_h


@inline
def chain(queues: Queues, job: int, work_h: Floats, limit_h: float) -> None:
    """Join a job's operations that still have work to do, given by stage. The others get no `before`."""
    last = source = queues.first_source + job
    for stage in range(len(work_h)):
        node = job * len(work_h) + stage
        queues.nodes[node].before, queues.nodes[node].after, queues.nodes[node].limit_h = NONE, NONE, np.inf
        if work_h[stage] > 0:
            queues.nodes[node].before, queues.nodes[last].after, last = last, node, node
    queues.nodes[source].before, queues.nodes[last].limit_h = last, limit_h


@inline
def save(queues: Queues, node: int) -> Records:
    """Return a node that is about to be changed."""
    counts = queues.counts[0]
    queues.saved[counts.saved], queues.saved_nodes[counts.saved] = node, queues.nodes[node]
    counts.saved += 1
    return queues.nodes[node]


@inline
def _charge(queues: Queues, operation: Records, sign: float) -> None:
    totals, over_h = queues.totals[0], operation.end_h - operation.limit_h
    totals.overrun_h += sign * max(over_h, 0.0)
    totals.stretch_h += sign * max(over_h + queues.lines[operation.machine].margin_h, 0.0)


@inline
def _follow(floor: FloorArrays, queues: Queues, node: int, previous: int) -> None:
    """Make one node the next after another, with the changeover between them."""
    later, earlier = queues.nodes[node], queues.nodes[previous]
    later.previous, earlier.next = previous, node
    machine = floor.machines[earlier.machine]
    if floor.stages[machine.factory, machine.stage].changes_over and not is_head(queues, node):
        setup_h = changeover_h(floor, machine.factory, machine.stage, earlier.product, later.product)
        queues.totals[0].changeover_h += setup_h - later.setup_h
        later.setup_h = setup_h


@inline
def unlink(floor: FloorArrays, queues: Queues, node: int) -> None:
    operation = save(queues, node)
    save(queues, operation.previous)
    save(queues, operation.next)
    _charge(queues, operation, -1.0)
    _follow(floor, queues, operation.next, operation.previous)
    queues.totals[0].changeover_h -= operation.setup_h
    operation.machine, operation.setup_h = NONE, 0.0


@step
def place(floor: FloorArrays, queues: Queues, node: int, anchor: int) -> None:
    """Put an operation behind another node, on that one's machine. If it is on none yet, it must have been saved."""
    if queues.nodes[node].machine != NONE:
        unlink(floor, queues, node)
    operation, earlier = queues.nodes[node], save(queues, anchor)
    following, machine = earlier.next, floor.machines[earlier.machine]
    save(queues, following)
    # Until it is timed it ends with its anchor, so that ends still rise along the queue.
    operation.machine, operation.end_h = earlier.machine, earlier.end_h
    operation.hours = floor.hours[operation.job, machine.factory, machine.stage] * machine.pace
    _charge(queues, operation, 1.0)
    _follow(floor, queues, node, anchor)
    _follow(floor, queues, following, node)
    queues.counts[0].work += LINK_WORK


@inline
def _mark(queues: Queues, node: int) -> None:
    operation = queues.nodes[node]
    if not operation.dirty:
        operation.dirty, line = 1, queues.lines[operation.machine]
        if line.dirty == 0:
            queues.dirty_lines[line.stage, 0] += 1
            queues.dirty_lines[line.stage, queues.dirty_lines[line.stage, 0]], line.first_dirty = (
                operation.machine,
                node,
            )
        elif operation.end_h < queues.nodes[line.first_dirty].end_h:
            line.first_dirty = node
        line.dirty += 1


@inline
def _pass_on(queues: Queues, operation: Records) -> None:
    if operation.after != NONE:
        _mark(queues, operation.after)
    else:
        queues.finished[queues.counts[0].finished] = operation.job
        queues.counts[0].finished += 1


@step
def retime(floor: FloorArrays, queues: Queues) -> None:
    """Time what the move has changed."""
    nodes, counts, totals = queues.nodes, queues.counts[0], queues.totals[0]
    for node in queues.saved[: counts.saved]:
        if nodes[node].machine != NONE and not is_head(queues, node):
            _mark(queues, node)
            _pass_on(queues, nodes[node])
    overrun_h = stretch_h = 0.0
    retimed = work = 0
    for stage in range(len(queues.dirty_lines)):
        for number in range(queues.dirty_lines[stage, 0]):
            line = queues.lines[queues.dirty_lines[stage, number + 1]]
            node, head, waiting, calendar, margin_h = (
                line.first_dirty,
                line.head,
                line.dirty,
                line.calendar,
                line.margin_h,
            )
            while nodes[node].previous != head and nodes[nodes[node].previous].end_h >= nodes[node].end_h:
                node = nodes[node].previous
            end_h = nodes[nodes[node].previous].end_h
            while node != head:
                operation, work = nodes[node], work + 1
                waiting, operation.dirty, former_h = waiting - operation.dirty, 0, operation.end_h
                ready_h = nodes[operation.before].end_h
                end_h = time_operation(floor.calendars, calendar, end_h, operation.setup_h, ready_h, operation.hours)[1]
                if end_h != former_h:
                    queues.retimed[retimed], queues.retimed_h[retimed], retimed = node, former_h, retimed + 1
                    operation.end_h = end_h
                    if operation.limit_h < np.inf:
                        over_h, was_h = end_h - operation.limit_h, former_h - operation.limit_h
                        overrun_h += max(over_h, 0.0) - max(was_h, 0.0)
                        stretch_h += max(over_h + margin_h, 0.0) - max(was_h + margin_h, 0.0)
                    _pass_on(queues, operation)
                elif waiting == 0:
                    break
                node = operation.next
            line.dirty = 0
        queues.dirty_lines[stage, 0] = 0
    totals.overrun_h += overrun_h
    totals.stretch_h += stretch_h
    counts.retimed, counts.work = retimed, counts.work + work


@inline
def keep(queues: Queues) -> None:
    """End a move by accepting it."""
    counts = queues.counts[0]
    counts.saved = counts.retimed = counts.finished = 0
    queues.totals[1] = queues.totals[0]


@inline
def undo(queues: Queues) -> None:
    """End a move by taking it back."""
    counts = queues.counts[0]
    for entry in range(counts.retimed):
        queues.nodes[queues.retimed[entry]].end_h = queues.retimed_h[entry]
    for entry in range(counts.saved - 1, -1, -1):
        queues.nodes[queues.saved[entry]] = queues.saved_nodes[entry]
    counts.saved = counts.retimed = counts.finished = 0
    queues.totals[0] = queues.totals[1]


@step
def time_stage(floor: FloorArrays, queues: Queues, stage: int) -> None:
    """Time every operation of a stage, and add what they pass their limits by to the totals."""
    for factory in range(len(floor.stages)):
        shop = floor.stages[factory, stage]
        for line in queues.lines[shop.first_machine : shop.first_machine + shop.machines]:
            node, end_h = queues.nodes[line.head].next, queues.nodes[line.head].end_h
            while node != line.head:
                operation = queues.nodes[node]
                ready_h = queues.nodes[operation.before].end_h
                end_h = time_operation(
                    floor.calendars, line.calendar, end_h, operation.setup_h, ready_h, operation.hours
                )[1]
                node, operation.end_h = operation.next, end_h
                _charge(queues, operation, 1.0)
    queues.counts[0].work += len(floor.hours)
