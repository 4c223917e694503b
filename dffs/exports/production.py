"""The tables of the factories: how hard each works, and what each machine does."""

from dffs.exports.cells import goods_cells, goods_columns
from dffs.exports.table import ReportColumn, ReportTable, numeric
from dffs.i18n import _, sentences
from dffs.i18n.hours import hours_in_words
from dffs.i18n.names import (
    machine_label,
    pause_label,
    stage_label,
    truck_label,
)
from dffs.i18n.units import factory_name, hours, kg, listed, money, number, period
from dffs.model import CostedPlan, Factory, Machine, Plant, Problem, Slot, machine_queues
from dffs.model.queues import changeover_spans, pauses

MOST_PAUSES = 12


def loads_table(plant: Plant, plan: CostedPlan) -> ReportTable:
    """Return a row for each factory, with its load rate, finish time and peak stock beside their limits."""
    timed = plant.settings.plan_start is not None
    columns = [
        ReportColumn(_("Factory")),
        numeric(_("Jobs")),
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
        load, jobs = plan.loads[factory.id], sum(job.factory == factory.id for job in plan.jobs)
        work = sum(load.stage_hours), sum(plant.capacity_h[factory.id]), load.rate, *load.stage_use
        limits = load.finish_h if jobs else None, factory.available_h, load.peak_stock_m3, factory.warehouse_m3
        rows.append((factory_name(plant, factory.id), jobs, *work, *limits))
    return ReportTable.of(plant, _("Factories"), columns, rows)


def work_table(problem: Problem, plan: CostedPlan, factory: str | None = None) -> ReportTable:
    """Return a row for each operation, machine by machine in processing order. Stages of zero minutes have none."""
    plant, rank = problem.plant, {id_: n for n, id_ in enumerate(problem.plant.factory)}
    truck_of = {job: n for n, truck in enumerate(plan.trucks, 1) for drop in truck.deliveries for job in drop.jobs}
    queues = machine_queues(plant, (job for job in plan.jobs if factory in (None, job.factory)))
    rows = []
    for factory_id, stage, machine_number in sorted(queues, key=lambda key: (rank[key[0]], *key[1:])):
        machine = plant.floor[factory_id][stage].machines[machine_number - 1]
        names = factory_name(plant, factory_id), machine_label(plant, factory_id, stage, machine_number)
        for position, slot in enumerate(queues[factory_id, stage, machine_number], start=1):
            times = slot.operation.start_h, slot.operation.end_h, round(60 * slot.changeover_h, 6) or None
            goods = *goods_cells(problem, slot.job), truck_label(plan, truck_of[slot.job.job])
            rows.append((*names, position, *times, *goods, _interruptions(plant, machine, slot)))
    columns = [
        ReportColumn(_("Factory")),
        ReportColumn(_("Machine")),
        numeric(_("No.")),
        ReportColumn(_("Starts"), "moment"),
        ReportColumn(_("Ends"), "moment"),
        numeric(_("Changeover first"), _("min")),
        *goods_columns(),
        numeric(_("Truck")),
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


def machine_facts(plant: Plant, factory: Factory, stage: int, machine: Machine) -> str:
    """Describe a machine's shifts, speed and downtime. The text is empty if it always works at normal speed."""
    shifts, start = factory.shifts[stage] if factory.shifts else "", plant.settings.plan_start
    stops = [
        f"{period(stop.from_h, stop.to_h, start)} {stop.reason}".strip() for stop in machine.downtime if stop.to_h > 0
    ]
    facts = (
        _("Shifts: {hours}", hours=hours_in_words(shifts)) if shifts else "",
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
        times = (f"{period(pause.start_h, pause.end_h, start)} {pause_label(pause)}" for pause in stops)
        parts.append(_("Pauses: {times}", times=listed(times, MOST_PAUSES)))
    return " · ".join(parts) or None
