"""The swarm's course through a run: a quick first front, a long cooling, and a last polish of the timetables.

Particles work a generation at a time from what was known at its start, each with its own random stream, and their
plans are merged in a fixed order. So the number of threads cannot change the outcome.
"""

import math
import os

import numpy as np

from dffs.search.compiled import random_stream
from dffs.search.hybrid.allowances import Allowances
from dffs.search.hybrid.anneal import Turn
from dffs.search.hybrid.commitments import setting_for
from dffs.search.hybrid.front import Front
from dffs.search.hybrid.particle import Errand, Particle
from dffs.search.hybrid.prices import blend
from dffs.search.hybrid.scheduler import Candidate
from dffs.search.run import Run


def E(n, d):
    return float(os.environ.get(n, d))


HOT, COLD = E("HOT", 0.3), E("COLD", 0.02)
"""Temperatures, as shares of the scale."""
FIRST_FRONT_S, FIRST_FRONT_SHARE = 1.5, E("FIRST", 0.05)
POLISH_FROM = E("POLISH", 0.9)
GENERATIONS, LONGEST_GENERATION_S = E("GENS", 80), 0.5
SEQUENCING_SHARE = E("SEQ", 0.3)
BORROWING = E("BORROW", 0.03)
"""The chance that a move borrows trucks, for each unit of c1 or c2."""
DISTRICT_TRUCKS = E("DISTRICT", 12)
MOST_JOBS_RETURNED = 100_000
"""A very large order book gets fewer plans, so that costing them does not hold up Stop."""


class Flock:
    def __init__(self, run: Run) -> None:
        self._run, self._tuning = run, run.request.parameters
        self._setting = setting_for(run.problem, run.arrays, run.request.origin)
        self._allowances, self._front = Allowances(self._setting), Front()
        self._dice = np.random.default_rng(run.request.seed)
        self._scale, self._natural_price = self._yardsticks()
        self._middle_price = self._natural_price
        self._particles = [
            Particle(self._setting, self._scale, random_stream(run.request.seed, number), run.halt)
            for number in range(int(self._tuning["swarm_size"]))
        ]
        jobs = len(run.arrays.jobs)
        self._plans_wanted = min(int(self._tuning["archive_size"]), max(20, MOST_JOBS_RETURNED // jobs))
        # A sequence takes longer to try as the book grows, and a routing move does not.
        self._sequences_per_move = min(1.0, 250 / jobs)
        self._effort = 100.0 * len(self._particles)
        self._polished = 0

    def fly(self) -> None:
        run = self._run
        while not (self._front.members and run.over):
            started_s, fraction = run.seconds, run.fraction
            effort = min(self._generation_effort(), run.evaluations_left)
            if self._front.feasible and fraction >= POLISH_FROM:
                spent = self._polish_front(effort)
            elif self._front.members and not self._front.feasible and fraction > 0.1 and self._dice.random() < 0.6:
                spent = self._polish([self._front.members[0]] * 2, effort)
            else:
                spent = self._move_particles(effort, fraction)
            self._pace(effort, run.seconds - started_s)
            run.evaluations += max(spent, 1)
            self._report()

    def _generation_effort(self) -> int:
        """Return about how many evaluations a generation may take. Small problems get many short generations."""
        limit, size = self._run.request.evaluation_limit, len(self._particles)
        effort = self._effort if limit is None else min(max(limit / GENERATIONS, 300 * size), 10_000 * size)
        return int(min(effort, 60 * len(self._setting.problem.shipments) * size))

    def _pace(self, effort: int, took_s: float) -> None:
        limit_s = self._run.request.time_limit_s
        if limit_s is not None:
            wanted_s = min(max(limit_s / GENERATIONS, 0.1), LONGEST_GENERATION_S)
            self._effort = max(effort * min(wanted_s / max(took_s, 1e-3), 3.0), 50.0 * len(self._particles))

    def _move_particles(self, effort: int, fraction: float) -> int:
        size = len(self._particles)
        each = effort / size
        moves = max(int(each * (1 - SEQUENCING_SHARE)), 1)
        first_share = self._first_share()
        hot, staircase = self._temperature(fraction), self._front.staircase()
        if fraction < first_share and self._front.feasible:
            self._middle_price = self._price_across_front()
        errands = []
        for number, particle in enumerate(self._particles):
            place = number / (size - 1)
            if 0 < number < size - 1:
                place += E("JITTER", 0.3) * self._dice.uniform(-1, 1) / (size - 1)
            blend(self._setting.problem, particle.prices, *self._weights(place))
            self._allowances.apply(particle.prices)
            turn = Turn(
                moves=moves,
                temperature=hot,
                removed=E("REM", 10),
                pickups=E("PICK", 0.2),
                share=E("SHARE", 0.5),
                loyal0=E("LOYAL0", 5),
                loyal=E("LOYAL", 0.1),
                own_chance=BORROWING * self._tuning["c1"] * (self._tuning["inertia"] < 1),
                leader_chance=BORROWING * self._tuning["c2"] * (self._tuning["inertia"] < 1),
                most_borrowed=math.ceil(DISTRICT_TRUCKS * (1 - self._tuning["inertia"])),
            )
            leader = None
            if self._front.members:
                leader = self._front.best_at(
                    *self._weights(place + self._dice.normal(0, E("LEAD", 0.15)))
                ).outline.draft
            errands.append(Errand(turn, int(each * SEQUENCING_SHARE * self._sequences_per_move), leader, staircase))
        answers = self._run.map(lambda number: self._particles[number].fly(errands[number]), range(size))
        candidates = [candidate for found, _ in answers for candidate in found]
        self._front.offer(candidates)
        self._allowances.learn(candidates)
        if os.environ.get("DBG"):
            m = self._front.members
            print(
                f"{fraction:.2f} T={hot:.1f} moves={moves} cands={len(candidates)} ok={sum(c.violation == 0 for c in candidates)} front={len(m)} {m[0].cost:.0f} {m[-1].co2_kg:.0f} v={m[0].violation:.3f} st={m[0].cost - m[0].outline.cost:.0f} lim={self._allowances.limit_h.round(1).ravel()} rush={self._allowances._rush:.2f} {self._allowances.max_load_m3:.0f} late={m[0].lateness:.0f}/{m[0].outline.lateness:.0f} sh={self._particles[0].prices.limits['shadow'].round()} {self._particles[0].prices.limits['fine'].round().astype(int)}"
            )
        return sum(spent for _, spent in answers)

    def _polish_front(self, effort: int) -> int:
        """Polish the next few plans of the front, going round it as often as the budget allows."""
        members = self._front.spread(self._plans_wanted)
        chosen = [members[(self._polished + n) % len(members)] for n in range(len(self._particles))]
        self._polished += len(chosen)
        return self._polish(chosen, effort)

    def _polish(self, members: list[Candidate], effort: int) -> int:
        each = int(effort / len(members) * self._sequences_per_move)
        answers = self._run.map(
            lambda number: self._particles[number].polish(members[number], each), range(len(members))
        )
        self._front.offer(candidate for candidate, _ in answers)
        return sum(spent for _, spent in answers)

    def _first_share(self) -> float:
        limit_s = self._run.request.time_limit_s
        if limit_s is None:
            return FIRST_FRONT_SHARE
        return FIRST_FRONT_S / limit_s if limit_s > 4 * FIRST_FRONT_S else FIRST_FRONT_SHARE

    def _temperature(self, fraction: float) -> float:
        first = self._first_share()
        if fraction < first:
            return self._scale * HOT / 3 * (3 * COLD / HOT) ** (fraction / first)
        return self._scale * HOT * (COLD / HOT) ** min((fraction - first) / (POLISH_FROM - first), 1.0)

    def _weights(self, place: float) -> tuple[float, float]:
        """Return the weights of cost and CO2 for a place along the front, from 0 (cheapest) to 1 (greenest)."""
        place = min(max(place, 1e-4), 1 - 1e-4)
        price = self._middle_price * place / (1 - place)
        cost_weight = 1 / (1 + price / self._natural_price)
        return cost_weight, price * cost_weight

    def _price_across_front(self) -> float:
        cheapest, greenest = self._front.members[0], self._front.members[-1]
        if cheapest is greenest:
            return self._natural_price
        price = (greenest.cost - cheapest.cost) / (cheapest.co2_kg - greenest.co2_kg)
        return min(max(price * E("MID", 1), self._natural_price / 10), self._natural_price * 10)

    def _yardsticks(self) -> tuple[float, float]:
        """Return the value of a typical routing decision, and the carbon price at which CO2 weighs as much as driving."""
        problem, near = self._setting.problem, self._setting.terms.near
        kinds, sites = problem.truck_types, problem.shipments["site"]
        per_km = float((kinds["cost_per_km"] + kinds["cost_per_kg_km"] * kinds["max_kg"] / 2).mean())
        co2_per_km = float((kinds["co2_per_km"] + kinds["co2_per_kg_km"] * kinds["max_kg"] / 2).mean())
        hop_km = problem.km[sites, sites[near[:, min(5, near.shape[1] - 1)]]].mean()
        haul_km = problem.km[: len(problem.factories), sites].min(axis=0).mean()
        production = problem.production_cost.min(axis=1).mean()
        per_km = per_km or 1.0
        scale = per_km * (hop_km + haul_km / 10) + kinds["fixed_cost"].mean() / 20 + production / 1000
        return float(scale) or 1.0, per_km / co2_per_km if co2_per_km > 0 else 1.0

    def _report(self) -> None:
        members = self._front.spread(self._plans_wanted)
        points = [(member.cost, member.co2_kg) for member in members if self._front.feasible]
        self._run.report(points, lambda: [member.plan for member in members])
