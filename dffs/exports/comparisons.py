"""The tables that set plans side by side. The dashboard, the workbook and the report all show these."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from dffs.advice import Comparison, compare_plans, marks, trade_off
from dffs.advice.changes import PlanView, trip_changes, work_changes
from dffs.advice.delays import Likely, likely_figures
from dffs.exports.cells import factories_and_trucks
from dffs.exports.table import ReportColumn, ReportTable, numeric
from dffs.i18n import _
from dffs.i18n.names import truck_label
from dffs.i18n.units import factory_name, hours, kg, km, listed, moment, money, number, percent
from dffs.model import CostedPlan, Plant, Result
from dffs.model.roster import former_numbers
from dffs.model.vehicles import turns
from dffs.replanning import parent_plan

Line = tuple[str, Callable[[CostedPlan], float | None], Callable[..., str]]
"""A figure's label, how to read it from a plan, and how to write it."""


def front_table(result: Result, likely: Sequence[Likely] = ()) -> ReportTable:
    """Return a row for each plan of a result, with its extra cost and CO2 saving against the cheapest.

    Where a variation is set, it has the plans' likely figures. Passing them as `likely` saves rehearsing the plans.
    """
    plant, marked = result.problem.plant, marks(result)
    currency = plant.settings.currency
    columns = [
        numeric(_("Plan")),
        ReportColumn(_("Mark")),
        numeric(_("Cost"), currency),
        numeric("CO₂", "kg"),
        numeric(_("Extra cost"), currency),
        numeric(_("CO₂ saved"), "kg"),
        numeric(_("Per tonne avoided"), currency),
        numeric(_("Late orders")),
        numeric(_("Trucks")),
        ReportColumn(_("Finish"), "moment"),
        numeric(_("Load std"), digits=3),
    ]
    rows = []
    for n, plan in enumerate(result.plans, start=1):
        trade, held = trade_off(result.plans, n), listed(marked.of(n)) if plan.feasible else _("Not feasible")
        against_cheapest = trade.extra_cost, trade.co2_saved_kg, trade.price_per_tonne
        others = len(plan.late_h), len(plan.trucks), plan.finish_h, plan.load_std
        rows.append((n, held, plan.cost, plan.co2_kg, *against_cheapest, *others))
    table = ReportTable.of(plant, _("Front"), columns, rows)
    if likely := likely or likely_figures(result.problem, result.plans, result.origin):
        added = numeric(_("Likely late orders"), digits=1), numeric(_("Likely cost"), currency)
        return table.with_columns(_("Trucks"), added, [(figures.late_orders, figures.cost) for figures in likely])
    return table


def figures_table(
    plant: Plant, plans: Mapping[str, CostedPlan], likely: Mapping[str, Likely] | None = None
) -> ReportTable:
    """Return the main figures as text, with a column for each named plan. Two plans also get their difference.

    A plan without trucks, as when all of an earlier plan has been delivered, has no figures and gets no column.
    `likely` holds the likely figures of those plans that have been rehearsed, by the same names.
    """
    plans = {name: plan for name, plan in plans.items() if plan.trucks}
    currency, start = plant.settings.currency, plant.settings.plan_start

    def cash(amount: float, signed: bool) -> str:
        return money(amount, currency, signed=signed)

    def count(value: float, signed: bool) -> str:
        return number(value, signed=signed)

    def time(hour: float, signed: bool) -> str:
        return hours(hour, signed=True) if signed else moment(hour, start)

    def if_any(given: Callable[[CostedPlan], object], *lines: Line) -> tuple[Line, ...]:
        return lines if any(map(given, plans.values())) else ()

    def rehearsed(field: str) -> Callable[[CostedPlan], float | None]:
        figures = {id(plans[name]): getattr(its, field) for name, its in (likely or {}).items() if name in plans}
        return lambda plan: figures.get(id(plan))

    lines: list[Line] = [
        (_("Cost"), lambda plan: plan.cost, cash),
        (_("Production cost"), lambda plan: plan.cost_parts.production, cash),
        (_("Transport cost"), lambda plan: plan.cost_parts.transport, cash),
        (_("Storage cost"), lambda plan: plan.cost_parts.storage, cash),
        (_("Lateness cost"), lambda plan: plan.cost_parts.lateness, cash),
        ("CO₂", lambda plan: plan.co2_kg, kg),
        *if_any(
            lambda plan: plan.production_co2_kg,
            (_("Truck CO₂"), lambda plan: plan.truck_co2_kg, kg),
            (_("Production CO₂"), lambda plan: plan.production_co2_kg, kg),
        ),
        *if_any(_units_from_stock, (_("Units from stock"), _units_from_stock, count)),
        (_("Trucks"), lambda plan: len(plan.trucks), count),
        *if_any(turns, (_("Vehicles, with second trips"), _vehicles_used, count)),
        (_("Distance"), lambda plan: sum(trip.km for trip in plan.trips), km),
        (_("Mean fill"), lambda plan: plan.mean_fill, percent),
        *if_any(
            lambda plan: plan.changeovers.count,
            (_("Changeovers"), lambda plan: plan.changeovers.count, count),
            (_("Changeover time"), lambda plan: plan.changeovers.hours, hours),
            (_("Changeover cost, within production’s"), lambda plan: plan.changeovers.cost, cash),
        ),
        (_("Production ends") if start else _("Production finishes after"), lambda plan: plan.finish_h, time),
        (_("Last delivery") if start else _("Last delivery after"), lambda plan: plan.last_arrival_h, time),
        (_("Late orders"), lambda plan: len(plan.late_h), count),
        *if_any(
            lambda _plan: likely,
            (_("Likely late orders"), rehearsed("late_orders"), partial(number, digits=1)),
            (_("Likely hours late"), rehearsed("late_h"), hours),
            (_("Likely cost"), rehearsed("cost"), cash),
        ),
        (_("Load std"), lambda plan: plan.load_std, lambda value, signed: number(value, 4, signed=signed)),
        (_("Limits broken"), lambda plan: len(plan.excesses), count),
    ]
    rows = []
    for label, read, write in lines:
        values = [read(plan) for plan in plans.values()]
        texts = ["–" if value is None else write(value, signed=False) for value in values]
        if len(values) == 2:
            before, after = values
            texts.append("–" if before is None or after is None else write(after - before, signed=True))
        rows.append([label, *texts])
    names = [*plans, _("Difference")] if len(plans) == 2 else plans
    return ReportTable.of(plant, _("Figures"), [ReportColumn(_("Figure")), *map(numeric, names)], rows)


def _units_from_stock(plan: CostedPlan) -> int:
    return sum(job.from_stock for job in plan.jobs)


def _vehicles_used(plan: CostedPlan) -> int:
    return len(plan.trucks) - sum(turn.position > 0 for turn in turns(plan).values())


def changes_table(plant: Plant, comparison: Comparison) -> ReportTable:
    """Return the orders that differ between two plans. Trucks are labelled as in their own plan."""
    rows = []
    for change in comparison.orders:
        factories, trucks = zip(
            factories_and_trucks(plant, comparison.before, change.before),
            factories_and_trucks(plant, comparison.after, change.after),
            strict=True,
        )
        arrival_h = change.after.arrival_h if change.after else None
        rows.append((change.order, listed(change.labels), *factories, *trucks, arrival_h, change.shift_h or None))
    columns = [
        *map(ReportColumn, (_("Order"), _("What changed"), _("Factory before"), _("Factory after"))),
        *map(ReportColumn, (_("Truck before"), _("Truck after"))),
        ReportColumn(_("Arrives"), "moment"),
        numeric(_("Later by"), _("h"), 2),
    ]
    return ReportTable.of(plant, _("Changes by order"), columns, rows)


class ChangeList(NamedTuple):
    """What a re-plan changes, for each audience. A table has no rows if nothing changes for its readers."""

    dispatcher: ReportTable
    foreman: ReportTable
    sales: ReportTable


def change_list(result: Result, plan_number: int, factory: str | None = None) -> ChangeList:
    """Return every move from a re-plan's earlier plan to one of its own, counted from 1, in the current language.

    Given a factory's id, the foremen get only its work, and the dispatcher the trips that load there in either plan.

    Raises:
        ValueError: The result is not a re-plan.
    """
    if (origin := result.origin) is None:
        raise ValueError("the result is not a re-plan")
    plant, plan, earlier = result.problem.plant, result.plans[plan_number - 1], parent_plan(result)
    before, after = PlanView(origin.plant or plant, earlier), PlanView(plant, plan)
    what = [*map(ReportColumn, (_("What changed"), _("Before"), _("After"))), numeric(_("Later by"), _("h"), 2)]
    trips = numeric(_("Truck")), ReportColumn(_("Order")), *what
    work = *map(ReportColumn, (_("Factory"), _("Machine"), _("Order"), _("Product"))), *what
    trip_rows = trip_changes(before, after, former_numbers(origin, plan))
    work_rows = work_changes(before, after, origin.now_h)
    if factory is not None:
        labels = {
            truck_label(side, number)
            for side in (earlier, plan)
            for number, truck in enumerate(side.trucks, start=1)
            if factory in truck.pickups
        }
        trip_rows = [row for row in trip_rows if row.label in labels]
        work_rows = [row for row in work_rows if row.factory == factory_name(plant, factory)]
    return ChangeList(
        ReportTable.of(plant, _("Changes for the dispatcher"), trips, trip_rows),
        ReportTable.of(plant, _("Changes for the foremen"), work, work_rows),
        changes_table(plant, compare_plans(earlier, plan, origin)),
    )
