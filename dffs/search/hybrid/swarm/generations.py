"""The swarm's main loop.

A generation does one of three things. Normally the particles anneal their routes and have them scheduled. While no
plan is feasible, most generations repair the least infeasible plan's schedule instead. At the end of the run, they
polish the schedules of the plans on the Pareto front.

Particles work from what was known at the start of a generation, each with its own random stream, and their plans are
merged in a fixed order. So the number of threads cannot change the outcome.
"""

import math

import numpy as np

from dffs.search.hybrid.context import search_context
from dffs.search.hybrid.routing.annealing import AnnealingParameters
from dffs.search.hybrid.scheduling.candidate import Candidate
from dffs.search.hybrid.scheduling.scheduler import SMALL_PROBLEM_SHIPMENTS
from dffs.search.hybrid.swarm import tuning
from dffs.search.hybrid.swarm.archive import ParetoArchive
from dffs.search.hybrid.swarm.capacity import CapacityEstimates
from dffs.search.hybrid.swarm.cooling import CoolingSchedule
from dffs.search.hybrid.swarm.particle import Particle, ParticleTask, new_particles
from dffs.search.hybrid.swarm.polishing import FrontPolisher, PlansAndEvaluations, SchedulerPool, SinglePlanSearch
from dffs.search.hybrid.swarm.punctuality import PunctualFront, protects_due_dates, with_scenarios
from dffs.search.hybrid.swarm.recombination import TripPool
from dffs.search.hybrid.swarm.scalarisation import ScalarisationWeights
from dffs.search.run import Run


class Swarm:
    """One run of the hybrid optimiser."""

    def __init__(self, run: Run) -> None:
        self._run, self._parameters, context = run, run.request.parameters, search_context(run)
        self._context = context._replace(problem=with_scenarios(run, context.problem, tuning.SCHEDULING_SCENARIOS))
        self._weights, self._front = ScalarisationWeights(self._context), PunctualFront(run)
        # Protected lateness counts against both objectives, so that the green end does not ignore it.
        kg_per_lateness = tuning.MIN_LATE_MULTIPLIER * self._weights.kg_per_cost * protects_due_dates(run)
        self._archive = ParetoArchive(co2_of=lambda plan: plan.co2_kg + kg_per_lateness * plan.lateness)
        self._estimates = CapacityEstimates(self._context, self._weights.scale)
        self._random = np.random.default_rng(run.request.seed)
        self._particles = new_particles(run, self._context, self._weights.scale)
        self._cooling = CoolingSchedule(run, len(self._particles))
        self._small = len(run.arrays.shipments) <= SMALL_PROBLEM_SHIPMENTS
        max_plans = max(tuning.MIN_PLANS_RETURNED, tuning.MAX_JOBS_RETURNED // len(run.arrays.jobs))
        self._plans_wanted = min(int(self._parameters["archive_size"]), max_plans)
        recombines = self._parameters["c2"] > 0 and not (self._small or self._context.routing.has_shared_vehicles)
        recombines &= len(run.arrays.shipments) <= tuning.MAX_RECOMBINED_SHIPMENTS
        self._trip_pool = TripPool(self._context) if recombines else None
        schedulers = SchedulerPool(run, [particle.scheduler for particle in self._particles])
        self._single_plan = SinglePlanSearch(schedulers, run.floor.has_changeovers)
        self._polisher = FrontPolisher(schedulers, self._archive, self._plans_wanted, not self._small, kg_per_lateness)

    def run(self) -> None:
        """Run generations until there is a plan and the run is over, and report the front after each."""
        run, archive, cooling = self._run, self._archive, self._cooling
        while not (archive.members and run.over):
            started_s, fraction, evaluations = run.seconds, run.fraction, cooling.next_evaluations()
            if self._should_repair(fraction):
                found, spent = self._single_plan.repair(archive.members[0], evaluations)
            elif archive.feasible and fraction >= cooling.polish_from:
                found, spent = self._polish(evaluations, fraction)
            else:
                found, spent = self._move_particles(evaluations, fraction)
                self._polisher.offer(found)
            archive.offer(found)
            finished = self._small or fraction >= cooling.polish_from
            self._front.offer([plan for plan in found if finished or plan in archive.members])
            run.evaluations += spent
            # Polishing lowers the improvement potential, which must not shorten the polish, unless none is left.
            first = archive.members[0]
            if archive.feasible and (fraction < cooling.polish_from or first.improvement_potential == 0):
                # Only routing can save the lateness of trips that wait for a vehicle.
                waiting = first.lateness * self._context.routing.has_shared_vehicles
                cooling.divide_budget(first.improvement_potential, first.haulage + waiting)
            cooling.record_generation(evaluations, run.seconds - started_s)
            self._report()

    def _should_repair(self, fraction: float) -> bool:
        """Draw whether to repair the least infeasible plan. It must break a limit that a better schedule could keep."""
        if self._archive.feasible or fraction <= tuning.REPAIR_FROM or not self._archive.members:
            return False
        best = self._archive.members[0]
        return (best.over_capacity or best.overstocked) and self._random.random() < tuning.REPAIR_CHANCE

    def _polish(self, evaluations: int, fraction: float) -> PlansAndEvaluations:
        """Run one generation of the final phase: on the only plan, on the elite plans, or on the whole front."""
        members, cooling = self._archive.members, self._cooling
        if len(members) == 1:
            return self._single_plan.polish(members[0], evaluations, cooling.polish_progress(fraction, 1.0))
        if fraction < cooling.elite_until:
            return self._polisher.polish_elite(evaluations, cooling.polish_progress(fraction, cooling.elite_until))
        too_few = len(self._front.archive.members) < tuning.REFILL_BELOW * self._plans_wanted
        if too_few and self._polisher.between_rounds:
            return self._move_particles(evaluations, fraction)
        return self._polisher.polish_all(evaluations)

    def _move_particles(self, evaluations: int, fraction: float) -> PlansAndEvaluations:
        """Run one generation of routing and scheduling, and correct the estimates of production from its plans."""
        archive, cooling = self._archive, self._cooling
        if fraction < tuning.CENTRING_UNTIL and archive.feasible:
            self._weights.centre_on(archive)
        particles = self._particles[: min(self._active_particles(fraction), evaluations)]
        each = evaluations // len(particles)
        scheduling = int(each * cooling.scheduling_share)
        annealing = self._annealing_parameters(each - scheduling, fraction)
        margin = self._dominance_margin()
        tasks, from_leader = [], archive.feasible and fraction >= cooling.polish_from
        for number, particle in enumerate(particles):
            position = self._front_position(number, len(particles))
            self._weights.aim(particle.prices, position)
            late_factor = particle.feedback.late_factor(self._weights.at(position)[0])
            # On a small problem, widely different prices for early starts give the schedules varied routes to try.
            self._estimates.apply(particle.prices, late_factor * (self._random.uniform(0, 1.5) ** 3 if margin else 1.0))
            particle.current_routes()  # The first construction holds the GIL, so it is no quicker on the threads.
            leader, front = self._leader(position), archive.front_for_routing(late_factor)
            tasks.append(ParticleTask(annealing, late_factor, scheduling, leader, from_leader, front, margin))
        answers = self._run.map(lambda pair: pair[0].move(pair[1]), zip(particles, tasks, strict=True))
        candidates = [candidate for found, _ in answers for candidate in found]
        self._estimates.learn(candidates)
        for particle, (found, _) in zip(particles, answers, strict=True):
            particle.feedback.learn(found[0], cheapest=candidates[0])
        spent = sum(spent for _, spent in answers)
        return candidates, spent + min(self._recombine(particles, fraction), max(self._run.evaluations_left - spent, 0))

    def _recombine(self, particles: list[Particle], fraction: float) -> int:
        """Pool the particles' trips. Once, near the end of the cooling, move some to the best routes made of them.

        Return the evaluations that this counts as.
        """
        pool, run, shipments = self._trip_pool, self._run, len(self._run.arrays.shipments)
        if pool is None or fraction >= self._cooling.polish_from:
            return 0
        for particle in particles:
            pool.add(particle.evaluated_routes())
        share_each = tuning.RECOMBINATION_EFFORT * shipments / max(self._moves_per_shipment(fraction), 1)
        affordable = int(tuning.RECOMBINATION_SHARE / share_each)
        count = min(affordable - affordable % 2, len(particles))  # An even number keeps two threads busy.
        if not count:
            return 0
        until = self._cooling.polish_from - tuning.SETTLING_SHARE
        if not self._archive.feasible or fraction < until - count * share_each:
            return 0
        chosen = [particles[round(index)] for index in np.linspace(0, len(particles) - 1, count)]
        programme, self._trip_pool = pool.programme([particle.evaluated_routes() for particle in chosen]), None

        def must_stop() -> bool:
            is_timed = run.request.time_limit_s is not None
            return run.stopped or (is_timed and run.fraction > until + tuning.SETTLING_SHARE / 2)

        positions = run.map(
            lambda n: programme.solve(n, chosen[n].prices, must_stop, chosen[n].late_factor), range(count)
        )
        for particle, position in zip(chosen, positions, strict=True):
            particle.jump_to(position)
        return int(count * tuning.RECOMBINATION_EFFORT * shipments**2)

    def _active_particles(self, fraction: float) -> int:
        """Return how many particles may move: all of them, or fewer while the front is one feasible plan."""
        if not (len(self._archive.members) == 1 and self._archive.feasible and fraction > 0):
            return len(self._particles)
        affordable = int(self._moves_per_shipment(fraction) / tuning.MIN_MOVES_PER_SHIPMENT_ON_ONE_PLAN)
        return max(affordable // tuning.CHAINS, 1) * tuning.CHAINS

    def _moves_per_shipment(self, fraction: float) -> float:
        """Return how many evaluations the whole run is likely to have for each shipment, at its speed so far."""
        return self._run.evaluations / max(fraction, 1e-9) / len(self._context.problem.shipments)

    def _annealing_parameters(self, moves: int, fraction: float) -> AnnealingParameters:
        """Turn the cooling schedule and the swarm's inertia, c1 and c2 into one generation's settings for routing."""
        max_copied = math.ceil(tuning.DISTRICT_TRUCKS * (1 - self._parameters["inertia"]))
        crossover_from = tuning.CROSSOVER_FROM * self._cooling.polish_from
        chance = tuning.CROSSOVER_CHANCE if max_copied and fraction >= crossover_from else 0.0
        return AnnealingParameters(
            moves=moves,
            temperature=self._weights.scale * self._cooling.temperature(fraction),
            own_best_chance=chance * self._parameters["c1"],
            leader_chance=chance * self._parameters["c2"],
            max_copied_trucks=max_copied,
        )

    def _front_position(self, number: int, count: int) -> float:
        """Draw the position on the front, from 0 to 1, that a particle aims at. The first and last keep to the ends."""
        last = max(count - 1, 1)
        return (number + (tuning.WEIGHT_JITTER * self._random.uniform(-1, 1) if 0 < number < last else 0)) / last

    def _leader(self, position: float) -> Candidate | None:
        """Draw weights near those of a position on the front, and return the archive's best plan for them."""
        if not self._archive.members:
            return None
        return self._archive.best_at(*self._weights.at(self._random.normal(position, tuning.LEADER_SPREAD)))

    def _dominance_margin(self) -> float:
        """Return by how much routes may seem dearer than a plan on the front, and still be scheduled.

        On a small problem, the costs that routing does not see can decide between routes. The margin is then the most
        that they add to any plan in the archive. On a larger problem it is zero.
        """
        if not self._small:
            return 0.0
        return float(max((member.cost - member.routing.cost for member in self._archive.members), default=0.0))

    def _report(self) -> None:
        members = self._front.archive.thinned(self._plans_wanted)
        points = [(member.cost, member.co2_kg) for member in members if self._archive.feasible]
        self._run.report(points, lambda: [member.plan for member in members])
