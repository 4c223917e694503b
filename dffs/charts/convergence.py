"""Convergence charts: how a run's lowest cost and lowest CO2 fell during its search."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Literal

import plotly.graph_objects as go

from dffs.charts.front import SYMBOLS
from dffs.charts.style import axis, figure, hover, literal, shade, theme_of
from dffs.i18n import _
from dffs.i18n.units import kg, money, number, with_unit
from dffs.model import Checkpoint

EARLY_SHARE = 0.1
"""The y-axis ignores this first share of a search, whose plans are so poor that the rest would look flat."""


def lowest_so_far(history: Sequence[Checkpoint], end: Literal["cost", "co2"]) -> list[tuple[Checkpoint, float]]:
    """Return each checkpoint that has a feasible plan, with the lowest cost or CO2 that had been found by then.

    A front's own lowest cost can rise. Hybrid ranks plans by more than their printed cost, so it may give one up for a
    slightly dearer one, such as a plan with a more compact schedule.
    """
    steps = [step for step in history if step.front]
    values = (min(cost if end == "cost" else co2_kg for cost, co2_kg in step.front) for step in steps)
    return list(zip(steps, accumulate(values, min), strict=True))


def history_chart(
    histories: Mapping[str, Sequence[Checkpoint]],
    end: Literal["cost", "co2"],
    currency: str = "",
    *,
    dark: bool = False,
) -> go.Figure:
    """Draw the lowest cost or the lowest CO2 that named runs had found, against the seconds searched."""
    theme, traces, in_range = theme_of(dark), [], []
    for index, (name, history) in enumerate(histories.items()):
        curve = lowest_so_far(history, end)
        early_s = EARLY_SHARE * history[-1].seconds if history else 0.0
        in_range += [value for step, value in curve if step.seconds >= early_s]
        labels = [
            hover(
                name,
                money(value, currency) if end == "cost" else kg(value),
                _(
                    "After {seconds} s and {count} evaluations",
                    seconds=number(step.seconds, 1),
                    count=number(step.evaluations),
                ),
            )
            for step, value in curve
        ]
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "name": literal(name),
                "x": [step.seconds for step, _value in curve],
                "y": [value for _step, value in curve],
                "line": {"color": shade(index), "width": 1.5 if index else 3, "shape": "hv"},
                "marker": {"symbol": SYMBOLS[index % len(SYMBOLS)], "size": 5},
                "hoverinfo": "text",
                "hovertext": labels,
            }
        )
    y_axis = axis(theme, with_unit(_("Lowest cost"), currency) if end == "cost" else with_unit(_("Lowest CO₂"), "kg"))
    if in_range:
        room = 0.1 * (max(in_range) - min(in_range)) or 0.01 * max(in_range) or 1.0
        y_axis["range"] = [min(in_range) - room, max(in_range) + room]
    x_axis = axis(theme, _("Seconds"), rangemode="tozero")
    return figure(theme, traces, 300, xaxis=x_axis, yaxis=y_axis, showlegend=len(traces) > 1)
