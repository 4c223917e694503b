"""The chosen plan as an Excel workbook: a summary, the work lists, the drivers' sheets and the order tables."""

import io
from collections import defaultdict
from collections.abc import Iterable
from functools import partial

from xlsxwriter import Workbook

from dffs.advice.delays import delays_method
from dffs.charts.extent import hidden_machines_note, shown_machines
from dffs.exports import comparisons, deliveries, production
from dffs.exports.drivers import STOP_CELLS, DriverSheets
from dffs.exports.selection import MOST_LISTED, Day, Selection, day_name, plan_days
from dffs.exports.sheets import ALERT, MUTED, PrintedSheet, PrintedWorkbook
from dffs.exports.summary import PlanSummary, co2_method, late_method, plan_stamp, summarise
from dffs.exports.table import ReportTable
from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.i18n.names import machine_label, truck_label, truck_name, vehicle_labels
from dffs.i18n.units import cubic_metres, factory_name, hours, kg, km, listed, moment, percent
from dffs.model import CostedPlan, Plant, Problem, Result
from dffs.model.vehicles import Turn, turns


def plan_workbook(
    result: Result, plan_number: int, *, day: Day | None = None, factory: str | None = None, truck: int | None = None
) -> bytes:
    """Return one of a result's plans, counted from 1, as an xlsx file in the current language.

    With a day, a factory or a truck's label, it holds only the papers for the floor and the drivers that `Selection`
    picks out. It raises InputError if there are none.
    """
    selection = Selection(result, plan_number, day=day, factory=factory, truck=truck)
    if selection.is_empty and not selection.is_whole:
        on_day = partial(Selection, result, plan_number, factory=factory, truck=truck)
        if days := [day_name(other) for other in plan_days(result, plan_number) if not on_day(day=other).is_empty]:
            remedy = _("Choose a day with work: {days}.", days=listed(days, MOST_LISTED))
        else:
            remedy = _("There is none on any day. Export the whole plan to see what it holds.")
        raise InputError([Fault(nothing_to_print(selection), remedy)])
    stamp, data = plan_stamp(result, plan_number), io.BytesIO()
    with Workbook(data, {"in_memory": True}) as xlsx:
        xlsx.set_properties({"title": stamp})
        workbook = PrintedWorkbook(xlsx, footer=stamp)
        if selection.is_whole:
            _whole_plan(workbook, result, plan_number, selection)
        else:
            _part_of_plan(workbook, result, plan_number, selection)
        workbook.finish()
    return data.getvalue()


def nothing_to_print(selection: Selection) -> str:
    return _("There is nothing to make or to load for: {selection}.", selection=selection.name)


def _whole_plan(workbook: PrintedWorkbook, result: Result, plan_number: int, selection: Selection) -> None:
    summary = summarise(result, plan_number)
    problem, plan = result.problem, summary.plan
    _summary_sheet(workbook.sheet(_("Summary")), summary, workbook.footer)
    _list_sheet(workbook, production.loads_table(problem.plant, plan))
    if problem.plant.stock:
        _list_sheet(workbook, production.stock_table(problem.plant, plan))
    if summary.changes:
        _changes_sheet(workbook.sheet(_("Changes")), summary.changes)
    _papers(workbook, problem, selection)
    late = {index for index, order in enumerate(problem.orders) if order.id in plan.late_h}
    _list_sheet(workbook, deliveries.orders_table(problem, plan), late)
    if late:
        _list_sheet(workbook, deliveries.late_table(problem, plan, result.origin), note=late_method())
    if summary.risks.rows:
        _list_sheet(workbook, summary.risks, note=delays_method(problem.plant.settings))
    shares = deliveries.co2_table(problem, plan)
    _list_sheet(workbook, shares, note=co2_method()).total(shares, _("Total"), summed=range(3, len(shares.columns)))
    _list_sheet(workbook, comparisons.front_table(result), {plan_number - 1})


def _part_of_plan(workbook: PrintedWorkbook, result: Result, plan_number: int, selection: Selection) -> None:
    """Add the selected papers, after what a re-plan changes for the selected factories' trips and machines."""
    if result.origin and selection.truck is None:
        dispatcher, foreman, _sales = comparisons.change_list(result, plan_number, selection.factory)
        if changes := [table for table in (dispatcher, foreman) if table.rows]:
            _changes_sheet(workbook.sheet(_("Changes")), changes)
    _papers(workbook, result.problem, selection)


def _papers(workbook: PrintedWorkbook, problem: Problem, selection: Selection) -> None:
    """Add the sheets for the foremen, the dispatcher, the loaders and the drivers."""
    note = " · ".join(filter(None, [selection.name, selection.period]))
    add_sheet = partial(workbook.sheet, portrait=True, footnote=_("Done: write √, × or the quantity"))
    if selection.work or selection.is_whole:
        _work_sheet(add_sheet(_("Work lists")), problem, selection, note)
    if selection.trucks and selection.truck is None:
        trucks = deliveries.trucks_table(problem, selection.plan, selection.trucks)
        _list_sheet(workbook, trucks, note=note)
    if selection.trucks:
        _truck_sheets(add_sheet(_("Truck sheets")), problem, selection)


def _summary_sheet(sheet: PrintedSheet, summary: PlanSummary, stamp: str) -> None:
    sheet.title(summary.title)
    sheet.text(" · ".join([stamp, summary.subtitle]), MUTED)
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


def _changes_sheet(sheet: PrintedSheet, changes: Iterable[ReportTable]) -> None:
    """Give each audience its changes. A list that has any starts a page, so that it can be handed out."""
    for index, table in enumerate(changes):
        sheet.begin_block(new_page=bool(table.rows) or not index)
        sheet.heading(table.title)
        if table.rows:
            sheet.table(table)
        else:
            sheet.text(_("No changes"), MUTED)
        sheet.gap()


def _work_sheet(sheet: PrintedSheet, problem: Problem, selection: Selection, note: str) -> None:
    """Give every machine its list, and every factory its own pages. Only the whole plan names the idle machines."""
    plant, plan, rows = problem.plant, selection.plan, defaultdict(list)
    work = production.work_lists(problem, plan, selection.work, selection.now_h)
    for row in work.rows:
        rows[row[0], row[1]].append(row[2:])
    for factory in plant.factories:
        home, machines = factory_name(plant, factory.id), shown_machines(plant, factory.id, selection.work)
        printed = [(s, m) for s, m in machines if selection.is_whole or (factory.id, s, m.number) in selection.work]
        for index, (stage, machine) in enumerate(printed):
            name = machine_label(plant, factory.id, stage, machine.number)
            sheet.begin_block(new_page=not index)
            sheet.heading(f"{home} · {name}")
            if facts := production.machine_facts(plant, factory, stage, machine, plan.finish_h):
                sheet.text(facts, MUTED)
            if rows[home, name]:
                if note:
                    sheet.text(note, MUTED)
                sheet.table(ReportTable(name, work.columns[2:], rows[home, name]), grouped_by=production.RUN_CELLS)
            else:
                sheet.text(_("No work"), MUTED)
            sheet.gap()
        if selection.is_whole and (hidden := hidden_machines_note(plant, factory.id, len(machines))):
            sheet.text(hidden, MUTED)


def _truck_sheets(sheet: PrintedSheet, problem: Problem, selection: Selection) -> None:
    """Give every truck a page, for its loaders to fill in and its driver to take along."""
    plant, plan = problem.plant, selection.plan
    sheets, shared, vehicles = DriverSheets(problem, plan), turns(plan), vehicle_labels(plan)
    for number in selection.trucks:
        kind, trip = plant.truck_type[plan.trucks[number - 1].truck_type], plan.trips[number - 1]
        sheet.begin_block(new_page=True)
        sheet.title(" · ".join([truck_name(plan, number), kind.id]))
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
        if number in vehicles:
            home = [_("based at {factory}", factory=factory_name(plant, kind.factory))] if kind.factory else []
            others = _other_trips(plant, plan, shared[number]) if number in shared else []
            sheet.text(" · ".join([vehicles[number], *home, *others]))
        route, loading = sheets.route(number), sheets.loading(number, selection.loaded)
        sheet.heading(route.title)
        sheet.table(route)
        sheet.gap()
        sheet.begin_part()
        sheet.heading(loading.title)
        sheet.table(loading, grouped_by=STOP_CELLS)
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
