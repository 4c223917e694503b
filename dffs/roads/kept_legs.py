"""Storing measured legs with a result, so that it opens with the same figures and a re-plan can reuse them."""

from collections.abc import Iterable
from itertools import pairwise

from msgspec.structs import replace

from dffs.model import CostedPlan, KeptLegs, Plant, Problem, Result, Site, cost_plan
from dffs.model.frozen import earlier_problem
from dffs.model.legs import Measured
from dffs.roads.legs import roads_of


def with_kept_legs(result: Result) -> Result:
    """Return a result whose plant holds every measured leg that opening, explaining or exporting it will ask for.

    Those are the legs that its plans drive, the legs of the plan that it was re-planned from, and the direct legs to
    and from each factory, which advice and the orders' CO2 shares use.
    """
    problem, origin = result.problem, result.origin
    measured: Measured = {}
    if origin and (earlier := earlier_problem(problem, origin)).plant.settings.roads != "straight":
        measured = _leg_lengths(earlier, driven_legs([cost_plan(earlier, origin.plan)]))
        if origin.plant:
            origin, measured = replace(origin, plant=replace(origin.plant, kept_legs=KeptLegs.of(measured))), {}
    if problem.plant.settings.roads != "straight":
        measured |= _leg_lengths(problem, driven_legs(result.plans) | _factory_legs(problem))
        estimated = tuple((a.position, b.position) for a, b in roads_of(problem).estimated)
        kept = replace(KeptLegs.of(measured), estimated=estimated)
        problem = replace(problem, plant=replace(problem.plant, kept_legs=kept))
    return replace(result, problem=problem, origin=origin)


def without_kept_legs(problem: Problem) -> Problem:
    """Return a problem without the legs of an earlier result, so that a new search measures today's roads."""
    if not problem.plant.kept_legs.legs:
        return problem
    return replace(problem, plant=replace(problem.plant, kept_legs=KeptLegs()))


def carry_legs(earlier: Plant, today: Plant) -> Plant:
    """Give today's plant the kept legs of an earlier one, unless the settings for measuring roads have changed."""
    alike = all(getattr(earlier.settings, name) == getattr(today.settings, name) for name in ("roads", "road_factor"))
    return replace(today, kept_legs=earlier.kept_legs if alike else KeptLegs())


def driven_legs(plans: Iterable[CostedPlan]) -> set[tuple[Site, Site]]:
    """Return the origin and destination of every leg that some plans drive."""
    return {(a.site, b.site) for plan in plans for trip in plan.trips for a, b in pairwise(trip.stops)}


def _factory_legs(problem: Problem) -> set[tuple[Site, Site]]:
    """Return the legs between each factory and every site, in both directions."""
    factories = {factory.site for factory in problem.plant.factories}
    out = {(factory, site) for factory in factories for site in factories | {order.site for order in problem.orders}}
    return out | {(site, factory) for factory, site in out}


def _leg_lengths(problem: Problem, legs: set[tuple[Site, Site]]) -> Measured:
    """Return the km and hours of those legs that the distances table does not give."""
    given = problem.plant.known_legs
    return {(a.position, b.position): problem.leg(a, b) for a, b in legs if (a.name, b.name) not in given}
