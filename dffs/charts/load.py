"""How hard the factories work and how full their warehouses get."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from dffs.advice.workload import Workload
from dffs.charts.panels import Panels
from dffs.charts.style import (
    BAD,
    Spec,
    Theme,
    axis,
    factory_colour,
    figure,
    hover,
    literal,
    note,
    row_axis,
    rule,
    theme_of,
    translucent,
)
from dffs.i18n import _
from dffs.i18n.names import stage_label
from dffs.i18n.units import cubic_metres, factory_name, hours, moment, number, percent, with_unit
from dffs.model import SLACK, CostedPlan, Plant, Problem, stock_levels

ROW_PX = 34


def load_chart(plant: Plant, plan: CostedPlan, *, dark: bool = False) -> go.Figure:
    """Draw each factory's load rate and, under them, the rates' std against its limit."""
    theme, limit = theme_of(dark), plant.settings.max_load_std
    rates = [plan.loads[factory].rate for factory in plant.factory]
    colours = [factory_colour(plant, factory) for factory in plant.factory]
    labels = [
        percent(plan.loads[f].rate, 1) if any(plant.capacity_h[f]) else _("Closed, and not counted")
        for f in plant.factory
    ]
    passes = all(excess.limit != "max_load_std" for excess in plan.excesses)
    std = _bars([plan.load_std], [""], theme.muted if passes else BAD, xaxis="x2", yaxis="y2")
    figures = {"value": number(plan.load_std, 4), "limit": number(limit, 4)}
    verdict = (
        _("✓ {value} is within the limit of {limit}", **figures)
        if passes
        else _("✗ {value} is over the limit of {limit}", **figures)
    )
    plot_px = ROW_PX * (len(rates) + 1) + 84
    return figure(
        theme,
        [_bars(rates, labels, colours), std],
        height=plot_px + 44,
        margin={"l": 8, "r": 24, "t": 12, "b": 32},
        xaxis=_share_axis(theme, _("Load rate"), max(rates)),
        yaxis=row_axis(
            theme, [factory_name(plant, f) for f in plant.factory], domain=[1 - ROW_PX * len(rates) / plot_px, 1]
        ),
        xaxis2=axis(theme, range=[0, 1.25 * max(plan.load_std, limit, 0.001)], anchor="y2", fixedrange=True),
        yaxis2=row_axis(theme, [_("Load std")], domain=[0, ROW_PX / plot_px], anchor="x2"),
        shapes=[rule(theme.ink, "solid", xref="x2", x0=limit, x1=limit, yref="y2 domain", y0=0, y1=1)],
        annotations=[
            note(verdict, theme.ink if passes else BAD, xref="paper", x=0, yref="y2 domain", y=1, yanchor="bottom")
        ],
    )


def stage_chart(plant: Plant, plan: CostedPlan, *, dark: bool = False) -> go.Figure:
    """Draw the share of each stage's open machine hours that goes into processing."""
    theme = theme_of(dark)
    rows = [(factory, stage) for factory in plant.factory for stage in range(plant.stages)]
    uses = [plan.loads[factory].stage_use[stage] for factory, stage in rows]
    labels = [
        _(
            "{share} · {work} of {open}",
            share=percent(use),
            work=number(plan.loads[factory].stage_hours[stage], 1),
            open=hours(plant.capacity_h[factory][stage]),
        )
        for use, (factory, stage) in zip(uses, rows, strict=True)
    ]
    return figure(
        theme,
        [_bars(uses, labels, [factory_colour(plant, factory) for factory, _stage in rows])],
        height=70 + ROW_PX * len(rows),
        margin={"l": 8, "r": 24, "t": 12, "b": 8},
        xaxis=_share_axis(theme, _("Share of open machine hours used"), max(uses)),
        yaxis=row_axis(
            theme, [f"{factory_name(plant, factory)} · {stage_label(plant, stage)}" for factory, stage in rows]
        ),
    )


def stock_chart(plant: Plant, plan: CostedPlan, *, dark: bool = False) -> go.Figure:
    """Draw the newly made goods that wait in each warehouse against its capacity. Stock on hand does not count."""
    theme, start = theme_of(dark), plant.settings.plan_start
    panels = Panels(plant, theme, [110] * len(plant.factories), max(plan.loaded_h.values()))
    for factory in plant.factories:
        peak_m3, colour = plan.loads[factory.id].peak_stock_m3, factory_colour(plant, factory.id)
        jobs = [job for job in plan.jobs if job.factory == factory.id]
        levels = [(0.0, 0.0), *stock_levels(plant, jobs, plan.loaded_h), (panels.end_h, 0.0)]
        # A capacity far above the stock would flatten it, so then only the title gives it.
        in_view = factory.warehouse_m3 <= 50 * peak_m3 or not peak_m3
        top_m3 = 1.12 * max(peak_m3, factory.warehouse_m3 * in_view) or 1
        subtitle = _(
            "Peak {peak} · capacity {capacity}", peak=cubic_metres(peak_m3), capacity=cubic_metres(factory.warehouse_m3)
        )
        panels.begin(factory.id, axis(theme, range=[0, top_m3], ticksuffix=" m³", nticks=4, fixedrange=True), subtitle)
        panels.add(
            {
                "type": "scatter",
                "mode": "lines",
                "x": [panels.at(hour) for hour, _stock in levels],
                "y": [stock_m3 for _hour, stock_m3 in levels],
                "line": {"shape": "hv", "color": colour, "width": 1.5},
                "fill": "tozeroy",
                "fillcolor": translucent(colour, 0.3),
                "hovertext": [hover(cubic_metres(stock_m3), moment(hour, start)) for hour, stock_m3 in levels],
                "hoverinfo": "text",
            }
        )
        if in_view:
            ink, level = BAD if peak_m3 > factory.warehouse_m3 + SLACK else theme.muted, factory.warehouse_m3
            panels.shapes.append(rule(ink, xref="paper", x0=0, x1=1, yref=panels.y, y0=level, y1=level))
            panels.notes.append(note(_("Capacity"), ink, xref="paper", x=1, yref=panels.y, y=level, yanchor="bottom"))
    return panels.figure()


def demand_chart(problem: Problem, *, dark: bool = False) -> go.Figure:
    """Draw the machine hours that each stage needs, with the work spread evenly, against its open hours."""
    theme, plant, workload = theme_of(dark), problem.plant, Workload(problem)
    stages = range(plant.stages)
    needed_h = [workload.even_stage_h(stage) for stage in stages]
    available_h = [sum(capacity_h[stage] for capacity_h in plant.capacity_h.values()) for stage in stages]
    shares = [needed / available if available else 0.0 for needed, available in zip(needed_h, available_h, strict=True)]
    labels = [f"{hours(needed)} · {percent(share)}" for needed, share in zip(needed_h, shares, strict=True)]
    colours = [BAD if share > 1 else theme.muted for share in shares]
    traces = [_bars(needed_h, labels, colours, y=[2 * stage for stage in stages], showlegend=False)]
    available_rows = [2 * stage + 1 for stage in stages]
    for factory, machine_h in plant.capacity_h.items():
        name = factory_name(plant, factory)
        details = {"hovertext": [hover(name, hours(available)) for available in machine_h], "hoverinfo": "text"}
        traces.append(
            _bars(machine_h, [], factory_colour(plant, factory), y=available_rows, name=literal(name), **details)
        )
    rows = [
        text
        for stage in (stage_label(plant, stage) for stage in stages)
        for text in (_("{stage}: needed", stage=stage), _("{stage}: available", stage=stage))
    ]
    return figure(
        theme,
        traces,
        height=100 + ROW_PX * len(rows),
        barmode="stack",
        showlegend=True,
        xaxis=axis(
            theme,
            with_unit(_("Machine time"), _("h")),
            range=[0, 1.3 * max(needed_h + available_h) or 1],
            fixedrange=True,
        ),
        yaxis=row_axis(theme, rows),
        annotations=[
            note(hours(available), theme.ink, x=available, y=row, xanchor="left")
            for available, row in zip(available_h, available_rows, strict=True)
        ],
    )


def _bars(values: Sequence[float], labels: Sequence[str], colour: str | list[str], **options: Any) -> Spec:
    return {
        "type": "bar",
        "orientation": "h",
        "x": list(values),
        "y": list(range(len(values))),
        "width": 0.66,
        "text": list(labels),
        "textposition": "outside",
        "textfont": {"size": 12},
        "constraintext": "none",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {"color": colour},
    } | options


def _share_axis(theme: Theme, title: str, largest: float) -> Spec:
    """Return an axis to 100% and on, with room for a label after the longest bar."""
    ticks = {"tickvals": [0, 0.25, 0.5, 0.75, 1]} if largest <= 1 else {}
    return axis(theme, title, range=[0, max(1.0, 1.6 * largest)], tickformat=",.0%", fixedrange=True, **ticks)
