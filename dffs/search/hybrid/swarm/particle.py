"""A particle: routes that are annealed for its own weights of cost and CO2, and then scheduled."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from dffs.search.hybrid.context import SearchContext, StartingPoint, starting_points
from dffs.search.hybrid.routing.annealing import AnnealingParameters, Parents, anneal_routes, new_routing_workspace
from dffs.search.hybrid.routing.construction import construct_solution
from dffs.search.hybrid.routing.prices import Prices, new_prices
from dffs.search.hybrid.routing.solution import BEST, FIRST_RUNNER_UP, LAST, RoutingSolution, Shortlist, new_shortlist
from dffs.search.hybrid.scheduling.candidate import Candidate, RoutingEstimate
from dffs.search.hybrid.scheduling.scheduler import Scheduler
from dffs.search.hybrid.swarm.punctuality import LatenessFeedback
from dffs.search.hybrid.swarm.recombination import EvaluatedRoutes
from dffs.search.hybrid.swarm.tuning import ROUGH_TEMPERATURE, SHORTLIST_SLOTS
from dffs.search.jit.datatypes import Floats, copied
from dffs.search.jit.random_streams import Random, random_stream
from dffs.search.run import Run


@dataclass(frozen=True)
class ParticleTask:
    """What the swarm asks of a particle in one generation."""

    annealing: AnnealingParameters
    late_factor: float  # the multiple of its price at which lateness is searched
    scheduling: int  # the evaluations to spend on scheduling
    leader: Candidate | None  # the plan from the archive that crossover copies trips from
    from_leader: bool  # whether to give up its own routes and schedule, and start from the leader's
    front: Floats  # the Pareto front in routing's terms; routes that it dominates are not shortlisted
    margin: float  # how much dearer than the front routes may be, and not count as dominated


class Particle:
    """One member of the swarm. It owns its working memory and random stream, so particles can run on separate threads.

    From one generation to the next it keeps its position, which is a routing solution; its personal best plan; its
    adaptive `prices`; and its last schedule, which warm-starts the next.
    """

    def __init__(
        self, run: Run, context: SearchContext, start: StartingPoint | None, scale: float, random: Random
    ) -> None:
        self._context, self._halt = context, run.halt
        self._position: RoutingSolution | None = start.solution if start else None
        self._warm_starts = [start.warm_start] if start else []
        self._personal_best: Candidate | None = None
        self.scheduler = Scheduler(context, scale, bool(run.request.parameters["compact"]), random, run.halt)
        self.prices: Prices = new_prices(context.problem, context.routing, scale)
        self.feedback = LatenessFeedback(run, context)
        self.late_factor = 1.0  # that of its last task
        self._workspace = new_routing_workspace(context.problem, context.routing, random)

    def current_routes(self) -> RoutingSolution:
        """Return the particle's position. If it has none yet, construct one for its present prices."""
        self._position = self._position or construct_solution(self._context.problem, self._context.routing, self.prices)
        return self._position

    def evaluated_routes(self) -> EvaluatedRoutes:
        """Return the position at which its last move ended, with the figures of those trips."""
        solution = copied(self.current_routes())
        trips = self._workspace.current.trips[: solution.stops["truck"].max() + 1].copy()
        trips["lateness"] /= self.late_factor
        return EvaluatedRoutes(solution, trips)

    def jump_to(self, position: RoutingSolution) -> None:
        self._position = position

    def move(self, task: ParticleTask) -> tuple[list[Candidate], int]:
        """Anneal the routes and schedule those on the shortlist. Return the plans and the evaluations spent.

        The first is always scheduled, so there is at least one plan. The others are dropped when the budget runs out.
        """
        if task.from_leader and task.leader:
            self._position, self._warm_starts = task.leader.routing.solution, [task.leader.warm_start]
        shortlist, moves = self._anneal(task)
        self.late_factor = task.late_factor
        self._position = _routing_estimate(shortlist, LAST, task.late_factor).solution
        scheduler, weights = self.scheduler, (self.prices.weights[0]["cost"], self.prices.weights[0]["co2"])
        end, slots = scheduler.spent + task.scheduling, _slots_to_schedule(shortlist)
        candidates: list[Candidate] = []
        for slot in slots:
            left = end - scheduler.spent
            if candidates and (left <= 0 or self._halt[0]):
                break
            routing = _routing_estimate(shortlist, slot, task.late_factor)
            evaluations = left // (len(slots) - len(candidates))
            candidates.append(scheduler.schedule(routing, weights, self._warm_starts, evaluations, ROUGH_TEMPERATURE))
            self._warm_starts = [candidates[-1].warm_start]
        rank = partial(self._rank, task.late_factor)
        self._personal_best = min(filter(None, [self._personal_best, *candidates]), key=rank)
        return candidates, moves + task.scheduling - max(end - scheduler.spent, 0)

    def _rank(self, late_factor: float, candidate: Candidate) -> tuple[float, float]:
        """Return the key by which the personal best is chosen: violation first, then the present weighted sum."""
        weights = self.prices.weights[0]
        cost = candidate.cost + candidate.delay_cost + (late_factor - 1) * candidate.lateness
        return candidate.violation, weights["cost"] * cost + weights["co2"] * candidate.co2_kg

    def _anneal(self, task: ParticleTask) -> tuple[Shortlist, int]:
        """Return the shortlist and the moves made. There is no crossover without a personal best and a leader."""
        position, annealing = self.current_routes(), task.annealing
        if self._personal_best and task.leader:
            parents = Parents(position, self._personal_best.routing.solution, task.leader.routing.solution)
        else:
            parents = Parents(position, position, position)
            annealing = annealing._replace(own_best_chance=0.0, leader_chance=0.0)
        shortlist = new_shortlist(self._context.problem, SHORTLIST_SLOTS, task.front, task.margin)
        problem, data = self.feedback.routing_input(task.late_factor)
        moves = anneal_routes(problem, data, self.prices, self._workspace, parents, shortlist, annealing, self._halt)
        if not moves:  # A first position could not be completed within the rules.
            if position is self._context.fallback:
                raise RuntimeError("the fallback routes could not be completed")
            self._position = self._context.fallback
            return self._anneal(task)
        return shortlist, moves


def new_particles(run: Run, context: SearchContext, scale: float) -> list[Particle]:
    """Return a run's particles. Each has its own random stream."""
    starts = starting_points(run.problem, context, run.request, int(run.request.parameters["swarm_size"]))
    return [
        Particle(run, context, start, scale, random_stream(run.request.seed, number))
        for number, start in enumerate(starts)
    ]


def _slots_to_schedule(shortlist: Shortlist) -> list[int]:
    """Return the shortlist's filled slots in the order of scheduling: the best, the runners-up, and the last routes.

    The last routes are included however bad they look, so that a wrong estimate cannot hide a good plan for ever.
    """
    figures = shortlist.figures
    runners_up = FIRST_RUNNER_UP + np.argsort(figures["value"][FIRST_RUNNER_UP:], kind="stable")
    return [slot for slot in (BEST, *runners_up.tolist(), LAST) if figures["filled"][slot]]


def _routing_estimate(shortlist: Shortlist, slot: int, late_factor: float) -> RoutingEstimate:
    figures = shortlist.figures[slot]
    solution = RoutingSolution(shortlist.stops[slot], shortlist.jobs[slot])
    lateness, expediting = figures["lateness"] / late_factor, figures["expediting"] / late_factor
    return RoutingEstimate(solution, figures["cost"] - figures["lateness"], lateness, expediting, late_factor)
