"""A lower bound: what has been proved about all feasible plans, including those that a search did not find."""

from msgspec import Struct

from dffs.model.result import Result

BOUND_TIME_LIMIT_S = 60.0


class Bound(Struct, frozen=True):
    """A proof that no feasible plan has `weight_cost × cost + weight_co2 × co2_kg` under `bound`.

    Attributes:
        weight_cost: The weight of a unit of cost.
        weight_co2: The weight of a kg of CO2.
        bound: The lower bound on the weighted sum.
        best: The least weighted sum among the result's plans, or None if none of them is feasible.
        converged: Whether the proof ran to its end. If not, the bound still holds, but more time might raise it.
    """

    weight_cost: float
    weight_co2: float
    bound: float
    best: float | None
    converged: bool

    @property
    def gap(self) -> float | None:
        """The most that any plan could save on `best`, as a share of it."""
        return None if self.best is None else 1 - self.bound / self.best if self.best else 0.0


def least_weighted(result: Result, weight_cost: float, weight_co2: float) -> float | None:
    """Return the least weighted sum of cost and CO2 among a result's feasible plans, or None if it has none."""
    return min((weight_cost * p.cost + weight_co2 * p.co2_kg for p in result.plans if p.feasible), default=None)
