"""Production runs: the consecutive jobs of one product on a machine, which the floor sees as one piece of work."""

from collections.abc import Iterable

from dffs.model.machines import Machine
from dffs.model.queues import Slot

LONGEST_IDLE_H = 0.25
"""A machine that stands idle for more open hours than this has ended its run, even if the same product follows."""


def production_runs(machine: Machine, queue: Iterable[Slot]) -> list[list[Slot]]:
    """Divide a machine's queue into runs. A run goes on across closed hours and downtime."""
    runs: list[list[Slot]] = []
    for slot in queue:
        is_same_product = bool(runs) and runs[-1][-1].job.product == slot.job.product
        if is_same_product and machine.calendar.open_h(slot.free_h, slot.operation.start_h) <= LONGEST_IDLE_H:
            runs[-1].append(slot)
        else:
            runs.append([slot])
    return runs
