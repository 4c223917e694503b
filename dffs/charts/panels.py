"""A panel for each factory, one under another, on one time axis."""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

import plotly.graph_objects as go

from dffs.charts.style import Spec, Theme, axis, factory_colour, figure, literal, note, rule, translucent
from dffs.i18n import _, current_language
from dffs.i18n.units import columns_wide, factory_name
from dffs.model import Plant
from dffs.model.dates import days_off

TITLE_PX, TICKS_PX, HOVER_LINE_PX = 28, 42, 17
SCREEN_PX = 570
"""The height that a page leaves for a chart on a small laptop. Panels that fit in it share the last one's ticks."""
PLOT_PX, LETTER_PX = 820, 6.5
"""The usual width of the plot and of a letter. They tell how much text there is room for."""
LONGEST_CLOCK_H = 1e6
"""A longer time axis is labelled in hours, because its dates could overflow."""


def room_px(panels: int) -> int:
    """Return the height that so many panels have between them, if all are to be seen at once."""
    return SCREEN_PX - panels * TITLE_PX - TICKS_PX


class Panels:
    """Collects the traces, shapes and notes of stacked panels. Times are given in hours and shown as clock times."""

    def __init__(
        self, plant: Plant, theme: Theme, heights_px: Sequence[int], end_h: float, start_h: float = 0.0
    ) -> None:
        self.plant, self.theme = plant, theme
        self.start_h, self.end_h = start_h, max(end_h, start_h + 0.01)
        self.last_h = self.end_h + 0.02 * (self.end_h - start_h)
        """Where the axis ends."""
        self.traces: list[Spec] = []
        self.shapes: list[Spec] = []
        self.notes: list[Spec] = []
        self._start = plant.settings.plan_start if end_h < LONGEST_CLOCK_H else None
        self._heights_px = heights_px
        self._ticks_px = 0 if sum(heights_px) <= room_px(len(heights_px)) else TICKS_PX
        self._total_px = sum(heights_px) + len(heights_px) * (TITLE_PX + self._ticks_px) - self._ticks_px
        self._axes: Spec = {}
        self.x = self.y = ""
        """The names of the current panel's axes."""

    def begin(self, factory: str, y_axis: Spec, subtitle: str = "") -> None:
        """Start the next panel."""
        done = len(self._axes) // 2
        suffix = str(done + 1) if done else ""
        self.x, self.y = f"x{suffix}", f"y{suffix}"
        top_px = sum(self._heights_px[:done]) + done * (TITLE_PX + self._ticks_px) + TITLE_PX
        domain = [max(1 - px / self._total_px, 0) for px in (top_px + self._heights_px[done], top_px)]
        ticks = {"showticklabels": bool(self._ticks_px) or done + 1 == len(self._heights_px)}
        self._axes[f"xaxis{suffix}"] = self._time_axis() | ticks | {"anchor": self.y, "matches": "x" if done else None}
        self._axes[f"yaxis{suffix}"] = y_axis | {"anchor": self.x, "domain": domain}
        title = (
            f'<span style="color:{factory_colour(self.plant, factory)}">■</span>'
            f" <b>{literal(factory_name(self.plant, factory))}</b>"
            f'   <span style="color:{self.theme.muted};font-size:12px">{literal(subtitle)}</span>'
        )
        corner = {"xref": "paper", "x": 0, "xanchor": "left", "yref": f"{self.y} domain", "y": 1, "yanchor": "bottom"}
        self.notes.append({"text": title, "showarrow": False, "font": {"size": 14}, "yshift": 2} | corner)

    def add(self, trace: Spec) -> None:
        self.traces.append(trace | {"xaxis": self.x, "yaxis": self.y})

    def at(self, hour: float) -> float | str:
        """Return the x value of an hour: a date and time if the plan has a start, and otherwise the hour itself."""
        if self._start is None:
            return round(hour, 6)
        return (self._start.replace(tzinfo=None) + timedelta(hours=hour)).isoformat(" ", "milliseconds")

    def length(self, duration_h: float) -> float:
        """Return a bar's length on the time axis."""
        return round(duration_h * (1 if self._start is None else 3_600_000), 6)

    def between(self, start_h: float, end_h: float) -> Spec:
        """Return the corners of a shape that fills the current panel's height."""
        return {
            "xref": self.x,
            "x0": self.at(start_h),
            "x1": self.at(end_h),
            "yref": f"{self.y} domain",
            "y0": 0,
            "y1": 1,
        }

    def bars(self, spans: Sequence[tuple[int, float, float]]) -> Spec:
        """Return a trace with a bar for each row, start and end."""
        return {
            "type": "bar",
            "orientation": "h",
            "y": [row for row, _start, _end in spans],
            "base": [self.at(start_h) for _row, start_h, _end in spans],
            "x": [self.length(end_h - start_h) for _row, start_h, end_h in spans],
            "width": 0.78,
            "hoverinfo": "text",
            "showlegend": False,
        }

    def shade_past(self, now_h: float) -> None:
        """Mark the hour of a re-plan in the current panel."""
        past = {"type": "rect", "fillcolor": translucent(self.theme.accent, 0.1), "line": {"width": 0}}
        if now_h > self.start_h:
            self.shapes.append(past | {"layer": "below"} | self.between(0, min(now_h, self.last_h)))
        if self.start_h <= now_h <= self.last_h:
            self.shapes.append(rule(self.theme.ink, "solid", **self.between(now_h, now_h)))

    def name_holidays(self) -> None:
        """Write each holiday's name over its days in the current panel."""
        for days in days_off(self.plant, self.start_h, self.last_h):
            middle_h = (max(days.start_h, self.start_h) + min(days.end_h, self.last_h)) / 2
            anchor = {"xref": self.x, "x": self.at(middle_h), "yref": f"{self.y} domain", "y": 1, "yanchor": "top"}
            look = {"bgcolor": translucent(self.theme.page, 0.8)}
            self.notes.append(note(days.name or _("Holiday"), self.theme.ink, **anchor, **look))

    def shade_holidays(self) -> None:
        """Shade and name the holidays in the current panel."""
        look = {"type": "rect", "fillcolor": translucent(self.theme.muted, 0.2), "line": {"width": 0}, "layer": "below"}
        for days in days_off(self.plant, self.start_h, self.last_h):
            self.shapes.append(look | self.between(max(days.start_h, self.start_h), min(days.end_h, self.last_h)))
        self.name_holidays()

    def draw_legend(self, keys: Mapping[str, Spec]) -> int:
        """Add a legend entry for each name and marker. Return the legend's height in pixels at the usual page width."""
        for name, marker in keys.items():
            key = {"name": literal(name), "marker": {"symbol": "square", "size": 12} | marker}
            self.add({"type": "scatter", "mode": "markers", "x": [None], "y": [None]} | key)
        entry_px = 45 + LETTER_PX * max(map(columns_wide, keys), default=0)
        return 12 + 19 * math.ceil(len(keys) / max(PLOT_PX // entry_px, 1)) if keys else 0

    def figure(self, legend_px: int = 0, *, legend_on_top: bool = False, **layout: Any) -> go.Figure:
        """Return the figure, with `legend_px` for a legend above or below the panels."""
        margin = {"l": 8, "r": 24, "t": 4, "b": TICKS_PX}
        margin["t" if legend_on_top else "b"] += legend_px
        # Plotly cuts off a hover label that is taller than its chart.
        lines = max((text.count("<br>") + 1 for trace in self.traces for text in trace.get("hovertext", ())), default=0)
        margin["b"] = max(margin["b"], HOVER_LINE_PX * (lines + 1) - self._total_px - margin["t"])
        place = {"y": 1, "yanchor": "bottom"} if legend_on_top else {"y": -TICKS_PX / self._total_px, "yanchor": "top"}
        legend: Spec = {"orientation": "h", "x": 0, "font": {"size": 12}, **place}
        return figure(
            self.theme,
            self.traces,
            self._total_px + margin["t"] + margin["b"],
            shapes=self.shapes,
            annotations=self.notes,
            margin=margin,
            showlegend=bool(legend_px),
            legend=legend | {"itemclick": False, "itemdoubleclick": False},
            **self._axes,
            **layout,
        )

    def _time_axis(self) -> Spec:
        span: Spec = {"range": [self.at(self.start_h), self.at(self.last_h)], "showline": True, "tickangle": 0}
        if self._start is None:
            return axis(self.theme, type="linear", ticksuffix=_("{hours} h", hours=""), **span)
        day = "%-m月%-d日" if current_language() == "zh" else "%-d %b"
        return axis(self.theme, type="date", tickformat=f"%H:%M\n{day}", **span)
