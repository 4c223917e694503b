"""Notices about measured legs: long detours, ferries, and places that the road network does not reach."""

from collections.abc import Iterable, Iterator

import numpy as np

from dffs.faults import Fault, InputError
from dffs.i18n import _, ngettext
from dffs.i18n.units import factory_name, km, listed
from dffs.model import CostedPlan, Problem, Site
from dffs.roads.kept_legs import driven_legs
from dffs.roads.legs import MOST_NAMED, roads_of
from dffs.roads.table_checks import check_table

DETOUR = 2.0
DETOUR_KM = 40
"""A leg is pointed out if it is this many times its straight line, and this much longer."""
MOST_DETOURS = 3


def road_notices(problem: Problem) -> list[Fault]:
    """Return the notices about a problem's distances that can be given before a search.

    Only the legs from the factories are measured. A routing server's error is returned as a notice, and not raised.
    """
    notices, source = check_table(problem), problem.plant.settings.roads
    if source == "straight":
        return notices
    roads, factories = roads_of(problem), [factory.site for factory in problem.plant.factories]
    given = problem.plant.known_legs
    asked = [(f, site) for f in factories for site in roads.sites if f != site and (f.name, site.name) not in given]
    if source == "network" and asked:
        notices += _off_the_network(problem, {site for leg in asked for site in leg})
    try:
        for factory in factories:
            roads.row(factory)  # If routes are missing, a row's error names every such place and a leg's only one.
        nearest = {site: min(factories, key=site.great_circle_km) for site in roads.sites}
        notices += _detours(problem, [(f, site) for f, site in asked if nearest[site] == f])
    except InputError as error:
        notices += error.faults
    return notices + _estimated_legs(problem)


def _estimated_legs(problem: Problem) -> list[Fault]:
    """Point out the legs that a routing server had no route for. They are known once every leg has been measured."""
    legs = roads_of(problem).estimated if problem.plant.settings.roads == "server" else []
    if not legs:
        return []
    cause = _(
        "The routing server has no route for these legs, so they were estimated: {legs}.",
        legs=listed([f"{a.name} → {b.name}" for a, b in legs], MOST_NAMED),
    )
    return [Fault(cause, _("If your drivers know the way, give it in the distances table."))]


def plan_detours(problem: Problem, plans: Iterable[CostedPlan]) -> list[Fault]:
    """Point out the measured legs of some plans that are far longer than their straight lines, or estimated."""
    if problem.plant.settings.roads == "straight":
        return []
    driven = sorted(driven_legs(plans), key=lambda leg: (leg[0].name, leg[1].name))
    measured = [(a, b) for a, b in driven if (a.name, b.name) not in problem.plant.known_legs]
    return [*_detours(problem, measured), *_estimated_legs(problem)]


def _detours(problem: Problem, legs: Iterable[tuple[Site, Site]]) -> Iterator[Fault]:
    """Yield a notice for each of the worst detours among some legs, and one more that lists the rest."""
    found = {}
    for a, b in legs:
        road_km, straight_km = problem.leg(a, b).km, a.great_circle_km(b)
        if road_km > max(DETOUR * straight_km, straight_km + DETOUR_KM):
            found[frozenset((a, b))] = road_km, straight_km, _name(problem, a), _name(problem, b)
    worst = sorted(found.values(), key=lambda leg: leg[1] - leg[0])
    for road_km, straight_km, origin, destination in worst[:MOST_DETOURS]:
        cause = _(
            "From {origin} to {destination} is {road} by road, against {straight} in a straight line.",
            origin=origin,
            destination=destination,
            road=km(road_km),
            straight=km(straight_km),
        )
        yield Fault(cause, _("If your drivers know a shorter way, give it in the distances table."))
    if rest := [f"{origin} – {destination}" for *_km, origin, destination in worst[MOST_DETOURS:]]:
        yield Fault(
            ngettext(
                "{n} more leg is over twice its straight line: {legs}.",
                "{n} more legs are over twice their straight lines: {legs}.",
                len(rest),
                legs=listed(rest, MOST_NAMED),
            )
        )


def _off_the_network(problem: Problem, asked: set[Site]) -> Iterator[Fault]:
    """Yield notices for the `asked` sites that no road joins to the mainland, and for those reached only by ferry.

    The mainland is the part of the network, without ferries, that has the most factories, and then the most customers.
    """
    from dffs.roads.graph import graph

    roads, factories = roads_of(problem), len(problem.plant.factories)
    entries = graph().entries(roads.positions)
    votes = np.where(np.arange(len(roads.sites)) < factories, len(roads.sites), 1) * (entries.part >= 0)
    land_part = graph().land_parts[entries.nodes[:, 0]]
    home = np.bincount(land_part, votes).argmax()
    joined = np.isin(entries.part, entries.part[(land_part == home) & (entries.part >= 0)])

    def names(chosen: Iterable[bool]) -> str:
        sites = (site for site, yes in zip(roads.sites, chosen, strict=True) if yes and site in asked)
        return listed(dict.fromkeys(_name(problem, site) for site in sites), MOST_NAMED)

    if cut_off := names(~joined):
        cause = _(
            "These places are far from any road, on an island or across the sea, so their legs are the straight line"
            " × {factor:g}: {names}.",
            factor=problem.plant.settings.road_factor,
            names=cut_off,
        )
        yield Fault(cause, _("Check their positions, or give their legs in the distances table."))
    if ferried := names(joined & (land_part != home)):
        cause = _("These places are reached by ferry, whose fare and wait are not counted: {names}.", names=ferried)
        yield Fault(cause, _("To allow for the wait, give their legs with hours in the distances table."))


def _name(problem: Problem, site: Site) -> str:
    plant = problem.plant
    return factory_name(plant, site.name) if any(site == f.site for f in plant.factories) else site.name
