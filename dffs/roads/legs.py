"""The distances and driving times among a problem's sites: what `Problem.leg` returns, for many legs at once."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from msgspec.structs import astuple

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.i18n.units import listed
from dffs.model import Leg, Problem, Site
from dffs.model.legs import RoadSource
from dffs.roads.routers import NO_ROAD, SNAP_KM, TICKS_AN_HOUR, LegMatrix, Router
from dffs.roads.sphere import Floats, Ints, great_circle_km

MOST_NAMED = 8
"""The most places or legs that one message lists."""
NEIGHBOURS_KM = 10

LegFigures = tuple[float, float | None]
"""A leg's km, and its driving hours if they are known."""
KnownLegs = dict[int, LegFigures]
"""The legs from one site that need no measuring, by the index of their destination in `Roads.sites`."""


class LegRow(NamedTuple):
    """The legs from one site to each of `Roads.sites`."""

    km: Floats
    hours: Floats  # NaN where a truck's speed decides


class MeasuredProblem(Problem, frozen=True, dict=True):
    """What the optimiser is asked to plan: an order book, and the plant that must make and deliver it.

    The library exports it as `dffs.Problem`. It adds a road measurer to the model's `Problem`, which knows no roads.
    It is immutable. To change one, build another or use `msgspec.structs.replace`.

    Attributes:
        orders: The order book.
        plant: The factories, products, routings, truck types and settings.
        kept_loads: The truckloads of split orders that a re-plan keeps. Only `replan` sets it.
        settled_jobs: The jobs whose factory and stock a re-plan can no longer choose. Only `replan` sets it.
    """

    @cached_property
    def roads(self) -> "Roads":
        return Roads(self)


def measured(problem: Problem) -> MeasuredProblem:
    """Return a problem with a road measurer: itself, if it has one."""
    return problem if isinstance(problem, MeasuredProblem) else MeasuredProblem(*astuple(problem))


def roads_of(problem: Problem) -> "Roads":
    """Return a problem's `Roads`. A `MeasuredProblem` keeps it, so nothing is measured twice."""
    return measured(problem).roads


def sites_of(problem: Problem) -> list[Site]:
    """Return a problem's distinct sites, the factories first."""
    factories = [factory.site for factory in problem.plant.factories]
    return list(dict.fromkeys(factories + [order.site for order in problem.orders]))


def router(source: RoadSource) -> Router:
    """Return the router for the setting `roads`. Each is imported on demand, since straight lines need neither."""
    if source == "server":
        from dffs.roads.osrm import OsrmRouter

        return OsrmRouter()
    from dffs.roads.network import NetworkRouter

    return NetworkRouter()


def shortest_paths(legs_from: Callable[[int], Floats], origin: int) -> Floats:
    """Return the shortest path's length from one site to each, by Dijkstra's algorithm on the complete graph.

    `legs_from` gives the lengths of the direct legs from a site to all sites.
    """
    least = legs_from(origin)
    unvisited = np.ones(len(least), bool)
    for _step in range(len(least)):
        nearest = int(np.where(unvisited, least, np.inf).argmin())
        unvisited[nearest] = False
        least = np.minimum(least, least[nearest] + legs_from(nearest))
    return least


class Roads:
    """The legs among a problem's factories and customers. No road is measured until it is needed.

    The legs to and from the factories are measured on their own, which is quick. Asking for the first leg between two
    customers measures the whole matrix. The distances table is indexed when the object is made, which takes seconds for
    a very long one.

    Attributes:
        sites: The distinct sites, factories first. Rows and matrices follow this order.
        index: The index of each site in `sites`.
        positions: The latitude and longitude of each site.
        estimated: The legs between customers that a server had no route for, although it reaches both.
    """

    def __init__(self, problem: Problem) -> None:
        self._plant, self._source = problem.plant, problem.plant.settings.roads
        self.sites = sites_of(problem)
        self.index = {site: number for number, site in enumerate(self.sites)}
        self.positions = np.array([site.position for site in self.sites], float)
        # Routers get the distinct positions in sorted order, so that the cache hits whatever the sites' order or names.
        self._places, self._place_of = np.unique(self.positions, axis=0, return_inverse=True)
        self._hubs = sorted(set(self._place_of[: len(self._plant.factories)].tolist()))
        self.estimated = self._between(self._plant.kept_legs.estimated)
        self._matrix: LegMatrix | None = None
        self._spokes: tuple[LegMatrix, LegMatrix] | None = None
        same_position = {(site.position, site.position): (0.0, None) for site in self.sites}
        kept = {**self._plant.kept_legs.between, **same_position} if self._source != "straight" else {}
        self._kept, self._given = self._by_origin(kept.items()), self._by_origin(self._plant.known_legs.items())

    @property
    def unmeasured(self) -> bool:
        """Whether `measure` has work to do."""
        needed = self._source != "straight" and self._matrix is None
        return needed and any(len(self._known_from(site)) < len(self.sites) for site in self.sites)

    def measure(self) -> None:
        """Measure every leg now, or raise InputError naming the places that a server has no route for."""
        if self.unmeasured:
            matrix = router(self._source).matrix(self._places)
            if self._source == "server":
                self._estimate_gaps(matrix)
                self._require_routes(matrix)
            self._matrix = matrix

    def leg(self, origin: Site, destination: Site) -> Leg:
        """Measure a leg that is neither in the distances table nor kept."""
        if origin.position == destination.position:
            return Leg(0.0)
        if origin not in self.index or destination not in self.index:
            matrix, cell = (
                router(self._source).spokes(*np.array([[origin.position], [destination.position]]))[0],
                (0, 0),
            )
        else:
            start, end = int(self._place_of[self.index[origin]]), int(self._place_of[self.index[destination]])
            if self._matrix is None and start not in self._hubs and end in self._hubs:
                matrix, cell = self._factory_matrices()[1], (start, self._hubs.index(end))
            else:
                matrix, row = self._matrix_from(start)
                cell = row, end
        if matrix.metres[cell] == NO_ROAD:
            if self._source == "server":
                raise _no_route([origin.name, destination.name])
            return Leg(origin.great_circle_km(destination) * self._plant.settings.road_factor)
        hours = None if matrix.ticks is None else int(matrix.ticks[cell]) / TICKS_AN_HOUR
        return Leg(int(matrix.metres[cell]) / 1000, hours)

    def row(self, origin: Site) -> LegRow:
        """Return the legs from one site to all, with the same figures as `Problem.leg`."""
        number, known = self.index[origin], self._known_from(origin)
        km = great_circle_km(self.positions[number], self.positions) * self._plant.settings.road_factor
        hours = np.full(len(km), np.nan)
        if self._source != "straight" and len(known) < len(km):
            matrix, row = self._matrix_from(int(self._place_of[number]))
            metres = matrix.metres[row, self._place_of]
            if self._source == "server" and len(gaps := self._unreachable(origin, metres)):
                lost = [origin] if len(gaps) > len(km) / 2 else [self.sites[gap] for gap in gaps]
                raise _no_route([site.name for site in lost])
            km = np.where(metres == NO_ROAD, km, metres / 1000)
            if matrix.ticks is not None:
                hours = matrix.ticks[row, self._place_of] / TICKS_AN_HOUR
        for end, (leg_km, leg_h) in known.items():
            km[end], hours[end] = leg_km, np.nan if leg_h is None else leg_h
        return LegRow(km, hours)

    def matrices(self, sites: list[Site]) -> tuple[Floats, Floats]:
        """Return the km and the driving hours among some sites, as [origin, destination].

        An hour is NaN where the truck's speed decides. If it decides everywhere, the hours have the shape (0, 0).
        """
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
        """Return the length of the direct leg from one site to each."""
        return self.row(origin).km

    def direct_h(self, origin: Site, speed_kmh: float) -> Floats:
        """Return the driving time of the direct leg from one site to each, at `speed_kmh` where no time is known."""
        km, hours = self.row(origin)
        return np.where(np.isnan(hours), km / speed_kmh, hours)

    def soonest_h(self, origin: Site, speed_kmh: float) -> Floats:
        """Return the least driving time from one site to each, by way of any others.

        Given or measured legs need not obey the triangle inequality, so a detour can be quicker than the direct leg.
        """
        if not self._plant.distances and self._source == "straight":
            return self.direct_h(origin, speed_kmh)
        return shortest_paths(lambda site: self.direct_h(self.sites[site], speed_kmh), self.index[origin])

    def _matrix_from(self, place: int) -> tuple[LegMatrix, int]:
        """Return a matrix that holds the legs from one place to all, and that place's row in it."""
        if self._matrix is None and place in self._hubs:
            return self._factory_matrices()[0], self._hubs.index(place)
        self.measure()
        assert self._matrix, "a leg is asked for only if it is not known"
        return self._matrix, place

    def _factory_matrices(self) -> tuple[LegMatrix, LegMatrix]:
        """Return the legs from the factories to all places, and those back."""
        self._spokes = self._spokes or router(self._source).spokes(self._places[self._hubs], self._places)
        return self._spokes

    def _known_from(self, origin: Site) -> KnownLegs:
        """Return the legs from a site that need no measuring. A row of the distances table overrides a kept leg."""
        to_itself: KnownLegs = {self.index[origin]: (0.0, None)}
        return self._kept.get(origin.position, {}) | self._given.get(origin.name, {}) | to_itself

    def _by_origin(self, legs: Iterable[tuple[tuple[object, object], LegFigures]]) -> dict[object, KnownLegs]:
        """Group legs by their origin. The ends of a leg may be given as sites' names or as positions."""
        numbers: dict[object, list[int]] = defaultdict(list)
        for number, site in enumerate(self.sites):
            numbers[site.position].append(number)
            numbers[site.name].append(number)
        grouped: dict[object, KnownLegs] = defaultdict(dict)
        for (origin, destination), leg in legs:
            for number in numbers.get(destination, ()):
                grouped[origin][number] = leg
        return grouped

    def _unreachable(self, origin: Site, metres: Ints) -> Ints:
        """Return the indices of the sites to which neither a router's row of `metres` nor a known leg gives a route."""
        missing = metres == NO_ROAD
        missing[list(self._known_from(origin))] = False
        return np.flatnonzero(missing)

    def _estimate_gaps(self, matrix: LegMatrix) -> None:
        """Fill in the missing legs between customers that a server can reach from one factory, and back.

        Such a leg is as its way back. Without one, neighbours are joined as for the setting `straight`, at the speed
        of the way to them, and others by the shortest way through a third place.
        """
        metres, ticks = matrix
        assert ticks is not None, "a server gives times"
        has_route = metres != NO_ROAD
        served = (has_route[self._hubs] & has_route[:, self._hubs].T).T
        served[self._hubs] = False
        filled = []
        for start, end in np.argwhere(~has_route & (served @ served.T)).tolist():
            straight_km = float(great_circle_km(self._places[start], self._places[[end]])[0])
            if has_route[end, start]:
                leg = metres[end, start], ticks[end, start]
            elif straight_km <= NEIGHBOURS_KM:
                hub, length = self._hubs[served[end].argmax()], 1000 * straight_km * self._plant.settings.road_factor
                leg = round(length), round(length * int(ticks[hub, end]) / max(int(metres[hub, end]), 1))
            else:
                thirds = np.flatnonzero(has_route[start] & has_route[:, end])
                third = thirds[(metres[start, thirds] + metres[thirds, end]).argmin()]
                leg = metres[start, third] + metres[third, end], ticks[start, third] + ticks[third, end]
            metres[start, end], ticks[start, end] = leg
            filled.append((tuple(self._places[start].tolist()), tuple(self._places[end].tolist())))
        self.estimated = self._between(filled)

    def _between(self, ends: Iterable[tuple[object, object]]) -> list[tuple[Site, Site]]:
        """Return the legs among the sites at some pairs of positions, but for those that the distances table has."""
        sites_at: dict[object, list[Site]] = defaultdict(list)
        for site in self.sites:
            sites_at[site.position].append(site)
        legs = ((a, b) for start, end in ends for a in sites_at[start] for b in sites_at[end])
        return [(a, b) for a, b in legs if (a.name, b.name) not in self._plant.known_legs]

    def _require_routes(self, matrix: LegMatrix) -> None:
        """Raise InputError if any leg has no route, naming few sites that between them touch every such leg.

        The sites are chosen as a greedy vertex cover: each time, the one with the most missing legs.
        """
        rows = zip(self.sites, self._place_of, strict=True)
        gaps = np.zeros((len(self.sites), len(self.sites)), bool)
        for number, (site, place) in enumerate(rows):
            gaps[number, self._unreachable(site, matrix.metres[place, self._place_of])] = True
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
