"""What the swarm gives to the scheduler, and the complete plan that it gets back."""

from dataclasses import dataclass
from typing import NamedTuple

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import PlanArrays
from dffs.search.hybrid.routing.solution import RoutingSolution
from dffs.search.hybrid.scheduling.state import WarmStart
from dffs.search.jit.datatypes import Floats, Ints, Records

PERSISTENT_COST_SHARE = 0.3
"""The share of a rough schedule's cost, beyond routing's estimate, that is expected to remain after the final polish.

The rest depends on how lucky the rough schedule was, so it is discounted when such plans are compared.
"""


class RoutingEstimate(NamedTuple):
    """Truck routes, with the costs that routing expects of them before they have a schedule."""

    solution: RoutingSolution
    cost: float  # without storage, changeovers and lateness
    lateness: float  # the expected cost of late deliveries
    expediting: float  # what routing was charged for starting trucks before production is expected to end
    late_factor: float = 1.0  # lateness was searched at this multiple of its price; the costs here are at the price


@dataclass(frozen=True, eq=False)
class Candidate:
    """A complete plan: routes, schedule and figures. Its arrays are never changed, so threads may share it."""

    routing: RoutingEstimate  # its solution includes any jobs that the scheduler moved to another factory
    weights: tuple[float, float]  # the weights of cost and of CO2 at which it was searched
    warm_start: WarmStart  # its schedule, in the form from which another search can resume
    plan: PlanArrays
    cost: float
    penalised_cost: float  # the cost with delays, plus a compact schedule's penalties on changeovers and makespan
    co2_kg: float
    violation: float  # the sum of the relative excesses over the limits; 0 if it is feasible
    delay_cost: float  # what delays are expected to add to the cost
    lateness: float  # the cost of late deliveries, with what delays are expected to add
    late_h: Floats  # [order]: how late it is as printed
    improvement_potential: float  # an estimate of the most cost that a better schedule could save
    haulage: float  # the trucks' fixed and distance costs, without their hourly cost
    finish_h: Floats  # [factory]: the makespan, with every operation as early as it can be
    queue_h: float  # the mean time that a job waits for machines
    over_capacity: bool  # whether it overruns a factory's hours or breaks the load balance limit
    overstocked: bool  # whether a warehouse overflows
    bidirectional: tuple[Ints, Records] | None  # after feasibility repair, `BidirectionalSchedule.jobs` and `.halves`

    @property
    def late_orders(self) -> int:
        return int((self.late_h > SLACK).sum())

    @property
    def tardiness_error(self) -> float:
        """The tardiness estimation error: the cost of lateness beyond what routing expected."""
        return self.lateness - self.routing.lateness
