"""`Problem.leg` for many legs at once, and the measuring behind it."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.i18n.units import listed
from dffs.model import Leg, Problem, Site
from dffs.model.legs import RoadSource
from dffs.roads.routers import NO_ROAD, SNAP_KM, TICKS_AN_HOUR, LegMatrix, Router
from dffs.roads.sphere import Floats, Ints, great_circle_km

MOST_NAMED = 8

Settled = dict[int, tuple[float, float | None]]
"""Legs from one site that need no measuring, by the number of their other end."""


class LegRow(NamedTuple):
    """The legs from one site to each of `Roads.sites`."""

    km: Floats
    hours: Floats  # NaN where a truck's speed decides


def roads_of(problem: Problem) -> "Roads":
    """Return the one `Roads` of a problem, with all that it has measured so far."""
    return cast(Roads, problem.roads)


def router(source: RoadSource) -> Router:
    """Straight lines never pay for these imports."""
    if source == "server":
        from dffs.roads.osrm import OsrmRouter

        return OsrmRouter()
    from dffs.roads.network import NetworkRouter

    return NetworkRouter()


def shortest_paths(legs_from: Callable[[int], Floats], origin: int) -> Floats:
    """Return the least sum of legs from one site to each, by Dijkstra's method."""
    least = legs_from(origin)
    unsettled = np.ones(len(least), bool)
    for _step in range(len(least)):
        nearest = int(np.where(unsettled, least, np.inf).argmin())
        unsettled[nearest] = False
        least = np.minimum(least, least[nearest] + legs_from(nearest))
    return least


class Roads:
    """The legs among a problem's factories and customers. Nothing is measured until it is needed.

    The legs to and from the factories are cheap. The first one between two customers measures them all.
    """

    def __init__(self, problem: Problem) -> None:
        self._plant, self._source = problem.plant, problem.plant.settings.roads
        factories = [factory.site for factory in problem.plant.factories]
        self.sites = list(dict.fromkeys(factories + [order.site for order in problem.orders]))
        self.index = {site: number for number, site in enumerate(self.sites)}
        self.positions = np.array([site.position for site in self.sites], float)
        # Sorted and distinct, so that the cache serves the same places in any order and under any names.
        self._places, self._place = np.unique(self.positions, axis=0, return_inverse=True)
        self._hubs = sorted(set(self._place[: len(factories)].tolist()))
        self._table: LegMatrix | None = None
        self._spokes: tuple[LegMatrix, LegMatrix] | None = None

    @property
    def unmeasured(self) -> bool:
        """Whether `measure` has work to do."""
        needed = self._source != "straight" and self._table is None
        return needed and any(len(self._settled(site)) < len(self.sites) for site in self.sites)

    def measure(self) -> None:
        """Measure every leg now, or raise InputError naming the places that a server has no route for."""
        self._known  # noqa: B018  A long distances table takes seconds to look up, as roads do to measure.
        if self.unmeasured:
            table = router(self._source).table(self._places)
            if self._source == "server":
                self._require_routes(table)
            self._table = table

    def leg(self, origin: Site, destination: Site) -> Leg:
        """Measure a leg that is neither in the distances table nor kept."""
        if origin.position == destination.position:
            return Leg(0.0)
        if origin not in self.index or destination not in self.index:
            table, cell = router(self._source).spokes(*np.array([[origin.position], [destination.position]]))[0], (0, 0)
        else:
            start, end = int(self._place[self.index[origin]]), int(self._place[self.index[destination]])
            if self._table is None and start not in self._hubs and end in self._hubs:
                table, cell = self._out_and_back()[1], (start, self._hubs.index(end))
            else:
                table, line = self._from(start)
                cell = line, end
        if table.metres[cell] == NO_ROAD:
            if self._source == "server":
                raise _no_route([origin.name, destination.name])
            return Leg(origin.great_circle_km(destination) * self._plant.settings.road_factor)
        hours = None if table.ticks is None else int(table.ticks[cell]) / TICKS_AN_HOUR
        return Leg(int(table.metres[cell]) / 1000, hours)

    def row(self, origin: Site) -> LegRow:
        """Return `Problem.leg` from one site to all."""
        number, settled = self.index[origin], self._settled(origin)
        km = great_circle_km(self.positions[number], self.positions) * self._plant.settings.road_factor
        hours = np.full(len(km), np.nan)
        if self._source != "straight" and len(settled) < len(km):
            table, line = self._from(int(self._place[number]))
            metres = table.metres[line, self._place]
            if self._source == "server" and len(gaps := self._gaps(origin, metres)):
                lost = [origin] if len(gaps) > len(km) / 2 else [self.sites[gap] for gap in gaps]
                raise _no_route([site.name for site in lost])
            km = np.where(metres == NO_ROAD, km, metres / 1000)
            if table.ticks is not None:
                hours = table.ticks[line, self._place] / TICKS_AN_HOUR
        for end, (leg_km, leg_h) in settled.items():
            km[end], hours[end] = leg_km, np.nan if leg_h is None else leg_h
        return LegRow(km, hours)

    def matrices(self, sites: list[Site]) -> tuple[Floats, Floats]:
        """Return the km and the hours among some sites. The hours are of shape (0, 0) if speed always decides."""
        self.measure()
        timed = self._source == "server" or any(row.hours is not None for row in self._plant.distances)
        km = np.empty((len(sites), len(sites)))
        hours = np.empty(km.shape if timed else (0, 0))
        columns = np.array([self.index[site] for site in sites])
        for number, site in enumerate(sites):  # A row at a time spares memory.
            row = self.row(site)
            km[number] = row.km[columns]
            if timed:
                hours[number] = row.hours[columns]
        np.fill_diagonal(hours, 0)
        return km, hours

    def direct_km(self, origin: Site) -> Floats:
        return self.row(origin).km

    def direct_h(self, origin: Site, speed_kmh: float) -> Floats:
        km, hours = self.row(origin)
        return np.where(np.isnan(hours), km / speed_kmh, hours)

    def soonest_h(self, origin: Site, speed_kmh: float) -> Floats:
        """Allow stops on the way: off straight lines, a detour can be the quicker way."""
        if not self._plant.distances and self._source == "straight":
            return self.direct_h(origin, speed_kmh)
        return shortest_paths(lambda site: self.direct_h(self.sites[site], speed_kmh), self.index[origin])

    def _from(self, place: int) -> tuple[LegMatrix, int]:
        """Return a table with the legs from a place to all, and their line in it."""
        if self._table is None and place in self._hubs:
            return self._out_and_back()[0], self._hubs.index(place)
        self.measure()
        assert self._table, "a leg is asked for only if it is not settled"
        return self._table, place

    def _out_and_back(self) -> tuple[LegMatrix, LegMatrix]:
        self._spokes = self._spokes or router(self._source).spokes(self._places[self._hubs], self._places)
        return self._spokes

    def _settled(self, origin: Site) -> Settled:
        kept, given = self._known
        return kept.get(origin.position, {}) | given.get(origin.name, {}) | {self.index[origin]: (0.0, None)}

    @cached_property
    def _known(self) -> tuple[dict[object, Settled], ...]:
        """The kept legs by their origin's position, and the planner's own by its name."""
        numbers: dict[object, list[int]] = defaultdict(list)
        for number, site in enumerate(self.sites):
            numbers[site.position].append(number)
            numbers[site.name].append(number)
        nowhere = {(site.position, site.position): (0.0, None) for site in self.sites}
        kept = {**self._plant.kept_legs.between, **nowhere} if self._source != "straight" else {}
        known: tuple[dict[object, Settled], ...] = {}, {}
        for legs, by_origin in (kept.items(), known[0]), (self._plant.known_legs.items(), known[1]):
            for (origin, destination), leg in legs:
                for number in numbers.get(destination, ()):
                    by_origin.setdefault(origin, {})[number] = leg
        return known

    def _gaps(self, origin: Site, metres: Ints) -> Ints:
        missing = metres == NO_ROAD
        missing[list(self._settled(origin))] = False
        return np.flatnonzero(missing)

    def _require_routes(self, table: LegMatrix) -> None:
        """Blame as few places as explain every gap."""
        rows = zip(self.sites, self._place, strict=True)
        gaps = np.zeros((len(self.sites), len(self.sites)), bool)
        for number, (site, place) in enumerate(rows):
            gaps[number, self._gaps(site, table.metres[place, self._place])] = True
        gaps |= gaps.T
        counts, lost = gaps.sum(axis=0), []
        while counts.max() > 0:
            lost.append(worst := len(counts) - 1 - int(counts[::-1].argmax()))
            counts -= gaps[worst]
            counts[worst] = 0
        if lost:
            raise _no_route([self.sites[number].name for number in sorted(lost)])


def _no_route(names: list[str]) -> InputError:
    cause = _(
        "The routing server has no route to or from: {names}. A place must be on its map, within {km} km of a road.",
        names=listed(names, MOST_NAMED),
        km=SNAP_KM,
    )
    remedy = _("Check the positions, give these legs in the distances table, or set roads to network.")
    return InputError([Fault(cause, remedy)])
