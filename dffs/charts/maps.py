"""Maps of the customers and the routes, which draw with or without the internet.

Python describes a scene and map.js draws it. A Folium object for each of 1,500 stops would take seconds to render,
and would pass users' text through two rounds of templates.
"""

import base64
import json
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import Any

import folium
import numpy as np
from folium.template import Template

from dffs.charts.style import FONT, factory_colour, ink_on, theme_of
from dffs.charts.tiles import OSM_CREDIT, Tiles, installed_tiles
from dffs.faults import InputError
from dffs.files.places.towns import main_towns
from dffs.i18n import _, current_language
from dffs.i18n.names import truck_label, truck_name
from dffs.i18n.units import factory_name, hours, kg, km, listed, moment, percent
from dffs.model import CostedPlan, Plant, Problem, Site, Stop
from dffs.roads.land import land_rings
from dffs.roads.shapes import Ends, leg_shapes, main_roads
from dffs.roads.sphere import Box, Floats

CREDITS = (
    "Natural Earth",
    '<a href="https://www.geonames.org" target="_blank">GeoNames</a>'
    ' (<a href="https://creativecommons.org/licenses/by/4.0/" target="_blank">CC BY 4.0</a>)',
    OSM_CREDIT,
)
TOWNS = 250
MOST_NAMED = 8

Shape = dict[str, Any]
"""A part of the scene. Its `label` is lines of plain text, the first one a title."""


def customer_map(problem: Problem, *, dark: bool = False) -> folium.Map:
    """Show the factories, and each customer as a dot that grows with the weight ordered."""
    plant, by_site = problem.plant, defaultdict(list)
    for order in problem.orders:
        by_site[order.site].append(order)
    weights_kg = {
        site: plant.bulk((line.product, line.quantity) for order in orders for line in order.lines)[0]
        for site, orders in by_site.items()
    }
    heaviest_kg, approximate = max(weights_kg.values(), default=0) or 1, _approximate(problem)
    customers = [
        {
            "at": _position(site),
            "radius": round(2.5 + 5 * (weights_kg[site] / heaviest_kg) ** 0.5, 1),
            "label": [_title(site, approximate), _orders_line([order.id for order in orders]), kg(weights_kg[site])],
            "approximate": site in approximate,
        }
        for site, orders in by_site.items()
    ]
    legend = [("factory", _("Factory")), ("customer", _("Customer, sized by weight"))]
    if approximate:
        legend.append(("approximate", _("Approximate position")))
    sites = [*by_site, *(factory.site for factory in plant.factories)]
    return _map(plant, sites, dark, street_tiles=True, customers=customers, trucks=[], legend=legend)


def route_map(
    problem: Problem, plan: CostedPlan, truck: int | None = None, *, dark: bool = False, street_tiles: bool = True
) -> folium.Map:
    """Show one truck's trip, or all trips. Each has the colour of the last factory that it picks up from."""
    numbers = range(1, len(plan.trucks) + 1) if truck is None else [truck]
    stops = [stop for n in numbers for stop in plan.trips[n - 1].stops]
    legend = [("factory", _("Factory")), ("delivery", _("Delivery leg"))]
    if any(len(plan.trucks[n - 1].pickups) > 1 for n in numbers):
        legend.append(("pickup", _("Pickup leg")))
    if any(stop.kind == "return" for stop in stops):
        legend.append(("return", _("Empty return")))
    if approximate := _approximate(problem) & {stop.site for stop in stops}:
        legend.append(("approximate", _("Approximate position")))
    legs = [(a.site, b.site) for n in numbers for a, b in pairwise(plan.trips[n - 1].stops)]
    ways = leg_shapes(source := problem.plant.settings.roads, legs)
    if source == "server" and any(a.position != b.position and (a.position, b.position) not in ways for a, b in legs):
        legend.append(("note", _("Legs that the routing server has not drawn are straight.")))
    trucks = [_trip(problem.plant, plan, n, ways, approximate) for n in numbers]
    sites = [stop.site for stop in stops] + [factory.site for factory in problem.plant.factories if truck is None]
    sites += [Site("", *corner.tolist()) for way in ways.values() for corner in (way.min(axis=0), way.max(axis=0))]
    return _map(problem.plant, sites, dark, street_tiles, customers=[], trucks=trucks, legend=legend)


def _trip(plant: Plant, plan: CostedPlan, number: int, ways: dict[Ends, Floats], approximate: set[Site]) -> Shape:
    truck, trip, name = plan.trucks[number - 1], plan.trips[number - 1], truck_name(plan, number)
    colour = factory_colour(plant, truck.pickups[-1])

    def stop_shape(stop_number: int, stop: Stop) -> Shape:
        late_h = max((plan.late_h.get(order, 0) for order in stop.orders if stop.kind == "delivery"), default=0)
        label = [
            _title(stop.site, approximate) if stop.kind == "delivery" else factory_name(plant, stop.site.name),
            _("Truck {truck}, stop {stop}", truck=truck_label(plan, number), stop=stop_number),
            _orders_line(stop.orders),
            _("Arrives: {time}", time=moment(stop.arrival_h, plant.settings.plan_start)),
            _("Late by {hours}", hours=hours(late_h)) if late_h else "",
        ]
        way = ways.get((trip.stops[stop_number - 2].site.position, stop.site.position)) if stop_number > 1 else None
        return {
            "at": _position(stop.site),
            "kind": stop.kind,
            "label": list(filter(None, label)),
            "via": [] if way is None else _delta_encoded(way, 10_000),
            "approximate": stop.site in approximate,
        }

    figures = _("{km} · fill {fill} · {co2} of CO₂", km=km(trip.km), fill=percent(trip.fill), co2=kg(trip.co2_kg))
    return {
        "number": number,
        "colour": colour,
        "ink": ink_on(colour),
        "label": [f"{name} · {truck.truck_type}", figures],
        "stops": [stop_shape(stop_number, stop) for stop_number, stop in enumerate(trip.stops, start=1)],
    }


def _approximate(problem: Problem) -> set[Site]:
    return {order.site for order in problem.orders if order.approximate}


def _title(site: Site, approximate: set[Site]) -> str:
    return _("{name} (approximate)", name=site.name) if site in approximate else site.name


def _delta_encoded(line: Floats, steps_a_degree: int) -> list[int]:
    """Return a line as a flat list of integer latitudes and longitudes, each relative to the previous point."""
    return np.diff(np.round(line * steps_a_degree).astype(int), axis=0, prepend=0).ravel().tolist()


def _orders_line(orders: Sequence[str]) -> str:
    return _("Orders: {orders}", orders=listed(orders, MOST_NAMED)) if orders else ""


def _position(site: Site) -> list[float]:
    return [round(site.latitude, 5), round(site.longitude, 5)]


def _box(sites: Sequence[Site], margin: float, least_degrees: float) -> Box:
    """Return the box around sites, widened by a share of its longer side."""
    north, east = [site.latitude for site in sites], [site.longitude for site in sites]
    pad = max(margin * (max(north) - min(north)), margin * (max(east) - min(east)), least_degrees)
    return min(north) - pad, min(east) - pad, max(north) + pad, max(east) + pad


def _map(
    plant: Plant, sites: Sequence[Site], dark: bool, street_tiles: bool, legend: list[tuple[str, str]], **shapes: object
) -> folium.Map:
    """Return a map of the area around `sites`, with the factories, the background and the given customers or trucks."""
    try:
        tiles = installed_tiles() if street_tiles else Tiles()
    except InputError as error:
        tiles, legend = Tiles(), [*legend, ("note", str(error))]
    south, west, north, east = _box(sites, 0, 0.02)
    surroundings, theme, chinese = _box(sites, 0.8, 1.5), theme_of(dark), current_language() == "zh"
    towns = dict.fromkeys(main_towns(*surroundings, TOWNS) + main_towns(*_box(sites, 0.1, 0.3), TOWNS))
    names = {town: town.chinese_name if chinese else town.name for town in towns}
    roads = main_roads(_box(sites, 0.5, 0.5), tuple(dict.fromkeys(site.position for site in sites)))
    scene = shapes | {
        "bounds": [[south, west], [north, east]],
        "dark": dark,
        "theme": {"page": theme.page, "ink": theme.ink, "muted": theme.muted, "font": FONT},
        "legend": legend,
        "tiles": tiles._asdict(),
        "credits": CREDITS,
        "zoomTitles": [_("Zoom in"), _("Zoom out")],
        "land": land_rings(surroundings),
        "roads": [_delta_encoded(line, 1_000) for line in roads],
        "towns": [
            {"at": [town.latitude, town.longitude], "name": name or town.name}
            for town, name in names.items()
            if name or town.country != "CN"  # A Chinese town in pinyin would look odd on a Chinese map.
        ],
        "factories": [
            {"at": _position(f.site), "name": factory_name(plant, f.id), "colour": factory_colour(plant, f.id)}
            for f in plant.factories
        ],
    }
    centre = [(south + north) / 2, (west + east) / 2]
    chart = folium.Map(
        centre, tiles=None, zoom_control=False, font_size="12px", zoom_snap=0.25, min_zoom=1, max_zoom=18
    )
    # Folium's own links lead to the internet. Without it the map would stay blank, and say nothing.
    chart.default_js = [(name, _inline(package, f"{name}.js", "text/javascript")) for package, name in _ASSETS]
    chart.default_css = [(f"{name}_css", _inline(package, f"{name}.css", "text/css")) for package, name in _ASSETS]
    chart.glyphicons_css = ""
    chart.add_child(_Scene(scene))
    return chart


_ASSETS = ("xstatic.pkg.leaflet", "data/leaflet"), ("dffs.charts", "map")


@cache
def _inline(package: str, path: str, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(files(package).joinpath(path).read_bytes()).decode()}"


class _Scene(folium.MacroElement):
    """Passes the scene to map.js in Base64, so that neither Jinja nor streamlit-folium can alter users' text in it."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        'drawScene({{ this._parent.get_name() }}, JSON.parse(atob("{{ this.encoded }}")));'
        "{% endmacro %}"
    )

    def __init__(self, scene: Shape) -> None:
        super().__init__()
        self.encoded = base64.b64encode(json.dumps(scene, separators=(",", ":")).encode()).decode()
