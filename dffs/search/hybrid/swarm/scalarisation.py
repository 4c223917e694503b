"""Weighted-sum scalarisation: the weights of cost and CO2 that spread the particles along the Pareto front."""

from dffs.search.hybrid.context import SearchContext
from dffs.search.hybrid.swarm.archive import ParetoArchive
from dffs.search.hybrid.swarm.tuning import MAX_PRICE_SHIFT, NIGHT_H


class ScalarisationWeights:
    """Maps a position on the front, from 0 (cheapest) to 1 (greenest), to a carbon price and so to a pair of weights.

    The price of a kg of CO2 rises from nearly nothing, through a middle price at position ½, to nearly infinity. The
    middle price starts at the natural price, at which a kilometre's CO2 counts for as much as its cost.

    Attributes:
        scale: The routing scale, which is the value of a typical routing decision: mostly the cost of driving to a
            nearby customer. Temperatures and penalties are multiples of it, so they suit any currency and region.
    """

    def __init__(self, context: SearchContext) -> None:
        problem, neighbours = context.problem, context.routing.neighbours
        kinds, sites = problem.truck_types, problem.shipments["site"]
        per_km = float((kinds["cost_per_km"] + kinds["cost_per_kg_km"] * kinds["max_kg"] / 2).mean()) or 1.0
        co2_per_km = float((kinds["co2_per_km"] + kinds["co2_per_kg_km"] * kinds["max_kg"] / 2).mean())
        hop_km = problem.km[sites, sites[neighbours[:, min(5, neighbours.shape[1] - 1)]]].mean()
        haul_km = problem.km[: len(problem.factories), sites].min(axis=0).mean()
        production = problem.making["cost"].min(axis=1).mean()
        self.scale = float(per_km * (hop_km + haul_km / 10) + kinds["fixed_cost"].mean() / 20 + production / 1000)
        # Where gates close, any change to a trip may add a night to it, or spare one.
        self.scale += NIGHT_H * float(kinds["cost_per_h"].mean()) * (len(problem.calendars.spans) > 0)
        self.scale = self.scale or 1.0
        self._natural_price = self._middle_price = per_km / co2_per_km if co2_per_km > 0 else 1.0

    def at(self, position: float) -> tuple[float, float]:
        """Return the weights of cost and CO2 at a position on the front.

        They are normalised so that a kilometre has the same value at every position, and one scale serves them all.
        """
        position = min(max(position, 1e-4), 1 - 1e-4)
        price = self._middle_price * position / (1 - position)
        cost_weight = 1 / (1 + price / self._natural_price)
        return cost_weight, price * cost_weight

    def centre_on(self, archive: ParetoArchive) -> None:
        """Set the middle price to the slope between the archive's two ends, in the penalised cost that orders it."""
        first, last = archive.members[0], archive.members[-1]
        price = self._natural_price
        if first is not last:
            price = (last.penalised_cost - first.penalised_cost) / (first.co2_kg - last.co2_kg)
        self._middle_price = min(
            max(price, self._natural_price / MAX_PRICE_SHIFT), self._natural_price * MAX_PRICE_SHIFT
        )
