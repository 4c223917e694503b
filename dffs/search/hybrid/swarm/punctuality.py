"""Keeping plans punctual: under ordinary delays, and along the whole front.

Left to the weighted sum, lateness would count for less and less towards the green end, where money hardly counts.
So while due dates are protected, each particle raises the price of lateness (`LatenessFeedback`), and only the plans
that are about as punctual as the cheapest are returned (`PunctualFront`).
"""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays, delay_arrays
from dffs.search.hybrid.context import SearchContext
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.hybrid.scheduling.candidate import Candidate
from dffs.search.hybrid.swarm import tuning
from dffs.search.hybrid.swarm.archive import ParetoArchive
from dffs.search.rehearsal import ArrayRehearser
from dffs.search.run import Run


def expects_delays(run: Run) -> bool:
    settings = run.problem.plant.settings
    return settings.floor_variation > 0 or settings.road_variation > 0


def protects_due_dates(run: Run) -> bool:
    """Tell whether the switch is on, and some order can be late at a price."""
    can_be_late = run.arrays.late_cost_per_h > 0 and np.isfinite(run.arrays.shipments["due_h"]).any()
    return bool(run.request.parameters["protect_due_dates"] and can_be_late)


def with_delays(run: Run, problem: ProblemArrays, scenarios: Sequence[tuple[float, float, float]]) -> ProblemArrays:
    """Return a problem with the plant's variations, in scenarios as `tuning` lists them.

    A machine that works for t hours on operations of p hours has t / p of them, each with a standard deviation of
    σ × p. Together they have one of σ × √p × √t. Here p is the mean, with each operation weighted by its hours.
    """
    if not expects_delays(run):
        return problem
    plant, hours = run.problem.plant, run.floor.hours
    road, operation_h = plant.settings.road_variation, (hours**2).sum() / (hours.sum() or 1)
    floor = tuning.FLOOR_BUFFER * plant.settings.floor_variation * np.sqrt(operation_h)
    rows = [(np.expm1(sigmas * road), sigmas * floor, *shares) for sigmas, *shares in scenarios]
    return problem._replace(delays=delay_arrays(plant, rows))


class Lateness(NamedTuple):
    """How late a plan is, or is likely to be."""

    orders: float
    hours: float

    def tolerated(self, problem: ProblemArrays) -> "Lateness":
        """Return the most lateness that is about as punctual as this."""
        dated = np.unique(problem.shipments["order"][np.isfinite(problem.shipments["due_h"])])
        orders = tuning.EXTRA_LATE_SHARE * len(dated)
        return Lateness(self.orders + orders, self.hours * tuning.LATE_HOURS_FACTOR + 24 * orders)

    def exceeds(self, limit: "Lateness") -> bool:
        return self.orders > limit.orders or self.hours > limit.hours


class LatenessFeedback:
    """What one particle learns from the lateness of its schedules."""

    def __init__(self, run: Run, context: SearchContext) -> None:
        self._protects, self._data = protects_due_dates(run), context.routing
        self._problem = with_delays(run, context.problem, tuning.ROUTING_SCENARIOS)
        self._least_factor = tuning.DELAYED_LATE_FACTOR if expects_delays(run) else 1.0
        self._order_of_job = self._problem.shipments["order"][self._problem.jobs["shipment"]]
        self._multiplier, self._queue_h = 1.0, np.zeros(len(self._problem.jobs))
        self._advance_h = np.zeros(len(self._problem.shipments))

    def late_factor(self, cost_weight: float) -> float:
        """Return the multiple of its price at which lateness is searched, for a weight of cost."""
        return self._least_factor * (self._multiplier / cost_weight if self._protects else 1.0)

    def routing_input(self, late_factor: float) -> tuple[ProblemArrays, RoutingData]:
        """Return the problem and the data as routing should see them."""
        shipments = self._problem.shipments.copy()
        shipments["due_h"] -= self._advance_h
        problem = self._problem._replace(
            late_cost_per_h=late_factor * self._problem.late_cost_per_h, shipments=shipments
        )
        return problem, self._data._replace(earliest_finish_h=self._data.earliest_finish_h + self._queue_h[:, None])

    def learn(self, plan: Candidate, cheapest: Candidate) -> None:
        """Learn from a particle's plan, and that of the particle at the cheap end in the same generation."""
        if not self._protects:
            return
        too_late = self._lateness(plan).exceeds(self._lateness(cheapest).tolerated(self._problem))
        multiplier = self._multiplier * (tuning.LATE_PRICE_RISE if too_late else tuning.LATE_PRICE_FALL)
        self._multiplier = min(max(multiplier, 1.0), tuning.MAX_LATE_MULTIPLIER)
        earliest_h = self._data.earliest_finish_h[np.arange(len(self._queue_h)), plan.plan.factory]
        waited_h = np.maximum(plan.warm_start.jobs["batch_h"] - earliest_h, 0)
        late = plan.late_h > 1e-6
        self._queue_h += tuning.QUEUE_STEP * (tuning.QUEUE_SHARE * waited_h * late[self._order_of_job] - self._queue_h)
        self._advance_h += tuning.QUEUE_STEP * (
            tuning.ADVANCE * late[self._problem.shipments["order"]] - self._advance_h
        )

    def _lateness(self, plan: Candidate) -> Lateness:
        return Lateness(plan.late_orders, plan.lateness / self._problem.late_cost_per_h)


class RatedPlan(NamedTuple):
    """A plan that may be returned. Its `penalised_cost` is the one that ranks it, and `cost` is the printed one."""

    plan: PlanArrays
    cost: float
    penalised_cost: float
    co2_kg: float
    violation: float
    lateness: Lateness


class PunctualFront:
    """The plans to return, out of the best that the search has found.

    Where delays are expected, plans are rehearsed, and ranked by their likely cost with a charge on each likely late
    order. Where due dates are protected, a plan that is much later than the first in that ranking is left out.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._protects, self._archive = run, protects_due_dates(run), ParetoArchive()
        self._rehearser = None
        if expects_delays(run):
            origin, days = run.request.origin, tuning.REHEARSAL_DAYS
            self._rehearser = ArrayRehearser(run.problem, run.arrays, run.floor, origin, days, seed=1)

    def offer(self, candidates: Sequence[Candidate]) -> None:
        plans = self._run.map(self._rated, candidates) if self._rehearser else list(map(self._rated, candidates))
        plans = self._archive.members + plans
        if self._protects or self._rehearser:
            first = min(plans, key=attrgetter("violation", "penalised_cost", "co2_kg"))
            limit = first.lateness.tolerated(self._run.arrays) if self._protects else Lateness(np.inf, np.inf)
            # A plan that is only printed as cheaper must not take the first one's place, or push it off the front.
            least_cost = first.cost if self._rehearser else -np.inf
            plans = [first, *(plan for plan in plans if plan.cost > least_cost and not plan.lateness.exceeds(limit))]
        self._archive = ParetoArchive()
        self._archive.offer(plans)

    def __len__(self) -> int:
        return len(self._archive.members)

    def thinned(self, count: int) -> list[RatedPlan]:
        return self._archive.thinned(count)

    def _rated(self, candidate: Candidate) -> RatedPlan:
        lateness, penalised_cost = Lateness(candidate.late_orders, candidate.late_h.sum()), candidate.penalised_cost
        if self._rehearser:
            outlook = self._rehearser.outlook(candidate.plan)
            lateness = Lateness(outlook.late_orders, outlook.late_h)
            charge = tuning.LATE_ORDER_H * self._run.arrays.late_cost_per_h * outlook.late_orders
            penalised_cost += outlook.extra_cost - candidate.delay_cost + charge
        return RatedPlan(
            candidate.plan, candidate.cost, penalised_cost, candidate.co2_kg, candidate.violation, lateness
        )
