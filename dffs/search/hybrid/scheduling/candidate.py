"""A whole plan, as the swarm passes it around."""

from dataclasses import dataclass
from typing import NamedTuple

from dffs.search.compiled_model.arrays import PlanArrays
from dffs.search.hybrid.routing.solution import RoutingSolution
from dffs.search.hybrid.scheduling.state import WarmStart
from dffs.search.jit.datatypes import Floats, Ints, Records

PERSISTENT_COST_SHARE = 0.3
"""The share of what a rough timetable adds to its routes' cost that tells how they will fare. The rest is luck."""


class RoutingEstimate(NamedTuple):
    """A draft with what routing expects of it. `cost` leaves out storage, changeovers and lateness."""

    solution: RoutingSolution
    cost: float
    lateness: float
    expediting: float


@dataclass(frozen=True, eq=False)
class Candidate:
    """A whole plan. Its arrays are never changed, so threads may share it."""

    routing: RoutingEstimate
    weights: tuple[float, float]  # of cost and CO2, as it was searched for
    warm_start: WarmStart
    plan: PlanArrays
    cost: float
    penalised_cost: float  # with what a compact timetable would give up to be rid of its changeovers and to end sooner
    co2_kg: float
    violation: float
    lateness: float
    improvement_potential: float  # the most that a better timetable could save
    haulage: float  # what its trucks cost, but for their hours
    finish_h: Floats  # [factory], with every operation as early as it can be
    queue_h: float  # how long its mean job waits for machines
    over_capacity: bool  # whether it passes a factory's hours or the balance
    overstocked: bool
    halves: tuple[Ints, Records] | None  # if it comes from fitting: the first two fields of `Halves`

    @property
    def tardiness_error(self) -> float:
        """The cost of the lateness that routing did not expect."""
        return self.lateness - self.routing.lateness
