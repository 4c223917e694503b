"""The Gantt chart of production: each machine's runs, changeovers, pauses and downtime."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal

import plotly.graph_objects as go

from dffs.charts.extent import chart_periods, hidden_machines_note, shown_machines
from dffs.charts.panels import LETTER_PX, PLOT_PX, Panels, room_px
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
    tint,
    translucent,
)
from dffs.i18n import _, ngettext
from dffs.i18n.names import machine_label, pause_label, truck_label, truck_name
from dffs.i18n.units import columns_wide, minutes, moment, number, percent, period, product_label, product_name
from dffs.model import SLACK, CostedPlan, Factory, Job, Machine, Origin, Plant, Problem, Slot, machine_queues
from dffs.model.hours import WEEK_H, Span
from dffs.model.production_runs import production_runs
from dffs.model.queues import changeover_spans, pauses

LONGEST_SHADED_H = 26 * WEEK_H
"""Hours outside shifts are shaded only on an axis up to this long. Beyond it, a night is too narrow to see."""
MOST_PAUSES, MOST_ORDERS = 3, 12
"""How many are listed when a bar is pointed at."""
THINNEST_ROW_PX, THICKEST_ROW_PX = 15, 34
SMALL_PRINT = 1.3
"""A bar holds this many times more letters of ordinary text than of an id, with its capitals and digits."""


@dataclass(frozen=True)
class _MachineRow:
    """One machine's row in a panel. `runs` are those within the period that is drawn."""

    index: int
    stage: int
    name: str
    machine: Machine
    runs: list[list[Slot]]


@dataclass(frozen=True)
class _Bar:
    """A run, or one of the pieces that pauses break it into. `piece` counts from 0."""

    row: _MachineRow
    run: list[Slot]
    piece: int
    start_h: float
    end_h: float

    @property
    def job(self) -> Job:
        """The run's first job. All its jobs look alike."""
        return self.run[0].job


def gantt_chart(
    problem: Problem,
    plan: CostedPlan,
    colour_by: Literal["product", "truck"] = "product",
    order: str | None = None,
    factories: Collection[str] | None = None,
    origin: Origin | None = None,
    *,
    stretch: int = 0,
    dark: bool = False,
) -> go.Figure:
    """Draw a Gantt chart with a panel for each factory, a row for each machine and a bar for each run.

    The jobs of `order` are highlighted and the rest faded. With the `origin` of a re-plan, its hour is marked and the
    work begun before it is hatched. If the plan is too large for one chart, `stretch` is the index of the one of its
    `chart_periods` to draw. A bar's Plotly id is its first job's, numbered for each piece after a pause.
    """
    plant = problem.plant
    shown = [f for f in plant.factories if not factories or f.id in factories]
    now_h = origin.now_h if origin else 0.0
    near_limits = [f.available_h for f in shown if f.available_h <= 1.5 * plan.finish_h]
    queues, parts = machine_queues(plant, plan.jobs), chart_periods(plan, factories)
    start_h, end_h = parts[stretch] if len(parts) > 1 else (0.0, max(plan.finish_h, now_h, *near_limits))
    rows = {factory.id: _rows(plant, factory.id, queues, start_h, end_h) for factory in shown}
    row_px = min(max(room_px(len(rows)) // sum(map(len, rows.values())), THINNEST_ROW_PX), THICKEST_ROW_PX)
    panels = Panels(plant, theme_of(dark), [row_px * len(its) for its in rows.values()], end_h, start_h)
    gantt = _Gantt(problem, plan, panels, colour_by, order, now_h)
    part = _("only {period} is shown", period=period(start_h, end_h, plant.settings.plan_start))
    for factory in shown:
        gantt.draw(factory, rows[factory.id], part if len(parts) > 1 else "")
    return panels.figure(panels.draw_legend(gantt.keys()), barmode="overlay")


def _rows(
    plant: Plant, factory: str, queues: dict[tuple[str, int, int], list[Slot]], start_h: float, end_h: float
) -> list[_MachineRow]:
    rows: list[_MachineRow] = []
    for stage, machine in shown_machines(plant, factory, queues):
        key = factory, stage, machine.number
        runs = production_runs(machine, queues.get(key, ()))
        runs = [run for run in runs if run[-1].operation.end_h > start_h and run[0].operation.start_h < end_h]
        rows.append(_MachineRow(len(rows), stage, machine_label(plant, *key), machine, runs))
    return rows


class _Gantt:
    """Draws the factories' panels one by one, and collects the legend's entries meanwhile."""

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
            self._names = [truck_name(plan, n) for n in range(1, len(plan.trucks) + 1)]
            self._group = {job: truck - 1 for job, truck in self._truck.items()}
        else:
            made = {job.product for job in plan.jobs if job.to_make}
            rank = {product: n for n, product in enumerate(p for p in self._plant.product if p in made)}
            self._names = [product_label(self._plant, product) for product in rank]
            self._group = {job.job: rank[job.product] for job in plan.jobs if job.to_make}
        self._colours = [shade(index) for index in range(len(self._names))]
        self._start = self._plant.settings.plan_start
        self._other_keys: dict[str, Spec] = {}

    def keys(self) -> dict[str, Spec]:
        """Return the legend's markers by name. Products or trucks are left out if they outnumber the colours."""
        groups = zip(self._names, self._colours, strict=True) if len(self._names) <= SHADES else ()
        return {name: {"color": colour} for name, colour in groups} | self._other_keys

    def draw(self, factory: Factory, rows: list[_MachineRow], part: str) -> None:
        runs = [(row, run) for row in rows for run in self._runs(row)]
        bars = [
            _Bar(row, run, piece, *span) for row, run in runs for piece, span in enumerate(_pieces(row.machine, run))
        ]
        load = self._plan.loads[factory.id]
        subtitle = _(
            "Load rate {rate} · finishes at {time}", rate=percent(load.rate), time=moment(load.finish_h, self._start)
        )
        hidden = hidden_machines_note(self._plant, factory.id, len(rows))
        taken = sum(job.from_stock for job in self._plan.jobs if job.factory == factory.id)
        stock = ngettext("{n:,} unit from stock", "{n:,} units from stock", taken) if taken else ""
        subtitle = " · ".join(filter(None, [subtitle if any(load.stage_hours) else _("No work"), stock, hidden, part]))
        if self._now_h:
            subtitle += " · " + _("hatched: begun before the re-plan at {time}", time=moment(self._now_h, self._start))
        self._panels.begin(factory.id, row_axis(self._panels.theme, [row.name for row in rows]), subtitle)
        self._draw_closed(rows)
        self._draw_pauses(runs)
        self._draw_downtime(rows)
        for stage_index in range(self._plant.stages):
            self._draw_jobs([bar for bar in bars if bar.row.stage == stage_index])
        self._draw_changeovers(rows)
        self._draw_guides(factory, rows)

    def _runs(self, row: _MachineRow) -> list[list[Slot]]:
        """Return a machine's runs, each cut wherever its colour, its highlight or its hatching changes."""

        def look(slot: Slot) -> tuple[int, bool, bool]:
            return self._group[slot.job.job], slot.job.order == self._order, self._frozen(slot)

        return [list(alike) for run in row.runs for _look, alike in groupby(run, look)]

    def _draw_closed(self, rows: list[_MachineRow]) -> None:
        """Shade the hours outside each stage's shifts, and name the holidays among them."""
        panels, colour = self._panels, translucent(self._panels.theme.muted, 0.2)
        for stage in range(self._plant.stages if panels.end_h - panels.start_h <= LONGEST_SHADED_H else 0):
            first, *others = (row for row in rows if row.stage == stage)
            down = {"yref": panels.y, "y0": first.index - 0.5, "y1": first.index + len(others) + 0.5}
            for span in first.machine.calendar.shifts.closed(panels.start_h, panels.last_h):
                look = {"type": "rect", "fillcolor": colour, "line": {"width": 0}, "layer": "below"}
                panels.shapes.append(look | panels.between(*span) | down)
                self._other_keys[_("Outside shifts")] = {"color": colour}
        if any(row.machine.calendar.week for row in rows):
            panels.name_holidays()

    def _draw_pauses(self, runs: list[tuple[_MachineRow, list[Slot]]]) -> None:
        """Join the pieces of each interrupted run with a thin line."""
        paused = [
            (row, run[0], (before[1], after[0]))
            for row, run in runs
            for before, after in pairwise(_pieces(row.machine, run))
        ]
        if paused:
            colours = [self._colours[self._group[slot.job.job]] for _row, slot, _closed in paused]
            marker = {"color": colours, "line": {"width": 0}, "opacity": 1 if self._order is None else 0.2}
            links = self._panels.bars([(row.index, *span) for row, _slot, span in paused])
            self._panels.add(links | {"name": "pauses", "width": 0.1, "marker": marker, "hoverinfo": "skip"})

    def _draw_downtime(self, rows: list[_MachineRow]) -> None:
        panels, colour = self._panels, tint(BAD, self._panels.theme, 0.22)
        spans, labels, details = [], [], []
        for row in rows:
            for stop in row.machine.downtime:
                start_h, end_h = max(stop.from_h, panels.start_h), min(stop.to_h, panels.last_h)
                if start_h < end_h:
                    reason = stop.reason or _("Downtime")
                    spans.append((row.index, start_h, end_h))
                    labels.append(literal(self._shortened(reason, end_h - start_h)))
                    details.append(hover(reason, row.name, period(stop.from_h, stop.to_h, self._start)))
        if spans:
            self._other_keys[_("Downtime")] = marker = {"color": colour, "line": {"color": BAD, "width": 1}}
            look = {"name": "downtime", "width": 0.9, "marker": marker, "hovertext": details}
            panels.add(panels.bars(spans) | look | _inside_labels(labels, panels.theme.ink))

    def _draw_jobs(self, bars: list[_Bar]) -> None:
        theme, jobs = self._panels.theme, [bar.job for bar in bars]
        colours = [self._colours[self._group[job.job]] for job in jobs]
        marker: Spec = {"color": colours, "line": {"color": theme.page, "width": 0.5}}
        if self._order is not None:
            picked = [job.order == self._order for job in jobs]
            marker["opacity"] = [1 if is_picked else 0.2 for is_picked in picked]
            marker["line"] = {"color": theme.ink, "width": [2 * is_picked for is_picked in picked]}
        if self._now_h:
            shapes = ["/" if self._frozen(bar.run[0]) else "" for bar in bars]
            marker["pattern"] = {"shape": shapes, "fillmode": "overlay", "size": 6, "fgcolor": theme.page}
        look = {
            # Plotly draws only one of the bars that share an id.
            "ids": [f"{bar.job.job} #{bar.piece + 1}" if bar.piece else bar.job.job for bar in bars],
            "hovertext": [self._describe(bar) for bar in bars],
            "marker": marker,
        }
        labels = _inside_labels([self._label(bar) for bar in bars], [ink_on(colour) for colour in colours])
        self._panels.add(self._panels.bars([(bar.row.index, bar.start_h, bar.end_h) for bar in bars]) | look | labels)

    def _draw_changeovers(self, rows: list[_MachineRow]) -> None:
        spans, labels = [], []
        for row in rows:
            for slot, *_others in row.runs:
                for span in changeover_spans(row.machine, slot):
                    spans.append((row.index, *span))
                    products = (product_name(self._plant, job.product) for job in (slot.previous, slot.job) if job)
                    labels.append(hover(_("Changeover"), " → ".join(products), minutes(slot.changeover_h)))
        if spans:
            marker = {"color": self._panels.theme.ink, "opacity": 0.8 if self._order is None else 0.2}
            self._panels.add(self._panels.bars(spans) | {"width": 0.28, "hovertext": labels, "marker": marker})
            self._other_keys[_("Changeover")] = {"color": self._panels.theme.ink}

    def _draw_guides(self, factory: Factory, rows: list[_MachineRow]) -> None:
        """Draw the lines between stages, and mark the end of the factory's hours and the hour of a re-plan."""
        panels, theme = self._panels, self._panels.theme
        for stage in range(1, len(factory.machines)):
            edge = sum(row.stage < stage for row in rows) - 0.5
            across = {"xref": f"{panels.x} domain", "x0": 0, "x1": 1, "yref": panels.y, "y0": edge, "y1": edge}
            panels.shapes.append({"type": "line", "line": {"color": theme.muted, "width": 0.7}} | across)
        if panels.start_h <= factory.available_h <= panels.end_h:
            colour = BAD if self._plan.loads[factory.id].finish_h > factory.available_h + SLACK else theme.muted
            panels.shapes.append(rule(colour, **panels.between(factory.available_h, factory.available_h)))
            anchor = {"xref": panels.x, "x": panels.at(factory.available_h), "yref": f"{panels.y} domain", "y": 1}
            side = "right" if factory.available_h > 0.8 * panels.end_h else "left"
            if factory.available_h > 0.6 * panels.end_h and not self._now_h:  # Or it would run into the title.
                panels.notes.append(note(_("End of available hours"), colour, xanchor=side, yanchor="bottom", **anchor))
        if self._now_h:
            panels.shade_past(self._now_h)

    def _frozen(self, slot: Slot) -> bool:
        return slot.operation.start_h < self._now_h - SLACK

    def _letters(self, duration_h: float) -> float:
        """Return how many letters a bar has room for."""
        return (PLOT_PX * duration_h / (self._panels.end_h - self._panels.start_h) - 4) / LETTER_PX

    def _shortened(self, text: str, duration_h: float) -> str:
        cuts = (text, *(f"{text[:end]}…" for end in range(min(len(text), PLOT_PX) - 1, 1, -1)))
        return next((cut for cut in cuts if columns_wide(cut) <= self._letters(duration_h) * SMALL_PRINT), "")

    def _label(self, bar: _Bar) -> str:
        """Return the text on a bar: its truck, or its product by name or else by id, as far as there is room."""
        job, room = bar.job, self._letters(bar.end_h - bar.start_h)
        names = [product_name(self._plant, job.product), job.product]
        texts = [str(truck_label(self._plan, self._truck[job.job]))] if self._by_truck else names
        text = next((text for text in texts if columns_wide(text) < room), "")
        return literal(text) if self._order in (None, job.order) else ""

    def _describe(self, bar: _Bar) -> str:
        """Describe a bar's whole run, with a line for each of its orders."""
        plant, row, more = self._plant, bar.row, len(bar.run) - MOST_ORDERS
        stops = pauses(row.machine, *_span(bar.run))[:MOST_PAUSES]
        times = (f"{period(s.start_h, s.end_h, self._start)} {pause_label(plant, row.machine, s)}" for s in stops)
        units = sum(slot.job.units_at(row.stage) for slot in bar.run)
        return hover(
            f"{product_name(plant, bar.job.product)} × {number(units)}",
            row.name,
            period(*_span(bar.run), self._start),
            *(_("Pauses: {times}", times=time) for time in times),
            _("Frozen: begun before the re-plan") if self._frozen(bar.run[0]) else "",
            *(self._describe_job(slot.job, row.stage) for slot in bar.run[:MOST_ORDERS]),
            ngettext("and {n:,} more order", "and {n:,} more orders", more) if more > 0 else "",
        )

    def _describe_job(self, job: Job, stage: int) -> str:
        order = self._problem.order[job.order]
        units = f"{number(job.units_at(stage))} {order.line(job.product).unit}".strip()
        if job.from_stock:
            units = _("{units}, and {taken} from stock", units=units, taken=number(job.from_stock))
        truck = truck_name(self._plan, self._truck[job.job])
        return " · ".join(filter(None, [_("Order {order}", order=order.id), order.customer, units, truck]))


def _pieces(machine: Machine, run: list[Slot]) -> list[Span]:
    """Return the spans in which a machine works on a run without a pause."""
    pieces: list[Span] = []
    for slot in run:
        for start_h, end_h in machine.calendar.spans(slot.operation.start_h, slot.operation.end_h):
            goes_on = bool(pieces) and start_h <= pieces[-1][1] + SLACK
            pieces.append((pieces.pop()[0] if goes_on else start_h, end_h))
    return pieces


def _span(run: list[Slot]) -> Span:
    return run[0].operation.start_h, run[-1].operation.end_h


def _inside_labels(texts: list[str], colour: str | list[str]) -> Spec:
    font = {"size": 10, "color": colour}
    place = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0, "constraintext": "none"}
    return {"text": texts, "textfont": font, **place}
