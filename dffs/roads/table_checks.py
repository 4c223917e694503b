"""Plausibility checks of the planner's distances table. Its rows are always used, so the checks only give notices."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median_low
from typing import NamedTuple

from dffs.faults import Fault
from dffs.i18n import _, sentences
from dffs.i18n.units import hours, km, listed
from dffs.model import Distance, Problem, Site
from dffs.roads.legs import MOST_NAMED, sites_of

PLACE_KM = 5
"""Positions this close may be the same place."""
TOWN_KM = 30
"""How far a position that was looked up by its town may be from the real address."""
SHORTEST, LONGEST = 0.75, 5
"""The range of a believable leg's length, as multiples of its straight line."""
METRES_RATIOS = 400, 5_000
"""If the median leg is between these multiples of its straight line, the table is probably in metres."""
MILES_RATIOS = 0.6, 0.92
"""The same for miles. At least `FEWEST_FOR_MILES` long legs are needed to say so."""
FEWEST_FOR_MILES = 3
SLOWEST_KMH, FASTEST_KMH = 5, 130

Places = dict[str, list[Site]]


class _MappedRow(NamedTuple):
    row: Distance
    straight_km: float


def check_table(problem: Problem) -> list[Fault]:
    """Return notices of names that do not match, and of lengths and speeds that are hard to believe."""
    if not problem.plant.distances:
        return []
    places: Places = defaultdict(list)
    for site in sites_of(problem):
        places[site.name].append(site)
    used = [row for row in problem.plant.distances if row.origin in places and row.destination in places]
    between = [row for row in used if row.origin != row.destination]
    return [
        *_unmatched_names(problem, places, between),
        *_ambiguous_names(places, between),
        *_odd_lengths(_with_straight_lines(problem, places, between)),
        *_loops(used),
        *_odd_speeds(between),
    ]


def _unmatched_names(problem: Problem, places: Places, used: list[Distance]) -> Iterator[Fault]:
    """Warn if the table names unknown places while some of today's places have no row.

    Either alone is normal: a table may cover only some customers, or more than today's. Both together suggest that a
    name is spelt in two ways.
    """
    rows, factories = problem.plant.distances, problem.plant.factory
    unknown = dict.fromkeys(name for row in rows for name in (row.origin, row.destination) if name not in places)
    served = {name for row in used for name in (row.origin, row.destination)}
    unserved = [name for name in places if name not in served]
    if not (unknown and unserved):
        return
    if served <= factories.keys():
        cause = _("No row of the distances table matches a customer, so every leg to a customer is estimated.")
    else:
        cause = _("The distances table has no row that fits: {names}.", names=listed(unserved, MOST_NAMED))
    strange = _("It names places that are not in these orders: {names}.", names=listed(unknown, MOST_NAMED))
    yield Fault(sentences(cause, strange), _("Write factories by their ids, and customers exactly as in the orders."))


def _ambiguous_names(places: Places, used: list[Distance]) -> Iterator[Fault]:
    """Warn of names in the table that stand for several places far apart."""
    named = dict.fromkeys(name for row in used for name in (row.origin, row.destination))
    apart_km = {name: max(map(places[name][0].great_circle_km, places[name])) for name in named}
    if found := [f"{name} ({km(apart)})" for name, apart in apart_km.items() if apart > PLACE_KM]:
        cause = _(
            "One name stands for two places or more, this far apart, and its rows in the distances table serve them"
            " all: {names}.",
            names=listed(found, MOST_NAMED),
        )
        yield Fault(cause, _("Give each place a name of its own, in the orders and in the table."))


def _with_straight_lines(problem: Problem, places: Places, used: list[Distance]) -> list[_MappedRow]:
    """Pair rows with their straight-line distances, where both ends have one real position.

    Two positions are only placeholders: (0, 0), and the first factory's, where customers without a position are drawn.
    """
    first = problem.plant.factories[0].site
    single = [sites[0] for sites in places.values() if len(sites) == 1 and sites[0].position != (0, 0)]
    real = {site.name: site for site in single if site == first or site.position != first.position}
    rows = (row for row in used if row.origin in real and row.destination in real)
    return [_MappedRow(row, real[row.origin].great_circle_km(real[row.destination])) for row in rows]


def _odd_lengths(legs: list[_MappedRow]) -> Iterator[Fault]:
    """Warn of legs of 0 km, of a table that seems to be in metres or miles, and of legs far too short or too long."""
    if zero := [leg for leg in legs if leg.row.km == 0 and leg.straight_km > PLACE_KM]:
        cause = _("The distances table says 0 km between places that are apart: {legs}.", legs=_listed(zero))
        yield Fault(cause, _("Fill in the distance, or delete the row to have it estimated."))
    legs = [leg for leg in legs if leg.row.km > 0]
    informative = [leg for leg in legs if leg.straight_km > PLACE_KM] or [leg for leg in legs if leg.straight_km > 0.2]
    usual = median_low(leg.row.km / leg.straight_km for leg in informative) if informative else 1
    if METRES_RATIOS[0] < usual < METRES_RATIOS[1]:
        cause = _(
            "The distances table seems to be in metres, as its legs are about 1,000 times the straight line: {legs}.",
            legs=_listed(informative, 3),
        )
        yield Fault(cause, _("Divide them by 1,000, or name the column “distance (m)”."))
        return
    if MILES_RATIOS[0] < usual < MILES_RATIOS[1] and sum(leg.straight_km > TOWN_KM for leg in legs) >= FEWEST_FOR_MILES:
        cause = _(
            "The distances table may be in miles, since most of its legs are shorter than the straight line: {legs}.",
            legs=_listed([leg for leg in informative if leg.row.km < leg.straight_km], 3),
        )
        yield Fault(cause, _("Give them in km, or name the column “distance (miles)”."))
        return
    remedy = _("Check the rows, their unit and the positions.")
    if short := [leg for leg in legs if leg.row.km < SHORTEST * (leg.straight_km - TOWN_KM)]:
        cause = _("The distances table has legs far shorter than the straight line: {legs}.", legs=_listed(short))
        yield Fault(cause, remedy)
    if long := [leg for leg in legs if leg.row.km > LONGEST * (leg.straight_km + TOWN_KM)]:
        cause = _("The distances table has legs many times longer than the straight line: {legs}.", legs=_listed(long))
        yield Fault(cause, remedy)


def _loops(used: list[Distance]) -> Iterator[Fault]:
    """Warn of rows that give a distance from a place to itself."""
    if names := [row.origin for row in used if row.origin == row.destination and row.km > 0]:
        cause = _("The distances table has a leg from a place to itself: {names}.", names=listed(names, MOST_NAMED))
        yield Fault(cause, _("Check these rows: another place may be meant."))


def _odd_speeds(used: list[Distance]) -> Iterator[Fault]:
    """Warn of rows whose km and hours imply a speed that no truck drives at."""
    odd = [
        f"{row.origin} – {row.destination} ({km(row.km)}, {hours(row.hours)})"
        for row in used
        if row.hours is not None and not SLOWEST_KMH * (row.hours - 1) <= row.km <= FASTEST_KMH * row.hours + 1
    ]
    if odd:
        cause = _(
            "The distances table has legs slower than {slow} or faster than {fast} km/h: {legs}.",
            slow=SLOWEST_KMH,
            fast=FASTEST_KMH,
            legs=listed(odd, MOST_NAMED),
        )
        yield Fault(cause, _("Check that the times are in hours. Leave one blank for the truck's speed to decide."))


def _listed(legs: list[_MappedRow], most: int = MOST_NAMED) -> str:
    def described(leg: _MappedRow) -> str:
        names = {"origin": leg.row.origin, "destination": leg.row.destination}
        return _("{origin} – {destination} ({km} against {line})", km=km(leg.row.km), line=km(leg.straight_km), **names)

    return listed([*map(described, legs[:most]), *[""] * len(legs[most:])], most)
