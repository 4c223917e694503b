"""Charts of cost against CO2: the Pareto front of one run or several, and the breakdown of a plan's cost."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import plotly.graph_objects as go

from dffs.advice import marks
from dffs.advice.choosing import share_of
from dffs.charts.style import (
    BAD,
    Spec,
    Theme,
    axis,
    figure,
    hover,
    literal,
    note,
    row_axis,
    shade,
    theme_of,
    translucent,
)
from dffs.i18n import _
from dffs.i18n.units import kg, money, number, with_unit
from dffs.model import CostedPlan, Plant, Point, Result
from dffs.model.bound import Bound

SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star", "triangle-down")


def front_chart(
    result: Result, chosen: int | None = None, bounds: Sequence[Bound] = (), *, dark: bool = False
) -> go.Figure:
    """Draw a result's plans, and shade what its bounds rule out. Each point's `customdata` is its plan's number."""
    theme, plans, currency = theme_of(dark), result.plans, result.problem.plant.settings.currency
    marked = marks(result)
    labels = {n: marked.of(n) if result.feasible else [_("Not feasible")] for n in range(1, len(plans) + 1)}
    points = [(plan.cost, plan.co2_kg) for plan in plans]
    front = _series(points, theme.accent if result.feasible else BAD, theme)
    front["marker"] |= {"size": [13 if names else 9 for names in labels.values()]}
    front |= {
        "customdata": list(labels),
        "hovertext": [
            hover(
                " · ".join([_("Plan {number}", number=n), *labels[n]]),
                *_figures(points[n - 1], currency),
                _("Trucks: {count}", count=number(len(plan.trucks))),
            )
            for n, plan in enumerate(plans, start=1)
        ],
        "showlegend": False,
    }
    traces = [front]
    if chosen is not None:
        ring = {"size": 23, "symbol": "circle-open", "color": theme.ink, "line": {"width": 2.5}}
        name = _("Chosen: plan {number}", number=chosen)
        look = {"mode": "markers", "marker": ring, "name": name, "customdata": [chosen], "hoverinfo": "skip"}
        traces.append(_series([points[chosen - 1]], theme.ink, theme) | look)
    notes = [_callout(" · ".join(names), points[n - 1], points, theme) for n, names in labels.items() if names]
    legend = {"x": 1, "xanchor": "right", "y": 1, "itemclick": False, "itemdoubleclick": False}
    framed, shapes = _excluded_region(bounds, points, theme) if bounds else (points, [])
    layout = {"annotations": notes, "shapes": shapes, "showlegend": True, "legend": legend}
    return _front_figure(theme, traces, framed, currency, 420, **layout)


def live_front_chart(points: Sequence[Point], currency: str = "", *, dark: bool = False) -> go.Figure:
    """Draw the (cost, CO2) points of a search in progress, which may have none yet."""
    theme = theme_of(dark)
    labels = {"hovertext": [hover(*_figures(point, currency)) for point in sorted(points)]}
    return _front_figure(theme, [_series(sorted(points), theme.accent, theme) | labels], points, currency, 340)


def fronts_chart(fronts: Mapping[str, Sequence[Point]], currency: str = "", *, dark: bool = False) -> go.Figure:
    """Overlay named fronts, told apart by colour and by shape."""
    theme, traces = theme_of(dark), []
    for index, (name, points) in enumerate(fronts.items()):
        trace = _series(sorted(points), shade(index), theme)
        trace["marker"]["symbol"] = SYMBOLS[index % len(SYMBOLS)]
        labels = [hover(name, *_figures(point, currency)) for point in sorted(points)]
        traces.append(trace | {"name": literal(name), "hovertext": labels})
    everything = [point for points in fronts.values() for point in points]
    return _front_figure(theme, traces, everything, currency, 420, showlegend=True)


def cost_chart(plant: Plant, plans: Mapping[str, CostedPlan], *, dark: bool = False) -> go.Figure:
    """Draw the parts of each named plan's cost as grouped bars. In a stack, production would dwarf the other parts."""
    theme, currency = theme_of(dark), plant.settings.currency
    parts = {"production": _("Production"), "transport": _("Transport"), "storage": _("Storage")}
    if plant.settings.late_cost_per_h or any(plan.cost_parts.lateness for plan in plans.values()):
        parts["lateness"] = _("Lateness")
    traces = []
    for index, (name, plan) in enumerate(plans.items()):
        amounts = [getattr(plan.cost_parts, part) for part in parts]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": literal(name),
                "x": amounts,
                "y": list(range(len(parts))),
                "text": [literal(f"{money(amount, currency)} · {share_of(amount, plan.cost)}") for amount in amounts],
                "textposition": "auto",
                "textangle": 0,
                "constraintext": "none",
                "cliponaxis": False,
                "hoverinfo": "skip",
                "marker": {"color": theme.muted if index == 1 else shade(index)},
            }
        )
    return figure(
        theme,
        traces,
        height=16 + 30 * (len(plans) > 1) + len(parts) * (12 + 22 * len(plans)),
        xaxis=axis(theme, visible=False, fixedrange=True, rangemode="tozero"),
        yaxis=row_axis(theme, list(parts.values())),
        showlegend=len(plans) > 1,
        margin={"l": 8, "r": 8, "t": 8, "b": 8},
    )


def _excluded_region(bounds: Sequence[Bound], points: list[Point], theme: Theme) -> tuple[list[Point], list[Spec]]:
    """Return the points that the axes must include, and the shape of the region where the bounds allow no plan.

    Each bound but the last is a line `cost + weight_co2 * co2 = bound`, and the last is the least possible CO2. The
    axes are widened towards the bounds, but the front keeps at least half of each. If the region is still out of view,
    there is no shape.
    """
    lines, least_kg = bounds[:-1], bounds[-1].bound
    if len(points) == 1:  # One plan has no extent, so it is centred, and the bounds give the scale.
        [(cost, co2_kg)] = points
        across, up = max(co2_kg - least_kg, 0.01 * co2_kg), max(cost - lines[0].bound, 0.001 * cost)
        points = [(cost - up, co2_kg - across), (cost + up, co2_kg + across)]
    (low, high), (left, right) = (_span(values) for values in zip(*points, strict=True))
    low, high, left, right = 2 * low - high, 2 * high - low, 2 * left - right, 2 * right - left

    def least_cost(co2_kg: float) -> float:
        return max(line.bound - line.weight_co2 * co2_kg for line in lines)

    corner = max(bounds[0].bound, low), max(least_kg, left)
    if corner[0] > least_cost(corner[1]) and corner[1] > least_kg:
        return points, []
    bends = ((a.bound - b.bound) / (a.weight_co2 - b.weight_co2) for a, b in combinations(lines, 2))
    edge = [(x, least_cost(x)) for x in sorted({least_kg, right, *(x for x in bends if least_kg < x < right)})]
    far_left, far_down = min(left, least_kg) - (right - left), min(low, bounds[0].bound) - (high - low)
    top = max(high, edge[0][1])
    outline = [(far_left, top), (least_kg, top), *edge, (right, far_down), (far_left, far_down)]
    shape = {
        "type": "path",
        "path": "M" + "L".join(f"{x},{y}" for x, y in outline) + "Z",
        "fillcolor": translucent(theme.muted, 0.18),
        "line": {"width": 0},
        "layer": "below",
        "name": _("No plan can be here"),
        "showlegend": True,
    }
    return [*points, corner], [shape]


def _figures(point: Point, currency: str) -> tuple[str, str]:
    return _("Cost: {cost}", cost=money(point[0], currency)), _("CO₂: {co2}", co2=kg(point[1]))


def _series(points: Sequence[Point], colour: str, theme: Theme) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [co2_kg for _cost, co2_kg in points],
        "y": [cost for cost, _co2_kg in points],
        "line": {"color": translucent(colour, 0.4), "width": 1.5},
        "marker": {"color": colour, "size": 9, "opacity": 1, "line": {"color": theme.page, "width": 1}},
        "unselected": {"marker": {"opacity": 1}},
        "hoverinfo": "text",
    }


def _callout(text: str, point: Point, points: Sequence[Point], theme: Theme) -> Spec:
    """Label a point from above, where a front leaves room, and towards the middle, so that the label is not cut."""
    cost, co2_kg = point
    low, high = _span([co2_kg for _cost, co2_kg in points])
    across = (co2_kg - low) / (high - low)
    anchor, shift = ("center", 0) if len(points) == 1 else ("right", 14) if across > 0.75 else ("left", 22)
    arrow = {"showarrow": True, "arrowhead": 0, "arrowwidth": 1, "arrowcolor": theme.muted, "standoff": 9}
    rise = 44 if anchor == "right" else 26
    return note(text, theme.ink, x=co2_kg, y=cost, ax=shift, ay=-rise, xanchor=anchor, **arrow)


def _span(values: Sequence[float], above: float = 0.07) -> list[float]:
    """Return an axis range with room around the values, even if they are all one."""
    low, high = min(values), max(values)
    width = high - low or 0.2 * abs(high) or 1.0
    return [low - (0.07 if high > low else above) * width, high + above * width]


def _front_figure(
    theme: Theme, traces: list[Spec], points: Sequence[Point], currency: str, height: int, **layout: Any
) -> go.Figure:
    """Return a figure of cost against CO2 whose axes fit the points, or a note if there are none."""
    x_axis, y_axis = axis(theme, with_unit("CO₂", "kg"), tickangle=0), axis(theme, with_unit(_("Cost"), currency))
    if points:
        x_axis["range"] = _span([co2_kg for _cost, co2_kg in points])
        y_axis["range"] = _span([cost for cost, _co2_kg in points], above=0.16)
    else:
        x_axis["showticklabels"] = y_axis["showticklabels"] = False
        layout["annotations"] = [note(_("No feasible plan yet"), theme.muted, xref="paper", yref="paper", x=0.5, y=0.5)]
    return figure(theme, traces, height, xaxis=x_axis, yaxis=y_axis, **layout)
