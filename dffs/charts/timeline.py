"""The trucks' timeline: when each loads, drives, rests, waits and unloads."""

from collections import defaultdict

import plotly.graph_objects as go

from dffs.charts.extent import MOST_VEHICLES
from dffs.charts.panels import Panels
from dffs.charts.style import BAD, GOOD, PALETTE, Spec, hover, row_axis, theme_of, translucent
from dffs.i18n import _, ngettext
from dffs.i18n.hours import hours_in_words
from dffs.i18n.names import activity_label, doing_labels, holiday_names, place_name, truck_labels
from dffs.i18n.units import deadline, hours, listed, minutes, moment, period
from dffs.model import SLACK, Activity, CostedPlan, Origin, Problem
from dffs.model.vehicles import turns

COLOURS = {
    "loading": PALETTE[4],
    "driving": PALETTE[0],
    "break": PALETTE[6],
    "rest": PALETTE[3],
    "waiting": PALETTE[7],
    "unloading": GOOD,
}


def timeline_chart(
    problem: Problem, plan: CostedPlan, truck: int | None = None, origin: Origin | None = None, *, dark: bool = False
) -> go.Figure:
    """Draw a panel for each factory that trucks start from, with a row for each trip.

    Trips of the same vehicle are in adjacent rows. With a `truck`, counted from 1, only its vehicle is drawn. Of a very
    large fleet, only the first `MOST_VEHICLES` to start are drawn.
    """
    shared = turns(plan)
    numbers = range(1, len(plan.trucks) + 1)
    fleet = {shared[n].trips if n in shared else (n,) for n in ([truck] if truck else numbers)}
    vehicles = sorted(fleet, key=lambda trips: (plan.trips[trips[0] - 1].start_h, trips))[:MOST_VEHICLES]
    part = _("only the first {shown:,} of all {count:,} vehicles are drawn", shown=len(vehicles), count=len(fleet))
    trucks_by_factory: dict[str, list[int]] = defaultdict(list)
    for trips in vehicles:
        trucks_by_factory[plan.trucks[trips[0] - 1].pickups[0]] += trips
    factories = [factory for factory in problem.plant.factory if factory in trucks_by_factory]
    shown = [plan.trips[number - 1] for trips in vehicles for number in trips]
    start_h = max(min(trip.start_h for trip in shown) - 1, 0.0) if truck else 0.0
    row_px = 22 if len(shown) <= 50 else 16
    heights_px = [row_px * len(trucks_by_factory[factory]) for factory in factories]
    panels = Panels(problem.plant, theme_of(dark), heights_px, max(trip.end_h for trip in shown), start_h)
    timeline = _Timeline(problem, plan, panels)
    for factory in factories:
        timeline.draw(factory, trucks_by_factory[factory], part if len(vehicles) < len(fleet) else "")
        if origin and origin.now_h:
            panels.shade_past(origin.now_h)
    return panels.figure(panels.draw_legend(timeline.keys()), legend_on_top=True, barmode="overlay")


class _Timeline:
    def __init__(self, problem: Problem, plan: CostedPlan, panels: Panels) -> None:
        self._problem, self._plan, self._panels = problem, plan, panels
        self._start, self._turns = problem.plant.settings.plan_start, turns(plan)
        self._labels = truck_labels(plan)
        self._drawn: set[str] = set()

    def keys(self) -> dict[str, Spec]:
        """Return the legend's markers, for what has been drawn."""
        doings = {doing: (label, {"color": COLOURS[doing]}) for doing, label in doing_labels().items()}
        marks = {"served": (_("Order served"), self._mark(late=False)), "late": (_("Late"), self._mark(late=True))}
        return dict(key for name, key in (doings | marks).items() if name in self._drawn)

    def draw(self, factory: str, trucks: list[int], part: str) -> None:
        panels = self._panels
        subtitle = part or ngettext("{n} trip starts here", "{n} trips start here", len(trucks))
        panels.begin(factory, row_axis(panels.theme, [self._labels[number] for number in trucks]), subtitle)
        panels.shade_holidays()
        steps = [(row, n, step) for row, n in enumerate(trucks) for step in self._plan.trips[n - 1].activities]
        for doing, colour in COLOURS.items():
            if doings := [(row, number, step) for row, number, step in steps if step.doing == doing]:
                self._drawn.add(doing)
                bars = panels.bars([(row, step.start_h, step.end_h) for row, _number, step in doings])
                texts = [self._describe(number, step) for _row, number, step in doings]
                marker = {"color": colour, "line": {"width": 0}}
                width = 0.3 if doing == "waiting" else 0.64
                panels.add(bars | {"name": doing, "hovertext": texts, "marker": marker, "width": width})
        for late in False, True:
            self._draw_orders(trucks, late)
        for row, number in enumerate(trucks):
            if (turn := self._turns.get(number)) and not turn.position:
                self._band(row, len(turn.trips))

    def _draw_orders(self, trucks: list[int], late: bool) -> None:
        served = [
            (row, hour, order)
            for row, number in enumerate(trucks)
            for stop in self._plan.trips[number - 1].stops
            if stop.kind == "delivery"
            for order, hour in zip(stop.orders, stop.served_h, strict=True)
            if bool(self._late_h(order, hour)) == late
        ]
        if served:
            self._drawn.add(name := "late" if late else "served")
            points = {"x": [self._panels.at(hour) for _row, hour, _order in served], "y": [row for row, *_ in served]}
            texts = {"hovertext": [self._describe_order(order, hour) for _row, hour, order in served]}
            look = {"type": "scatter", "mode": "markers", "marker": self._mark(late=late), "cliponaxis": False}
            self._panels.add(look | points | texts | {"name": name, "hoverinfo": "text", "showlegend": False})

    def _band(self, row: int, rows: int) -> None:
        """Shade the rows of one vehicle that makes several trips."""
        theme = self._panels.theme
        across = {"xref": f"{self._panels.x} domain", "x0": 0, "x1": 1}
        down = {"yref": self._panels.y, "y0": row - 0.42, "y1": row + rows - 0.58}
        look = {"type": "rect", "fillcolor": translucent(theme.accent, 0.1), "line": {"width": 0}, "layer": "below"}
        self._panels.shapes.append(look | across | down)

    def _mark(self, *, late: bool) -> Spec:
        theme = self._panels.theme
        if late:
            return {"symbol": "diamond", "size": 10, "color": BAD, "line": {"color": theme.page, "width": 1}}
        return {"symbol": "circle", "size": 5, "color": theme.page, "line": {"color": theme.ink, "width": 1}}

    def _late_h(self, order: str, served_h: float) -> float:
        due_h = self._problem.order[order].due_h
        return served_h - due_h if due_h is not None and served_h > due_h + SLACK else 0.0

    def _describe(self, number: int, step: Activity) -> str:
        place = place_name(self._problem.plant, self._plan.trips[number - 1].stops[step.stop])
        holidays = holiday_names(self._problem.plant, step.start_h, step.end_h) if step.waits_for == "closed" else []
        return hover(
            f"{activity_label(step)} · {minutes(step.end_h - step.start_h)}",
            _("On the way to {place}", place=place) if step.doing in ("driving", "break", "rest") else place,
            period(step.start_h, step.end_h, self._start),
            _("Closed for: {holidays}", holidays=listed(holidays)) if holidays else "",
            self._labels[number],
        )

    def _describe_order(self, order_id: str, served_h: float) -> str:
        order, late_h = self._problem.order[order_id], self._late_h(order_id, served_h)
        receiving = self._problem.receiving_hours(order)
        return hover(
            _("Order {order}", order=order.id),
            order.customer,
            _("Served: {time}", time=moment(served_h, self._start)),
            "" if order.due_h is None else _("Due: {time}", time=deadline(order.due_h, self._start)),
            _("Late by {hours}", hours=hours(late_h)) if late_h else "",
            _("Receives: {hours}", hours=hours_in_words(receiving)) if receiving else "",
        )
