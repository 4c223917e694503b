"""Machines, changeovers and the timing of one operation: the compiled form of `dffs.model.machines`.

Machines are numbered through the whole plant, factory by factory and stage by stage.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from dffs.model import Plant, Problem, Stage
from dffs.search.compiled_model.calendars import ALWAYS, Calendars, calendar_arrays, work_backwards, work_forwards
from dffs.search.jit.datatypes import NONE, Flags, Floats, Ints, Records, record
from dffs.search.jit.decorators import inline

STAGE = record("first_machine machines changes_over plain")
"""One stage of one factory: a group of parallel machines.

- first_machine, machines: the number of its first machine, and how many it has.
- changes_over: 1 if any changeover there takes time.
- plain: 1 if none does, and every machine has speed 1, makes every product and never closes.
"""

MACHINE = record("factory stage calendar first_identical", "pace")
"""One machine.

- factory, stage: where it stands.
- calendar: its shifts, less its downtime.
- first_identical: the first machine of its stage with the same calendar, speed and products. It may be this one.
- pace: 1 ÷ its speed, the hours that it takes for an hour of work.
"""


class FloorArrays(NamedTuple):
    """The shop floors of all the factories, and the work that each job needs there."""

    hours: Floats  # [job, factory, stage]: the processing time at speed 1, without free stock; 0 needs no machine
    stages: Records  # STAGE [factory, stage]
    machines: Records  # MACHINE [machine]
    makes: Flags  # [machine, product]: whether the machine can make the product
    group: Ints  # [product]: its changeover group; the changeovers table treats all products of a group alike
    changeover_h: Floats  # [factory, stage, group before, group after]: between two different products
    calendars: Calendars  # of the machines
    changeover_cost_per_h: float  # on any machine
    has_changeovers: bool  # whether a changeover takes time at any stage of any factory


def floor_arrays(problem: Problem) -> FloorArrays:
    """Convert a problem's machines, changeovers and processing times to arrays."""
    plant = problem.plant
    hours = np.zeros((len(problem.lots), len(plant.factories), plant.stages))
    for job, lot in enumerate(problem.lots):
        from_stock, passed = (lot.settled.from_stock, lot.settled.passed) if lot.settled else (0, ())
        for number, name in enumerate(plant.factory):
            if name in lot.factories:
                hours[job, number] = plant.work_h(name, lot.product, lot.quantity - from_stock, passed)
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
    groups, group = _changeover_groups(plant)
    changeover_h = np.array([[_changeover_matrix(stage, groups) for stage in stages] for stages in floors])
    table = np.zeros(hours.shape[1:], STAGE)
    table["machines"] = counts = np.array([factory.machines for factory in plant.factories])
    table["first_machine"] = counts.cumsum().reshape(counts.shape) - counts
    table["changes_over"] = changeover_h.any(axis=(2, 3))
    table["plain"] = 1 - table["changes_over"]
    machines = np.zeros(len(placed), MACHINE)
    first_with: dict[object, int] = {}
    for number, (factory, stage, machine) in enumerate(placed):
        traits = numbers[machine.calendar], machine.speed, machine.products
        first_identical = first_with.setdefault((factory, stage, traits), number)
        machines[number] = factory, stage, numbers[machine.calendar], first_identical, 1 / machine.speed
        table["plain"][factory, stage] &= traits == (ALWAYS, 1, None)
    cost_per_h = float(plant.settings.changeover_cost_per_h)
    return FloorArrays(
        hours, table, machines, makes, group, changeover_h, calendars, cost_per_h, bool(changeover_h.any())
    )


def _changeover_groups(plant: Plant) -> tuple[list[tuple[str, str]], Ints]:
    """Group the products that the changeovers table does not tell apart, which keeps its matrices small.

    Return each group's product and family, which are blank where no row names them, and each product's group.
    """
    named = {name for row in plant.changeovers for name in (row.before, row.after)}
    keys = [(p.id if p.id in named else "", p.family if p.family in named else "") for p in plant.products]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return list(numbers), np.array([numbers[key] for key in keys], np.int64)


def _changeover_matrix(stage: Stage, groups: list[tuple[str, str]]) -> Floats:
    """Return a stage's changeover hours from each group to each group.

    More specific rows overwrite less specific ones: the company's rows are written before the factory's, and rows for
    families before rows for products.
    """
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
    """Return the hours of open time that a machine needs between two products. `before` is NONE if it is unused."""
    if before in (after, NONE):
        return 0.0
    return floor.changeover_h[factory, stage, floor.group[before], floor.group[after]]


@inline
def time_operation(
    calendars: Calendars, calendar: int, free_h: float, setup_h: float, ready_h: float, hours: float
) -> tuple[float, float]:
    """Return the earliest start and end of an operation that takes so many hours of open time.

    Its machine is free at `free_h` and then needs a changeover of `setup_h`. Its job arrives at `ready_h`, and the
    changeover may be done before then.
    """
    if calendar == ALWAYS:
        start_h = max(free_h + setup_h, ready_h)
        return start_h, start_h + hours
    changed_h = work_forwards(calendars, calendar, free_h, setup_h)[1] if setup_h > 0 else free_h
    return work_forwards(calendars, calendar, max(changed_h, ready_h), hours)


@inline
def time_operation_backwards(
    calendars: Calendars, calendar: int, until_h: float, setup_h: float, hours: float
) -> tuple[float, float, float]:
    """Return the latest changeover start, start and end of an operation that must end by `until_h`."""
    start_h, end_h = work_backwards(calendars, calendar, until_h, hours)
    return work_backwards(calendars, calendar, start_h, setup_h)[0], start_h, end_h
