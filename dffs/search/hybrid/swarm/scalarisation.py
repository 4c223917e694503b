"""Weighted-sum scalarisation: the weights of cost and CO2 that spread the particles along the Pareto front."""

from dffs.search.hybrid.context import SearchContext
from dffs.search.hybrid.routing.prices import Prices, set_weights
from dffs.search.hybrid.swarm.archive import ParetoArchive
from dffs.search.hybrid.swarm.tuning import FREE_KM_SHARE, MAX_PRICE_SHIFT, NIGHT_H


class ScalarisationWeights:
    """Maps a position on the front, from 0 (cheapest) to 1 (greenest), to a carbon price and so to a pair of weights.

    The price of a kg of CO2 rises from nearly nothing, through a middle price at position ½, to nearly infinity. The
    middle price starts at the natural price, at which a kilometre's CO2 counts for as much as its cost.

    Attributes:
        scale: The routing scale, which is the value of a typical routing decision: mostly the cost of driving to a
            nearby customer. Temperatures and penalties are multiples of it, so they suit any currency and region.
    """

    def __init__(self, context: SearchContext) -> None:
        problem, typical = context.problem, context.typical
        self._problem = problem
        km, per_km, co2_per_km = typical.hop_km + typical.haul_km / 10, typical.per_km("cost"), typical.per_km("co2")
        self.scale = per_km * km + typical.per_truck("fixed_cost") / 20
        # Where gates close, any change to a trip may add a night to it, or spare one.
        self.scale += NIGHT_H * typical.per_truck("cost_per_h") * (len(problem.calendars.spans) > 0)
        time_scale = 0.0 if self.scale else _scale_of_time(context)
        self.scale, self._guide_per_km = self.scale or time_scale, FREE_KM_SHARE * time_scale / (km or 1)
        self.scale = float(self.scale + problem.making["cost"].min(axis=1).mean() / 1000) or 1.0
        self._natural_price = self._middle_price = (per_km or self.scale / (km or 1)) / (co2_per_km or 1)

    def at(self, position: float) -> tuple[float, float]:
        """Return the weights of cost and CO2 at a position on the front.

        They are normalised so that a kilometre has the same value at every position, and one scale serves them all.
        """
        position = min(max(position, 1e-4), 1 - 1e-4)
        price = self._middle_price * position / (1 - position)
        cost_weight = 1 / (1 + price / self._natural_price)
        return cost_weight, price * cost_weight

    def aim(self, prices: Prices, position: float) -> None:
        """Give a particle the weights of a position. Where km are free, its insertions still prefer short detours."""
        cost_weight, co2_weight = self.at(position)
        set_weights(self._problem, prices, cost_weight, co2_weight)
        prices.rates["per_km"] += cost_weight * self._guide_per_km

    @property
    def kg_per_cost(self) -> float:
        """The kg of CO2 that a unit of money is worth at the natural price."""
        return 1 / self._natural_price

    def centre_on(self, archive: ParetoArchive) -> None:
        """Set the middle price to the slope between the archive's two ends, in the penalised cost that orders it."""
        first, last = archive.members[0], archive.members[-1]
        price = self._natural_price
        if first.co2_kg > last.co2_kg:
            price = (last.penalised_cost - first.penalised_cost) / (first.co2_kg - last.co2_kg)
        self._middle_price = min(
            max(price, self._natural_price / MAX_PRICE_SHIFT), self._natural_price * MAX_PRICE_SHIFT
        )


def _scale_of_time(context: SearchContext) -> float:
    """Return the scale where km and trips are free: that of the drive to a nearby customer, or of an hour."""
    problem, typical = context.problem, context.typical
    per_h = typical.per_truck("cost_per_h") + problem.late_cost_per_h
    per_h = per_h or typical.storage_per_h + context.floor.changeover_cost_per_h
    return per_h * ((typical.hop_km + typical.haul_km / 10) / typical.per_truck("speed_kmh") or 1.0)
