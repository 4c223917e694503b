"""Keeping plans punctual: under ordinary delays, and along the whole front.

Left to the weighted sum, lateness would count for less and less towards the green end, where money hardly counts.
So while due dates are protected, each particle raises the price of lateness (`LatenessFeedback`), and only the plans
that are about as punctual as the cheapest are returned (`PunctualFront`). Where the plant has variations,
every trip is priced in a few scenarios of delays (`with_scenarios`), and the plans to return are rehearsed.
"""

from collections.abc import Sequence
from itertools import compress
from operator import attrgetter
from typing import NamedTuple

import moocore
import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays, delay_arrays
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


def with_scenarios(run: Run, problem: ProblemArrays, scenarios: Sequence[tuple[float, float, float]]) -> ProblemArrays:
    """Return a problem with the plant's variations, in scenarios as `tuning` lists them.

    A machine that works for t hours on operations of p hours has t / p of them, each with a standard deviation of
    σ × p. Together they have one of σ × √p × √t. Here p is the mean, with each operation weighted by its hours.
    """
    if not expects_delays(run):
        return problem
    plant, hours = run.problem.plant, run.floor.hours
    road, operation_h = plant.settings.road_variation, (hours**2).sum() / (hours.sum() or 1)
    floor = plant.settings.floor_variation * np.sqrt(operation_h)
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
        return Lateness(self.orders + orders, self.hours * tuning.LATE_HOURS_FACTOR + tuning.EXTRA_LATE_H * orders)

    def exceeds(self, limit: "Lateness") -> bool:
        return self.orders > limit.orders + SLACK or self.hours > limit.hours + SLACK


class LatenessFeedback:
    """What one particle learns from the lateness of its schedules, while due dates are protected.

    - A Lagrange multiplier on lateness, which rises while its plans are much later than those at the cheap end.
    - Which orders the schedules leave late. Routing takes a job to be ready as if it never waited for a machine. For a
      late order's jobs it is told of some of the waiting, so that it finds them a quicker trip or another factory.
    """

    def __init__(self, run: Run, context: SearchContext) -> None:
        self._protects, self._data = protects_due_dates(run), context.routing
        self._problem = with_scenarios(run, context.problem, tuning.ROUTING_SCENARIOS)
        self._least_factor = tuning.DELAYED_LATE_FACTOR if expects_delays(run) else 1.0
        self._order_of_job = self._problem.shipments["order"][self._problem.jobs["shipment"]]
        self._multiplier, self._queue_h = tuning.MIN_LATE_MULTIPLIER, np.zeros(len(self._problem.jobs))

    def late_factor(self, cost_weight: float) -> float:
        """Return the multiple of its price at which lateness is searched. It makes up for a small weight of cost."""
        return self._least_factor + self._protects * self._multiplier * (1 / cost_weight - 1)

    def routing_input(self, late_factor: float) -> tuple[ProblemArrays, RoutingData]:
        """Return the problem and the data as routing should see them."""
        problem = self._problem._replace(late_cost_per_h=late_factor * self._problem.late_cost_per_h)
        return problem, self._data._replace(earliest_finish_h=self._data.earliest_finish_h + self._queue_h[:, None])

    def learn(self, plan: Candidate, cheapest: Candidate) -> None:
        """Learn from the particle's plan, and from that of the particle at the cheap end in the same generation."""
        if not self._protects:
            return
        too_late = self._lateness(plan).exceeds(self._lateness(cheapest).tolerated(self._problem))
        multiplier = self._multiplier * (tuning.LATE_MULTIPLIER_RISE if too_late else tuning.LATE_MULTIPLIER_FALL)
        self._multiplier = min(max(multiplier, tuning.MIN_LATE_MULTIPLIER), tuning.MAX_LATE_MULTIPLIER)
        earliest_h = self._data.earliest_finish_h[np.arange(len(self._queue_h)), plan.plan.factory]
        waited_h = np.maximum(plan.warm_start.jobs["batch_h"] - earliest_h, 0)
        is_late = plan.late_h[self._order_of_job] > SLACK
        self._queue_h += tuning.QUEUE_STEP * (tuning.QUEUE_SHARE * waited_h * is_late - self._queue_h)

    def _lateness(self, plan: Candidate) -> Lateness:
        return Lateness(plan.late_orders, plan.lateness / self._problem.late_cost_per_h)


class Rating(NamedTuple):
    """How a plan compares with others for the place of the cheapest. The least is the best."""

    violation: float
    cost: float
    co2_kg: float
    lateness: Lateness


class PunctualFront:
    """The plans to return, out of the best that the search has found.

    The first is the cheapest. Where delays are expected, that goes by rehearsal: its likely cost, with a charge on each
    likely late order. Plans that are only printed as cheaper are then left out, since they would push it off the front.
    Where due dates are protected, so are the plans that are much later than the first.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._protects, self._rehearser = run, protects_due_dates(run), None
        if expects_delays(run):  # The days are not those that users see, whose figures would flatter this choice.
            origin, days = run.request.origin, tuning.REHEARSAL_DAYS
            self._rehearser = ArrayRehearser(run.problem, run.arrays, run.floor, origin, days, seed=1)
        self._ratings: dict[Candidate, Rating] = {}
        self.archive = ParetoArchive()

    def offer(self, candidates: Sequence[Candidate]) -> None:
        """Consider more plans, and choose the members of `archive` afresh."""
        rated = self._run.map(self._rate, candidates) if self._rehearser else map(self._rate, candidates)
        ratings = self._ratings | dict(zip(candidates, rated, strict=True))
        first, plans = min(ratings, key=ratings.__getitem__), list(ratings)
        if self._rehearser:
            plans = [first, *(plan for plan in plans if plan.cost >= first.cost)]
        if self._protects:
            limit = ratings[first].lateness.tolerated(self._run.arrays)
            plans = [plan for plan in plans if not ratings[plan].lateness.exceeds(limit)]
        self.archive = ParetoArchive(attrgetter("cost" if self._rehearser else "penalised_cost"))
        self.archive.offer(plans)
        # A plan that only less punctual ones beat is kept in reserve, as a new first plan may yet rule those out.
        figures = [(plan.violation, plan.cost, plan.co2_kg, *rating.lateness) for plan, rating in ratings.items()]
        reserves = compress(ratings, moocore.is_nondominated(figures)) if self._protects else ()
        self._ratings = {plan: ratings[plan] for plan in (*self.archive.members, *reserves)}

    def _rate(self, plan: Candidate) -> Rating:
        lateness, cost = Lateness(plan.late_orders, plan.late_h.sum()), plan.penalised_cost
        if self._rehearser:
            outlook = self._rehearser.outlook(plan.plan)
            lateness = Lateness(outlook.late_orders, outlook.late_h)
            charge = tuning.LATE_ORDER_H * self._run.arrays.late_cost_per_h * outlook.late_orders
            cost += outlook.extra_cost - plan.delay_cost + charge
        return Rating(plan.violation, cost, plan.co2_kg, lateness)
