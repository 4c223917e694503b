"""The tables of the factories: how hard each works, what each machine does, and what becomes of their stock."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence

from dffs.exports.cells import progress_cells, progress_columns
from dffs.exports.table import ReportColumn, ReportTable, numeric
from dffs.i18n import _, sentences
from dffs.i18n.hours import hours_in_words
from dffs.i18n.names import machine_label, pause_label, stage_label, truck_label
from dffs.i18n.units import day, factory_name, hours, kg, listed, money, number, period, product_label
from dffs.model import SLACK, CostedPlan, Factory, Machine, Plant, Problem, Slot, machine_queues
from dffs.model.dates import midnight_h
from dffs.model.production_runs import production_runs
from dffs.model.queues import MachineKey, changeover_spans, pauses
from dffs.model.stock import stock_left, stock_taken

MOST_PAUSES = 12
RUN_CELLS = 3


def loads_table(plant: Plant, plan: CostedPlan) -> ReportTable:
    """Return a row for each factory, with its load rate, finish time and peak stock beside their limits."""
    timed = plant.settings.plan_start is not None
    columns = [
        ReportColumn(_("Factory")),
        numeric(_("Jobs")),
        numeric(_("Units from stock")),
        numeric(_("Processing"), _("h"), 1),
        numeric(_("Open machine time"), _("h"), 1),
        ReportColumn(_("Load rate"), "share", digits=1),
        *(ReportColumn(_("{stage} use", stage=stage_label(plant, n)), "share", digits=1) for n in range(plant.stages)),
        ReportColumn(_("Finishes"), "moment") if timed else numeric(_("Finishes after"), _("h"), 1),
        ReportColumn(_("Available until"), "deadline") if timed else numeric(_("Available"), _("h"), 1),
        numeric(_("Peak stock"), "m³", 1),
        numeric(_("Warehouse"), "m³", 1),
    ]
    rows = []
    for factory in plant.factories:
        load, jobs = plan.loads[factory.id], [job for job in plan.jobs if job.factory == factory.id]
        made, taken = sum(job.to_make > 0 for job in jobs), sum(job.from_stock for job in jobs) if plant.stock else None
        work = sum(load.stage_hours), sum(plant.capacity_h[factory.id]), load.rate, *load.stage_use
        limits = load.finish_h if made else None, factory.available_h, load.peak_stock_m3, factory.warehouse_m3
        rows.append((factory_name(plant, factory.id), made, taken, *work, *limits))
    return ReportTable.of(plant, _("Factories"), columns, rows).without_empty_columns()


def stock_table(plant: Plant, plan: CostedPlan) -> ReportTable:
    """Return a row for each product that a factory has in stock, with the units that the plan uses, leaves and adds."""
    used, left, made = stock_taken(plan.jobs), stock_left(plant, plan.jobs), Counter[tuple[str, str]]()
    for job in plan.jobs:
        made[job.factory, job.product] += job.to_make
    held = (key for key in itertools.product(plant.factory, plant.product) if plant.on_hand[key])
    counts = {_("On hand"): plant.on_hand, _("Used"): used, _("Left"): left, _("Made as well"): made}
    rows = [
        (factory_name(plant, key[0]), product_label(plant, key[1]), *(units[key] for units in counts.values()))
        for key in held
    ]
    columns = [ReportColumn(_("Factory")), ReportColumn(_("Product")), *map(numeric, counts)]
    return ReportTable.of(plant, _("Stock"), columns, rows)


def stock_facts(plant: Plant, plan: CostedPlan) -> str:
    """Say how much of the stock a plan uses and leaves. The text is empty if there is no stock."""
    on_hand, used = plant.on_hand.total(), stock_taken(plan.jobs).total()
    figures = {"on_hand": number(on_hand), "used": number(used), "left": number(on_hand - used)}
    return _("Of {on_hand} units in stock, {used} are used and {left} are left.", **figures) if on_hand else ""


def work_table(problem: Problem, plan: CostedPlan, factory: str | None = None) -> ReportTable:
    """Return the work lists of all factories, or of one, as one table for the screen."""
    queues = machine_queues(problem.plant, (job for job in plan.jobs if factory in (None, job.factory)))
    return work_lists(problem, plan, queues).for_screen()


def work_lists(
    problem: Problem, plan: CostedPlan, queues: Mapping[MachineKey, Sequence[Slot]], now_h: float = 0.0
) -> ReportTable:
    """Return a row for each operation in some queues, machine by machine and run by run.

    A row has the units that its operation works on, so none of those from stock. The first two cells name the machine,
    and the next `RUN_CELLS` describe the run. An operation that had ended by `now_h` is entered as done.
    """
    plant, rank = problem.plant, {id_: n for n, id_ in enumerate(problem.plant.factory)}
    truck_of = {job: n for n, truck in enumerate(plan.trucks, 1) for drop in truck.deliveries for job in drop.jobs}
    rows = []
    for key in sorted(queues, key=lambda key: (rank[key[0]], *key[1:])):
        factory, stage, machine_number = key
        machine = plant.floor[factory][stage].machines[machine_number - 1]
        names = factory_name(plant, factory), machine_label(plant, *key)
        for position, run in enumerate(production_runs(machine, queues[key]), start=1):
            of_run = position, product_label(plant, run[0].job.product), sum(slot.job.units_at(stage) for slot in run)
            for slot in run:
                job, order, units = slot.job, problem.order[slot.job.order], slot.job.units_at(stage)
                times = round(60 * slot.changeover_h, 6) or None, slot.operation.start_h, slot.operation.end_h
                goods = order.id, order.customer or None, units, order.line(job.product).unit or None
                truck = truck_label(plan, truck_of[job.job])
                done = progress_cells(job, stage + 1, units if slot.operation.end_h <= now_h + SLACK else None)
                rows.append((*names, *of_run, *times, *goods, truck, *done, _interruptions(plant, machine, slot)))
    columns = [
        ReportColumn(_("Factory")),
        ReportColumn(_("Machine")),
        numeric(_("No.")),
        ReportColumn(_("Product")),
        numeric(_("Run total")),
        numeric(_("Changeover first"), _("min")),
        ReportColumn(_("Starts"), "time"),
        ReportColumn(_("Ends"), "time"),
        ReportColumn(_("Order")),
        ReportColumn(_("Customer")),
        numeric(_("Quantity")),
        ReportColumn(_("Unit")),
        numeric(_("Truck")),
        *progress_columns(),
        ReportColumn(_("Pauses"), "remark"),
    ]
    return ReportTable.of(plant, _("Work lists"), columns, rows).without_empty_columns()


def production_facts(plant: Plant, plan: CostedPlan) -> str:
    """Describe the plan's changeovers and production's part of its CO2. The text is empty if it has neither."""
    changeovers = _(
        "Changeovers: {count}, which take {hours} and cost {cost}.",
        count=number(plan.changeovers.count),
        hours=hours(plan.changeovers.hours),
        cost=money(plan.changeovers.cost, plant.settings.currency),
    )
    co2 = _(
        "Of the CO₂, {production} is production’s and {trucks} the trucks’.",
        production=kg(plan.production_co2_kg),
        trucks=kg(plan.truck_co2_kg),
    )
    return sentences(changeovers if plan.changeovers.count else "", co2 if plan.production_co2_kg else "")


def machine_facts(plant: Plant, factory: Factory, stage: int, machine: Machine, until_h: float) -> str:
    """Describe a machine's shifts, speed and downtime, and the holidays that alter its shifts before an hour.

    The text is empty if it always works at normal speed.
    """
    shifts, start = factory.shifts[stage] if factory.shifts else "", plant.settings.plan_start
    stops = [
        f"{period(stop.from_h, stop.to_h, start)} {stop.reason}".strip() for stop in machine.downtime if stop.to_h > 0
    ]
    holidays = [h for h in plant.holidays if shifts and start and -24 < midnight_h(h.date, start) < until_h]
    closed = [f"{day(h.date)} {h.name}".strip() for h in holidays if not h.works_as]
    worked = [day(h.date) for h in holidays if h.works_as]
    facts = (
        _("Shifts: {hours}", hours=hours_in_words(shifts)) if shifts else "",
        _("Holidays: {days}", days=listed(closed, MOST_PAUSES)) if closed else "",
        _("Made-up working days: {days}", days=listed(worked, MOST_PAUSES)) if worked else "",
        _("Speed: {speed:g}", speed=machine.speed) if machine.speed != 1 else "",
        _("Down: {times}", times=listed(stops)) if stops else "",
    )
    return " · ".join(filter(None, facts))


def _interruptions(plant: Plant, machine: Machine, slot: Slot) -> str | None:
    """Describe an operation's pauses, and the time of its changeover if a pause separates that from the operation."""
    if machine.calendar.always_open:
        return None
    start, operation, parts = plant.settings.plan_start, slot.operation, []
    spans = changeover_spans(machine, slot)
    if spans and pauses(machine, spans[0][0], operation.start_h):
        parts.append(_("Change over beforehand: {times}", times=listed(period(*span, start) for span in spans)))
    if stops := pauses(machine, operation.start_h, operation.end_h):
        times = (f"{period(pause.start_h, pause.end_h, start)} {pause_label(plant, machine, pause)}" for pause in stops)
        parts.append(_("Pauses: {times}", times=listed(times, MOST_PAUSES)))
    return " · ".join(parts) or None
