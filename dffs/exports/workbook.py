"""The chosen plan as an Excel workbook: a summary, the work lists, the drivers' sheets and the order tables."""

import io
from collections import defaultdict

from xlsxwriter import Workbook

from dffs.charts.extent import hidden_machines_note, shown_machines
from dffs.exports import comparisons, deliveries, production
from dffs.exports.drivers import DriverSheets
from dffs.exports.sheets import ALERT, MUTED, PrintedSheet, PrintedWorkbook
from dffs.exports.summary import PlanSummary, co2_method, late_method, summarise
from dffs.exports.table import ReportTable
from dffs.i18n import _
from dffs.i18n.names import machine_label, truck_label, truck_name, vehicle_labels
from dffs.i18n.units import cubic_metres, factory_name, hours, kg, km, moment, percent
from dffs.model import CostedPlan, Plant, Problem, Result, machine_queues
from dffs.model.vehicles import Turn, turns


def plan_workbook(result: Result, plan_number: int) -> bytes:
    """Return one of a result's plans, counted from 1, as an xlsx file in the current language."""
    summary = summarise(result, plan_number)
    problem, plan = result.problem, summary.plan
    data = io.BytesIO()
    with Workbook(data, {"in_memory": True}) as xlsx:
        xlsx.set_properties({"title": summary.title})
        workbook = PrintedWorkbook(xlsx, footer=summary.title)
        _summary_sheet(workbook.sheet(_("Summary")), summary)
        _list_sheet(workbook, production.loads_table(problem.plant, plan))
        if summary.changes:
            _list_sheet(workbook, summary.changes)
        _work_sheet(workbook.sheet(_("Work lists")), problem, plan)
        _list_sheet(workbook, deliveries.trucks_table(problem, plan))
        _truck_sheets(workbook.sheet(_("Truck sheets"), portrait=True), problem, plan)
        late = {index for index, order in enumerate(problem.orders) if order.id in plan.late_h}
        _list_sheet(workbook, deliveries.orders_table(problem, plan), late)
        if late:
            _list_sheet(workbook, deliveries.late_table(problem, plan, result.origin), note=late_method())
        shares = deliveries.co2_table(problem, plan)
        _list_sheet(workbook, shares, note=co2_method()).total(shares, _("Total"), summed=range(3, len(shares.columns)))
        _list_sheet(workbook, comparisons.front_table(result), {plan_number - 1})
        workbook.finish()
    return data.getvalue()


def _summary_sheet(sheet: PrintedSheet, summary: PlanSummary) -> None:
    sheet.title(summary.title)
    sheet.text(summary.subtitle, MUTED)
    for warning in summary.warnings:
        sheet.text(warning, ALERT)
    for verdict in summary.verdicts:
        sheet.text(verdict)
    sheet.gap()
    sheet.table(summary.figures, highlighted=(0, 5))
    sheet.gap()
    for note in summary.notes:
        sheet.text(note, MUTED)


def _list_sheet(
    workbook: PrintedWorkbook, table: ReportTable, highlighted: set[int] | None = None, note: str = ""
) -> PrintedSheet:
    """Add a sheet that holds one table, with filters, under its title and an optional note."""
    sheet = workbook.sheet(table.title)
    sheet.title(table.title)
    if note:
        sheet.text(note, MUTED)
    sheet.only_table(table, highlighted or ())
    return sheet


def _work_sheet(sheet: PrintedSheet, problem: Problem, plan: CostedPlan) -> None:
    """Give every machine its list, and every factory its own pages."""
    plant, work, rows = problem.plant, production.work_table(problem, plan), defaultdict(list)
    for row in work.rows:
        rows[row[0], row[1]].append(row[2:])
    busy = machine_queues(plant, plan.jobs)
    for factory in plant.factories:
        home, machines = factory_name(plant, factory.id), shown_machines(plant, factory.id, busy)
        for index, (stage, machine) in enumerate(machines):
            name = machine_label(plant, factory.id, stage, machine.number)
            sheet.begin_block(new_page=not index)
            sheet.heading(f"{home} · {name}")
            if facts := production.machine_facts(plant, factory, stage, machine):
                sheet.text(facts, MUTED)
            if rows[home, name]:
                sheet.table(ReportTable(name, work.columns[2:], rows[home, name]))
            else:
                sheet.text(_("No work"), MUTED)
            sheet.gap()
        if hidden := hidden_machines_note(plant, factory.id, len(machines)):
            sheet.text(hidden, MUTED)


def _truck_sheets(sheet: PrintedSheet, problem: Problem, plan: CostedPlan) -> None:
    """Give every truck a page, for its driver to take along."""
    sheets, shared, vehicles = DriverSheets(problem, plan), turns(plan), vehicle_labels(plan)
    for index, (truck, trip) in enumerate(zip(plan.trucks, plan.trips, strict=True), start=1):
        sheet.begin_block(new_page=True)
        sheet.title(" · ".join([truck_name(plan, index), truck.truck_type]))
        totals = _(
            "{weight} · {volume} · fill {fill} · {km} in {hours} · {co2} of CO₂",
            weight=kg(trip.weight_kg),
            volume=cubic_metres(trip.volume_m3),
            fill=percent(trip.fill),
            km=km(trip.km),
            hours=hours(trip.end_h - trip.start_h),
            co2=kg(trip.co2_kg),
        )
        sheet.text(totals, MUTED)
        if index in vehicles:
            others = _other_trips(problem.plant, plan, shared[index]) if index in shared else []
            sheet.text(" · ".join([vehicles[index], *others]))
        for table in sheets.route(index), sheets.loading(index):
            sheet.heading(table.title)
            sheet.table(table)
            sheet.gap()


def _other_trips(plant: Plant, plan: CostedPlan, turn: Turn) -> list[str]:
    """Name the trips that a trip's vehicle makes just before and after."""
    start, parts = plant.settings.plan_start, []
    if turn.previous:
        back = moment(plan.trips[turn.previous - 1].end_h, start)
        parts.append(
            _("back from its trip as truck {number} at {time}", number=truck_label(plan, turn.previous), time=back)
        )
    for number in turn.trips[turn.position + 1 : turn.position + 2]:
        again = moment(plan.trips[number - 1].start_h, start)
        parts.append(_("goes out again as truck {number} at {time}", number=truck_label(plan, number), time=again))
    return parts
