"""The twin of `dffs.model.machines`. Machines are numbered through the whole plant, stage by stage."""

from itertools import product
from typing import NamedTuple

import numpy as np

from dffs.model import Plant, Problem, Stage
from dffs.search.compiled_model.calendars import ALWAYS, Calendars, calendar_arrays, work_backwards, work_forwards
from dffs.search.jit.datatypes import NONE, Flags, Floats, Ints, Records, record
from dffs.search.jit.decorators import inline

# changes_over is 0 if no changeover there takes time. plain is 1 if its machines are also usual and never close.
STAGE = record("first_machine machines changes_over plain")
# pace is the hours that it takes for an hour's work.
MACHINE = record("factory stage calendar first_identical", "pace")


class FloorArrays(NamedTuple):
    hours: Floats  # [job, factory, stage]: its work, at speed 1
    stages: Records  # STAGE [factory, stage]
    machines: Records  # MACHINE
    makes: Flags  # [machine, product]
    group: Ints  # [product]: the changeovers table cannot tell products of one group apart
    changeover_h: Floats  # [factory, stage, group before, group after]
    calendars: Calendars
    changeover_cost_per_h: float
    has_changeovers: bool  # whether a changeover takes time at any stage of any factory


def floor_arrays(problem: Problem) -> FloorArrays:
    plant = problem.plant
    hours = np.zeros((len(problem.lots), len(plant.factories), plant.stages))
    for job, lot in enumerate(problem.lots):
        for number, name in enumerate(plant.factory):
            if name in lot.factories:
                hours[job, number] = plant.work_h(name, lot.product, lot.quantity)
    floors = list(plant.floor.values())
    placed = [
        (factory, number, machine)
        for factory, stages in enumerate(floors)
        for number, stage in enumerate(stages)
        for machine in stage.machines
    ]
    calendars, numbers = calendar_arrays(machine.calendar for *_, machine in placed)
    makes = np.ones((len(placed), len(plant.products)), bool)
    for number, (*_, machine) in enumerate(placed):
        if machine.products is not None:
            makes[number] = [machine.makes(name) for name in plant.product]
    groups, group = _groups(plant)
    changeover_h = np.array([[_changeovers(stage, groups) for stage in stages] for stages in floors])
    table = np.zeros(hours.shape[1:], STAGE)
    table["machines"] = counts = np.array([factory.machines for factory in plant.factories])
    table["first_machine"] = counts.cumsum().reshape(counts.shape) - counts
    table["changes_over"] = changeover_h.any(axis=(2, 3))
    table["plain"] = 1 - table["changes_over"]
    machines = np.zeros(len(placed), MACHINE)
    first_alike: dict[object, int] = {}
    for number, (factory, stage, machine) in enumerate(placed):
        nature = numbers[machine.calendar], machine.speed, machine.products
        alike = first_alike.setdefault((factory, stage, nature), number)
        machines[number] = factory, stage, numbers[machine.calendar], alike, 1 / machine.speed
        table["plain"][factory, stage] &= nature == (ALWAYS, 1, None)
    cost_per_h = float(plant.settings.changeover_cost_per_h)
    return FloorArrays(
        hours, table, machines, makes, group, changeover_h, calendars, cost_per_h, bool(changeover_h.any())
    )


def _groups(plant: Plant) -> tuple[list[tuple[str, str]], Ints]:
    """Return each group's product and family, blank where no row names them, and each product's group."""
    named = {name for row in plant.changeovers for name in (row.before, row.after)}
    keys = [(p.id if p.id in named else "", p.family if p.family in named else "") for p in plant.products]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return list(numbers), np.array([numbers[key] for key in keys], np.int64)


def _changeovers(stage: Stage, groups: list[tuple[str, str]]) -> Floats:
    """Write the least binding rows first: the company's before the factory's, and families before products."""
    members: tuple[dict[str, list[int]], ...] = {}, {}
    for number, (name, family) in enumerate(groups):
        members[0].setdefault(family, []).append(number)
        members[1].setdefault(name, []).append(number)
    minutes = np.full((len(groups), len(groups)), float(stage.usual_minutes))
    for rows, befores, afters in product(reversed(stage.rows), members, members):
        for (before, after), length in rows.items():
            if before in befores and after in afters:
                minutes[np.ix_(befores[before], afters[after])] = length
    return minutes / 60


@inline
def changeover_h(floor: FloorArrays, factory: int, stage: int, before: int, after: int) -> float:
    """Return the open time between two products. NONE is a machine not yet used."""
    if before in (after, NONE):
        return 0.0
    return floor.changeover_h[factory, stage, floor.group[before], floor.group[after]]


@inline
def time_operation(
    calendars: Calendars, calendar: int, free_h: float, setup_h: float, ready_h: float, hours: float
) -> tuple[float, float]:
    """Return the earliest start and end of an operation, after a machine's last work and a changeover."""
    if calendar == ALWAYS:
        start_h = max(free_h + setup_h, ready_h)
        return start_h, start_h + hours
    changed_h = work_forwards(calendars, calendar, free_h, setup_h)[1] if setup_h > 0 else free_h
    return work_forwards(calendars, calendar, max(changed_h, ready_h), hours)


@inline
def time_operation_backwards(
    calendars: Calendars, calendar: int, until_h: float, setup_h: float, hours: float
) -> tuple[float, float, float]:
    """Return the latest moments for an operation that is due: its changeover's start, its own start, and its end."""
    start_h, end_h = work_backwards(calendars, calendar, until_h, hours)
    return work_backwards(calendars, calendar, start_h, setup_h)[0], start_h, end_h
