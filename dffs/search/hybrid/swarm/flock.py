"""The swarm, generation by generation.

Particles work from what was known at the start of a generation, each with its own random stream, and their plans are
merged in a fixed order. So the number of threads cannot change the outcome.
"""

import math

import numpy as np

from dffs.search.hybrid.context import search_context, starting_points
from dffs.search.hybrid.routing.annealing import AnnealingParameters
from dffs.search.hybrid.routing.prices import set_weights
from dffs.search.hybrid.scheduling.candidate import Candidate
from dffs.search.hybrid.scheduling.scheduler import SMALL_PROBLEM_SHIPMENTS
from dffs.search.hybrid.swarm.allowances import Allowances
from dffs.search.hybrid.swarm.chains import CHAINS, Chains
from dffs.search.hybrid.swarm.course import Course
from dffs.search.hybrid.swarm.crew import Crew, Found
from dffs.search.hybrid.swarm.front import Front
from dffs.search.hybrid.swarm.particle import Particle, Task
from dffs.search.hybrid.swarm.polishing import Polisher
from dffs.search.hybrid.swarm.spectrum import Spectrum
from dffs.search.jit.random_streams import random_stream
from dffs.search.run import Run

BORROWING = 0.05
"""The chance that a move borrows trucks, for each unit of c1 or c2."""
BORROWING_FROM = 0.6
"""The share of the budget in which particles go their own ways, so that they have different trucks to lend."""
SHALLOW_MOVES_PER_SHIPMENT, SHALLOW_BORROWING_FROM = 500, 0.2
"""Particles that will get fewer moves than this have no time to find everything by themselves, and borrow sooner."""
FILLING_CHANCE = 0.6
"""How often, between rounds of the polish, a front with under half the plans wanted gets new routes beside its own."""
DISTRICT_TRUCKS = 12
JITTER = 0.6
"""How far a particle's price strays in a generation, as a share of the way to its neighbour's."""
LEADER_SPREAD = 0.1
"""The standard deviation of a leader's place on the front, about the particle's own."""
RESCUE_FROM, RESCUE_CHANCE = 0.04, 0.85
"""With nothing feasible by this share of the budget, so many generations go to the best plan's timetable."""
DEEP_MOVES_PER_SHIPMENT = 3000
"""Where cost and CO2 do not conflict, only so many particles fly as can each have this many moves."""
MOST_JOBS_RETURNED = 100_000
"""A very large order book gets fewer plans, so that costing them does not hold up Stop."""


class Flock:
    def __init__(self, run: Run) -> None:
        self._run, self._tuning = run, run.request.parameters
        self._setting = search_context(run)
        self._spectrum, self._front = Spectrum(self._setting), Front()
        self._small = len(run.arrays.shipments) <= SMALL_PROBLEM_SHIPMENTS
        scale, compact = self._spectrum.scale, bool(self._tuning["compact"])
        self._allowances = Allowances(self._setting, scale)
        self._dice = np.random.default_rng(run.request.seed)
        size = int(self._tuning["swarm_size"])
        self._particles = [
            Particle(self._setting, start, scale, compact, random_stream(run.request.seed, number), run.halt)
            for number, start in enumerate(starting_points(run.problem, self._setting, run.request, size))
        ]
        jobs = len(run.arrays.jobs)
        self._plans_wanted = min(int(self._tuning["archive_size"]), max(20, MOST_JOBS_RETURNED // jobs))
        self._course, crew = Course(run, size), Crew(run, [particle.scheduler for particle in self._particles])
        self._chains = Chains(crew, run.floor.has_changeovers)
        self._polisher = Polisher(crew, self._front, self._plans_wanted, rough=not self._small)

    def fly(self) -> None:
        run, front = self._run, self._front
        while not (front.members and run.over):
            started_s, fraction, effort = run.seconds, run.fraction, self._course.effort()
            polish_from = self._course.polish_from
            if self._needs_rescue(fraction):
                found, spent = self._chains.rescue(front.members[0], effort)
            elif front.feasible and fraction >= polish_from:
                found, spent = self._polish(effort, fraction)
            else:
                found, spent = self._move(effort, fraction)
                self._polisher.note(found)
            front.offer(found)
            run.evaluations += spent
            if front.feasible and (fraction < polish_from or front.members[0].improvement_potential == 0):
                self._course.share_out(front.members[0].improvement_potential, front.members[0].haulage)
            self._course.note(effort, run.seconds - started_s)
            self._report()

    def _polish(self, effort: int, fraction: float) -> Found:
        front, course = self._front, self._course
        if len(front.members) == 1:
            return self._chains.polish(front.members[0], effort, course.polished(fraction, 1.0))
        if fraction < course.leads_until:
            return self._polisher.polish_few(effort, course.polished(fraction, course.leads_until))
        scarce = len(front.members) < self._plans_wanted / 2
        if scarce and self._polisher.between_rounds and self._dice.random() < FILLING_CHANCE:
            return self._move(effort, fraction)
        return self._polisher.polish_all(effort)

    def _needs_rescue(self, fraction: float) -> bool:
        """Tell whether this generation goes to the timetable of a plan that is not yet feasible."""
        if self._front.feasible or fraction <= RESCUE_FROM or not self._front.members:
            return False
        best = self._front.members[0]
        return (best.over_capacity or best.overstocked) and self._dice.random() < RESCUE_CHANCE

    def _move(self, effort: int, fraction: float) -> Found:
        if fraction < self._course.first_share and self._front.feasible:
            self._spectrum.centre_on(self._front)
        particles = self._particles[: min(self._flying(fraction), effort)]
        each = effort // len(particles)
        timetabling = int(each * self._course.timetabling)
        turn, staircase, margin = self._turn(each - timetabling, fraction), self._front.staircase(), self._margin()
        tasks, follows = [], self._front.feasible and fraction >= self._course.polish_from
        for number, particle in enumerate(particles):
            place = self._place(number, len(particles))
            set_weights(self._setting.problem, particle.prices, *self._spectrum.weights(place))
            self._allowances.apply(particle.prices, self._dice.uniform(0, 1.5) ** 3 if margin else 1.0)
            particle.set_out()  # That holds the GIL, so threads would only get in each other's way.
            tasks.append(Task(turn, timetabling, self._leader(place), follows, staircase, margin))
        answers = self._run.map(lambda pair: pair[0].fly(pair[1]), zip(particles, tasks, strict=True))
        candidates = [candidate for found, _ in answers for candidate in found]
        self._allowances.learn(candidates)
        return candidates, sum(spent for _, spent in answers)

    def _flying(self, fraction: float) -> int:
        """Return how many particles fly. A front of one plan needs depth more than breadth."""
        if not (len(self._front.members) == 1 and self._front.feasible and fraction > 0):
            return len(self._particles)
        return max(int(self._moves_per_shipment(fraction) / DEEP_MOVES_PER_SHIPMENT) // CHAINS, 1) * CHAINS

    def _moves_per_shipment(self, fraction: float) -> float:
        """Return how many evaluations the whole run is likely to have, for each shipment."""
        return self._run.evaluations / max(fraction, 1e-9) / len(self._setting.problem.shipments)

    def _turn(self, moves: int, fraction: float) -> AnnealingParameters:
        most_borrowed = math.ceil(DISTRICT_TRUCKS * (1 - self._tuning["inertia"]))
        shallow = self._moves_per_shipment(fraction) < SHALLOW_MOVES_PER_SHIPMENT * len(self._particles)
        borrows = most_borrowed and fraction >= (SHALLOW_BORROWING_FROM if shallow else BORROWING_FROM)
        chance = BORROWING if borrows else 0.0
        return AnnealingParameters(
            moves=moves,
            temperature=self._spectrum.scale * self._course.temperature(fraction),
            own_best_chance=chance * self._tuning["c1"],
            leader_chance=chance * self._tuning["c2"],
            max_copied_trucks=most_borrowed,
        )

    def _place(self, number: int, count: int) -> float:
        """Return a particle's place on the front. The two at the ends stay there."""
        last = max(count - 1, 1)
        return (number + (JITTER * self._dice.uniform(-1, 1) if 0 < number < last else 0)) / last

    def _leader(self, place: float) -> Candidate | None:
        if not self._front.members:
            return None
        return self._front.best_at(*self._spectrum.weights(self._dice.normal(place, LEADER_SPREAD)))

    def _margin(self) -> float:
        """Return by how much a draft may seem too dear and still get a timetable: the costs that routing cannot see."""
        if not self._small:
            return 0.0
        return float(max((member.cost - member.routing.cost for member in self._front.members), default=0.0))

    def _report(self) -> None:
        members = self._front.spread(self._plans_wanted)
        points = [(member.cost, member.co2_kg) for member in members if self._front.feasible]
        self._run.report(points, lambda: [member.plan for member in members])
