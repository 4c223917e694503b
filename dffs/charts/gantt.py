"""What every machine does, hour by hour."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import plotly.graph_objects as go

from dffs.advice.units import hours, machine_name, moment, number, percent, product_name
from dffs.charts.panels import Panels
from dffs.charts.style import (
    BAD,
    SHADES,
    Spec,
    hover,
    ink_on,
    literal,
    note,
    row_axis,
    rule,
    shade,
    theme_of,
    translucent,
)
from dffs.i18n import _
from dffs.model import SLACK, CostedPlan, Factory, Job, Operation, Origin, Problem

MOST_LABELLED_BARS = 1200
"""Past this, the browser spends longer on measuring labels than on all the rest."""


@dataclass(frozen=True)
class _Bar:
    row: int
    stage: int
    job: Job
    operation: Operation


def gantt_chart(
    problem: Problem,
    plan: CostedPlan,
    colour_by: Literal["product", "truck"] = "product",
    order: str | None = None,
    factories: Collection[str] | None = None,
    origin: Origin | None = None,
    *,
    dark: bool = False,
) -> go.Figure:
    """Draw a panel a factory and a row a machine. Each bar's id is its job's.

    `order` is picked out and the rest faded. With the `origin` of a re-plan, its hour is drawn and the work begun
    before it is shaded.
    """
    plant = problem.plant
    shown = [f for f in plant.factories if not factories or f.id in factories]
    now_h = origin.now_h if origin else 0.0
    near_limits = [f.available_h for f in shown if f.available_h <= 1.5 * plan.finish_h]
    row_px = 22 if sum(sum(f.machines) for f in shown) <= 60 else 16
    heights_px = [row_px * sum(f.machines) for f in shown]
    panels = Panels(plant, theme_of(dark), heights_px, max(plan.finish_h, now_h, *near_limits))
    gantt = _Gantt(problem, plan, panels, colour_by, order, now_h)
    jobs_in = Counter(job.factory for job in plan.jobs)
    labelled = sum(jobs_in[f.id] for f in shown) * plant.stages <= MOST_LABELLED_BARS
    for factory in shown:
        gantt.draw(factory, labelled)
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal", "font": {"size": 12}}
    return panels.figure(
        gantt.legend_px,
        barmode="overlay",
        legend=legend | {"tracegroupgap": 0},
        uniformtext={"minsize": 10, "mode": "hide"},
    )


class _Gantt:
    def __init__(
        self, problem: Problem, plan: CostedPlan, panels: Panels, colour_by: str, order: str | None, now_h: float
    ) -> None:
        self._problem, self._plant, self._plan, self._panels = problem, problem.plant, plan, panels
        self._order, self._now_h = order, now_h
        self._truck = {
            job: n for n, truck in enumerate(plan.trucks, 1) for delivery in truck.deliveries for job in delivery.jobs
        }
        self._by_truck = colour_by == "truck"
        if self._by_truck:
            self._names = [_("Truck {number}", number=n) for n in range(1, len(plan.trucks) + 1)]
            self._group = {job: truck - 1 for job, truck in self._truck.items()}
        else:
            made = {job.product for job in plan.jobs}
            rank = {product: n for n, product in enumerate(p for p in self._plant.product if p in made)}
            self._names = [product_name(self._plant, product) for product in rank]
            self._group = {job.job: rank[job.product] for job in plan.jobs}
        self._in_legend: set[str] = set()

    @property
    def legend_px(self) -> int:
        """Room for the legend on a page of ordinary width. On a narrower one, Plotly takes what more it needs."""
        if not self._in_legend:
            return 0
        entry_px = 48 + 5.6 * max(len(name.encode("gb18030", "replace")) for name in self._in_legend)
        return 12 + 19 * math.ceil(len(self._in_legend) / max(880 // entry_px, 1))

    def draw(self, factory: Factory, labelled: bool) -> None:
        machines = [(stage, n) for stage, count in enumerate(factory.machines) for n in range(1, count + 1)]
        rows = {machine: row for row, machine in enumerate(machines)}
        bars = [
            _Bar(rows[stage, operation.machine], stage, job, operation)
            for job in self._plan.jobs
            if job.factory == factory.id
            for stage, operation in enumerate(job.operations)
            if operation.end_h > operation.start_h
        ]
        load, start = self._plan.loads[factory.id], self._plant.settings.plan_start
        subtitle = _(
            "Load rate {rate} · finishes at {time}", rate=percent(load.rate), time=moment(load.finish_h, start)
        )
        y_axis = row_axis(self._panels.theme, [machine_name(*machine) for machine in machines])
        self._panels.begin(factory.id, y_axis, subtitle if bars else _("No work"))
        self._draw_jobs(bars, labelled)
        self._draw_changeovers(factory, bars)
        self._draw_guides(factory)

    def _draw_jobs(self, bars: list[_Bar], labelled: bool) -> None:
        """Use a trace a colour and stage, as ids may not repeat in one. An empty one draws an idle factory's rows."""
        theme, by_colour = self._panels.theme, defaultdict(list)
        for bar in bars:
            by_colour[self._group[bar.job.job] % SHADES, bar.stage].append(bar)
        self._panels.add({"type": "bar", "orientation": "h", "x": [], "y": [], "showlegend": False})
        for (colour, _stage), alike in sorted(by_colour.items()):
            picked = [bar.job.order == self._order for bar in alike]
            marker: Spec = {"color": shade(colour), "line": {"color": theme.page, "width": 0.5}}
            if self._order is not None:
                marker["opacity"] = [1 if is_picked else 0.2 for is_picked in picked]
                marker["line"] = {"color": theme.ink, "width": [2 * is_picked for is_picked in picked]}
            if self._now_h:
                shapes = ["/" if self._frozen(bar) else "" for bar in alike]
                marker["pattern"] = {"shape": shapes, "fillmode": "overlay", "size": 6, "fgcolor": theme.page}
            trace = self._bars([(bar.row, bar.operation.start_h, bar.operation.end_h) for bar in alike]) | {
                "ids": [bar.job.job for bar in alike],
                "hovertext": [self._describe(bar) for bar in alike],
                "marker": marker,
            }
            if labelled:
                trace |= {
                    "text": [self._label(bar.job) if self._order in (None, bar.job.order) else "" for bar in alike],
                    "textposition": "inside",
                    "insidetextanchor": "middle",
                    "textangle": 0,
                    "textfont": {"size": 10, "color": ink_on(shade(colour))},
                }
            if len(self._names) <= SHADES:  # Otherwise colours repeat, and a legend would mislead.
                trace |= self._legend_entry(self._names[colour], colour + 1)
            self._panels.add(trace)

    def _draw_changeovers(self, factory: Factory, bars: list[_Bar]) -> None:
        spans, labels = [], []
        for before, bar in pairwise(sorted(bars, key=lambda bar: (bar.row, bar.operation.start_h))):
            changeover_h = factory.changeover_minutes[bar.stage] / 60
            if changeover_h and before.row == bar.row and before.job.product != bar.job.product:
                spans.append((bar.row, bar.operation.start_h - changeover_h, bar.operation.start_h))
                products = (product_name(self._plant, side.job.product) for side in (before, bar))
                labels.append(hover(_("Changeover"), " → ".join(products), hours(changeover_h)))
        if spans:
            marker = {"color": self._panels.theme.ink, "opacity": 0.8 if self._order is None else 0.2}
            look = {"width": 0.28, "hovertext": labels, "marker": marker}
            self._panels.add(self._bars(spans) | look | self._legend_entry(_("Changeover"), SHADES + 1))

    def _draw_guides(self, factory: Factory) -> None:
        """Part the stages, and mark the end of the factory's hours and the hour of a re-plan."""
        panels, theme = self._panels, self._panels.theme
        for stage in range(1, len(factory.machines)):
            edge = sum(factory.machines[:stage]) - 0.5
            across = {"xref": f"{panels.x} domain", "x0": 0, "x1": 1, "yref": panels.y, "y0": edge, "y1": edge}
            panels.shapes.append({"type": "line", "line": {"color": theme.muted, "width": 0.7}} | across)
        if factory.available_h <= panels.end_h:
            colour = BAD if self._plan.loads[factory.id].finish_h > factory.available_h + SLACK else theme.muted
            panels.shapes.append(rule(colour, **panels.between(factory.available_h, factory.available_h)))
            place = {"xref": panels.x, "x": panels.at(factory.available_h), "yref": f"{panels.y} domain", "y": 1}
            side = "right" if factory.available_h > 0.8 * panels.end_h else "left"
            if factory.available_h > 0.5 * panels.end_h:  # Further left, it would run into the title.
                panels.notes.append(note(_("End of available hours"), colour, xanchor=side, yanchor="bottom", **place))
        if self._now_h:
            past = {"type": "rect", "fillcolor": translucent(theme.muted, 0.18), "line": {"width": 0}, "layer": "below"}
            panels.shapes.append(past | panels.between(0, self._now_h))
            text = _(
                "Re-planned at {time}; hatched work is frozen",
                time=moment(self._now_h, self._plant.settings.plan_start),
            )
            line = rule(theme.ink, "solid", name=text, showlegend=text not in self._in_legend)
            panels.shapes.append(line | panels.between(self._now_h, self._now_h))
            self._in_legend.add(text)

    def _bars(self, spans: list[tuple[int, float, float]]) -> Spec:
        return {
            "type": "bar",
            "orientation": "h",
            "y": [row for row, _start, _end in spans],
            "base": [self._panels.at(start_h) for _row, start_h, _end in spans],
            "x": [self._panels.length(end_h - start_h) for _row, start_h, end_h in spans],
            "width": 0.78,
            "hoverinfo": "text",
            "showlegend": False,
        }

    def _legend_entry(self, name: str, rank: int) -> Spec:
        first = name not in self._in_legend
        self._in_legend.add(name)
        return {"name": literal(name), "legendgroup": str(rank), "legendrank": rank, "showlegend": first}

    def _frozen(self, bar: _Bar) -> bool:
        return bar.operation.start_h < self._now_h - SLACK

    def _label(self, job: Job) -> str:
        return str(self._truck[job.job]) if self._by_truck else literal(job.product)

    def _describe(self, bar: _Bar) -> str:
        job, start = bar.job, self._plant.settings.plan_start
        return hover(
            _("Order {order}", order=job.order),
            self._problem.order[job.order].customer,
            f"{product_name(self._plant, job.product)} × {number(job.quantity)}",
            machine_name(bar.stage, bar.operation.machine),
            f"{moment(bar.operation.start_h, start)} – {moment(bar.operation.end_h, start)}",
            _("Truck {number}", number=self._truck[job.job]),
            _("Frozen: begun before the re-plan") if self._frozen(bar) else "",
        )
