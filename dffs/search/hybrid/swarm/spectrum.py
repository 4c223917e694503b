"""The range of carbon prices over which the swarm spreads, from the cheapest plan to the greenest."""

from dffs.search.hybrid.context import SearchContext
from dffs.search.hybrid.swarm.front import Front

NIGHT_H = 14
"""About how long a gate stays closed."""
WIDEST_SHIFT = 10
"""How many times the middle price may be above or below the natural one."""


class Spectrum:
    """`scale` is the value of a typical routing decision. Temperatures and fines are measured by it."""

    def __init__(self, setting: SearchContext) -> None:
        problem, near = setting.problem, setting.routing.neighbours
        kinds, sites = problem.truck_types, problem.shipments["site"]
        per_km = float((kinds["cost_per_km"] + kinds["cost_per_kg_km"] * kinds["max_kg"] / 2).mean()) or 1.0
        co2_per_km = float((kinds["co2_per_km"] + kinds["co2_per_kg_km"] * kinds["max_kg"] / 2).mean())
        hop_km = problem.km[sites, sites[near[:, min(5, near.shape[1] - 1)]]].mean()
        haul_km = problem.km[: len(problem.factories), sites].min(axis=0).mean()
        production = problem.making["cost"].min(axis=1).mean()
        self.scale = float(per_km * (hop_km + haul_km / 10) + kinds["fixed_cost"].mean() / 20 + production / 1000)
        # Where gates close, any change to a trip may add a night to it, or spare one.
        self.scale += NIGHT_H * float(kinds["cost_per_h"].mean()) * (len(problem.calendars.spans) > 0)
        # At the natural price a kilometre's CO2 weighs as much as its cost.
        self._natural_price = self._middle_price = per_km / co2_per_km if co2_per_km > 0 else 1.0
        self.scale = self.scale or 1.0

    def weights(self, place: float) -> tuple[float, float]:
        """Return the weights of cost and CO2 for a place along the front, from 0 (cheapest) to 1 (greenest)."""
        place = min(max(place, 1e-4), 1 - 1e-4)
        price = self._middle_price * place / (1 - place)
        cost_weight = 1 / (1 + price / self._natural_price)
        return cost_weight, price * cost_weight

    def centre_on(self, front: Front) -> None:
        """Make the middle price that at which the front's two ends are worth the same."""
        cheapest, greenest = front.members[0], front.members[-1]
        price = self._natural_price
        if cheapest is not greenest:
            price = (greenest.penalised_cost - cheapest.penalised_cost) / (cheapest.co2_kg - greenest.co2_kg)
        self._middle_price = min(max(price, self._natural_price / WIDEST_SHIFT), self._natural_price * WIDEST_SHIFT)
