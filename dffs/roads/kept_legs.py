"""Which measured legs travel with a result, and on into a re-plan."""

from collections.abc import Iterable
from itertools import pairwise

from msgspec.structs import replace

from dffs.model import CostedPlan, KeptLegs, Plant, Problem, Result, Site, cost_plan
from dffs.model.legs import Measured


def with_kept_legs(result: Result) -> Result:
    """Keep what the plans and the plan before them drive, and the direct legs that advice and CO2 shares ask for."""
    problem, origin = result.problem, result.origin
    measured: Measured = {}
    if origin and (earlier := Problem(origin.orders, origin.plant or problem.plant)).plant.settings.roads != "straight":
        measured = _measured(earlier, driven_legs([cost_plan(earlier, origin.plan)]))
        if origin.plant:
            origin, measured = replace(origin, plant=replace(origin.plant, kept_legs=KeptLegs.of(measured))), {}
    if problem.plant.settings.roads != "straight":
        measured |= _measured(problem, driven_legs(result.plans) | _spokes(problem))
        problem = replace(problem, plant=replace(problem.plant, kept_legs=KeptLegs.of(measured)))
    return replace(result, problem=problem, origin=origin)


def without_kept_legs(problem: Problem) -> Problem:
    """A plan from scratch owes nothing to an earlier one, and takes the roads as they are today."""
    if not problem.plant.kept_legs.legs:
        return problem
    return replace(problem, plant=replace(problem.plant, kept_legs=KeptLegs()))


def carry_legs(earlier: Plant, today: Plant) -> Plant:
    """Give today's plant the legs of an earlier result's, unless it measures in another way."""
    alike = all(getattr(earlier.settings, name) == getattr(today.settings, name) for name in ("roads", "road_factor"))
    return replace(today, kept_legs=earlier.kept_legs if alike else KeptLegs())


def driven_legs(plans: Iterable[CostedPlan]) -> set[tuple[Site, Site]]:
    return {(a.site, b.site) for plan in plans for trip in plan.trips for a, b in pairwise(trip.stops)}


def _spokes(problem: Problem) -> set[tuple[Site, Site]]:
    factories = {factory.site for factory in problem.plant.factories}
    out = {(factory, site) for factory in factories for site in factories | {order.site for order in problem.orders}}
    return out | {(site, factory) for factory, site in out}


def _measured(problem: Problem, legs: set[tuple[Site, Site]]) -> Measured:
    given = problem.plant.known_legs
    return {(a.position, b.position): problem.leg(a, b) for a, b in legs if (a.name, b.name) not in given}
