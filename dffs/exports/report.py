"""The chosen plan as one HTML file that needs neither the app nor the internet."""

from importlib.resources import files

from dffs.exports import comparisons, deliveries, production
from dffs.exports.summary import co2_method, late_method, plan_stamp, summarise
from dffs.i18n import _, current_language
from dffs.i18n.units import kg, money, number, percent
from dffs.model import Result


def plan_report(result: Result, plan_number: int) -> str:
    """Return one of a result's plans, counted from 1, as a page in the current language. Save it as UTF-8."""
    # Plotly and Folium are slow to import, and the workbook has no need of them.
    from jinja2 import Environment, StrictUndefined
    from plotly.offline import get_plotlyjs

    from dffs import charts
    from dffs.charts.style import FONT

    summary = summarise(result, plan_number)
    problem, plant, plan = result.problem, result.problem.plant, summary.plan
    drawn = {
        "front": charts.front_chart(result, plan_number),
        "cost": charts.cost_chart(plant, {summary.title: plan}),
    }
    if plan.trucks:  # A plan is empty on a morning when no order is open.
        drawn |= {
            "gantt": charts.gantt_chart(problem, plan, origin=result.origin),
            "timeline": charts.timeline_chart(problem, plan, origin=result.origin),
            "load": charts.load_chart(plant, plan),
            "stages": charts.stage_chart(plant, plan),
            "stock": charts.stock_chart(plant, plan),
        }
    template = files("dffs.exports").joinpath("report.html").read_text(encoding="utf-8")
    page = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True).from_string(template)
    return page.render(
        language={"zh": "zh-Hans"}.get(current_language(), current_language()),
        font=FONT,
        summary=summary,
        stamp=plan_stamp(result, plan_number),
        headline={
            _("Cost"): money(plan.cost, plant.settings.currency),
            "CO₂": kg(plan.co2_kg),
            _("Trucks"): number(len(plan.trucks)),
            _("Mean fill"): percent(plan.mean_fill),
            _("Late orders"): number(len(plan.late_h)),
            **({_("Likely late orders"): number(summary.likely.late_orders, 1)} if summary.likely else {}),
        },
        words={
            "trade_off": _("Trade-off"),
            "production": _("Production"),
            "deliveries": _("Deliveries"),
            "load": _("Load"),
            "orders": _("Orders"),
            "stock": _("Goods waiting for their trucks"),
            "co2_method": co2_method(),
            "late_method": late_method(),
        },
        tables={
            "front": comparisons.front_table(result),
            "trucks": deliveries.trucks_table(problem, plan),
            "loads": production.loads_table(plant, plan),
            "stock": production.stock_table(plant, plan),
            "orders": deliveries.orders_table(problem, plan),
            "late": deliveries.late_table(problem, plan, result.origin, narrow=True),
            "co2": deliveries.co2_table(problem, plan),
        },
        plan_number=plan_number,
        heights={name: figure.layout.height for name, figure in drawn.items()},
        figures={name: figure.to_dict() for name, figure in drawn.items()},
        config=charts.PLOTLY_CONFIG,
        plotly=get_plotlyjs(),
        # With no street tiles, opening the report tells no server where the customers are.
        map=charts.route_map(problem, plan, street_tiles=False).get_root().render(),
    )
