"""The work that breakdowns have held up, which the morning's list unticks for the planner to check."""

import math
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from dffs.model import SLACK, Downtime, Slot, machine_queues
from dffs.model.hours import Calendar
from dffs.replanning.checklist import Checklist, PlannerReport
from dffs.replanning.progress import ExpectedStep, units_before
from dffs.ui.current import ChosenPlan


def held_up_units(
    issued: ChosenPlan, checklist: Checklist, report: PlannerReport, stops: Sequence[Downtime], now_h: float
) -> dict[ExpectedStep, int]:
    """Return the units that can have been made by an hour, for each step that some breakdowns leave behind its plan.

    A step is left alone if the floor's work list speaks of it, or if the planner has given it as few units already.
    """
    plant = issued.problem.plant
    stopped, queues = replace(plant, downtime=(*plant.downtime, *stops)), machine_queues(plant, issued.plan.jobs)
    from_floor = {(row.order, row.step) for row in report.from_file}
    held: dict[ExpectedStep, int] = {}
    reached: dict[str, int] = {}  # The units of a job that an earlier stage has let through.
    for (factory, stage, machine), steps in checklist.expected.by_machine.items():
        if not any(stop.stops(factory, stage + 1, machine) for stop in stops):
            continue
        due = {step.row.job: step for step in steps}
        slots = [slot for slot in queues[factory, stage, machine] if slot.job.job in due]
        calendars = (side.floor[factory][stage].machines[machine - 1].calendar for side in (plant, stopped))
        for slot, share in _behind(slots, next(calendars), next(calendars), now_h):
            job, step = slot.job, due[slot.job.job]
            fed = reached.get(job.job, job.quantity) - units_before(job, stage)
            units, known = max(min(math.floor(share * job.units_at(stage) + SLACK), fed), 0), checklist.units_done(step)
            if (job.order, step.row.step) not in from_floor and (known is None or units < known):
                held[step], reached[job.job] = units, units + units_before(job, stage)
    return held


def _behind(slots: Sequence[Slot], planned: Calendar, real: Calendar, now_h: float) -> Iterator[tuple[Slot, float]]:
    """Yield each operation of a machine that is behind its plan at an hour, with the share of it that is done.

    The machine keeps to the order of its list, so lost hours delay all later work until idle time makes up for them.
    Times are counted in the hours for which the machine has really been open.
    """
    first_h = slots[0].operation.start_h
    free_h, open_h = -math.inf, real.open_h(first_h, now_h)
    for slot in slots:
        operation = slot.operation
        work_h = planned.open_h(operation.start_h, operation.end_h)
        start_h = max(real.open_h(first_h, operation.start_h), free_h + slot.changeover_h)
        free_h, done_h = start_h + work_h, min(max(open_h - start_h, 0), work_h)
        if done_h < planned.open_h(operation.start_h, min(operation.end_h, now_h)) - SLACK:
            yield slot, done_h / work_h
